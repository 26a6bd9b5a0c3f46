//! The factors and joins that have been worked out, and those of the state in hand.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::factor::Factor;
use super::join::{Choice, Join, Joiner, Level};
use super::partition::{Partition, Partitions};
use super::paths::Paths;
use crate::budget::{Meter, Stop};
use crate::check::explicit::product::layout::{Key, Layout, Span};
use crate::model::{AgentId, Condition, JointRow, Plan, StateId};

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
    pub joint_rows: FxHashMap<Key, u32>,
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
    #[inline]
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
    pub fn add_join(&mut self, agents: usize, meter: &mut Meter) -> Result<usize, Stop> {
        let join = self.joiner.join(&self.levels, agents, &mut self.partitions, meter)?;
        self.partitions.charge(join.bytes() + size_of_val(&self.levels[..]), meter)?;
        Ok(self.joins.insert_full(self.levels[..].into(), join).0)
    }

    /// The class of each level on the way from `from`, which is the state in hand, to `to`.
    pub fn classes_between(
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
        let path = join.path(|edges| edges.iter().find(|edge| is_taken(&edge.choice)));
        (*key == *to && path.filter(is_taken).count() == choices.len()).then_some(classes)
    }
}
