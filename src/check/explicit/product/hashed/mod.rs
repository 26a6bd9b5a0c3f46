//! The general product, for any number of joint actions and any width of joint state. States are
//! numbered through a hash table, and moves come from walking the agents' rows together.

mod sources;
mod store;
mod walker;

use std::borrow::Cow;

use smallvec::SmallVec;

use self::sources::Sources;
use self::store::{Key, Store};
use self::walker::{Found, Walker};
use super::{Frontier, Id, Move, Product, StateSet};
use crate::budget::{Budget, List, Meter, Stop};
use crate::model::learn::RowId;
use crate::model::{AgentId, Condition, Diagram, JointAction, JointState, Plan, Variable};

#[derive(Clone, Debug)]
pub struct HashedProduct {
    plan: Plan,
    store: Store,
    sources: Sources,
    walker: Walker,
    /// For each state, the last walk that led to it.
    last_walk: List<u64>,
    walks: u64,
}

impl HashedProduct {
    pub fn new(plan: &Plan) -> Self {
        let (sources, walker, last_walk) = Default::default();
        Self { plan: plan.clone(), store: Store::new(plan), sources, walker, last_walk, walks: 0 }
    }

    /// Visits each successor of `from` under `guard` once, until `visit` returns true.
    fn each_successor(
        &mut self,
        from: Id,
        guard: &Condition,
        meter: &mut Meter,
        mut visit: impl FnMut(Id, &Walker) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        let budget = meter.budget();
        let Self { plan, store, walker, last_walk, walks, .. } = self;
        let (layout, key) = (store.layout.clone(), Key::from_slice(store.key(from)));
        let state = |variable: Variable| layout.number(&key, variable);
        let own_row =
            |&agent: &AgentId| plan[agent].rows[layout.read(&key, agent).index()].as_table();
        let tables: Option<SmallVec<[_; 16]>> = layout.order.iter().map(own_row).collect();
        let joint = match tables.is_some() && plan.vars.is_empty() {
            true if plan.overlay.is_empty() => None,
            true => plan.overlay.get(&layout.unpack(&key)).map(|row| Cow::Borrowed(&**row)),
            false => Some(plan.joint_row(&layout.unpack(&key)).map_err(|_| Stop::Memory)?),
        };
        let here = guard.as_diagram().is_none().then(|| guard.restrict(state));
        let guard = here.as_ref().unwrap_or(guard).to_diagram().map_err(|_| Stop::Memory)?;
        let mut diagrams: SmallVec<[&Diagram; 16]> = SmallVec::from_slice(&[&*guard]);
        match &joint {
            Some(joint) => diagrams.push(joint.row.diagram()),
            None => diagrams.extend(tables.into_iter().flatten().map(|table| table.diagram())),
        }
        let mut next = key.clone();
        *walks += 1;
        walker.walk(&diagrams, plan.agents.len(), state, meter, |walker| {
            let entries = walker.leaves()[1..].iter().map(|leaf| leaf - 1);
            match &joint {
                Some(joint) => {
                    entries.for_each(|at| layout.pack(&joint.targets[at as usize], &mut next))
                }
                None => layout.pack_in_order(entries, &mut next),
            }
            let to = store.intern(&next, budget)?;
            last_walk.pad_to(to as usize + 1, 0, budget)?;
            Ok(match std::mem::replace(&mut last_walk[to as usize], *walks) == *walks {
                true => Found::Again,
                false if visit(to, walker)? => Found::Enough,
                false => Found::New,
            })
        })
    }

    /// Records the moves of every state that has been expanded or edited since the last time.
    fn record_sources(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        while let Some(&(agent, state)) = self.sources.edited.first() {
            self.store
                .containing(agent, state, meter.budget())?
                .for_each(|id| self.sources.note_changed(id));
            self.sources.edited.pop_first();
        }
        let (budget, mut successors) = (meter.budget(), List::default());
        while let Some(from) = self.sources.unrecorded() {
            successors.clear();
            self.successors(from, &Condition::TRUE, meter, |to| successors.push(to, budget))?;
            self.sources.record(from, &successors, budget)?;
        }
        Ok(())
    }
}

