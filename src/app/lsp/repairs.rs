//! Repairs of violated properties and ways out of refused steps, as changes to the text.

use crate::budget::Budget;
use crate::check::engine::{Engine, Outcome, Verdict};
use crate::lang::diagnostic::{Fix, Replacement};
use crate::lang::lower::WrittenStep;
use crate::lang::source::{SourceId, Span};
use crate::lang::syntax::StepKind;
use crate::report::{Checked, counted};
use crate::synth::repair::{Editable, WaysOut, repair, ways_out};

/// Ways out are looked for only for the first few refusals, since mending one changes the others.
const MAX_REFUSALS: usize = 3;

pub struct Repair {
    /// The property or step that it is offered at.
    pub at: Span,
    pub fix: Fix,
}

/// Hands each repair to `found`. A search that fails or runs out of budget offers nothing.
pub fn search(checked: &Checked, budget: Budget, mut found: impl FnMut(Repair)) {
    let (lowered, mut engine) = (checked.session.lowered(), checked.session.engine().clone());
    engine.set_budget(budget);
    let mut offer = |at, title: &str, span, text: &str| {
        let replacements = vec![Replacement { span, text: text.into() }];
        found(Repair { at, fix: Fix { title: title.into(), replacements } });
    };

    for (place, before) in before_refusals(checked, engine.clone()).into_iter().rev() {
        let WrittenStep { span, step, text: None, .. } = &lowered.steps[place] else { continue };
        let editable = editable_after(&lowered.steps[..place]);
        if let Ok(WaysOut { variant, repaired }) = ways_out(&before, &lowered.map, step, &editable)
        {
            let titles = ["Learn the nearest safe variant", "Learn the step with a repair"];
            for (title, proposal) in titles.into_iter().zip([variant, repaired]) {
                proposal.inspect(|proposal| offer(*span, title, *span, proposal.text.trim_end()));
            }
        }
    }

    let properties = checked.verdicts.iter().zip(&lowered.map.properties);
    let mut violated: Vec<_> = properties.filter(|(it, _)| it.last == Verdict::Violated).collect();
    violated.dedup_by_key(|(_, spans)| spans.span);
    if !violated.is_empty()
        && let Ok(proposals) = repair(&engine, &lowered.map, &editable_after(&lowered.steps))
    {
        let text = checked.session.sources()[SourceId::FIRST].text();
        let end = Span::new(SourceId::FIRST, text.len()..text.len());
        let mut steps = String::from(if text.ends_with('\n') { "\n" } else { "\n\n" });
        steps.extend(proposals.iter().map(|proposal| &*proposal.text));
        let title = format!("Repair the plan with {}", counted(proposals.len(), "step"));
        violated.iter().for_each(|(_, spans)| offer(spans.span, &title, end, &steps));
    }
}

/// The places of the first refused `learn` steps, the latest first, each with the engine that
/// refused it. `engine` has the final plan.
fn before_refusals(checked: &Checked, mut engine: Engine) -> Vec<(usize, Engine)> {
    let learned = checked.steps().enumerate().filter(|(_, (step, _))| step.kind == StepKind::Learn);
    let outcomes: Vec<_> = learned
        .filter_map(|(place, (_, judged))| Some((place, &judged?.judgement.outcome)))
        .collect();
    let mut refusals =
        outcomes.iter().filter(|(_, it)| matches!(it, Outcome::Refused { .. })).count();
    let mut found = Vec::new();
    for (place, outcome) in outcomes.into_iter().rev() {
        match outcome {
            _ if refusals == 0 => break,
            Outcome::Admitted if engine.undo().is_err() => break,
            Outcome::Refused { .. } => {
                found.extend((refusals <= MAX_REFUSALS).then(|| (place, engine.clone())));
                refusals -= 1;
            }
            _ => {}
        }
    }
    found
}

fn editable_after(steps: &[WrittenStep]) -> Editable {
    Editable::default().after(steps.iter().map(|written| &written.step))
}
