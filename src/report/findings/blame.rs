//! Which agents, and which step of a trace, a violation comes down to.

use std::collections::BTreeSet;

use crate::model::{
    AgentId, Automaton, Claim, Condition, FormulaNode, JointState, Plan, StateId, Trace, TraceStep,
    Variable,
};

/// What a claim reads of a situation, that of a response first.
pub fn read_by(claim: &Claim) -> Vec<Variable> {
    let conditions: Vec<&Condition> = match claim {
        Claim::Invariance { forbidden: it } | Claim::Recovery { goal: it } => vec![it],
        Claim::Response { trigger, response }
        | Claim::FirstResponse { trigger, response }
        | Claim::Deadline { trigger, response, .. } => vec![response, trigger],
        Claim::Ltl(formula) | Claim::Possibly(formula) => {
            let leaves = formula.nodes().rev().filter_map(|(_, node)| match node {
                FormulaNode::Now(condition) => Some(condition),
                _ => None,
            });
            leaves.collect()
        }
        Claim::Forbids(automaton) => {
            automaton.transitions.iter().flatten().map(|transition| &transition.on).collect()
        }
        Claim::StaysFair | Claim::NoVeto | Claim::NeverDeadlock => Vec::new(),
    };
    conditions.into_iter().flat_map(variables).collect()
}

/// The agents that set `variables`, each once.
pub fn owners(plan: &Plan, variables: &[Variable]) -> Vec<AgentId> {
    let mut seen = BTreeSet::new();
    variables.iter().map(|&it| plan.owner(it)).filter(|&agent| seen.insert(agent)).collect()
}

fn variables(condition: &Condition) -> BTreeSet<Variable> {
    condition.variables().collect()
}

/// Enough of the states, values and actions at `moment` to make `condition` true, and none to spare.
pub fn decisive(condition: &Condition, moment: &TraceStep) -> Vec<Variable> {
    let TraceStep { state, action } = moment;
    let mut deciding = condition.deciding_variables(|variable| match action {
        Some(action) => variable.read(state, action),
        None => variable.in_state(state).unwrap_or(0),
    });
    deciding.retain(|variable| action.is_some() || variable.as_action().is_none());
    deciding.sort_unstable();
    deciding
}

/// The first trigger in a run that no response follows.
pub fn unanswered(trace: &Trace, trigger: &Condition, response: &Condition) -> Option<usize> {
    let answered = trace.prefix.iter().rposition(|moment| moment.satisfies(response));
    let mut later = trace.moments().enumerate().skip(answered.map_or(0, |at| at + 1));
    later.find(|(_, moment)| moment.satisfies(trigger)).map(|(index, _)| index)
}

/// The step after which `automaton` plainly accepts whatever follows, if there is one.
pub fn fatal(trace: &Trace, automaton: &Automaton) -> Option<usize> {
    let accepts_all = |&state: &StateId| {
        let mut leaving = automaton.transitions[state.index()].iter();
        leaving.any(|it| it.target == state && it.accepting && it.on.is_true())
    };
    let mut states = automaton.initial.clone();
    trace.moments().position(|TraceStep { state, action }| {
        if let Some(action) = action {
            states = automaton.advance(&states, state, action);
        }
        states.iter().any(accepts_all)
    })
}

/// Agents that agree on no joint action in `state`, though without any one of them the rest would.
/// There are none if only a `joint` edit makes it a dead end.
pub fn blockers(plan: &Plan, state: &JointState) -> Vec<AgentId> {
    let accepted = |agent: AgentId| plan[agent].rows[state[agent].index()].enabled().at(state);
    let mut suspects: Vec<_> = plan.stateful().map(|(agent, _)| agent).collect();
    if let Some(&stuck) = suspects.iter().find(|&&agent| accepted(agent).is_false()) {
        return vec![stuck];
    }
    let (mut blockers, mut agreed) = (Vec::new(), Condition::TRUE);
    while !agreed.is_false() {
        // The suspect with which nothing is left is needed, and those after it are not.
        let mut left = agreed.clone();
        let last_straw = suspects.iter().position(|&agent| {
            left = left.and(&accepted(agent)).unwrap_or(Condition::TRUE);
            left.is_false()
        });
        let Some(at) = last_straw else { return Vec::new() };
        let Ok(fewer) = agreed.and(&accepted(suspects[at])) else { return Vec::new() };
        blockers.insert(0, suspects[at]);
        suspects.truncate(at);
        agreed = fewer;
    }
    blockers
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::model::{ActionId, Agent};

    const AGENTS: usize = 5;

    fn random_condition(random: &mut ChaCha8Rng) -> Condition {
        let mut literal = || {
            let agent = AgentId::from(random.random_range(0..AGENTS));
            Condition::does(agent, 2, [ActionId(random.random_range(0..2))])
        };
        literal().and(&literal()).unwrap().or(&literal().and(&literal()).unwrap()).unwrap()
    }

    fn plan_accepting(conditions: &[Condition]) -> Plan {
        let agent = |accepted| Agent {
            name: "A".into(),
            is_watcher: false,
            actions: ["a", "b"].into_iter().collect(),
            states: ["S"].into_iter().collect(),
            initial: vec![StateId(0)],
            rows: vec![
                crate::model::Table::EMPTY.rewrite(accepted, |_| Some(StateId(0))).unwrap().into(),
            ],
            is_fixed: false,
        };
        Plan::new(conditions.iter().map(agent).collect())
    }

    #[test]
    fn blockers_block_and_each_is_needed() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut dead_ends = 0;
        for _ in 0..300 {
            let accepted: Vec<_> = (0..AGENTS).map(|_| random_condition(&mut random)).collect();
            let plan = plan_accepting(&accepted);
            let state = plan.initial_states().next().unwrap();
            let agree = |agents: &[AgentId]| {
                let accepts = |action, agent: &AgentId| {
                    plan[*agent].rows[0].as_table().unwrap().get(action).is_some()
                };
                let actions: Vec<_> = plan.joint_actions().collect();
                actions.iter().any(|action| agents.iter().all(|agent| accepts(action, agent)))
            };
            let found = blockers(&plan, &state);
            assert_eq!(found.is_empty(), !plan.enabled(&state).unwrap().is_false());
            assert_eq!(found.is_empty(), agree(&found));
            for left_out in 0..found.len() {
                assert!(agree(&[&found[..left_out], &found[left_out + 1..]].concat()));
            }
            dead_ends += usize::from(!found.is_empty());
        }
        assert!(dead_ends > 100);
    }

    #[test]
    fn what_is_decisive_suffices_and_each_is_needed() {
        let mut random = ChaCha8Rng::seed_from_u64(2);
        let plan = plan_accepting(&[const { Condition::TRUE }; AGENTS]);
        let state = plan.initial_states().next().unwrap();
        for _ in 0..100 {
            let condition = random_condition(&mut random);
            for action in plan.joint_actions().filter(|action| condition.holds(&state, action)) {
                let suffices = |fixed: &[Variable]| {
                    let mut alike = plan.joint_actions().filter(|other| {
                        fixed.iter().all(|it| other[it.actor()] == action[it.actor()])
                    });
                    alike.all(|other| condition.holds(&state, &other))
                };
                let moment = TraceStep { state: state.clone(), action: Some(action.clone()) };
                let found = decisive(&condition, &moment);
                assert!(suffices(&found));
                for left_out in 0..found.len() {
                    assert!(!suffices(&[&found[..left_out], &found[left_out + 1..]].concat()));
                }
            }
        }
    }
}
