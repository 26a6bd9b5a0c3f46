//! Where one row has moves that another has not.

use crate::check::explicit::product::moves::Guard;
use crate::model::{Condition, Row, Rule};

/// Two rows of an agent, or nothing for a `joint` row.
pub struct Difference(pub(super) Option<[Row; 2]>);

impl Difference {
    /// Holds at least where the second row has an entry that the first has not.
    pub(super) fn guard(&self) -> Guard {
        let Some(rows) = &self.0 else { return Guard::ANYTHING };
        if let [Some(before), Some(after)] = rows.each_ref().map(Row::as_table) {
            let gained =
                before.diagram().zip(after.diagram(), |old, new| (new != 0 && new != old).into());
            return gained.map_or(Guard::ANYTHING, |it| {
                Guard::new(&Condition::where_value(&it, |leaf| leaf != 0))
            });
        }
        let [before, after] = rows.each_ref().map(Row::rules);
        let gained = |new: &Rule| match before
            .iter()
            .find(|old| (old.target, &old.updates) == (new.target, &new.updates))
        {
            Some(old) if old.on == new.on => Ok(Condition::FALSE),
            Some(old) => new.on.without(&old.on),
            None => Ok(new.on.clone()),
        };
        let gained = after.iter().map(gained).collect::<Result<_, _>>().and_then(Condition::any);
        gained.map_or(Guard::ANYTHING, |condition| Guard::new(&condition))
    }
}
