//! How two rows differ, however their rules are written.

use crate::model::{Operation, Row, Rule, StateId, TooLarge};

impl Row {
    /// A `change` for each entry that `new` has where this has another. Assignments that are
    /// written differently count as different.
    pub fn changes_to(&self, new: &Self) -> Result<Vec<Operation<StateId>>, TooLarge> {
        let (old_rules, mut operations) = (self.rules(), Vec::new());
        let cleared = self.enabled().without(&new.enabled())?;
        operations.extend(cleared.is_satisfiable()?.then(|| Operation::change(cleared, None)));
        for Rule { on, target, updates } in new.rules().iter().cloned() {
            let same = old_rules.iter().find(|it| (it.target, &it.updates) == (target, &updates));
            let on = same.map_or(Ok(on.clone()), |same| on.without(&same.on))?;
            if on.is_satisfiable()? {
                operations.push(Operation::Change { on, entry: Some(target), updates });
            }
        }
        Ok(operations)
    }
}