impl Product for HashedProduct {
    type Guard = Condition;
    type Gain = ();

    fn guard(&self, condition: &Condition) -> Condition {
        condition.clone()
    }

    fn id(&mut self, state: &JointState, budget: &Budget) -> Result<Id, Stop> {
        self.store.intern(&self.store.pack(state), budget)
    }

    fn state(&self, id: Id) -> JointState {
        self.store.layout.unpack(self.store.key(id))
    }

    fn mark_states(&self, agent: AgentId, set: &StateSet, marks: &mut [bool]) {
        set.iter()
            .for_each(|id| marks[self.store.layout.read(self.store.key(id), agent).index()] = true);
    }

    fn stored_states(&self) -> usize {
        self.store.len()
    }

    fn update(&mut self, plan: &Plan, place: RowId<'_>) {
        match place {
            RowId::Agent(agent, state) => {
                self.plan.agents[agent.index()].rows[state.index()] =
                    plan[agent].rows[state.index()].clone();
                self.sources.edited.insert((agent, state));
            }
            RowId::Joint(state) => {
                match plan.overlay.get(state) {
                    Some(row) => self.plan.overlay.insert(state.clone(), row.clone()),
                    None => self.plan.overlay.remove(state),
                };
                if let Some(id) = self.store.find(&self.store.pack(state)) {
                    self.sources.note_changed(id);
                }
            }
        }
    }

    fn enables(&mut self, from: Id, guard: &Condition, meter: &mut Meter) -> Result<bool, Stop> {
        let mut found = false;
        self.each_successor(from, guard, meter, |_, _| {
            found = true;
            Ok(true)
        })?;
        Ok(found)
    }

    fn action(
        &mut self,
        from: Id,
        guard: &Condition,
        to: Option<Id>,
        meter: &mut Meter,
    ) -> Result<Option<JointAction>, Stop> {
        let mut action = None;
        self.each_successor(from, guard, meter, |next, walker| {
            action = to.is_none_or(|to| to == next).then(|| walker.joint_action());
            Ok(action.is_some())
        })?;
        Ok(action)
    }

    fn successors(
        &mut self,
        from: Id,
        guard: &Condition,
        meter: &mut Meter,
        mut visit: impl FnMut(Id) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.sources.note_expanded(from, meter.budget())?;
        self.each_successor(from, guard, meter, |to, _| visit(to).map(|()| false))
    }

    fn mark_successors(
        &mut self,
        batch: &[Id],
        frontier: &mut Frontier,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let budget = meter.budget();
        batch.iter().try_for_each(|&from| {
            self.successors(from, &Condition::TRUE, meter, |to| frontier.mark(to, budget))
        })
    }

    fn predecessors(
        &mut self,
        to: Id,
        guard: &Condition,
        within: &StateSet,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.record_sources(meter)?;
        let mut candidates = List::default();
        for from in self.sources.candidates(to).filter(|&from| within.contains(from)) {
            candidates.push(from, meter.budget())?;
        }
        for &from in candidates.iter() {
            if self.action(from, guard, Some(to), meter)?.is_some() {
                out.push(from, meter.budget())?;
            }
        }
        Ok(())
    }

    fn slice(
        &mut self,
        place: RowId<'_>,
        within: &mut StateSet,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut keep = |id| if within.contains(id) { out.push(id, budget) } else { Ok(()) };
        match place {
            RowId::Agent(agent, state) => {
                self.store.containing(agent, state, budget)?.try_for_each(keep)
            }
            RowId::Joint(state) => {
                self.store.find(&self.store.pack(state)).map_or(Ok(()), &mut keep)
            }
        }
    }

    fn gained_moves(
        &mut self,
        slice: &[Id],
        (): &(),
        guards: &[&Condition],
        bundle: &mut List<Move>,
        meter: &mut Meter,
        mut inspect: impl FnMut(usize, &[Move]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let budget = meter.budget();
        for (index, guard) in guards.iter().enumerate() {
            for &from in slice {
                bundle.clear();
                self.successors(from, guard, meter, |to| bundle.push(Move { from, to }, budget))?;
                inspect(index, bundle)?;
            }
        }
        Ok(())
    }
}
