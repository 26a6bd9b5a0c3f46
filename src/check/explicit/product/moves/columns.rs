//! Where there are few joint actions: the whole plan under each, as code that runs on many states
//! at once. It looks nothing up and has no branch, so it is the fastest way through a large batch.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cases::in_order_of_choice;
use super::code::Code;
use super::kernel::{Flips, Kernel};
use crate::budget::{Meter, Reservation, Stop};
use crate::check::explicit::product::layout::{Field, Layout};
use crate::model::expression::{Expressions, Op, TermId};
use crate::model::{AgentId, Condition, Plan, Rule, Variable};

const MOST_COLUMNS: usize = 4096;
const MOST_STATES: usize = 64;

/// The most terms that may be built on the way to the code.
const MOST_TERMS: usize = 1 << 21;

/// What the search of one state by factors costs for each agent, in operations on vectors.
const COST_OF_A_TABLE: usize = 800;
const COST_OF_RULES: usize = 2500;

/// The joint actions of the agents that a plan and a guard read.
pub struct Columns<'a> {
    plan: &'a Plan,
    layout: &'a Layout,
    guard: &'a Condition,
    /// Each agent with states, and the agents whose actions it reads.
    readers: Vec<(AgentId, Vec<AgentId>)>,
    /// For each agent, how many actions it has here, and how many columns each lasts for.
    radices: Vec<(usize, usize)>,
    count: usize,
    /// About how many terms are built on the way to the code.
    pub terms: usize,
}

#[derive(Default)]
struct Builder {
    terms: Expressions,
    flips: IndexSet<Flips<TermId>, FxBuildHasher>,
}

impl<'a> Columns<'a> {
    /// `None` if there are too many, or the rows are too many or too large.
    pub fn new(plan: &'a Plan, layout: &'a Layout, guard: &'a Condition) -> Option<Self> {
        if layout.words() > 1 || plan.agents.iter().any(|agent| agent.rows.len() > MOST_STATES) {
            return None;
        }
        let (mut readers, mut radices, mut size) =
            (Vec::new(), vec![(1, 1); plan.agents.len()], guard.size());
        for (id, agent) in plan.stateful() {
            let rows = agent.rows.iter();
            let variables = rows.flat_map(|row| {
                row.variables().into_iter().chain(row.enabled().variables().collect::<Vec<_>>())
            });
            let mut read: Vec<_> = variables.filter_map(Variable::as_action).collect();
            read.sort_unstable();
            read.dedup();
            readers.push((id, read));
        }
        let read = readers.iter().flat_map(|(_, read)| read.iter().copied());
        for agent in read.chain(guard.variables().filter_map(Variable::as_action)) {
            radices[agent.index()].0 = plan[agent].actions.len();
        }
        let mut count = 1_usize;
        for (actions, stride) in radices.iter_mut().rev() {
            *stride = count;
            count = count.checked_mul(*actions).filter(|&count| count <= MOST_COLUMNS)?;
        }
        for row in plan.agents.iter().flat_map(|agent| &agent.rows) {
            let of_rule = |rule: &Rule| {
                4 + rule.on.size() + rule.updates.iter().map(|it| it.1.size()).sum::<usize>()
            };
            size += row.rules().iter().map(of_rule).sum::<usize>();
        }
        let terms = size.saturating_mul(count) / 2;
        (terms <= MOST_TERMS).then_some(Self {
            plan,
            layout,
            guard,
            readers,
            radices,
            count,
            terms,
        })
    }

    /// `None` if it would be slower than factors are.
    pub fn compile(&self, with_moves: bool, meter: &mut Meter) -> Result<Option<Kernel>, Stop> {
        let (mut builder, mut known) = (Builder::default(), FxHashMap::default());
        let (mut enabled, mut moves) = (Vec::new(), IndexSet::<_, FxBuildHasher>::default());
        for column in 0..self.count {
            meter.work(self.terms / self.count + 1)?;
            let action_of = |agent: AgentId| {
                let (actions, stride) = self.radices[agent.index()];
                (column / stride % actions) as u32
            };
            let given = |variable: Variable| variable.as_action().map(action_of);
            let (mut tests, mut flips) = (vec![builder.condition(self.guard, given)], Vec::new());
            for (agent, read) in &self.readers {
                let seen: Vec<_> = read.iter().copied().map(action_of).collect();
                let (test, own) = *known.entry((*agent, seen)).or_insert_with(|| {
                    let own =
                        with_moves.then(|| builder.flips_of(*agent, self.plan, self.layout, given));
                    (builder.enabled(*agent, self.plan, given), own.flatten())
                });
                tests.push(test);
                flips.push(own);
            }
            let test = builder.terms.apply(Op::And, &tests);
            enabled.push(test);
            if builder.terms.as_constant(test) != Some(0) {
                moves.extend(builder.union(flips).map(|flips| (test, flips)));
            }
        }
        let any = builder.terms.apply(Op::Or, &enabled);
        let values = builder
            .flips
            .iter()
            .filter_map(|it| if let Flips::Field { value, .. } = it { Some(*value) } else { None });
        let roots: Vec<_> = values.chain(moves.iter().map(|it| it.0)).chain([any]).collect();
        let Some((code, registers)) = Code::for_many(&builder.terms, &roots, self.layout) else {
            return Ok(None);
        };
        if code.cost() + 3 * builder.flips.len() + 6 * moves.len() > self.cost_of_factors() {
            return Ok(None);
        }
        let register: FxHashMap<_, _> = roots.into_iter().zip(registers).collect();
        let placed = |flips| match flips {
            Flips::Field { value, low, shift, old } => {
                Flips::Field { value: register[&value], low, shift, old }
            }
            Flips::Both(one, other) => Flips::Both(one, other),
        };
        let mut reservation = Reservation::default();
        reservation
            .cover(code.bytes() + 32 * (builder.flips.len() + moves.len()), meter.budget())?;
        Ok(Some(Kernel {
            code,
            any: register[&any],
            flips: builder.flips.into_iter().map(placed).collect(),
            moves: moves.into_iter().map(|(test, flips)| (register[&test], flips)).collect(),
            _reservation: reservation,
        }))
    }

