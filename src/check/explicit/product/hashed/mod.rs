//! The general product, for any number of joint actions and any width of joint state. States are
//! numbered through a hash table, and their moves come from compiled rows.

mod batch;
mod density;
mod difference;
mod sample;
mod slices;
mod sources;
mod store;

use std::sync::Arc;

use self::difference::Difference;
use self::sample::Sampler;
use self::slices::Slices;
use self::sources::Sources;
use self::store::Store;
use super::buckets::Buckets;
use super::layout::Layout;
use super::moves::{Guard, Moves};
use super::{Frontier, Id, Move, NARROW_BITS, Product, StateSet};
use crate::budget::{Budget, List, Meter, Stop};
use crate::model::learn::RowId;
use crate::model::{
    AgentId, Condition, Cube, JointAction, JointState, Plan, Row, StateId, Variable,
};

#[derive(Clone, Debug)]
pub struct HashedProduct {
    moves: Moves,
    /// The same for each thread, once a batch has been shared out.
    copies: Vec<Moves>,
    store: Store,
    sources: Sources,
    slices: Slices,
    /// The only states that each state may lead to, if this is a [sample](Self::sample).
    sample: Option<Buckets>,
    has_met_dead_end: bool,
    /// Room to work in.
    ids: Vec<Id>,
}

impl HashedProduct {
    pub fn new(plan: &Plan, meter: &mut Meter) -> Result<Self, Stop> {
        let layout = Layout::last_agent_lowest(plan);
        if layout.bits <= NARROW_BITS {
            let low_bits = layout.bits;
            return Ok(Self::with_numbering(plan, layout, low_bits));
        }
        let mut product = Self::with_numbering(plan, layout, 0);
        let Self { moves, store, .. } = &mut product;
        *store =
            Store::new(Arc::clone(&store.layout), density::low_bits(plan, moves, store, meter)?);
        Ok(product)
    }

    /// A product that has only about `size` of the moves of `plan`.
    /// It has those along `path`, and others from the end of that, or else from the roots.
    /// [`enables`](Product::enables) and [`action`](Product::action) still know all.
    pub fn sample(
        plan: &Plan,
        roots: &[JointState],
        path: &[JointState],
        size: usize,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut product = Self::hashing_all(plan);
        let mut ids = |states: &[JointState]| -> Result<Vec<_>, _> {
            states.iter().map(|state| product.id(state, meter.budget())).collect()
        };
        let (roots, path) = (ids(roots)?, ids(path)?);
        let sampler = Sampler::new(&mut product.moves, &mut product.store);
        product.sample = Some(sampler.sample(&roots, &path, size, meter)?);
        Ok(product)
    }

    /// It suits few states, and takes no search to make.
    pub fn hashing_all(plan: &Plan) -> Self {
        Self::with_numbering(plan, Layout::last_agent_lowest(plan), 0)
    }

    /// The lowest `low_bits` bits of a packed state, which end where a field does, are not hashed.
    pub(super) fn with_numbering(plan: &Plan, layout: Layout, low_bits: u32) -> Self {
        let layout = Arc::new(layout);
        let (moves, store) = (Moves::new(plan, Arc::clone(&layout)), Store::new(layout, low_bits));
        Self {
            moves,
            copies: Vec::new(),
            store,
            sources: Sources::default(),
            slices: Slices::default(),
            sample: None,
            has_met_dead_end: false,
            ids: Vec::new(),
        }
    }

    /// Shows `visit` the successors of `from` under all of `guards`, some at a time.
    #[inline]
    fn expand(
        &mut self,
        from: Id,
        guards: &[&Guard],
        meter: &mut Meter,
        mut visit: impl FnMut(&[Id], &mut Sources) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let Self { moves, store, sources, sample, ids, .. } = self;
        if let Some(sample) = sample {
            let targets = sample.get(from as usize);
            let keys: Vec<_> = targets.iter().map(|&to| store.key(to.into())).collect();
            let key = store.key(from);
            let reached = moves.reached(&key, guards, &keys, meter)?;
            return visit(&reached.map(|at| targets[at].into()).collect::<Vec<_>>(), sources);
        }
        moves.successors(&store.key(from), guards, meter, |keys, meter| {
            ids.clear();
            store.intern_all(keys, ids, meter.budget())?;
            visit(ids, sources)
        })
    }

