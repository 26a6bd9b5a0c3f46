//! Random steps made of the paper's operators. None blocks another agent.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::chance;
use crate::model::learn::apply;
use crate::model::{
    ActionId, AgentId, Condition, Edit, JointAction, JointState, Plan, Rule, Situation, StateId,
    Step, TooLarge, Variable,
};
use crate::synth::behaviour::{AgentRow, Editable, exists, observed, thresholds};

/// How far into a run a mutation may look for its row.
const LONGEST_WALK: usize = 64;

/// The most rows that one mutation rewrites as a circuit.
const LONGEST_CIRCUIT: usize = 6;

/// A draw comes to nothing when, say, it would delete a state's only action.
const DRAWS: usize = 8;

pub struct Mutator<'a> {
    /// The plan that evolution began with, which says who reacts and who chooses blind.
    pub origin: &'a Plan,
    pub editable: &'a Editable,
    pub random: ChaCha8Rng,
}

/// The entry that a mutation starts from.
struct Site<'a> {
    plan: &'a Plan,
    agent_row: AgentRow,
    state: JointState,
    action: JointAction,
    /// The entries that have the same action of the agent's, and are to be treated alike.
    column: Condition,
    /// A test of a variable, or `true`. The mutation keeps within it.
    region: Condition,
}

