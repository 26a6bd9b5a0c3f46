//! The moves of any plan, between packed joint states, without a look at each joint action.
//!
//! In a joint state, each row and each guard is a partition of the joint actions (`factor`). Which
//! of their classes go together depends on the partitions alone (`join`), and a plan has few of
//! those, so most states cost a few lookups and then one operation for each successor (`paths`).

mod cases;
mod code;
mod factor;
mod join;
mod partition;
mod paths;
mod sets;
mod signature;

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::factor::Factor;
use self::join::{Choice, Join, Joiner, Level};
use self::partition::{Partition, Partitions};
use self::paths::Paths;
use super::layout::{Key, Layout, Span};
use crate::budget::{Meter, Stop};
use crate::model::learn::RowId;
use crate::model::{AgentId, Condition, JointAction, JointRow, Plan, StateId};

/// What is remembered is dropped once it takes this much, or an eighth of the budget.
const MOST_BYTES: usize = if cfg!(test) { 1 << 19 } else { 128 << 20 };

/// A condition, which is compiled when it is first used.
#[derive(Clone, Debug)]
pub struct Guard(Option<Arc<Condition>>);

impl Guard {
    pub const ANYTHING: Self = Self(None);

    pub fn new(condition: &Condition) -> Self {
        Self((*condition != Condition::TRUE).then(|| Arc::new(condition.clone())))
    }
}

/// How much of a row is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Detail {
    Enabled,
    Targets,
}

#[derive(Clone, Debug)]
pub struct Moves {
    plan: Plan,
    layout: Arc<Layout>,
    overlay: FxHashMap<Key, Arc<JointRow>>,
    /// The agents that have states, each with the number of its first row among all rows.
    first_rows: Arc<[(AgentId, usize)]>,
    cache: Box<Cache>,
}

/// No result depends on what this holds.
#[derive(Debug, Default)]
struct Cache {
    partitions: Partitions,
    factors: Vec<Factor>,
    /// The factors of each row at each [`Detail`], or an empty range.
    rows: Vec<[Range<u32>; 2]>,
    joint_rows: FxHashMap<Key, u32>,
    /// By address, which stays its own while it is held here.
    guards: FxHashMap<usize, (Arc<Condition>, u32)>,
    joins: IndexMap<Box<[Level]>, Join, FxBuildHasher>,
    joiner: Joiner,
    paths: Paths,
    /// The factors in the state in hand, and the flips of their classes.
    levels: Vec<Level>,
    flips: Vec<u64>,
}

/// A copy starts empty, which keeps a fork cheap.
impl Clone for Cache {
    fn clone(&self) -> Self {
        Self::default()
    }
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
        }
    }

    /// The agents' own rows.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Reads the row at `place` from `plan` again.
    pub fn update(&mut self, plan: &Plan, place: RowId<'_>) {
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

    pub fn leads(
        &mut self,
        from: &[u64],
        guard: &Guard,
        to: &[u64],
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let join = self.join(from, &[guard], Detail::Targets, meter)?;
        Ok(join.is_some_and(|join| self.cache.classes_between(join, from, to).is_some()))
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
            None => Some(self.cache.levels.iter().map(|level| (level.partition, 0)).collect()),
        };
        let agents = self.plan.agents.len();
        classes.map(|it| self.cache.partitions.common_action(&it, agents, meter)).transpose()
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
        if let Some(row) = (!self.overlay.is_empty()).then(|| self.overlay.get(from)).flatten() {
            let factor = match detail {
                Detail::Targets => cache.joint_row(from, row, model.1, meter)?,
                Detail::Enabled => cache.add_guard(&row.row.enabled(), model.1, meter)?,
            };
            if !cache.add_level(factor, None, from, model, meter)? {
                return Ok(None);
            }
        } else {
            for &(agent, first) in self.first_rows.iter() {
                let state = model.1.read(from, agent);
                let known = cache.rows.get(first + state.index()).map(|it| &it[detail as usize]);
                let factors = match known.filter(|factors| !factors.is_empty()) {
                    Some(factors) => factors.clone(),
                    None => cache.compile_row((agent, state), first, detail, model, meter)?,
                };
                for factor in factors {
                    if !cache.add_level(factor, Some(agent), from, model, meter)? {
                        return Ok(None);
                    }
                }
            }
        }
        let place = match cache.joins.get_index_of(&cache.levels[..]) {
            Some(place) => place,
            None => cache.add_join(self.plan.agents.len(), meter)?,
        };
        Ok((!cache.joins[place].nodes.is_empty()).then_some(place))
    }
}

impl Cache {
    /// False if the factor blocks every joint action.
    #[inline]
    fn add_level(
        &mut self,
        factor: u32,
        owner: Option<AgentId>,
        from: &[u64],
        model: (&Plan, &Layout),
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let (factor, flips) = (&mut self.factors[factor as usize], self.flips.len() as u32);
        let partition =
            factor.evaluate(from, model, &mut self.flips, &mut self.partitions, meter)?;
        if partition != Partition::EVERYTHING || factor.span.width() > 0 {
            self.levels.push(Level { partition, owner, flips, span: factor.span });
        }
        Ok(partition != Partition::NOTHING)
    }

