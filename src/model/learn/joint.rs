//! Edits one row of the product without building it, so that an edit costs what its guard covers.

use smallvec::SmallVec;

use super::operator::Tally;
use super::rewrite::{Entries, Rewrite, RewriteError};
use crate::model::diagram::{Visit, walk};
use crate::model::{
    AgentId, Condition, Diagram, JointState, NodeRef, Plan, RowPatch, StateId, Table, TooLarge,
};

const NOTHING: NodeRef = NodeRef::leaf(0);

/// The agents' own rows in one joint state. With a patch, they make the row of the product.
pub(super) struct AgentRows<'a> {
    plan: &'a Plan,
    state: &'a JointState,
    tables: SmallVec<[(AgentId, Table); 4]>,
}

impl<'a> AgentRows<'a> {
    /// `plan` takes `joint` edits.
    pub fn new(plan: &'a Plan, state: &'a JointState) -> Result<Self, TooLarge> {
        let mut tables = SmallVec::new();
        for (id, agent) in plan.stateful() {
            let table = match agent.rows[state[id].index()].as_table() {
                Some(table) => table.clone(),
                None => {
                    let row = plan.local_row(id, state)?;
                    let own = |entry: StateId| StateId(row.targets[entry.index()][0]);
                    let leaf = |leaf| Table::leaf(Table::entry_of(leaf).map(own));
                    Table::from_diagram(row.table.diagram().map(leaf))
                }
            };
            tables.push((id, table));
        }
        Ok(Self { plan, state, tables })
    }

    /// As [`rewrite`](super::rewrite::rewrite), of the row that these make with `patch`.
    pub fn rewrite(
        &self,
        patch: &mut RowPatch,
        Rewrite { on, entries, target, .. }: Rewrite<'_, JointState>,
        tally: &mut Tally<JointState>,
    ) -> Result<(), RewriteError> {
        if let Entries::LeadingTo(old) = entries {
            let on = on.and(&self.guard_of(patch, old)?)?;
            if on.is_satisfiable()? {
                tally.record(Some(old), target);
            }
            return Ok(patch.write(&on, target)?);
        }
        self.entries_within(patch, on, |old| tally.record(old, target))?;
        if let (Entries::Empty, Some(target), true) = (entries, target, tally.effect.redirects) {
            let enabled = self.plan.patched_enabled(self.state, Some(patch))?;
            let taken = enabled.without(&self.guard_of(patch, target)?)?.and(on)?;
            return Err(RewriteError::Overwrites(
                taken.solve()?.expect("an entry was overwritten"),
            ));
        }
        Ok(patch.write(on, target)?)
    }

    pub fn leads_to(&self, patch: &RowPatch, target: &JointState) -> Result<bool, TooLarge> {
        if patch.place_of(Some(target)).is_some_and(|place| patch.table().leads_to(place)) {
            return Ok(true);
        }
        let diagrams: SmallVec<[_; 8]> = self.diagrams_after([patch.table()]).collect();
        let own = self.tables.iter().map(|&(id, _)| NodeRef::leaf(Table::leaf(Some(target[id]))));
        let wanted: SmallVec<[_; 8]> = [NOTHING].into_iter().chain(own).collect();
        let wanted = &wanted[..];
        walk(&diagrams, |case| {
            let misses = |(link, wanted): (&NodeRef, _)| link.as_leaf().is_some() && link != wanted;
            match case.iter().zip(wanted).any(misses) {
                true => Visit::Skip,
                false if case.iter().all(|link| link.as_leaf().is_some()) => Visit::Stop,
                false => Visit::Split,
            }
        })
    }

    /// Shows `visit` each entry within `on`, some more than once.
    fn entries_within(
        &self,
        patch: &RowPatch,
        on: &Condition,
        mut visit: impl FnMut(Option<&JointState>),
    ) -> Result<(), TooLarge> {
        let (on, mut target) = (Table::from_diagram(on.to_diagram()?.into_owned()), None);
        let diagrams: SmallVec<[_; 8]> = self.diagrams_after([&on, patch.table()]).collect();
        walk(&diagrams, |case| {
            let own = &case[2..];
            // Every node of a reduced diagram is true somewhere.
            match (case[0], case[1].as_leaf().map(Table::entry_of)) {
                (NOTHING, _) => {}
                (_, None) => return Visit::Split,
                (_, Some(Some(place))) => visit(patch.entry(place)),
                _ if own.contains(&NOTHING) => visit(None),
                _ if own.iter().any(|link| link.as_leaf().is_none()) => return Visit::Split,
                _ => {
                    let target = target.get_or_insert_with(|| self.state.clone());
                    let entries = own.iter().filter_map(|link| Table::entry_of(link.as_leaf()?));
                    self.tables.iter().zip(entries).for_each(|(&(id, _), it)| target[id] = it);
                    visit(Some(target));
                }
            }
            Visit::Skip
        })
        .map(drop)
    }

    /// The joint actions that lead to `target`.
    fn guard_of(&self, patch: &RowPatch, target: &JointState) -> Result<Condition, TooLarge> {
        let own = self.tables.iter().map(|(id, table)| table.guard_of(Some(target[*id])));
        let unwritten = Condition::all(own.chain([patch.table().guard_of(None)]).collect())?;
        match patch.place_of(Some(target)) {
            Some(place) => unwritten.or(&patch.table().guard_of(Some(place))),
            None => Ok(unwritten),
        }
    }

    fn diagrams_after<'b>(
        &'b self,
        first: impl IntoIterator<Item = &'b Table>,
    ) -> impl Iterator<Item = &'b Diagram> {
        first.into_iter().chain(self.tables.iter().map(|(_, table)| table)).map(Table::diagram)
    }
}
