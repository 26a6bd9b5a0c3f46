//! The fast product, for few joint actions and a narrow joint state. A state's number is its
//! packed form, and a move is one table cell for each agent, or-ed together.

mod batch;
mod build;
mod columns;
mod overlay;
mod table;

use std::sync::Arc;

use self::columns::Columns;
use self::overlay::{Overlay, Written};
use self::table::{BLOCKED, Table, WINDOW};
use super::lanes::{STATES_WORTH_LANES, side_by_side};
use super::layout::Layout;
use super::state_set::{PAGE_BITS, ones};
use super::{Frontier, Id, Move, Product, StateSet};
use crate::budget::{Budget, List, Meter, Reservation, Stop};
use crate::model::learn::{Change, RowChange, RowId};
use crate::model::{self, AgentId, Condition, Cube, JointAction, JointState, Plan, Variable};

/// The moves of this many states stay in the cache while each guard has its look at them.
const BUNDLE: usize = if cfg!(test) { 8 } else { 512 };

#[derive(Clone, Debug)]
pub struct PackedGuard {
    /// The joint actions that satisfy it in some state, or more.
    columns: Columns,
    /// The condition itself, if it depends on the state.
    by_state: Option<Condition>,
}

#[derive(Clone, Debug)]
pub struct PackedProduct {
    layout: Arc<Layout>,
    /// Whether each agent's action is read by some row or property. The others keep their first.
    is_read: Arc<[bool]>,
    /// The joint action of each column.
    actions: Arc<[JointAction]>,
    /// From the lowest field up. Never empty.
    tables: Vec<Table>,
    overlay: Overlay,
    anything: PackedGuard,
    has_met_dead_end: bool,
    _tables_reservation: Reservation,
}

impl PackedProduct {
    fn has_columns_for(&self, variables: impl Iterator<Item = Variable>) -> bool {
        variables.filter_map(Variable::as_action).all(|agent| self.is_read[agent.index()])
    }

    fn pack(&self, state: &JointState) -> Id {
        self.tables.iter().fold(0, |id, it| id | Id::from(state[it.agent].0) << it.field.shift)
    }

    /// Where `column` leads from `from`; it has the `BLOCKED` bit if nowhere.
    #[inline(always)]
    fn next(&self, from: Id, column: usize) -> Id {
        self.overlay
            .target(from, column)
            .unwrap_or_else(|| join_targets(&self.tables, from, column))
    }

    #[inline(always)]
    fn enabled(&self, from: Id, word: usize) -> u64 {
        let own = meet_enabled(&self.tables, from, word);
        self.overlay.get(from).map_or(own, |written| written.enabled(word, own))
    }

    /// What `plan` has written in `state`.
    fn written(&self, plan: &Plan, state: &JointState) -> Written {
        let mut written = Written::default();
        if let Some(patch) = plan.patch(state) {
            for (column, action) in self.actions.iter().enumerate() {
                if let Some(entry) = patch.get(action) {
                    written.0.push((column, entry.map_or(BLOCKED, |to| self.pack(to))));
                }
            }
        }
        written
    }

    fn difference(&self, one: Option<&Written>, other: &Written) -> Columns {
        let (mut columns, none) = (columns::none(self.actions.len()), Written::default());
        one.unwrap_or(&none).difference(other).for_each(|it| columns::add(&mut columns, it));
        columns
    }

    fn table_of(&self, agent: AgentId) -> usize {
        self.tables.iter().position(|table| table.agent == agent).expect("the agent has states")
    }

    fn known_state(&self, at: Id) -> impl Fn(Variable) -> Option<u32> {
        move |variable| self.layout.number(&[at], variable)
    }

    #[inline]
    fn satisfies(&self, guard: &PackedGuard, from: Id, column: usize) -> bool {
        let Some(condition) = &guard.by_state else { return columns::has(&guard.columns, column) };
        let (state, action) = (self.known_state(from), &self.actions[column]);
        condition.evaluate(|variable| state(variable).unwrap_or_else(|| action[variable.actor()].0))
    }