    #[inline]
    fn guard(
        &mut self,
        condition: &Arc<Condition>,
        layout: &Layout,
        meter: &mut Meter,
    ) -> Result<u32, Stop> {
        let address = Arc::as_ptr(condition).addr();
        if let Some(&(_, factor)) = self.guards.get(&address) {
            return Ok(factor);
        }
        let factor = self.add_guard(condition, layout, meter)?;
        self.guards.insert(address, (Arc::clone(condition), factor));
        Ok(factor)
    }

    #[cold]
    fn add_guard(
        &mut self,
        condition: &Condition,
        layout: &Layout,
        meter: &mut Meter,
    ) -> Result<u32, Stop> {
        self.partitions.charge(128 + 16 * condition.size(), meter)?;
        self.factors.push(Factor::of_guard(condition, layout, &mut self.partitions, meter)?);
        Ok(self.factors.len() as u32 - 1)
    }

    #[cold]
    fn compile_row(
        &mut self,
        (agent, state): (AgentId, StateId),
        first: usize,
        detail: Detail,
        model: (&Plan, &Layout),
        meter: &mut Meter,
    ) -> Result<Range<u32>, Stop> {
        let (start, rows) = (self.factors.len() as u32, &model.0[agent].rows);
        match detail {
            Detail::Enabled => {
                self.add_guard(&rows[state.index()].enabled(), model.1, meter)?;
            }
            Detail::Targets => self.factors.extend(Factor::of_row(
                (agent, state),
                model,
                &mut self.partitions,
                meter,
            )?),
        }
        self.rows.resize(self.rows.len().max(first + rows.len()), Default::default());
        self.rows[first + state.index()][detail as usize] = start..self.factors.len() as u32;
        Ok(start..self.factors.len() as u32)
    }

    fn joint_row(
        &mut self,
        from: &[u64],
        row: &JointRow,
        layout: &Layout,
        meter: &mut Meter,
    ) -> Result<u32, Stop> {
        if let Some(&factor) = self.joint_rows.get(from) {
            return Ok(factor);
        }
        let flips = |entry: StateId| {
            layout
                .key(&row.targets[entry.index()])
                .into_iter()
                .zip(from)
                .map(|(to, from)| to ^ from)
        };
        let span = Span::new(0..from.len());
        self.factors.push(Factor::of_table(&row.row, span, flips, &mut self.partitions, meter)?);
        self.joint_rows.insert(from.into(), self.factors.len() as u32 - 1);
        Ok(self.factors.len() as u32 - 1)
    }

    #[cold]
    fn add_join(&mut self, agents: usize, meter: &mut Meter) -> Result<usize, Stop> {
        let join = self.joiner.join(&self.levels, agents, &mut self.partitions, meter)?;
        self.partitions.charge(join.bytes() + size_of_val(&self.levels[..]), meter)?;
        Ok(self.joins.insert_full(self.levels[..].into(), join).0)
    }

    /// The class of each level on the way from `from`, which is the state in hand, to `to`.
    fn classes_between(
        &self,
        join: usize,
        from: &[u64],
        to: &[u64],
    ) -> Option<Vec<(Partition, u32)>> {
        let (join, mut key) = (&self.joins[join], Key::from_slice(from));
        let (mut classes, mut choices) = (Vec::new(), Vec::new());
        let ends =
            self.levels.iter().skip(1).map(|next| next.flips as usize).chain([self.flips.len()]);
        for (level, end) in self.levels.iter().zip(ends) {
            let (own, width) = (&self.flips[level.flips as usize..end], level.span.width());
            if width == 0 {
                classes.push((level.partition, 0));
                continue;
            }
            // The bits that some class flips are this level's alone.
            let wanted = |at: usize| {
                let own_bits = own[at..].iter().step_by(width).fold(0, |bits, flip| bits | flip);
                (from[level.span.first() + at] ^ to[level.span.first() + at]) & own_bits
            };
            let wanted: Key = (0..width).map(wanted).collect();
            let class = own.chunks_exact(width).position(|flips| *flips == *wanted)? as u32;
            classes.push((level.partition, class));
            choices.push(level.choice(class));
        }
        choices.iter().for_each(|choice| choice.apply(&self.flips, &mut key));
        let is_taken =
            |choice: &Choice| choices.binary_search_by_key(&choice.flips, |it| it.flips).is_ok();
        let mut node = join.nodes.last()?;
        while !node.edges.is_empty() {
            node = &join.nodes
                [join.leaving(node).iter().find(|edge| is_taken(&edge.choice))?.to as usize];
        }
        (*key == *to && join.forced.iter().all(is_taken)).then_some(classes)
    }
}
