//! The factors and joins that have been worked out, and those of the state in hand.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::factor::Factor;
use super::join::{Choice, Join, Joiner, Level};
use super::partition::{Partition, Partitions};
use super::paths::Paths;
use super::sets::too_large;
use crate::budget::{Meter, Stop};
use crate::check::explicit::product::layout::{Key, Layout, Span};
use crate::model::{AgentId, Condition, MAX_DIAGRAM_SIZE, Plan, RowPatch, StateId};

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
    /// The factors of each row at each [`Detail`], or an empty range.
    pub rows: Vec<[Range<u32>; 2]>,
    /// The factor of each patched row, likewise.
    pub joint_rows: FxHashMap<Key, [Option<u32>; 2]>,
    /// By address, which stays its own while it is held here.
    guards: FxHashMap<usize, (Arc<Condition>, u32)>,
    pub joins: IndexMap<Box<[Level]>, Join, FxBuildHasher>,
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
    pub fn compile_row(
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

    #[cold]
    pub fn add_join(&mut self, agents: usize, meter: &mut Meter) -> Result<usize, Stop> {
        let join = self.joiner.join(&self.levels, agents, &mut self.partitions, meter)?;
        self.partitions.charge(join.bytes() + size_of_val(&self.levels[..]), meter)?;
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