    fn record(
        &mut self,
        from: Id,
        guard: &Guard,
        is_first: bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let budget = meter.budget();
        self.expand(from, &[guard], meter, |ids, sources| {
            ids.iter().try_for_each(|&to| sources.record(from, to, !is_first, budget))
        })
    }

    /// Records the moves of every state that has been expanded or edited since the last time.
    fn record_sources(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let budget = meter.budget();
        // The edits are forgotten all at once, so that after a stop the record is still whole for
        // the rows that they began with.
        for ((agent, state), before) in self.sources.edited.clone() {
            let after = self.moves.plan()[agent].rows[state.index()].clone();
            if before != after {
                let (gain, mut slice) =
                    (Difference(Some([before, after])).guard(), List::default());
                let sides = [(Variable::state(agent), state.0..state.0 + 1)];
                self.slices.select(
                    &self.store,
                    &sides,
                    &self.sources.expanded,
                    &mut slice,
                    budget,
                )?;
                slice.iter().try_for_each(|&from| self.record(from, &gain, false, meter))?;
            }
        }
        for from in self.sources.replaced.clone() {
            self.record(from, &Guard::ANYTHING, false, meter)?;
        }
        self.sources.edited.clear();
        self.sources.replaced.clear();
        while let Some(&from) = self.sources.unrecorded(budget)?.last() {
            self.record(from.into(), &Guard::ANYTHING, true, meter)?;
            self.sources.unrecorded(budget)?.pop();
        }
        Ok(())
    }
}

fn rows(plans: [&Plan; 2], agent: AgentId, state: StateId) -> [Row; 2] {
    plans.map(|plan| plan[agent].rows[state.index()].clone())
}

impl Product for HashedProduct {
    type Guard = Guard;
    type Difference = Difference;

    fn guard(&self, condition: &Condition) -> Guard {
        Guard::new(condition)
    }

    fn id(&mut self, state: &JointState, budget: &Budget) -> Result<Id, Stop> {
        self.store.intern(&self.store.layout.key(state), budget)
    }

    fn find(&self, state: &JointState) -> Option<Id> {
        self.store.find(&self.store.layout.key(state))
    }

    fn state(&self, id: Id) -> JointState {
        self.store.layout.unpack(&self.store.key(id))
    }

    fn mark_states(
        &self,
        agent: AgentId,
        set: &StateSet,
        marks: &mut [bool],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let mut unmarked = marks.iter().filter(|&&is_marked| !is_marked).count();
        self.store.project(agent, set, meter, |state| {
            unmarked -= usize::from(!std::mem::replace(&mut marks[state], true));
            unmarked > 0
        })
    }

    fn may_have_met_dead_end(&self) -> bool {
        self.has_met_dead_end || self.sample.is_some()
    }

    fn shrink(&mut self, end: Id) {
        if let Some(end) = self.store.shrink(end) {
            self.sources.start_again(end);
            self.slices = Slices::default();
        }
    }

    fn prefers_forward(&mut self, states: usize) -> bool {
        self.sources.is_worth_putting_off(states)
    }

    fn stored_states(&self) -> usize {
        self.store.len()
    }

    fn loss(&self, plan: &Plan, place: RowId<'_>) -> Difference {
        let RowId::Agent(agent, state) = place else { return Difference(None) };
        Difference(Some(rows([plan, self.moves.plan()], agent, state)))
    }

