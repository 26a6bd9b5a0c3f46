//! What `joint` edits did to the product, as rules of the agents.

use std::borrow::Cow;

use super::operator::Tally;
use super::rewrite::{Entries, Rewrite, rewrite};
use crate::model::{Condition, Plan, TooLarge, Updates};

/// A plan with the same moves and no overlay. Its guards read the other agents' states.
pub fn without_overlay(plan: &Plan) -> Result<Cow<'_, Plan>, TooLarge> {
    if plan.overlay.is_empty() {
        return Ok(Cow::Borrowed(plan));
    }
    let mut flat = plan.clone();
    let mut edited: Vec<_> = flat.overlay.drain().collect();
    edited.sort_by(|a, b| a.0.cmp(&b.0));
    for (at, patch) in edited {
        for (id, _) in plan.stateful() {
            let others = plan.stateful().filter(|&(other, _)| other != id);
            let here = Condition::all(others.map(|(it, _)| plan.is_in(it, at[it])).collect())?;
            let row = &mut flat.agents[id.index()].rows[at[id].index()];
            for (on, entry) in patch.cases() {
                let (on, target) = (&on.and(&here)?, entry.map(|to| &to[id]));
                let edit =
                    Rewrite { on, entries: Entries::All, target, updates: Some(&Updates::NONE) };
                *row = rewrite(row, edit, &[], &mut Tally::default()).map_err(|_| TooLarge)?;
            }
        }
    }
    Ok(Cow::Owned(flat))
}