    /// Visits the columns that are enabled in `from` and satisfy `guard`, up to the first `Err`.
    #[inline]
    fn each_column<E>(
        &self,
        from: Id,
        guard: &PackedGuard,
        mut visit: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        // The state alone often decides a condition that mentions it.
        let leaf = guard.by_state.as_ref().map_or(Some(1), |condition| {
            let diagram = condition.as_diagram()?;
            diagram.descend(diagram.root(), self.known_state(from)).as_leaf()
        });
        if leaf != Some(0) {
            for (word, &allowed) in guard.columns.iter().enumerate() {
                for column in columns::in_word(word, allowed & self.enabled(from, word)) {
                    if leaf.is_some() || self.satisfies(guard, from, column) {
                        visit(column)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Visits where each of those columns leads.
    #[inline(always)]
    fn each_target<E>(
        &self,
        from: Id,
        guard: &PackedGuard,
        mut visit: impl FnMut(Id) -> Result<(), E>,
    ) -> Result<(), E> {
        if guard.by_state.is_some() || self.overlay.get(from).is_some() {
            return self.each_target_in_turn(from, guard, &mut visit);
        }
        guard.columns.iter().enumerate().try_for_each(|(word, allowed)| {
            let open = allowed & meet_enabled(&self.tables, from, word);
            each_joined(&self.tables, from, word, open, |_, to| visit(to))
        })
    }

    #[inline(never)]
    fn each_target_in_turn<E>(
        &self,
        from: Id,
        guard: &PackedGuard,
        visit: &mut dyn FnMut(Id) -> Result<(), E>,
    ) -> Result<(), E> {
        self.each_column(from, guard, |column| visit(self.next(from, column)))
    }

    #[inline]
    fn enables_any(&self, from: Id, guard: &PackedGuard) -> bool {
        if let ([allowed], None) = (&guard.columns[..], &guard.by_state) {
            return allowed & self.enabled(from, 0) != 0;
        }
        self.each_column(from, guard, Err).is_err()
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

#[inline(always)]
fn join_targets(tables: &[Table], from: Id, column: usize) -> Id {
    tables.iter().fold(0, |to, table| to | table.row(from)[column])
}

/// On its own, since only then does the compiler keep the targets in vector registers.
#[inline(never)]
fn join_windows(tables: &[Table], from: Id, first: usize) -> [Id; WINDOW] {
    tables.iter().fold([0; WINDOW], |targets, table| {
        let own = table.window(from, first);
        std::array::from_fn(|at| targets[at] | own[at])
    })
}

/// Visits each column in `open`, which is the word at `word` of some set, with its target.
#[inline(always)]
fn each_joined<E>(
    tables: &[Table],
    from: Id,
    word: usize,
    mut open: u64,
    mut visit: impl FnMut(usize, Id) -> Result<(), E>,
) -> Result<(), E> {
    while open != 0 {
        let skipped = open.trailing_zeros() as usize;
        let targets = join_windows(tables, from, 64 * word + skipped);
        let inside = open >> skipped & ((1 << WINDOW) - 1);
        for at in ones(inside) {
            visit(64 * word + skipped + at, targets[at % WINDOW])?;
        }
        open ^= inside << skipped;
    }
    Ok(())
}

#[inline(always)]
fn meet_enabled(tables: &[Table], from: Id, word: usize) -> u64 {
    tables.iter().fold(!0, |all, table| all & table.enabled(from, word))
}

impl Product for PackedProduct {
    type Guard = PackedGuard;
    type Difference = Columns;

    fn can_test(&self, condition: &Condition) -> bool {
        self.has_columns_for(condition.variables())
    }

    fn guard(&self, condition: &Condition) -> PackedGuard {
        debug_assert!(self.can_test(condition));
        if condition.mentions_states() {
            return PackedGuard { by_state: Some(condition.clone()), ..self.anything.clone() };
        }
        let holds =
            |action: &JointAction| condition.evaluate(|variable| action[variable.actor()].0);
        PackedGuard { columns: columns::collect(self.actions.iter().map(holds)), by_state: None }
    }

    fn id(&mut self, state: &JointState, _: &Budget) -> Result<Id, Stop> {
        Ok(self.pack(state))
    }

    fn find(&self, state: &JointState) -> Option<Id> {
        Some(self.pack(state))
    }

    fn state(&self, id: Id) -> JointState {
        self.layout.unpack(&[id])
    }

    fn mark_states(
        &self,
        agent: AgentId,
        set: &StateSet,
        marks: &mut [bool],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let field = self.layout.field(agent);
        set.project(field.mask << field.shift, |id| marks[field.read(id)] = true);
        meter.work(set.len() / 64)
    }

    fn stored_states(&self) -> usize {
        0
    }

    fn may_have_met_dead_end(&self) -> bool {
        self.has_met_dead_end
    }

    fn can_hold(&self, change: &Change) -> bool {
        let reads_all = self.is_read.iter().all(|&is_read| is_read);
        let has_columns =
            |table: &model::Table| reads_all || self.has_columns_for(table.diagram().variables());
        change.rows.iter().all(|row| match row {
            RowChange::Agent { after, .. } => after.as_table().is_some_and(has_columns),
            RowChange::Joint { after, .. } => {
                after.as_ref().is_none_or(|it| has_columns(it.table()))
            }
        })
    }

    fn loss(&self, plan: &Plan, place: RowId<'_>) -> Columns {
        match place {
            RowId::Agent(agent, state) => {
                let row = &plan[agent].rows[state.index()];
                self.tables[self.table_of(agent)].loss(state, row, &self.actions)
            }
            RowId::Joint(state) => {
                self.difference(self.overlay.get(self.pack(state)), &self.written(plan, state))
            }
        }
    }

    fn update(&mut self, plan: &Plan, place: RowId<'_>) -> Columns {
        match place {
            RowId::Agent(agent, state) => {
                let (table, row) = (self.table_of(agent), &plan[agent].rows[state.index()]);
                self.tables[table].set_row(state, row, &self.actions)
            }
            RowId::Joint(state) => {
                let from = self.pack(state);
                let old = self.overlay.set(from, self.written(plan, state));
                self.difference(self.overlay.get(from), &old)
            }
        }
    }

    #[inline]
    fn enables(&mut self, from: Id, guard: &PackedGuard, _: &mut Meter) -> Result<bool, Stop> {
        Ok(self.enables_any(from, guard))
    }

    fn sift(
        &mut self,
        batch: &[Id],
        guard: &PackedGuard,
        wanted: bool,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.sift_batch(batch, guard, wanted, out, meter.budget())
    }

    fn action(
        &mut self,
        from: Id,
        guard: &PackedGuard,
        to: Option<Id>,
        _: &mut Meter,
    ) -> Result<Option<JointAction>, Stop> {
        let leads_there = |column| to.is_none_or(|to| to == self.next(from, column));
        let found =
            self.each_column(
                from,
                guard,
                |column| if leads_there(column) { Err(column) } else { Ok(()) },
            );
        Ok(found.err().map(|column| self.actions[column].clone()))
    }

    #[inline]
    fn successors(
        &mut self,
        from: Id,
        guard: &PackedGuard,
        _: &mut Meter,
        visit: impl FnMut(Id) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.each_target(from, guard, visit)
    }

    fn mark_successors(
        &mut self,
        batch: &[Id],
        frontier: &mut Frontier,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let budget = meter.budget();
        meter.work(batch.len() * (self.actions.len() / 16))?;
        let mark = |shard| self.mark_successors_of(batch, shard, budget);
        let either = |any: bool, own: Result<bool, Stop>| Ok(any | own?);
        self.has_met_dead_end |= match batch.len() < STATES_WORTH_LANES {
            true => frontier.shards().map(mark).try_fold(false, either)?,
            false => side_by_side(frontier.shards().collect(), mark)
                .into_iter()
                .try_fold(false, either)?,
        };
        Ok(())
    }

    fn predecessors(
        &mut self,
        to: Id,
        guard: &PackedGuard,
        within: &StateSet,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let budget = meter.budget();
        self.tables.iter_mut().try_for_each(|table| table.build_inverse(budget))?;
        let entered = guard.columns.iter().enumerate().flat_map(|(word, &allowed)| {
            let open = self.tables.iter().fold(allowed, |all, it| all & it.entered(to, word));
            columns::in_word(word, open)
        });
        let mut tested = out.len();
        for column in entered {
            let counts = self.tables.iter().map(|table| table.sources(to, column).len());
            let (combinations, start) = (counts.product::<usize>(), out.len());
            meter.work(combinations.min(within.len()))?;
            if combinations > within.len() {
                let leads_here = |&from: &Id| join_targets(&self.tables, from, column) == to;
                within.iter().filter(leads_here).try_for_each(|from| out.push(from, budget))?;
            } else {
                self.combine_sources(to, column, out, budget)?;
            }
            if guard.by_state.is_some() || !self.overlay.is_empty() {
                out.retain_from(start, |from| {
                    self.overlay.target(from, column).is_none()
                        && self.satisfies(guard, from, column)
                });
            }
            // Cache misses overlap better in one long test.
            if out.len() - tested > BUNDLE {
                out.retain_from(tested, |from| within.contains(from));
                tested = out.len();
            }
        }
        out.retain_from(tested, |from| within.contains(from));
        if !self.overlay.is_empty() {
            self.overlay.index_sources();
            for (from, column) in self.overlay.sources(to) {
                if within.contains(from) && self.satisfies(guard, from, column) {
                    out.push(from, budget)?;
                }
            }
        }
        Ok(())
    }

    fn slice(
        &mut self,
        place: RowId<'_>,
        _: &Cube,
        within: &mut StateSet,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (field, state) = match place {
            RowId::Joint(state) => {
                let id = self.pack(state);
                return if within.contains(id) { out.push(id, budget) } else { Ok(()) };
            }
            RowId::Agent(agent, state) => (self.layout.field(agent), Id::from(state.0)),
        };
        let (own_bits, all_bits) = (field.mask.count_ones(), self.layout.bits);
        // The lowest field's slice has a few members on every page.
        if field.shift == 0 && (1..all_bits).contains(&own_bits) && all_bits > PAGE_BITS {
            return within.select_lowest((own_bits, all_bits - own_bits), state, out, budget);
        }
        within.select(field.mask << field.shift | !0 << all_bits, state << field.shift, out, budget)
    }

    fn differing_moves(
        &mut self,
        slice: &[Id],
        difference: &Columns,
        guards: &[&PackedGuard],
        bundle: &mut List<Move>,
        meter: &mut Meter,
        mut inspect: impl FnMut(usize, &[Move]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (budget, mut satisfying) = (meter.budget(), List::default());
        let parts = |column| slice.chunks(BUNDLE).map(move |part| (column, part));
        for (column, part) in columns::members(difference).flat_map(parts) {
            meter.work(part.len())?;
            bundle.pad_to(BUNDLE, Move::default(), budget)?;
            let moves = self.moves_under(part, column, bundle);
            for (index, guard) in guards.iter().enumerate() {
                if guard.by_state.is_some() {
                    satisfying.clear();
                    satisfying.extend(moves.iter().copied(), budget)?;
                    satisfying.retain_from(0, |it| self.satisfies(guard, it.from, column));
                    inspect(index, &satisfying)?;
                } else if columns::has(&guard.columns, column) {
                    inspect(index, moves)?;
                }
            }
        }
        Ok(())
    }
}
