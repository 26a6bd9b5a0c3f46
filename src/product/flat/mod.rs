//! The fast product, for few joint actions and a narrow joint state. A state's number is its
//! packed form, and a move is one table cell for each agent, or-ed together.

mod overlay;
mod table;

use std::convert::Infallible;
use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use self::overlay::Overlay;
use self::table::{BLOCKED, Rows, Table};
use super::layout::Layout;
use super::state_set::ones;
use super::{Id, MAX_ID_BITS, Move, PAGE_BITS, Product, StateSet};
use crate::budget::{Budget, Lease, List, Meter, Stop};
use crate::learn::Place;
use crate::model::{AgentId, Condition, JointAction, JointState, Plan, Variable};

const MAX_COLUMNS: usize = 1024;
const MAX_CELLS: usize = 1 << 23;

/// A set over states this narrow is small even if each page has one member.
const NARROW_BITS: u32 = 22;

/// A set of joint actions, one bit each.
type Columns = SmallVec<[u64; 2]>;

#[derive(Clone, Debug)]
pub struct FlatGuard {
    /// The joint actions that satisfy it in some state, or more.
    columns: Columns,
    /// The condition itself, if it depends on the state.
    by_state: Option<Condition>,
}

#[derive(Clone, Debug)]
pub struct FlatProduct {
    layout: Arc<Layout>,
    /// The joint action of each column.
    actions: Arc<[JointAction]>,
    /// From the lowest field up. Never empty.
    tables: Vec<Table>,
    overlay: Overlay,
    _tables_lease: Lease,
}

impl FlatProduct {
    /// The flat product of `plan`, if that suits it.
    pub fn new(plan: &Plan, budget: &Budget) -> Option<Self> {
        let (layout, columns) = (Layout::new(plan), plan.joint_action_count());
        let cells =
            plan.agents.iter().map(|agent| agent.rows.len()).sum::<usize>().saturating_mul(columns);
        if columns > MAX_COLUMNS || !(1..=MAX_CELLS).contains(&cells) || layout.bits > MAX_ID_BITS {
            return None;
        }
        let mut lease = Lease::default();
        lease.cover(cells * size_of::<Id>(), budget).ok()?;
        let actions: Arc<[_]> = plan.joint_actions().collect();
        let table = |&agent| Table::new(agent, layout.field(agent), &plan[agent].rows, &actions);
        let tables = layout.order.iter().map(table).collect();
        let mut product = Self {
            layout: Arc::new(layout),
            actions,
            tables,
            overlay: Overlay::default(),
            _tables_lease: lease,
        };
        let mut edited: Vec<_> = plan.overlay.keys().collect();
        edited.sort_unstable();
        for state in edited {
            product.update(plan, Place::Joint(state));
        }
        (product.layout.bits <= NARROW_BITS || product.fills_its_pages(plan)).then_some(product)
    }

    /// Whether there are as many reachable states as pages. If not, a hash table is the smaller.
    fn fills_its_pages(&self, plan: &Plan) -> bool {
        let pages = 1 << (self.layout.bits - PAGE_BITS);
        let mut waiting: Vec<_> =
            plan.initial_states().take(pages).map(|state| self.pack(&state)).collect();
        let mut seen: FxHashSet<_> = waiting.iter().copied().collect();
        let anything = self.guard(&Condition::TRUE);
        while seen.len() < pages {
            let Some(from) = waiting.pop() else { return false };
            let ControlFlow::Continue(()) = self.each_column(from, &anything, |column| {
                let to = self.next(from, column);
                if seen.insert(to) {
                    waiting.push(to);
                }
                ControlFlow::<Infallible>::Continue(())
            });
        }
        true
    }

    fn pack(&self, state: &JointState) -> Id {
        let mut words = [0];
        self.layout.pack(state, &mut words);
        words[0]
    }

    fn no_columns(&self) -> Columns {
        smallvec![0; self.actions.len().div_ceil(64)]
    }

    /// Where `column` leads from `from`; it has the `BLOCKED` bit if nowhere.
    #[inline]
    fn next(&self, from: Id, column: usize) -> Id {
        match self.overlay.get(from) {
            Some(row) => row.cell(0, column),
            None => join_cells(&self.tables, from, column),
        }
    }

    #[inline]
    fn enabled(&self, from: Id, word: usize) -> u64 {
        match self.overlay.get(from) {
            Some(row) => row.enabled(0, word),
            None => meet_enabled(&self.tables, from, word),
        }
    }

    #[inline]
    fn known_state(&self, at: Id) -> impl Fn(Variable) -> Option<u32> {
        move |variable| variable.is_state().then(|| self.layout.read(&[at], variable.agent()).0)
    }

