//! Seeded random models, for tests.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::expression::{Arithmetic, Expression, Expressions, Op, TermId};
use super::*;

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        *items.choose(&mut self.0).unwrap()
    }

    /// A plan with these numbers of states and actions. `density` is the share of filled entries.
    pub fn plan(&mut self, sizes: &[(usize, usize)], density: f64) -> Plan {
        let mut plan = Plan::new(
            sizes.iter().map(|&(states, actions)| blank_agent(states, actions)).collect(),
        );
        let cells: Vec<_> = plan.joint_actions().map(|action| only(&plan, &action)).collect();
        for agent in plan.agents.iter_mut().filter(|agent| !agent.is_environment()) {
            let states = agent.states.len();
            if states > 1 && self.chance(0.2) {
                agent.initial.push(StateId(1));
            }
            for row in &mut agent.rows {
                let mut table = Table::EMPTY;
                for cell in &cells {
                    let entry = self.chance(density).then(|| self.below(states).into());
                    table = table.rewrite(cell, |_| entry).unwrap();
                }
                *row = table.into();
            }
        }
        plan
    }

    /// `state_share` is the share of atoms that speak of states.
    pub fn condition(&mut self, plan: &Plan, atoms: usize, state_share: f64) -> Condition {
        let mut condition = self.atom(plan, state_share);
        for _ in 1..atoms {
            let atom = self.atom(plan, state_share);
            condition =
                if self.chance(0.6) { condition.and(&atom) } else { condition.or(&atom) }.unwrap();
        }
        condition
    }

    fn atom(&mut self, plan: &Plan, state_share: f64) -> Condition {
        let agent = AgentId::from(self.below(plan.agents.len()));
        let atom = if !plan[agent].is_environment() && self.chance(state_share) {
            plan.is_in(agent, self.below(plan[agent].states.len()).into())
        } else {
            plan.does(agent, self.below(plan[agent].actions.len()).into())
        };
        if self.chance(0.25) { atom.not() } else { atom }
    }

    pub fn joint_state(&mut self, plan: &Plan) -> JointState {
        let state = |agent: &Agent| self.below(agent.states.len().max(1)).into();
        let states = plan.agents.iter().map(state).collect();
        let numbers = plan.vars.iter().map(|var| self.below(var.count as usize) as u32).collect();
        JointState { states, numbers }
    }

    pub fn joint_action(&mut self, plan: &Plan) -> JointAction {
        plan.agents.iter().map(|agent| self.below(agent.actions.len()).into()).collect()
    }
}

/// Plans with variables.
impl Dice {
    /// As [`plan`](Self::plan), with `vars` small variables, and rules that read and assign them.
    pub fn plan_with_vars(&mut self, sizes: &[(usize, usize)], vars: usize, density: f64) -> Plan {
        let mut plan = self.plan(sizes, density);
        let stateful: Vec<_> = plan.stateful().map(|(id, _)| id).collect();
        let mut owners: Vec<_> = (0..vars).map(|_| self.pick(&stateful)).collect();
        owners.sort_unstable();
        let var = |(nth, owner)| {
            let is_bool = self.chance(0.25);
            let low = if is_bool { 0 } else { self.below(4) as i64 - 2 };
            let count = if is_bool { 2 } else { 1 + self.below(5) as u32 };
            let initial = self.chance(0.8).then(|| self.below(count as usize) as u32);
            Var { owner, name: format!("v{nth}").into(), low, count, is_bool, initial }
        };
        plan.vars = owners.into_iter().enumerate().map(var).collect();
        for _ in 0..2 * plan.agents.iter().map(|agent| agent.rows.len()).sum::<usize>() {
            let agent = self.pick(&stateful);
            let [state, target] = [(); 2].map(|()| self.below(plan[agent].states.len()).into());
            let (on, updates) = (self.guard(&plan), self.updates(&plan, agent));
            let operation = Operation::Change { on, entry: Some(target), updates };
            learn::apply(&mut plan, &Edit::Agent { agent, state, operation }.into()).unwrap();
        }
        plan
    }

    /// A condition on the whole situation. Some are left as expressions, as large ones would be.
    pub fn guard(&mut self, plan: &Plan) -> Condition {
        let expression = Expression::build(|builder| self.truth(plan, builder, 2));
        match expression.as_constant().is_none() && self.chance(0.4) {
            true => Condition::unconverted(expression),
            false => expression.into(),
        }
    }

    /// New values for some variables of `agent`, which are in range in every situation.
    pub fn updates(&mut self, plan: &Plan, agent: AgentId) -> Updates {
        let assigned: Vec<_> = plan.vars_of(agent).filter(|_| self.chance(0.6)).collect();
        let update = |var: VarId| {
            let value = Expression::build(|builder| {
                let (any, count) =
                    (self.integer(plan, builder, 1), builder.constant(plan[var].count));
                let number = builder.apply(Op::Arithmetic(Arithmetic::Remainder), &[any, count]);
                let low = builder.constant(plan[var].low);
                builder.apply(Op::Sum, &[number, low])
            });
            (var, value)
        };
        assigned.into_iter().map(update).collect()
    }

