//! Repairs as the text of steps, with comments that say what each edit prevents.

use super::error::{Fault, RepairError};
use super::judge::{Judge, Patch, step_of};
use super::search::SMALL_REPAIR;
use crate::check::engine::Outcome;
use crate::lang::print;
use crate::lang::source::SourceId;
use crate::lang::syntax::{self, quote};
use crate::model::{Claim, Step, TraceStep, Variable};
use crate::report::printable;

/// A step that the engine admits, and its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proposal {
    pub step: Step,
    /// Whole lines, in the formatter's layout.
    pub text: String,
}

/// Makes a step of each patch, and a block of those that would be refused one by one. A long
/// repair is one block.
pub fn in_order(judge: &Judge, patches: &[Patch]) -> Result<Vec<Proposal>, RepairError> {
    let (mut fork, mut first) = (judge.engine.clone(), 0);
    let mut proposals = Vec::new();
    for end in if patches.len() > SMALL_REPAIR { patches.len() } else { 1 }..=patches.len() {
        let block = &patches[first..end];
        if matches!(fork.learn(&step_of(block))?.outcome, Outcome::Admitted) {
            let completed = if end == patches.len() { patches } else { &[] };
            proposals.push(with_step(judge, &Step::default(), block, completed)?);
            first = end;
        }
    }
    // The last block ends at the repaired plan, which has every property and so is never refused.
    debug_assert_eq!(first, patches.len());
    Ok(proposals)
}

/// One step of the edits of `step` and then `patches`. If it is the last of a repair, `completed`
/// is the whole of that, and the text owns up to what it cuts off.
pub fn with_step(
    judge: &Judge,
    step: &Step,
    patches: &[Patch],
    completed: &[Patch],
) -> Result<Proposal, RepairError> {
    let plan = &judge.baseline;
    let given = step.edits.iter().map(|edit| (String::new(), edit));
    let added =
        patches.iter().map(|patch| (comment(&purpose(judge, &patch.prevents)), &patch.edit));
    let (comments, edits): (Vec<_>, Vec<_>) = given.chain(added).unzip();
    let lines = edits.iter().map(|edit| print::edit(plan, edit)).collect::<Result<Vec<_>, _>>()?;
    let price = cut_off(judge, completed)?.map(|price| comment(&price)).unwrap_or_default();
    let text = match (&comments[..], &lines[..]) {
        ([comment], [line]) => format!("{comment}{price}learn {line}\n"),
        _ => {
            let body =
                comments.iter().zip(&lines).flat_map(|(comment, line)| [comment, line, "\n"]);
            format!("{price}learn {{\n{}}}\n", body.collect::<String>())
        }
    };
    Ok(Proposal {
        step: Step { edits: edits.into_iter().cloned().collect() },
        text: syntax::format(SourceId::FIRST, &text).unwrap_or(text),
    })
}

/// Comment lines, broken only between `phrases`.
fn comment(phrases: &[String]) -> String {
    const WIDTH: usize = 92;
    let (mut text, mut column) = (String::from("//"), 0);
    for phrase in phrases.iter().map(|phrase| printable(phrase)) {
        let width = phrase.chars().count() + 1;
        if column > 0 && column + width > WIDTH {
            (text, column) = (text + "\n//", 0);
        }
        text.extend([" ", &phrase]);
        column += width;
    }
    text + "\n"
}

fn purpose(judge: &Judge, Fault { property, trace }: &Fault) -> [String; 2] {
    const MOST_NAMED: usize = 8;
    let plan = &judge.baseline;
    let claim = property.map_or(&Claim::NeverDeadlock, |index| judge.claim(index));
    let shown = match trace {
        Some(trace) if plan.agents.len() > MOST_NAMED => trace.relevant_agents(plan, claim, 2),
        _ => plan.iter().map(|(id, _)| id).collect(),
    };
    let at = |moment: &TraceStep| print::states_of(plan, &shown, &moment.state);
    let opening = match property {
        Some(index) => format!("For {}: prevents", quote(&judge.engine.properties()[*index].name)),
        None => "Prevents".into(),
    };
    let (prefix, cycle) =
        trace.as_ref().map_or((&[][..], &[][..]), |run| (&run.prefix, &run.cycle));
    let (what, place) = match (prefix.last(), cycle) {
        (_, [only]) => ("staying for ever".into(), format!("at {}.", at(only))),
        (_, [first, ..]) => (
            format!("an endless cycle of {} steps", cycle.len()),
            format!("through {}.", at(first)),
        ),
        (Some(last), []) => {
            let step = last.action.as_ref().map(|step| print::actions_of(plan, &shown, step));
            let end = match claim {
                Claim::Recovery { .. } | Claim::StaysFair => "being left with no way back",
                _ => "the dead end",
            };
            let veto = if matches!(claim, Claim::NoVeto) { "the veto of " } else { "" };
            (step.map_or(end.into(), |step| format!("{veto}{step}")), format!("at {}.", at(last)))
        }
        (None, []) => ("the lack of any run".into(), "that satisfies it.".into()),
    };
    [format!("{opening} {what}"), place]
}

/// Words for what `patches` cut off.
fn cut_off(judge: &Judge, patches: &[Patch]) -> Result<Option<Vec<String>>, RepairError> {
    const NAMED: usize = 4;
    let lost = if patches.is_empty() { Default::default() } else { judge.cut_off(patches)? };
    if lost.is_empty() {
        return Ok(None);
    }
    let name = |&(variable, number): &(Variable, usize)| {
        print::atom(&judge.baseline, None, variable, number as u32)
    };
    let mut phrases = vec!["No longer reachable:".to_owned()];
    for (place, state) in lost.iter().enumerate().take(NAMED) {
        phrases.push(name(state) + if place + 1 == lost.len() { "." } else { "," });
    }
    phrases.extend((lost.len() > NAMED).then(|| "and more.".into()));
    Ok(Some(phrases))
}