    fn update(&mut self, plan: &Plan, place: RowId<'_>) -> Difference {
        let rows = match place {
            RowId::Agent(agent, state) => {
                let rows = rows([self.moves.plan(), plan], agent, state);
                if self.sources.is_recording() {
                    self.sources.edited.entry((agent, state)).or_insert_with(|| rows[0].clone());
                }
                Some(rows)
            }
            RowId::Joint(state) => {
                let id = self.find(state);
                let is_recorded =
                    |&id: &Id| self.sources.is_recording() && self.sources.expanded.contains(id);
                let recorded = id.filter(is_recorded);
                self.sources.replaced.extend(recorded);
                None
            }
        };
        self.moves.update(plan, place);
        self.copies.iter_mut().for_each(|moves| moves.update(plan, place));
        Difference(rows)
    }

    #[inline]
    fn enables(&mut self, from: Id, guard: &Guard, meter: &mut Meter) -> Result<bool, Stop> {
        self.moves.enables(&self.store.key(from), &[guard], meter)
    }

    fn action(
        &mut self,
        from: Id,
        guard: &Guard,
        to: Option<Id>,
        meter: &mut Meter,
    ) -> Result<Option<JointAction>, Stop> {
        let to = to.map(|to| self.store.key(to));
        self.moves.action(&self.store.key(from), guard, to.as_deref(), meter)
    }

    #[inline]
    fn successors(
        &mut self,
        from: Id,
        guard: &Guard,
        meter: &mut Meter,
        mut visit: impl FnMut(Id) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.sources.note_expanded(from, meter.budget())?;
        self.expand(from, &[guard], meter, |ids, _| ids.iter().try_for_each(|&to| visit(to)))
    }

    fn mark_successors(
        &mut self,
        batch: &[Id],
        frontier: &mut Frontier,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let budget = meter.budget();
        if self.sample.is_some() {
            return batch.iter().try_for_each(|&from| {
                self.successors(from, &Guard::ANYTHING, meter, |to| frontier.mark(to, budget))
            });
        }
        self.mark_successors_of(batch, frontier, meter)
    }

    fn sift(
        &mut self,
        batch: &[Id],
        guard: &Guard,
        wanted: bool,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.sift_batch(batch, guard, wanted, out, meter)
    }

    fn predecessors(
        &mut self,
        to: Id,
        guard: &Guard,
        within: &StateSet,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.record_sources(meter)?;
        let target = [self.store.key(to)];
        for from in self.sources.candidates(to).filter(|&from| within.contains(from)) {
            if self.moves.reached(&self.store.key(from), &[guard], &target, meter)?.next().is_some()
            {
                out.push(from, meter.budget())?;
            }
        }
        Ok(())
    }

    fn slice(
        &mut self,
        place: RowId<'_>,
        cube: &Cube,
        within: &mut StateSet,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        match place {
            RowId::Agent(agent, state) => {
                let own = (Variable::state(agent), state.0..state.0 + 1);
                let others = cube.sides().iter().filter(|side| side.0 != own.0).cloned();
                let sides: Vec<_> = others.chain([own.clone()]).collect();
                self.slices.select(&self.store, &sides, within, out, budget)
            }
            RowId::Joint(state) => {
                let id = self.find(state);
                id.filter(|&id| within.contains(id)).map_or(Ok(()), |id| out.push(id, budget))
            }
        }
    }

    fn differing_moves(
        &mut self,
        slice: &[Id],
        difference: &Difference,
        guards: &[&Guard],
        bundle: &mut List<Move>,
        meter: &mut Meter,
        mut inspect: impl FnMut(usize, &[Move]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if slice.is_empty() || guards.is_empty() {
            return Ok(());
        }
        let (differs, budget, mut found) = (difference.guard(), meter.budget(), List::default());
        self.sift(slice, &differs, true, &mut found, meter)?;
        for (index, guard) in guards.iter().enumerate() {
            for &from in found.iter() {
                self.expand(from, &[guard, &differs], meter, |ids, _| {
                    bundle.clear();
                    bundle.extend(ids.iter().map(|&to| Move { from, to }), budget)?;
                    inspect(index, bundle)
                })?;
            }
        }
        Ok(())
    }
}