    /// Any edit of one of the agents' own rows.
    pub fn edit(&mut self, plan: &Plan) -> Edit {
        let agent = self.pick(&plan.stateful().map(|(id, _)| id).collect::<Vec<_>>());
        let [state, target, to] = [(); 3].map(|()| self.below(plan[agent].states.len()).into());
        let (on, updates) = (self.guard(plan), self.updates(plan, agent));
        let operation = match self.below(8) {
            0 => Operation::Clear { target, on },
            1 => Operation::Fill { target, on, updates },
            2 => {
                let on = on.without(&plan[agent].rows[usize::from(state)].enabled()).unwrap();
                Operation::Fill { target, on, updates }
            }
            3 | 4 => Operation::Move { from: target, to, on },
            5 => Operation::change(on, None),
            _ => Operation::Change { on, entry: Some(target), updates },
        };
        Edit::Agent { agent, state, operation }
    }

    pub fn truth(&mut self, plan: &Plan, builder: &mut Expressions, depth: usize) -> TermId {
        let (op, count) = match self.below(if depth == 0 { 4 } else { 10 }) {
            0 | 1 => return self.atom(plan, 0.3).term(builder),
            kind @ (2 | 3) => {
                let sides = [(); 2].map(|()| self.integer(plan, builder, depth));
                return builder.apply([Op::Equal, Op::Less][kind - 2], &sides);
            }
            4 => (Op::Not, 1),
            5 | 6 => (Op::And, 2 + self.below(2)),
            7 | 8 => (Op::Or, 2 + self.below(2)),
            _ => self.pick(&[(Op::Equal, 2), (Op::If, 3)]),
        };
        let operands: Vec<_> = (0..count).map(|_| self.truth(plan, builder, depth - 1)).collect();
        builder.apply(op, &operands)
    }

    /// It never overflows, divides by zero or has an index out of range.
    pub fn integer(&mut self, plan: &Plan, builder: &mut Expressions, depth: usize) -> TermId {
        let kind = self.below(if depth == 0 { 3 } else { 10 });
        if kind == 0 || kind < 3 && plan.vars.is_empty() {
            return builder.constant(self.below(7) as i64 - 3);
        } else if kind < 3 {
            let var = VarId::from(self.below(plan.vars.len()));
            return plan[var].term(var, builder);
        }
        let [a, b] = [(); 2].map(|()| self.integer(plan, builder, depth - 1));
        let (test, divisor) = (self.truth(plan, builder, depth - 1), self.pick(&[-3, -2, 2, 3]));
        let arithmetic = |choices: &[_], dice: &mut Self| Op::Arithmetic(dice.pick(choices));
        let (op, operands) = match kind {
            3 => (Op::Sum, vec![a, b, test]),
            4 | 5 => (arithmetic(&[Arithmetic::Subtract, Arithmetic::Multiply], self), vec![a, b]),
            6 => {
                let op = arithmetic(&[Arithmetic::Divide, Arithmetic::Remainder], self);
                (op, vec![a, builder.constant(divisor)])
            }
            7 => (self.pick(&[Op::Min, Op::Max]), vec![a, b]),
            8 => (Op::If, vec![test, a, b]),
            _ => {
                let three = builder.constant(3);
                let index = builder.apply(Op::Arithmetic(Arithmetic::Remainder), &[a, three]);
                (Op::Select, vec![index, b, three, a])
            }
        };
        builder.apply(op, &operands)
    }
}

/// Every joint state of a small plan, reachable or not.
pub fn all_states(plan: &Plan) -> Vec<JointState> {
    let mut anywhere = plan.clone();
    anywhere.agents.iter_mut().for_each(|agent| agent.initial = agent.states.ids().collect());
    anywhere.vars = plan.vars.iter().map(|var| Var { initial: None, ..var.clone() }).collect();
    anywhere.initial_states().collect()
}

/// An agent whose table has no entries. With no states it is an environment.
pub fn blank_agent(states: usize, actions: usize) -> Agent {
    Agent {
        name: "A".into(),
        is_watcher: false,
        actions: (0..actions).map(|action| format!("a{action}")).collect(),
        states: (0..states).map(|state| format!("s{state}")).collect(),
        initial: (0..states.min(1)).map(StateId::from).collect(),
        rows: vec![Row::EMPTY; states],
        is_fixed: false,
    }
}

/// The condition that `action` alone satisfies.
pub fn only(plan: &Plan, action: &JointAction) -> Condition {
    Condition::all(action.iter().map(|(agent, action)| plan.does(agent, action)).collect()).unwrap()
}

/// Every joint state of `plan` with every joint action.
pub fn all_steps(plan: &Plan) -> Vec<(JointState, JointAction)> {
    let with_actions =
        |state: JointState| plan.joint_actions().map(move |action| (state.clone(), action));
    all_states(plan).into_iter().flat_map(with_actions).collect()
}
