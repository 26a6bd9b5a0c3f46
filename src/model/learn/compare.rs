//! How two rows differ, however their rules are written.

use crate::model::{Operation, Row, Rule, StateId, TooLarge, Var};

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

    /// Whether the two have the same entry in every situation.
    pub fn means_the_same_as(&self, other: &Self, vars: &[Var]) -> Result<bool, TooLarge> {
        if self == other {
            return Ok(true);
        } else if self.enabled().combine(&other.enabled(), |a, b| a != b)?.is_satisfiable()? {
            return Ok(false);
        }
        let theirs = other.rules();
        for own in self.rules().iter() {
            for rule in theirs.iter() {
                let mut clash = own.on.and(&rule.on)?;
                if own.target == rule.target {
                    clash = clash.and(&own.updates.differ_from(&rule.updates, vars))?;
                }
                if clash.is_satisfiable()? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