    fn cost_of_factors(&self) -> usize {
        let is_tabular =
            |agent: AgentId| self.plan[agent].rows.iter().all(|row| row.as_table().is_some());
        let cost = |&(agent, _): &(AgentId, _)| {
            if is_tabular(agent) { COST_OF_A_TABLE } else { COST_OF_RULES }
        };
        self.readers.iter().map(cost).sum()
    }
}

impl Builder {
    fn condition(
        &mut self,
        condition: &Condition,
        given: impl Fn(Variable) -> Option<u32>,
    ) -> TermId {
        match condition.as_expression() {
            Some(expression) => self.terms.import_given(expression, given),
            None => condition.restrict(given).term(&mut self.terms),
        }
    }

    /// The one of `values` that the state of `agent` picks, where most are `usual`.
    fn by_state(&mut self, agent: AgentId, values: &[TermId], usual: TermId) -> TermId {
        let (mut all, count) = (usual, values.len() as u32);
        for (state, &value) in (0..).zip(values).filter(|&(_, &value)| value != usual) {
            let is_there = self.terms.within(Variable::state(agent), count, state, state + 1);
            all = self.terms.apply(Op::If, &[is_there, value, all]);
        }
        all
    }

    fn enabled(
        &mut self,
        agent: AgentId,
        plan: &Plan,
        given: impl Fn(Variable) -> Option<u32>,
    ) -> TermId {
        let rows: Vec<_> =
            plan[agent].rows.iter().map(|row| self.condition(&row.enabled(), &given)).collect();
        self.by_state(agent, &rows, rows[0])
    }

    /// What changes of `agent` where it is enabled, unless nothing does.
    fn flips_of(
        &mut self,
        agent: AgentId,
        plan: &Plan,
        layout: &Layout,
        given: impl Fn(Variable) -> Option<u32>,
    ) -> Option<usize> {
        // The first value is the bits of the agent's state that flip, and the rest its variables.
        let mut unchanged = vec![self.terms.constant(0)];
        unchanged.extend(plan.vars_of(agent).map(|var| plan[var].term(var, &mut self.terms)));
        let mut by_row = vec![Vec::new(); unchanged.len()];
        for (state, row) in (0_u32..).zip(&plan[agent].rows) {
            let mut values: Option<Vec<TermId>> = None;
            for Rule { on, target, updates } in in_order_of_choice(row).iter().rev() {
                let on = self.condition(on, &given);
                if self.terms.as_constant(on) == Some(0) {
                    continue;
                }
                let mut own = unchanged.clone();
                own[0] = self.terms.constant(state ^ target.0);
                for (var, value) in plan.vars_of(agent).zip(&mut own[1..]) {
                    *value =
                        updates.get(var).map_or(*value, |it| self.terms.import_given(it, &given));
                }
                for (value, other) in own.iter_mut().zip(values.into_iter().flatten()) {
                    *value = self.terms.apply(Op::If, &[on, *value, other]);
                }
                values = Some(own);
            }
            by_row
                .iter_mut()
                .zip(values.as_ref().unwrap_or(&unchanged))
                .for_each(|(all, &it)| all.push(it));
        }
        let vars = plan.vars_of(agent).map(|var| (layout.var_field(var), plan[var].low, !0));
        let fields = [(layout.field(agent), 0, 0)].into_iter().chain(vars);
        let mut flips = Vec::new();
        for (((Field { shift, mask, .. }, low, old), values), &same) in
            fields.zip(&by_row).zip(&unchanged)
        {
            let value = self.by_state(agent, values, same);
            let own = Flips::Field { value, low, shift, old: old & mask << shift };
            flips.push((value != same && mask != 0).then(|| self.flips.insert_full(own).0));
        }
        self.union(flips)
    }

    /// Joins neighbours round by round, so that columns which differ in little share the rest.
    fn union(&mut self, mut round: Vec<Option<usize>>) -> Option<usize> {
        while round.len() > 1 {
            let join = |pair: &[Option<usize>]| match *pair {
                [Some(one), Some(other)] => Some(self.flips.insert_full(Flips::Both(one, other)).0),
                _ => pair.iter().find_map(|it| *it),
            };
            round = round.chunks(2).map(join).collect();
        }
        round.pop().flatten()
    }
}
