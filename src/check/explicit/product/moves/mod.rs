//! The moves of any plan, between packed joint states, without a look at each joint action.
//!
//! In a joint state, each row and each guard is a partition of the joint actions (`factor`). Which
//! of their classes go together depends on the partitions alone (`join`), and a plan has few of
//! those, so most states cost a few lookups and then one operation for each successor (`paths`).
//! Large batches have a faster way, where there are few joint actions (`columns`).

mod cache;
mod cases;
mod code;
mod columns;
mod factor;
mod join;
mod kernel;
mod partition;
mod paths;
mod sets;
mod signature;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::cache::{Cache, Detail};
pub use self::code::MANY;
use self::columns::Columns;
pub use self::kernel::Kernel;
use super::layout::{Key, Layout};
use crate::budget::{Meter, Stop};
use crate::model::learn::RowId;
use crate::model::{AgentId, Condition, JointAction, Plan, RowPatch};

/// What is remembered is dropped once it takes this much, or an eighth of the budget.
const MOST_BYTES: usize = if cfg!(test) { 1 << 22 } else { 128 << 20 };

/// A smaller batch gets no kernel compiled for it.
const STATES_WORTH_A_KERNEL: usize = if cfg!(test) { 16 } else { 256 };
const MOST_KERNELS: usize = 8;

/// A condition, which is compiled when it is first used.
#[derive(Clone, Debug)]
pub struct Guard(Option<Arc<Condition>>);

impl Guard {
    pub const ANYTHING: Self = Self(None);

    pub fn new(condition: &Condition) -> Self {
        Self((*condition != Condition::TRUE).then(|| Arc::new(condition.clone())))
    }
}

#[derive(Clone, Debug)]
pub struct Moves {
    plan: Plan,
    layout: Arc<Layout>,
    overlay: FxHashMap<Key, Arc<RowPatch>>,
    /// The agents that have states, each with the number of its first row among all rows.
    first_rows: Arc<[(AgentId, usize)]>,
    cache: Box<Cache>,
    /// For successors, and for the guards that large batches were last tested with.
    kernels: Vec<(Option<Guard>, Compilation)>,
}

/// Code is compiled once the states that it would have served have taken about as long.
#[derive(Clone, Debug)]
enum Compilation {
    /// For this many more.
    Waiting {
        states: usize,
    },
    Done(Arc<Kernel>),
    Unsuited,
}

impl Moves {
    pub fn new(plan: &Plan, layout: Arc<Layout>) -> Self {
        let overlay = plan.overlay.iter().map(|(state, row)| (layout.key(state), Arc::clone(row)));
        let first_rows = plan.stateful().scan(0, |rows, (id, agent)| {
            Some((id, std::mem::replace(rows, *rows + agent.rows.len())))
        });
        Self {
            overlay: overlay.collect(),
            first_rows: first_rows.collect(),
            plan: Plan { vars: Arc::clone(&plan.vars), ..Plan::new(plan.agents.clone()) },
            layout,
            cache: Box::default(),
            kernels: Vec::new(),
        }
    }

    /// The agents' own rows.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Reads the row at `place` from `plan` again.
    pub fn update(&mut self, plan: &Plan, place: RowId<'_>) {
        self.kernels.clear();
        match place {
            RowId::Agent(agent, state) => {
                self.plan.agents[agent.index()].rows[state.index()] =
                    plan[agent].rows[state.index()].clone();
                let (_, first) =
                    self.first_rows[self.first_rows.partition_point(|it| it.0 < agent)];
                self.cache.rows.get_mut(first + state.index()).map(std::mem::take);
            }
            RowId::Joint(state) => {
                let key = self.layout.key(state);
                self.cache.joint_rows.remove(&key);
                match plan.overlay.get(state) {
                    Some(row) => self.overlay.insert(key, Arc::clone(row)),
                    None => self.overlay.remove(&key),
                };
            }
        }
    }

    /// The code for a batch of `states` states, if that is the faster way. It tests `guard` if that
    /// is given, and lists successors if not.
    pub fn kernel(
        &mut self,
        guard: Option<&Guard>,
        states: usize,
        meter: &mut Meter,
    ) -> Result<Option<Arc<Kernel>>, Stop> {
        let address = |guard: &Guard| guard.0.as_ref().map(Arc::as_ptr);
        let place =
            self.kernels.iter().position(|it| it.0.as_ref().map(address) == guard.map(address));
        let waited = match place.map(|place| &self.kernels[place].1) {
            Some(Compilation::Done(kernel)) => return Ok(Some(Arc::clone(kernel))),
            Some(Compilation::Unsuited) => return Ok(None),
            _ if states < STATES_WORTH_A_KERNEL || !self.overlay.is_empty() => return Ok(None),
            Some(&Compilation::Waiting { states }) => Some(states),
            None => None,
        };
        let (condition, anything) = (guard.and_then(|guard| guard.0.as_deref()), Condition::TRUE);
        let columns = || Columns::new(&self.plan, &self.layout, condition.unwrap_or(&anything));
        let needed =
            waited.or_else(|| columns().map(|it| if cfg!(test) { 0 } else { it.terms / 8 }));
        let (compilation, kernel) = match needed {
            Some(needed) if needed > states => {
                (Compilation::Waiting { states: needed - states }, None)
            }
            _ => {
                match needed.and_then(|_| columns()).map(|it| it.compile(guard.is_none(), meter)) {
                    Some(Ok(Some(kernel))) => {
                        let kernel = Arc::new(kernel);
                        (Compilation::Done(Arc::clone(&kernel)), Some(kernel))
                    }
                    None | Some(Ok(None) | Err(Stop::Memory)) => (Compilation::Unsuited, None),
                    Some(Err(stop)) => return Err(stop),
                }
            }
        };
        if let Some(place) = place.or((self.kernels.len() == MOST_KERNELS).then_some(0)) {
            self.kernels.remove(place);
        }
        self.kernels.push((guard.cloned(), compilation));
        Ok(kernel)
    }

