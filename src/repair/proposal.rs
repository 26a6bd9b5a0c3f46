//! Repairs as the text of steps, with comments that say what each edit prevents.

use super::RepairError;
use super::judge::{Fault, Patch, step_of};
use crate::engine::{Engine, Outcome};
use crate::model::{Claim, Edit, Moment, Plan, Step};
use crate::report::printable;
use crate::source::SourceId;
use crate::{print, syntax};

/// A step that the engine admits, and its text.
#[derive(Clone, Debug)]
pub struct Proposal {
    pub step: Step,
    /// Whole lines, in the formatter's layout.
    pub text: String,
}

/// Makes a step of each patch, and a block of those that would be refused one by one.
pub fn in_order(engine: &Engine, patches: &[Patch]) -> Result<Vec<Proposal>, RepairError> {
    let (mut fork, mut first) = (engine.clone(), 0);
    let mut proposals = Vec::new();
    for last in 0..patches.len() {
        let block = &patches[first..=last];
        if matches!(fork.learn(&step_of(block))?.outcome, Outcome::Admitted) {
            proposals.push(with_step(engine, &Step::default(), block)?);
            first = last + 1;
        }
    }
    // The last block ends at the repaired plan, which has every property and so is never refused.
    debug_assert_eq!(first, patches.len());
    Ok(proposals)
}

/// One step of the edits of `step` and then `patches`.
pub fn with_step(engine: &Engine, step: &Step, patches: &[Patch]) -> Result<Proposal, RepairError> {
    let given = step.edits.iter().map(|edit| (String::new(), edit));
    let comment = |patch: &Patch| format!("// {}\n", printable(&purpose(engine, &patch.prevents)));
    let edits: Vec<_> =
        given.chain(patches.iter().map(|patch| (comment(patch), &patch.edit))).collect();
    let text = match &edits[..] {
        [(comment, edit)] => format!("{comment}learn {}\n", print::edit(engine.plan(), edit)?),
        _ => {
            let line = |(comment, edit): &(String, &Edit)| {
                Ok(format!("{comment}{}\n", print::edit(engine.plan(), edit)?))
            };
            format!(
                "learn {{\n{}}}\n",
                edits.iter().map(line).collect::<Result<String, RepairError>>()?
            )
        }
    };
    Ok(Proposal {
        step: Step { edits: edits.into_iter().map(|(_, edit)| edit.clone()).collect() },
        text: syntax::format(SourceId::FIRST, &text).unwrap_or(text),
    })
}

fn purpose(engine: &Engine, fault: &Fault) -> String {
    let plan = engine.plan();
    let property = fault.property.map(|index| &engine.properties()[index]);
    let name = property.map(|property| syntax::quote(&property.name)).unwrap_or_default();
    let Some((trace, last)) =
        fault.trace.as_ref().and_then(|trace| Some((trace, trace.moments().last()?)))
    else {
        return format!("For {name}: prevents every run from missing what must be possible.");
    };
    let state = print::joint_state(plan, &last.state);
    match (property.map(|property| &property.claim), &last.action) {
        (None, _) => format!("Prevents a new dead end at {state}."),
        (_, None) => format!("For {name}: prevents the dead end at {state}."),
        (Some(Claim::Invariance { .. }), Some(action)) => {
            format!("For {name}: prevents {} at {state}.", print::joint_action(plan, action))
        }
        _ => format!("For {name}: prevents a run that ends up {}.", circling(plan, &trace.cycle)),
    }
}

fn circling(plan: &Plan, cycle: &[Moment]) -> String {
    let first = print::joint_state(plan, &cycle[0].state);
    match cycle.len() {
        1 => format!("staying in {first}"),
        length => format!("in a cycle of {length} steps through {first}"),
    }
}