impl Mutator<'_> {
    /// One step with a mutation of each of `agents` in turn. It has no edits if none was found.
    pub fn step(&mut self, plan: &Plan, agents: &[AgentId]) -> Result<Step, TooLarge> {
        let (mut plan, mut step) = (plan.clone(), Step::default());
        for &agent in agents {
            for _ in 0..DRAWS {
                let mutation = Step { edits: self.mutation(&plan, agent)? };
                if apply(&mut plan, &mutation).is_ok_and(|change| !change.rows.is_empty()) {
                    step.edits.extend(mutation.edits);
                    break;
                }
            }
        }
        Ok(step)
    }

    fn mutation(&mut self, plan: &Plan, agent: AgentId) -> Result<Vec<Edit>, TooLarge> {
        let mut state = self.state(plan, agent)?;
        // A circuit would drop the agent's assignments.
        let has_vars = plan.vars_of(agent).next().is_some();
        let is_watcher = plan[agent].is_watcher;
        if !(self.editable.joint || has_vars || is_watcher) && self.random.random_ratio(1, 6) {
            return self.circuit(plan, agent, state);
        }
        let agent_row = self.editable.agent_row(agent, &state);
        let entries = agent_row.entries(plan)?;
        let other_action = self.any_action(plan, agent);
        let enabled = chance::step(plan, &state, &mut self.random)?.map(|(action, _)| action);
        let action = match enabled {
            None => entries.at(&state).some_action(plan.agents.len())?,
            enabled => enabled,
        };
        let Some(action) = action else {
            if has_vars || is_watcher {
                return Ok(Vec::new());
            }
            state[agent] = self.any_state(plan, agent);
            return Ok(vec![
                agent_row
                    .take_up(other_action, vec![Rule::goto(plan.does(agent, other_action), state)]),
            ]);
        };
        let mut column = entries.and(&plan.does(agent, action[agent]))?;
        if agent_row.reacts(self.origin)? {
            column = column.and(&self.cube(plan, &action)?)?;
        }
        let region = self.region(agent, &state);
        let site = Site { plan, agent_row, state, action, column: column.and(&region)?, region };
        Ok(match self.random.random_range(0..if is_watcher { 9 } else { 20_u32 }) {
            0..9 => Vec::from_iter(self.redirect(&site)?),
            9..12 => Vec::from_iter(site.give_up(&entries)?),
            12..14 => Vec::from_iter(self.take_up(&site, other_action)?),
            _ => {
                let Some(new) = self.take_up(&site, other_action)? else { return Ok(Vec::new()) };
                let with_new = entries.or(&site.under(&site.column, other_action)?)?;
                [new].into_iter().chain(site.give_up(&with_new)?).collect()
            }
        })
    }

    /// Rewrites a few rows as a loop from `state`, with one action in each. A routine that pays
    /// only when it is whole is out of reach of single operators, each of which loses fitness.
    fn circuit(
        &mut self,
        plan: &Plan,
        agent: AgentId,
        mut state: JointState,
    ) -> Result<Vec<Edit>, TooLarge> {
        let mut stops = vec![state[agent]];
        for _ in 0..chance::below(2 * LONGEST_CIRCUIT, &mut self.random) {
            let stop = self.any_state(plan, agent);
            if stops.len() < LONGEST_CIRCUIT && !stops.contains(&stop) {
                stops.push(stop);
            }
        }
        let mut edits = Vec::new();
        for (place, &stop) in stops.iter().enumerate() {
            let (agent_row, action) = (AgentRow::own(agent, stop), self.any_action(plan, agent));
            let on = agent_row.answered(plan)?.and(&plan.does(agent, action))?;
            state[agent] = stops[(place + 1) % stops.len()];
            edits.extend([
                agent_row.block(Condition::TRUE),
                agent_row.take_up(action, vec![Rule::goto(on, state.clone())]),
            ]);
        }
        Ok(edits)
    }

    /// Mostly a state that runs come to. Other rows drift too, to be of use once something leads there.
    fn state(&mut self, plan: &Plan, agent: AgentId) -> Result<JointState, TooLarge> {
        let mut state = chance::initial_state(plan, &mut self.random);
        let own_states = plan[agent].states.len();
        let is_anywhere = self.random.random_ratio(1, 2);
        if self.editable.joint || !is_anywhere {
            for _ in 0..chance::below((2 * own_states + 2).min(LONGEST_WALK), &mut self.random) {
                let Some((_, next)) = chance::step(plan, &state, &mut self.random)? else { break };
                state = next;
            }
        }
        if is_anywhere {
            state[agent] = self.any_state(plan, agent);
        }
        Ok(state)
    }

    fn any_state(&mut self, plan: &Plan, agent: AgentId) -> StateId {
        chance::below(plan[agent].states.len(), &mut self.random).into()
    }

    fn any_action(&mut self, plan: &Plan, agent: AgentId) -> ActionId {
        chance::below(plan[agent].actions.len(), &mut self.random).into()
    }

    /// A conjunction of some parts of `action`: of half of them, or of about two among many agents.
    fn cube(&mut self, plan: &Plan, action: &JointAction) -> Result<Condition, TooLarge> {
        let odds = (plan.agents.len() as u32).max(4);
        let parts = action.iter().filter(|_| self.random.random_ratio(2, odds));
        Condition::all(parts.map(|(agent, own)| plan.does(agent, own)).collect())
    }

    /// Mostly a test that holds in `state` of something that the agent observes, if it observes any.
    fn region(&mut self, agent: AgentId, state: &JointState) -> Condition {
        let seen = observed(self.origin, agent);
        if seen.is_empty() || self.random.random_ratio(1, 4) {
            return Condition::TRUE;
        }
        let mut tests = thresholds(self.origin, chance::pick(&seen, &mut self.random), state);
        match tests.len() {
            0 => Condition::TRUE,
            count => tests.swap_remove(chance::below(count, &mut self.random)),
        }
    }

    /// `move` or `stay`, on a whole edge or a part of it.
    fn redirect(
        &mut self,
        Site { plan, agent_row, state, action, region, .. }: &Site,
    ) -> Result<Option<Edit>, TooLarge> {
        let (to, on) =
            (self.any_state(plan, agent_row.agent), self.cube(plan, action)?.and(region)?);
        Ok(agent_row
            .edge(plan, state, action)?
            .map(|from| agent_row.redirect(&from.target, to, on)))
    }

    /// `add action`, which leads where the site's action does, or else to one new state.
    fn take_up(&mut self, site: &Site, new: ActionId) -> Result<Option<Edit>, TooLarge> {
        let Site { plan, agent_row, .. } = site;
        let elsewhere =
            self.random.random_ratio(1, 2).then(|| self.any_state(plan, agent_row.agent));
        let (entries, mut left, mut rules) =
            (agent_row.entries(plan)?, site.column.clone(), Vec::new());
        while let Some(Situation { state, action }) = plan.example(&left)?
            && let Some(Rule { on: edge, mut target, updates }) =
                agent_row.edge(plan, &state, &action)?
        {
            let on = site.under(&left.and(&edge)?, new)?.without(&entries)?;
            target[agent_row.agent] = elsewhere.unwrap_or(target[agent_row.agent]);
            // The values are in range only as the old action gives them.
            let own = Variable::action(agent_row.agent);
            let updates = updates.restrict(|it| (it == own).then(|| action[agent_row.agent].0));
            rules.extend((!on.is_false()).then_some(Rule { on, target, updates }));
            left = left.without(&edge)?;
        }
        Ok((!rules.is_empty()).then(|| agent_row.take_up(new, rules)))
    }
}

impl Site<'_> {
    /// `entries`, with `action` in place of the agent's.
    fn under(&self, entries: &Condition, action: ActionId) -> Result<Condition, TooLarge> {
        exists(self.agent_row.agent, entries)?.and(&self.plan.does(self.agent_row.agent, action))
    }

    /// Clears the column as far as `entries` have another answer.
    fn give_up(&self, entries: &Condition) -> Result<Option<Edit>, TooLarge> {
        let Self { plan, agent_row, action, column, .. } = self;
        let spare = agent_row.spare(entries, column)?;
        Ok(
            if spare.is_equivalent_to(
                &entries.and(&plan.does(agent_row.agent, action[agent_row.agent]))?,
            ) {
                Some(agent_row.give_up(action[agent_row.agent]))
            } else {
                (!spare.is_false()).then(|| agent_row.block(spare))
            },
        )
    }
}