    /// Whether `from` enables a joint action that satisfies all of `guards`.
    pub fn enables(
        &mut self,
        from: &[u64],
        guards: &[&Guard],
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        Ok(self.join(from, guards, Detail::Enabled, meter)?.is_some())
    }

    /// Shows `visit` the successors of `from` under all of `guards`, some at a time, each once.
    #[inline]
    pub fn successors(
        &mut self,
        from: &[u64],
        guards: &[&Guard],
        meter: &mut Meter,
        visit: impl FnMut(&[u64], &mut Meter) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let Some(join) = self.join(from, guards, Detail::Targets, meter)? else { return Ok(()) };
        let Cache { joins, paths, flips, .. } = &mut *self.cache;
        paths.list(&joins[join], from, flips, meter, visit)
    }

    /// The places of those of `targets` that `from` leads to under all of `guards`.
    pub fn reached(
        &mut self,
        from: &[u64],
        guards: &[&Guard],
        targets: &[Key],
        meter: &mut Meter,
    ) -> Result<impl Iterator<Item = usize>, Stop> {
        let join = self.join(from, guards, Detail::Targets, meter)?;
        meter.work(targets.len() * self.first_rows.len().div_ceil(2))?;
        let is_reached = move |&at: &usize| {
            join.and_then(|join| self.cache.classes_between(join, from, &targets[at])).is_some()
        };
        Ok((0..targets.len()).filter(is_reached))
    }

    /// The successor that follows if `choose` picks a number below each count of choices.
    pub fn some_successor(
        &mut self,
        from: &[u64],
        mut choose: impl FnMut(usize) -> usize,
        meter: &mut Meter,
    ) -> Result<Option<Key>, Stop> {
        let Some(join) = self.join(from, &[], Detail::Targets, meter)? else { return Ok(None) };
        let (join, mut key) = (&self.cache.joins[join], Key::from_slice(from));
        let choices = join.path(|edges| edges.get(choose(edges.len())));
        choices.for_each(|choice| choice.apply(&self.cache.flips, &mut key));
        Ok(Some(key))
    }

    /// A joint action that is enabled in `from`, satisfies `guard`, and leads to `to` if given.
    pub fn action(
        &mut self,
        from: &[u64],
        guard: &Guard,
        to: Option<&[u64]>,
        meter: &mut Meter,
    ) -> Result<Option<JointAction>, Stop> {
        let detail = if to.is_some() { Detail::Targets } else { Detail::Enabled };
        let Some(join) = self.join(from, &[guard], detail, meter)? else { return Ok(None) };
        let classes = match to {
            Some(to) => self.cache.classes_between(join, from, to),
            None => Some(vec![0; self.cache.levels.len()]),
        };
        let Some(classes) = classes else { return Ok(None) };
        let classes: Vec<_> =
            self.cache.levels.iter().map(|level| level.partition).zip(classes).collect();
        self.cache.partitions.common_action(&classes, self.plan.agents.len(), meter).map(Some)
    }

    /// Evaluates the factors in `from`, and returns the place of their join unless it has no path.
    #[inline]
    fn join(
        &mut self,
        from: &[u64],
        guards: &[&Guard],
        detail: Detail,
        meter: &mut Meter,
    ) -> Result<Option<usize>, Stop> {
        if self.cache.partitions.bytes() > MOST_BYTES.min(meter.budget().max_memory() / 8) {
            *self.cache = Cache::default();
        }
        let (cache, model) = (&mut *self.cache, (&self.plan, &*self.layout));
        cache.levels.clear();
        cache.flips.clear();
        for condition in guards.iter().filter_map(|guard| guard.0.as_ref()) {
            let factor = cache.guard(condition, model.1, meter)?;
            if !cache.add_level(factor, None, from, model, meter)? {
                return Ok(None);
            }
        }
        meter.work(self.first_rows.len())?;
        if let Some(patch) = (!self.overlay.is_empty()).then(|| self.overlay.get(from)).flatten() {
            let factor = cache.joint_row(from, patch, detail, model, meter)?;
            if !cache.add_level(factor, None, from, model, meter)? {
                return Ok(None);
            }
        } else {
            for &agent in self.first_rows.iter() {
                if !cache.add_row(agent, detail, from, model, meter)? {
                    return Ok(None);
                }
            }
        }
        let place = cache.join(self.plan.agents.len(), meter)?;
        Ok((!cache.joins[place].nodes.is_empty()).then_some(place))
    }
}
