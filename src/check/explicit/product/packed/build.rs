//! Decides whether the packed product suits a plan, and fills its tables.

use std::sync::Arc;

use super::overlay::Overlay;
use super::table::{BLOCKED, Table};
use super::{PackedGuard, PackedProduct, columns};
use crate::budget::{List, Meter, Reservation, Stop};
use crate::check::explicit::product::layout::Layout;
use crate::check::explicit::product::state_set::PAGE_BITS;
use crate::check::explicit::product::{HashIndex, Id, MAX_ID_BITS, NARROW_BITS, Product};
use crate::model::learn::RowId;
use crate::model::{ActionId, Agent, Condition, JointAction, Plan, Property, Variable};

const MAX_COLUMNS: usize = 1024;
const MAX_CELLS: usize = 1 << 23;

impl PackedProduct {
    /// The packed product of `plan`, if that suits it.
    pub fn new(
        plan: &Plan,
        properties: &[Property],
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        let assumed = plan
            .fairness
            .iter()
            .flat_map(|it| it.form.trigger().into_iter().chain([it.form.response()]));
        let conditions = properties.iter().flat_map(Property::conditions).chain(assumed);
        let mut is_read: Vec<_> = plan.agents.iter().map(|it| it.actions.len() == 1).collect();
        mark_actors(conditions.flat_map(Condition::variables), &mut is_read);
        let Some(product) = Self::reading(plan, is_read, meter)? else { return Ok(None) };
        if product.layout.bits <= NARROW_BITS {
            return Ok(Some(product));
        }
        match product.fills_its_pages(plan, meter) {
            Err(Stop::Memory) => Ok(None),
            fills => Ok(fills?.then_some(product)),
        }
    }

    /// This product of `before`, with columns for what the rows of `after` read too. Its states
    /// keep their numbers.
    pub fn widened(
        &self,
        before: &Plan,
        after: &Plan,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        if !after.is_tabular() {
            return Ok(None);
        }
        let mut is_read = self.is_read.to_vec();
        mark_actors(read_by_tables(after), &mut is_read);
        Self::reading(before, is_read, meter)
    }

    /// With columns for the agents that the rows read, and those that `is_read` marks.
    fn reading(
        plan: &Plan,
        mut is_read: Vec<bool>,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        let layout = Layout::largest_agent_lowest(plan);
        if layout.bits > MAX_ID_BITS || !plan.is_tabular() {
            return Ok(None);
        }
        mark_actors(read_by_tables(plan), &mut is_read);
        let count = |(agent, &is_read): (&Agent, _)| if is_read { agent.actions.len() } else { 1 };
        let counts: Vec<_> = plan.agents.iter().zip(&is_read).map(count).collect();
        let columns = counts.iter().copied().fold(1, usize::saturating_mul);
        let rows: usize = plan.agents.iter().map(|agent| agent.rows.len()).sum();
        let (cells, mut reservation) = (rows.saturating_mul(columns), Reservation::default());
        if columns > MAX_COLUMNS
            || !(1..=MAX_CELLS).contains(&cells)
            || reservation.cover(cells * Table::BYTES_PER_CELL, meter.budget()).is_err()
        {
            return Ok(None);
        }
        let actions: Arc<[_]> = (0..columns).map(|it| joint_action(it, columns, &counts)).collect();
        let table =
            |&agent| Table::new(agent, layout.field(agent), &plan[agent].rows, &actions, meter);
        let mut product = Self {
            tables: layout.order.iter().map(table).collect::<Result<_, _>>()?,
            layout: Arc::new(layout),
            overlay: Overlay::default(),
            anything: PackedGuard {
                columns: columns::collect(actions.iter().map(|_| true)),
                by_state: None,
            },
            has_met_dead_end: false,
            is_read: is_read.into(),
            actions,
            _tables_reservation: reservation,
        };
        for state in plan.overlay.keys() {
            meter.work(columns)?;
            product.update(plan, RowId::Joint(state));
        }
        Ok(Some(product))
    }

    /// Whether there are as many reachable states as pages. If not, a hash table is the smaller.
    fn fills_its_pages(&self, plan: &Plan, meter: &mut Meter) -> Result<bool, Stop> {
        let (pages, budget) = (1 << (self.layout.bits - PAGE_BITS), meter.budget());
        let (mut found, mut index) = (List::<Id>::default(), HashIndex::default());
        let mut add = |found: &mut List<Id>, id| {
            found.reserve(1, budget)?;
            let known = index.find_or_insert(id, found.len(), |at| found[at], budget)?;
            if known.is_none() {
                found.push_reserved(id);
            }
            Ok(())
        };
        for state in plan.initial_states().take(pages) {
            meter.work(1)?;
            add(&mut found, self.pack(&state))?;
        }
        let mut expanded = 0;
        while let Some(&from) = found.get(expanded).filter(|_| found.len() < pages) {
            meter.work(self.actions.len().div_ceil(8))?;
            let targets = (0..self.actions.len()).map(|column| self.next(from, column));
            targets.filter(|to| to & BLOCKED == 0).try_for_each(|to| add(&mut found, to))?;
            expanded += 1;
        }
        Ok(found.len() >= pages)
    }
}

fn read_by_tables(plan: &Plan) -> impl Iterator<Item = Variable> {
    let own = plan.agents.iter().flat_map(|agent| &agent.rows).filter_map(|row| row.as_table());
    own.chain(plan.overlay.values().map(|patch| patch.table()))
        .flat_map(|it| it.diagram().variables())
}

fn mark_actors(variables: impl Iterator<Item = Variable>, marks: &mut [bool]) {
    variables.filter_map(Variable::as_action).for_each(|agent| marks[agent.index()] = true);
}

/// The joint action at `column` of `columns`, where the last agent's changes fastest.
fn joint_action(column: usize, mut columns: usize, counts: &[usize]) -> JointAction {
    let digit = |&count: &usize| {
        columns /= count;
        ActionId::from(column / columns % count)
    };
    counts.iter().map(digit).collect()
}
