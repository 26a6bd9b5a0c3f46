//! The factors and joins that have been worked out, and those of the state in hand.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::factor::Factor;
use super::join::{Choice, Join, Joiner, Level};
use super::partition::{Partition, Partitions};
use super::paths::Paths;
use super::sets::too_large;
use crate::budget::{Meter, Stop};
use crate::check::explicit::product::layout::{Key, Layout, Span};
use crate::model::{AgentId, Condition, MAX_DIAGRAM_SIZE, Plan, RowPatch, StateId};

/// Once the cache is this large, a join is kept only if it is asked for twice.
const ROOM_FOR_ALL_JOINS: usize = if cfg!(test) { 1 << 14 } else { 8 << 20 };

/// The most classes in a [`Compiled::Small`] row.
const FEW_CLASSES: usize = 4;

/// The factors of a row.
#[derive(Clone, Debug, Default)]
pub enum Compiled {
    #[default]
    NotYet,
    /// One that is constant, with few words of flips. Most rows of a plan of tables are such.
    Small {
        partition: Partition,
        span: Span,
        words: u8,
        flips: [u64; FEW_CLASSES],
    },
    Factors(Range<u32>),
}

/// How much of a row is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Enabled,
    Targets,
}

/// No result depends on what this holds.
#[derive(Debug, Default)]
pub struct Cache {
    pub partitions: Partitions,
    factors: Vec<Factor>,
    /// Each row at each [`Detail`].
    pub rows: Vec<[Compiled; 2]>,
    /// The factor of each patched row, likewise.
    pub joint_rows: FxHashMap<Key, [Option<u32>; 2]>,
    /// By address, which stays its own while it is held here.
    guards: FxHashMap<usize, (Arc<Condition>, u32)>,
    pub joins: IndexMap<Box<[Level]>, Join, FxBuildHasher>,
    /// The hashes of the joins that were asked for once, and not kept.
    passing: FxHashSet<u64>,
    /// Whether the last of `joins` is one of those.
    has_passing_join: bool,
    /// The place of the join that was found last.
    latest: usize,
    joiner: Joiner,
    pub paths: Paths,
    /// The factors in the state in hand, and the flips of their classes.
    pub levels: Vec<Level>,
    pub flips: Vec<u64>,
}

