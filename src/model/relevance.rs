//! The few agents that a run of many is about.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Agent, AgentId, Claim, Condition, FormulaNode, Plan, Trace, TraceStep};

/// A longer run is looked at only this far back from its end.
const MOST_STEPS: usize = 512;

impl Claim {
    /// The conditions in it, the one that is asked for first.
    pub fn conditions(&self) -> Vec<&Condition> {
        match self {
            Self::Invariance { forbidden: only } | Self::Recovery { goal: only } => vec![only],
            Self::Response { trigger, response }
            | Self::FirstResponse { trigger, response }
            | Self::Deadline { trigger, response, .. } => vec![response, trigger],
            Self::Ltl(formula) | Self::Possibly(formula) => {
                let leaves = formula.nodes().rev().filter_map(|(_, node)| match node {
                    FormulaNode::Now(condition) => Some(condition),
                    _ => None,
                });
                leaves.collect()
            }
            Self::Forbids(automaton) => {
                automaton.transitions.iter().flatten().map(|transition| &transition.on).collect()
            }
            Self::StaysFair | Self::NoVeto | Self::NeverDeadlock => Vec::new(),
        }
    }
}

impl Trace {
    /// Up to `most` agents, the nearest to the violation of `claim` first: those that decide it,
    /// then those that their moves depend on, and so on.
    pub fn relevant_agents(&self, plan: &Plan, claim: &Claim, most: usize) -> Vec<AgentId> {
        let backwards = || self.cycle.iter().rev().chain(self.prefix.iter().rev()).take(MOST_STEPS);
        let mut agents: IndexSet<AgentId, FxBuildHasher> = match (claim, backwards().next()) {
            (Claim::Invariance { forbidden }, Some(last)) => {
                deciders(plan, forbidden, last).collect()
            }
            _ => claim
                .conditions()
                .into_iter()
                .flat_map(Condition::variables)
                .map(|it| plan.owner(it))
                .collect(),
        };
        // A step that is not enabled is about the agents that block it.
        if let Some(TraceStep { state, action }) = backwards().next() {
            let blocks = |&(id, agent): &(AgentId, &Agent)| {
                let row = &agent.rows[state[id].index()];
                match action {
                    Some(action) => row.get(state, action).is_none(),
                    None => row.enabled().at(state).is_false(),
                }
            };
            agents.extend(plan.stateful().filter(blocks).map(|(id, _)| id));
        }
        let mut done = 0;
        while let Some(&id) = agents.get_index(done).filter(|_| agents.len() < most) {
            done += 1;
            let mut asked = IndexSet::<_, FxBuildHasher>::default();
            for step in backwards().filter(|_| !plan[id].is_environment()) {
                let (row, Some(action)) = (&plan[id].rows[step.state[id].index()], &step.action)
                else {
                    continue;
                };
                let target = row.target(&step.state, action);
                if asked.insert((step.state[id], target)) {
                    agents.extend(deciders(plan, &row.guard_of(target), step));
                }
            }
        }
        agents.into_iter().take(most).collect()
    }
}

fn deciders(plan: &Plan, condition: &Condition, step: &TraceStep) -> impl Iterator<Item = AgentId> {
    let TraceStep { state, action } = step;
    let variables = condition.deciding_variables(|variable| match action {
        Some(action) => variable.read(state, action),
        None => variable.in_state(state).unwrap_or(0),
    });
    variables.into_iter().rev().map(|variable| plan.owner(variable))
}
