//! The one operation on a row that every operator comes down to.

use super::operator::Tally;
use crate::model::circuit::Valuation;
use crate::model::{Condition, Row, Rule, StateId, Table, TooLarge, Updates, Var};

/// Gives some entries within `on` a new target, or none.
pub struct Rewrite<'a, State = StateId> {
    pub on: &'a Condition,
    pub entries: Entries<&'a State>,
    pub target: Option<&'a State>,
    /// `None` keeps each entry's own.
    pub updates: Option<&'a Updates>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entries<State> {
    All,
    LeadingTo(State),
    /// Any other entry within the guard must be the new one already.
    Empty,
}

pub enum RewriteError {
    TooLarge,
    /// Here an entry that had to be empty is not, and differs from the new one.
    Overwrites(Valuation),
}

impl From<TooLarge> for RewriteError {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

/// `tally` is shown each kind of change that some situation's entry undergoes.
pub fn rewrite(
    row: &Row,
    edit: Rewrite<'_>,
    vars: &[Var],
    tally: &mut Tally,
) -> Result<Row, RewriteError> {
    let keeps_a_table = edit.updates.is_none_or(Updates::is_empty)
        && edit.on.as_diagram().is_some()
        && !edit.on.mentions_states();
    match row.as_table() {
        Some(table) if keeps_a_table => rewrite_table(table, edit, tally).map(Row::from),
        _ => rewrite_rules(row, edit, vars, tally),
    }
}

impl Entries<&StateId> {
    fn include(self, entry: Option<StateId>) -> bool {
        if let Self::LeadingTo(&target) = self { entry == Some(target) } else { true }
    }
}

fn rewrite_table(
    table: &Table,
    Rewrite { on, entries, target, .. }: Rewrite<'_>,
    tally: &mut Tally,
) -> Result<Table, RewriteError> {
    let target = target.copied();
    let after = table.rewrite(on, |old| {
        let new = if entries.include(old) { target } else { old };
        tally.record(old.as_ref(), new.as_ref());
        new
    })?;
    if entries == Entries::Empty && tally.effect.redirects {
        let taken = table.enabled().without(&table.guard_of(target))?.and(on)?;
        return Err(RewriteError::Overwrites(taken.solve()?.expect("an entry was overwritten")));
    }
    Ok(after)
}

/// A rule that the edit leaves alone keeps its guard, so that guards grow only as they must.
fn rewrite_rules(
    row: &Row,
    Rewrite { on, entries, target, updates }: Rewrite<'_>,
    vars: &[Var],
    tally: &mut Tally,
) -> Result<Row, RewriteError> {
    let (mut rules, mut enabled) = (Vec::new(), row.enabled());
    let (mut writes, target) = (false, target.copied());
    for old in row.rules().iter() {
        let keeps_target = target == Some(old.target);
        let changed = match updates {
            _ if !entries.include(Some(old.target)) => Condition::FALSE,
            Some(new) if keeps_target => {
                old.on.and(on)?.and(&old.updates.differ_from(new, vars))?
            }
            None if keeps_target => Condition::FALSE,
            _ => old.on.and(on)?,
        };
        let Some(found) = changed.solve()? else {
            rules.push(old.clone());
            continue;
        };
        if entries == Entries::Empty {
            return Err(RewriteError::Overwrites(found));
        } else if keeps_target {
            tally.record_new_values(old.target);
        } else {
            tally.record(Some(&old.target), target.as_ref());
        }
        let rest = old.on.without(on)?;
        rules.extend(rest.is_satisfiable()?.then(|| Rule { on: rest, ..old.clone() }));
        match (target, updates) {
            (Some(target), None) => rules.push(Rule { on: changed, target, ..old.clone() }),
            (Some(_), Some(_)) => writes = true,
            (None, _) if entries == Entries::All => enabled = row.enabled().without(on)?,
            (None, _) => enabled = enabled.without(&changed)?,
        }
    }
    if let (Some(target), Some(updates)) = (target, updates) {
        if on.without(&enabled)?.is_satisfiable()? {
            tally.record(None, Some(&target));
            (enabled, writes) = (enabled.or(on)?, true);
        }
        rules.extend(writes.then(|| Rule { on: on.clone(), target, updates: updates.clone() }));
    }
    Ok(Row::from_satisfiable_rules(rules, enabled)?)
}