/// A copy starts empty, which keeps a fork cheap.
impl Clone for Cache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Cache {
    /// False if the factor blocks every joint action.
    #[inline(always)]
    pub fn add_level(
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

    /// As [`add_level`](Self::add_level), for each factor of a row. `first` is the number of its
    /// agent's first row among all.
    #[inline(always)]
    pub fn add_row(
        &mut self,
        (agent, first): (AgentId, usize),
        detail: Detail,
        from: &[u64],
        model: (&Plan, &Layout),
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let state = model.1.read(from, agent);
        let factors = match self.rows.get(first + state.index()).map(|it| &it[detail as usize]) {
            Some(&Compiled::Small { partition, span, words, ref flips }) => {
                let start = self.flips.len();
                if words > 0 {
                    self.flips.extend_from_slice(flips);
                    self.flips.truncate(start + usize::from(words));
                }
                if partition != Partition::EVERYTHING || span.width() > 0 {
                    self.levels.push(Level {
                        partition,
                        owner: Some(agent),
                        flips: start as u32,
                        span,
                    });
                }
                return Ok(partition != Partition::NOTHING);
            }
            Some(Compiled::Factors(factors)) => factors.clone(),
            Some(Compiled::NotYet) | None => {
                self.compile_row((agent, state), first, detail, model, meter)?
            }
        };
        for factor in factors {
            if !self.add_level(factor, Some(agent), from, model, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    pub fn guard(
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
    pub fn add_guard(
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
        self.rows[first + state.index()][detail as usize] = match &self.factors[start as usize..] {
            [only]
                if let Some((partition, own)) = only.as_constant()
                    && own.len() <= FEW_CLASSES =>
            {
                let flips = std::array::from_fn(|at| own.get(at).copied().unwrap_or(0));
                Compiled::Small { partition, span: only.span, words: own.len() as u8, flips }
            }
            _ => Compiled::Factors(start..self.factors.len() as u32),
        };
        Ok(start..self.factors.len() as u32)
    }

    pub fn joint_row(
        &mut self,
        from: &[u64],
        patch: &RowPatch,
        detail: Detail,
        (plan, layout): (&Plan, &Layout),
        meter: &mut Meter,
    ) -> Result<u32, Stop> {
        if let Some(factor) = self.joint_rows.get(from).and_then(|it| it[detail as usize]) {
            return Ok(factor);
        }
        let state = layout.unpack(from);
        if detail == Detail::Enabled {
            let enabled = plan.patched_enabled(&state, Some(patch)).map_err(too_large)?;
            self.add_guard(&enabled, layout, meter)?;
        } else {
            let row = plan.patched_row(&state, Some(patch), MAX_DIAGRAM_SIZE).map_err(too_large)?;
            let flips = |entry: StateId| {
                let to = layout.key(&row.targets[entry.index()]);
                to.into_iter().zip(from).map(|(to, from)| to ^ from)
            };
            let span = Span::new(0..from.len());
            self.factors.push(Factor::of_table(
                &row.row,
                span,
                flips,
                &mut self.partitions,
                meter,
            )?);
        }
        let factor = self.factors.len() as u32 - 1;
        self.joint_rows.entry(from.into()).or_default()[detail as usize] = Some(factor);
        Ok(factor)
    }

    /// The place of the join of the levels in hand. It is good until the next is asked for.
    #[inline]
    pub fn join(&mut self, agents: usize, meter: &mut Meter) -> Result<usize, Stop> {
        // States that are listed together differ most in their last agents.
        let is_same = |own: &[Level]| {
            own.len() == self.levels.len() && own.iter().rev().eq(self.levels.iter().rev())
        };
        if !self.joins.get_index(self.latest).is_some_and(|(levels, _)| is_same(levels)) {
            let known = self.joins.get_index_of(&self.levels[..]);
            self.latest = known.map_or_else(|| self.add_join(agents, meter), Ok)?;
        }
        Ok(self.latest)
    }

    #[cold]
    fn add_join(&mut self, agents: usize, meter: &mut Meter) -> Result<usize, Stop> {
        if std::mem::take(&mut self.has_passing_join) {
            self.joins.pop();
        }
        let join = self.joiner.join(&self.levels, agents, &mut self.partitions, meter)?;
        let is_passing = self.partitions.bytes() > ROOM_FOR_ALL_JOINS
            && self.passing.insert(FxBuildHasher.hash_one(&self.levels));
        let bytes = if is_passing { 0 } else { join.bytes() + size_of_val(&self.levels[..]) };
        self.partitions.charge(bytes, meter)?;
        self.has_passing_join = is_passing;
        Ok(self.joins.insert_full(self.levels[..].into(), join).0)
    }

    /// The class of each level on the way from `from`, which is the state in hand, to `to`.
    pub fn classes_between(&self, join: usize, from: &[u64], to: &[u64]) -> Option<Vec<u32>> {
        let (mut left, mut classes) =
            (Key::from_slice(from), Vec::with_capacity(self.levels.len()));
        let (left, mut is_taken) = (&mut left[..], vec![false; self.flips.len()]);
        left.iter_mut().zip(to).for_each(|(left, to)| *left ^= to);
        let mut choices = 0;
        for (place, level) in self.levels.iter().enumerate() {
            let end =
                self.levels.get(place + 1).map_or(self.flips.len(), |next| next.flips as usize);
            let own = &self.flips[level.flips as usize..end];
            let class = match &left[level.span.first()..][..level.span.width()] {
                [] => {
                    classes.push(0);
                    continue;
                }
                wanted => class_with(own, wanted)?,
            };
            let choice = level.choice(class);
            choice.apply(&self.flips, left);
            is_taken[choice.flips as usize] = true;
            classes.push(class);
            choices += 1;
        }
        let is_taken = |choice: &Choice| is_taken[choice.flips as usize];
        let path = self.joins[join].path(|edges| edges.iter().find(|edge| is_taken(&edge.choice)));
        (left.iter().all(|&word| word == 0) && path.filter(is_taken).count() == choices)
            .then_some(classes)
    }
}

/// The class whose `flips` agree with `wanted` on the bits that any class flips. No other level
/// flips those.
#[inline]
fn class_with(flips: &[u64], wanted: &[u64]) -> Option<u32> {
    let class = if let [wanted] = wanted {
        let wanted = wanted & flips.iter().fold(0, |bits, flip| bits | flip);
        flips.iter().position(|&flip| flip == wanted)
    } else {
        let classes = || flips.chunks_exact(wanted.len());
        let own = |(at, word): (usize, &u64)| word & classes().fold(0, |bits, it| bits | it[at]);
        let wanted: Key = wanted.iter().enumerate().map(own).collect();
        classes().position(|flips| *flips == *wanted)
    };
    class.map(|class| class as u32)
}
