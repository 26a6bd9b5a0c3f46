//! Joint actions as the solutions of a circuit, each found by a SAT solver when it is asked for.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use crate::budget::Budget;
use crate::model::circuit::{Bit, Circuit, Inputs, Solver, Word};
use crate::model::expression::Expression;
use crate::model::{ActionId, AgentId, JointAction, Plan, TooLarge, Variable};

/// What finding the first solution may take, in gates: some seconds' worth.
const FIRST_WORK: usize = 1 << 23;
/// What a draw may spend on one action before it settles for another.
const DRAW_WORK: usize = 1 << 15;
const GUESSES: usize = 64;

pub struct Search<'a> {
    pub budget: Budget,
    plan: &'a Plan,
    wanted: Expression,
    circuit: Circuit,
    solver: Solver,
    actions: Actions,
    /// Any one solution.
    known: JointAction,
}

/// The number of each agent's action, the lowest bit first.
struct Actions(Vec<Vec<Bit>>);

impl Inputs for Actions {
    fn number(&mut self, _: &mut Circuit, variable: Variable) -> Word {
        Word::unsigned(self.0[variable.actor().index()].iter().copied())
    }
}

impl<'a> Search<'a> {
    /// `None` if no joint action is `wanted`.
    pub fn new(plan: &'a Plan, wanted: Expression) -> Result<Option<Self>, TooLarge> {
        let (mut circuit, mut solver) = (Circuit::default(), Solver::default());
        let mut actions = Actions(Vec::new());
        for agent in &plan.agents {
            let count = agent.actions.len();
            let bits: Vec<_> =
                (0..count.next_power_of_two().ilog2()).map(|_| circuit.input()).collect();
            let exists = circuit.less(&Word::unsigned(bits.clone()), &Word::constant(count as i64));
            solver.add_clause(&circuit, &[exists]);
            actions.0.push(bits);
        }
        let is_wanted = circuit.blast(&wanted, &mut actions).bit(0);
        solver.add_clause(&circuit, &[is_wanted]);
        let budget = Budget::unlimited();
        let exists = solver.solve(&circuit, &[], &mut { FIRST_WORK }, &budget).ok_or(TooLarge)?;
        Ok(exists.then(|| {
            let known = actions.chosen_by(&solver);
            Self { budget, plan, wanted, circuit, solver, actions, known }
        }))
    }

    /// Marks what `agent` does in some solution.
    pub fn possible(&mut self, agent: AgentId) -> Vec<bool> {
        let actions = self.plan[agent].actions.ids();
        let is_possible = |action| self.solve([(agent, action)], usize::MAX).is_some();
        actions.map(is_possible).collect()
    }

    /// The solution that follows `last` in the order of a dictionary, or the first.
    pub fn after(&mut self, last: Option<&JointAction>) -> Option<JointAction> {
        let plan = self.plan;
        let (mut found, settled) = match last {
            None => (self.known.clone(), 0),
            Some(last) => (0..plan.agents.len()).rev().map(AgentId::from).find_map(|agent| {
                let later = last[agent].0 + 1..plan[agent].actions.len() as u32;
                Some((self.branch(last, agent, later)?, agent.index() + 1))
            })?,
        };
        for agent in (settled..plan.agents.len()).map(AgentId::from) {
            found = self.branch(&found, agent, 0..found[agent].0).unwrap_or(found);
        }
        Some(found)
    }

    /// A guess that is right is fair. Failing that the agents choose in a random order, each among
    /// the actions that the earlier ones leave it.
    pub fn draw(&mut self, random: &mut impl Rng) -> JointAction {
        let plan = self.plan;
        for _ in 0..GUESSES {
            let counts = plan.agents.iter().map(|agent| agent.actions.len() as u32);
            let guess: JointAction =
                counts.map(|it| ActionId(random.random_range(0..it))).collect();
            if self.wanted.evaluate(|variable| guess[variable.actor()].0) != 0 {
                return guess;
            }
        }
        let mut order: Vec<_> = plan.iter().map(|(id, _)| id).collect();
        order.shuffle(random);
        let mut found = self.known.clone();
        for (place, &agent) in order.iter().enumerate() {
            let mut actions: Vec<_> = plan[agent].actions.ids().collect();
            actions.shuffle(random);
            let earlier = order[..place].iter().map(|&other| (other, found[other]));
            let mut others = actions.into_iter().take_while(|&action| action != found[agent]);
            let try_one = |action| self.solve(earlier.clone().chain([(agent, action)]), DRAW_WORK);
            found = others.find_map(try_one).unwrap_or(found);
        }
        found
    }

    /// A solution that is as `like` before `agent`, and gives it the first of `actions` that it can.
    fn branch(
        &mut self,
        like: &JointAction,
        agent: AgentId,
        mut actions: std::ops::Range<u32>,
    ) -> Option<JointAction> {
        actions.find_map(|action| {
            self.solve(
                like.iter().take(agent.index()).chain([(agent, ActionId(action))]),
                usize::MAX,
            )
        })
    }

    fn solve(
        &mut self,
        chosen: impl IntoIterator<Item = (AgentId, ActionId)>,
        mut work: usize,
    ) -> Option<JointAction> {
        self.budget.check().ok()?;
        let assumed: Vec<_> = chosen
            .into_iter()
            .flat_map(|(agent, action)| self.actions.bits(agent, action))
            .collect();
        let exists = self.solver.solve(&self.circuit, &assumed, &mut work, &self.budget)?;
        exists.then(|| self.actions.chosen_by(&self.solver))
    }
}

impl Actions {
    /// All of these are true just when `agent` does `action`.
    fn bits(&self, agent: AgentId, action: ActionId) -> impl Iterator<Item = Bit> {
        let signed =
            move |(place, &bit): (_, &Bit)| if action.0 >> place & 1 == 1 { bit } else { !bit };
        self.0[agent.index()].iter().enumerate().map(signed)
    }

    fn chosen_by(&self, solver: &Solver) -> JointAction {
        let push = |high: u32, &bit: &Bit| high << 1 | u32::from(solver.value(bit));
        self.0.iter().map(|bits| ActionId(bits.iter().rfold(0, push))).collect()
    }
}