    #[inline]
    fn satisfies(&self, guard: &FlatGuard, from: Id, column: usize) -> bool {
        let Some(condition) = &guard.by_state else { return has(&guard.columns, column) };
        let (state, action) = (self.known_state(from), &self.actions[column]);
        condition
            .diagram()
            .evaluate(|variable| state(variable).unwrap_or(action[variable.agent()].0))
            != 0
    }

    /// Visits the columns that are enabled in `from` and satisfy `guard`.
    #[inline]
    fn each_column<Break>(
        &self,
        from: Id,
        guard: &FlatGuard,
        mut visit: impl FnMut(usize) -> ControlFlow<Break>,
    ) -> ControlFlow<Break> {
        let verdict = guard.by_state.as_ref().map_or(Some(1), |condition| {
            let diagram = condition.diagram();
            diagram.descend(diagram.root(), self.known_state(from)).as_leaf()
        });
        if verdict != Some(0) {
            for (word, &allowed) in guard.columns.iter().enumerate() {
                for column in ones(allowed & self.enabled(from, word)).map(|bit| word * 64 + bit) {
                    if verdict.is_some() || self.satisfies(guard, from, column) {
                        visit(column)?;
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Appends every combination of the agents' sources of `to` under `column`.
    fn combine_sources(
        &self,
        to: Id,
        column: usize,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let start = out.len();
        out.push(0, budget)?;
        for table in &self.tables {
            let mut sources = table.sources(to, column);
            let (first, end) = (sources.next().expect("the caller counted the sources"), out.len());
            for source in sources {
                (start..end).try_for_each(|at| out.push(out[at] | source, budget))?;
            }
            out[start..end].iter_mut().for_each(|partial| *partial |= first);
        }
        Ok(())
    }
}

#[inline]
fn has(columns: &[u64], column: usize) -> bool {
    columns[column / 64] >> (column % 64) & 1 != 0
}

fn add(columns: &mut [u64], column: usize) {
    columns[column / 64] |= 1 << (column % 64);
}

#[inline]
fn join_cells(tables: &[Table], from: Id, column: usize) -> Id {
    tables.iter().fold(0, |to, table| to | table.rows.cell(table.field.read(from), column))
}

#[inline]
fn meet_enabled(tables: &[Table], from: Id, word: usize) -> u64 {
    tables.iter().fold(!0, |all, table| all & table.rows.enabled(table.field.read(from), word))
}

fn members(columns: &[u64]) -> impl Iterator<Item = usize> {
    columns.iter().enumerate().flat_map(|(word, &bits)| ones(bits).map(move |bit| word * 64 + bit))
}

impl Product for FlatProduct {
    type Guard = FlatGuard;
    type Gain = Columns;

    fn guard(&self, condition: &Condition) -> FlatGuard {
        let by_state = condition.mentions_states().then(|| condition.clone());
        let mut columns = self.no_columns();
        for (column, action) in self.actions.iter().enumerate() {
            if by_state.is_some()
                || condition.diagram().evaluate(|variable| action[variable.agent()].0) != 0
            {
                add(&mut columns, column);
            }
        }
        FlatGuard { columns, by_state }
    }

    fn id(&mut self, state: &JointState, _: &Budget) -> Result<Id, Stop> {
        Ok(self.pack(state))
    }

    fn state(&self, id: Id) -> JointState {
        self.layout.unpack(&[id])
    }

    fn mark_states(&self, agent: AgentId, set: &StateSet, marks: &mut [bool]) {
        let field = self.layout.field(agent);
        set.iter().for_each(|id| marks[field.read(id)] = true);
    }

    fn stored_states(&self) -> usize {
        0
    }

    fn update(&mut self, plan: &Plan, place: Place<'_>) -> Columns {
        let mut gain = self.no_columns();
        match place {
            Place::Agent(agent, state) => {
                let table = self.tables.iter_mut().find(|table| table.agent == agent);
                let row = &plan[agent].rows[state.index()];
                table.expect("an edited agent has states").set_row(
                    state,
                    row,
                    &self.actions,
                    |column| add(&mut gain, column),
                );
            }
            Place::Joint(state) => {
                let from = self.pack(state);
                let row = plan.overlay.get(state).map(|joint| {
                    let mut row = Rows::blocked(1, self.actions.len());
                    for (column, action) in self.actions.iter().enumerate() {
                        row.set(0, column, joint.get(action).map_or(BLOCKED, |to| self.pack(to)));
                    }
                    row
                });
                self.overlay.set(from, row);
                // One state costs little to look at whole, and a block may have changed the
                // agents' tables beneath this row too.
                (0..self.actions.len()).for_each(|column| add(&mut gain, column));
            }
        }
        gain
    }

    #[inline]
    fn enables(&mut self, from: Id, guard: &FlatGuard, _: &mut Meter) -> Result<bool, Stop> {
        Ok(self.each_column(from, guard, ControlFlow::Break).is_break())
    }

    fn action(
        &mut self,
        from: Id,
        guard: &FlatGuard,
        to: Option<Id>,
        _: &mut Meter,
    ) -> Result<Option<JointAction>, Stop> {
        let found = self.each_column(from, guard, |column| match to {
            Some(to) if to != self.next(from, column) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(column),
        });
        Ok(found.break_value().map(|column| self.actions[column].clone()))
    }

    #[inline]
    fn successors(
        &mut self,
        from: Id,
        guard: &FlatGuard,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let pushed = self.each_column(from, guard, |column| {
            out.push(self.next(from, column), meter.budget())
                .map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        pushed.break_value().map_or(Ok(()), Err)
    }

    fn unknown_successors(
        &mut self,
        batch: &[Id],
        known: &StateSet,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (lowest, others) = self.tables.split_first().expect("a plan has an agent with states");
        let columns = self.actions.len();
        // A run of states differs only in the lowest agent, so the others are looked up once.
        for run in batch.chunk_by(|a, b| (a ^ b) <= lowest.field.mask) {
            if run.iter().any(|&from| self.overlay.get(from).is_some()) {
                let all =
                    run.iter().flat_map(|&from| (0..columns).map(move |column| (from, column)));
                let targets = all.map(|(from, column)| self.next(from, column));
                let unknown = targets.map(|to| (to, to & BLOCKED == 0 && !known.contains(to)));
                out.extend_where(run.len() * columns, unknown, meter.budget())?;
                continue;
            }
            for word in 0..columns.div_ceil(64) {
                let own = run
                    .iter()
                    .fold(0, |any, &from| any | lowest.rows.enabled(lowest.field.read(from), word));
                for column in
                    ones(own & meet_enabled(others, run[0], word)).map(|bit| word * 64 + bit)
                {
                    let rest = join_cells(others, run[0], column);
                    let targets = run
                        .iter()
                        .map(|&from| rest | lowest.rows.cell(lowest.field.read(from), column));
                    let unknown = targets
                        .map(|to| (to, (to & BLOCKED == 0) & !known.contains(to & !BLOCKED)));
                    out.extend_where(run.len(), unknown, meter.budget())?;
                }
            }
        }
        Ok(())
    }

    fn predecessors(
        &mut self,
        to: Id,
        guard: &FlatGuard,
        within: &StateSet,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let budget = meter.budget();
        self.tables.iter_mut().try_for_each(|table| table.index_sources(budget))?;
        for column in members(&guard.columns) {
            let counts = self.tables.iter().map(|table| table.source_count(to, column));
            let (combinations, start) = (counts.product::<usize>(), out.len());
            meter.work(combinations.min(within.len()))?;
            if combinations > within.len() {
                let leads_here = |&from: &Id| join_cells(&self.tables, from, column) == to;
                within.iter().filter(leads_here).try_for_each(|from| out.push(from, budget))?;
            } else if combinations > 0 {
                self.combine_sources(to, column, out, budget)?;
            }
            out.retain_from(start, |from| {
                within.contains(from)
                    && self.overlay.get(from).is_none()
                    && self.satisfies(guard, from, column)
            });
        }
        for &(from, column) in self.overlay.sources(to) {
            if within.contains(from) && self.satisfies(guard, from, column) {
                out.push(from, budget)?;
            }
        }
        Ok(())
    }

    fn slice(
        &mut self,
        place: Place<'_>,
        within: &StateSet,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (mask, value) = match place {
            Place::Joint(state) => (!0, self.pack(state)),
            Place::Agent(agent, state) => {
                let field = self.layout.field(agent);
                (
                    field.mask << field.shift | !0 << self.layout.bits,
                    Id::from(state.0) << field.shift,
                )
            }
        };
        within.select(mask, value, out, budget)
    }

    fn gained_moves(
        &mut self,
        slice: &[Id],
        gain: &Columns,
        bundle: &mut List<Move>,
        meter: &mut Meter,
        mut inspect: impl FnMut(&[Move], &dyn Fn(&FlatGuard) -> bool) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        for column in members(gain) {
            meter.work(slice.len())?;
            let moves = slice.iter().map(|&from| Move { from, to: self.next(from, column) });
            bundle.clear();
            bundle.extend_where(
                slice.len(),
                moves.map(|it| (it, it.to & BLOCKED == 0)),
                meter.budget(),
            )?;
            if !bundle.is_empty() {
                inspect(bundle, &|guard| has(&guard.columns, column))?;
            }
        }
        Ok(())
    }
}
