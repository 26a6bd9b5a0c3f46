//! Agents, states, actions and variables by names that were not parsed from a plan.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use crate::lang::diagnostic::did_you_mean;
use crate::lang::print;
use crate::model::{
    ActionId, AgentId, JointState, Plan, Property, StateId, VarId, Variable, VariableKind,
};

/// A name that the plan lacks, or a joint state or action that does not name each part once.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NameError(pub String);

pub fn find_agent(plan: &Plan, name: &str) -> Result<AgentId, NameError> {
    let known = plan.iter().map(|(_, agent)| &*agent.name);
    find(name, |name| plan.find_agent(name), known, || "there is no agent".into())
}

/// The agent called `name`, or else the members of that family.
pub fn find_agents(plan: &Plan, name: &str) -> Result<Vec<AgentId>, NameError> {
    find_agent(plan, name).map(|agent| vec![agent]).or_else(|error| {
        let members = plan.iter().filter(|(_, agent)| family_of(&agent.name) == Some(name));
        Some(members.map(|(id, _)| id).collect::<Vec<_>>()).filter(|it| !it.is_empty()).ok_or(error)
    })
}

/// The agents or families that a search for steps may edit.
pub fn editable_agents(plan: &Plan, names: &[String]) -> Result<Vec<AgentId>, NameError> {
    let mut agents = Vec::new();
    for name in names {
        agents.extend(find_agents(plan, name)?);
    }
    agents.iter().try_for_each(|&agent| check_editable(plan, agent))?;
    Ok(agents)
}

pub fn check_editable(plan: &Plan, agent: AgentId) -> Result<(), NameError> {
    let why = match &plan[agent] {
        it if it.is_environment() => "is an environment, which has no plan to edit",
        it if it.is_fixed => "is `fixed`, so no step may edit it",
        _ => return Ok(()),
    };
    Err(NameError(format!("`{}` {why}", plan[agent].name)))
}

pub fn find_state(plan: &Plan, agent: AgentId, name: &str) -> Result<StateId, NameError> {
    let (owner, states) = (&plan[agent].name, &plan[agent].states);
    let known = states.iter().map(|(_, name)| name);
    find(name, |name| states.find(name), known, || format!("`{owner}` has no state"))
}

pub fn find_action(plan: &Plan, agent: AgentId, name: &str) -> Result<ActionId, NameError> {
    let (owner, actions) = (&plan[agent].name, &plan[agent].actions);
    if plan[agent].is_watcher {
        return Err(NameError(format!("`{owner}` is a watcher, and has no actions")));
    }
    let known = actions.iter().map(|(_, name)| name);
    find(name, |name| actions.find(name), known, || format!("`{owner}` has no action"))
}

/// `name` is as in `Lift.floor`, or as in `floor` if only one agent has that, or `speaker` does.
pub fn find_var(plan: &Plan, speaker: Option<AgentId>, name: &str) -> Result<VarId, NameError> {
    let known: Vec<_> = plan.var_ids().map(|var| plan.var_name(var)).collect();
    let look_up = |name: &str| {
        let mut namesakes = plan.var_ids().filter(|&var| &*plan[var].name == name);
        let own = namesakes.clone().find(|&var| Some(plan[var].owner) == speaker);
        let only = namesakes.next().filter(|_| namesakes.next().is_none());
        own.or(known.iter().position(|it| it == name).map(VarId::from)).or(only)
    };
    find(name, look_up, known.iter().map(String::as_str), || "there is no variable".into()).map_err(
        |error| match plan.var_ids().find(|&var| &*plan[var].name == name) {
            Some(var) => NameError(format!(
                "several agents have a variable `{name}`; write one, such as `{}`",
                known[var.index()]
            )),
            None => error,
        },
    )
}

pub fn find_property(properties: &[Property], name: &str) -> Result<usize, NameError> {
    let known = properties.iter().map(|property| &*property.name);
    let place = |name: &str| known.clone().position(|other| other == name);
    find(name, place, known.clone(), || "there is no property".into())
}

/// The number of a value of `var`, which is written as in a plan.
pub fn find_value(plan: &Plan, id: VarId, written: &str) -> Result<u32, NameError> {
    let var = &plan[id];
    let value = match var.is_bool {
        true => written.parse::<bool>().ok().map(i64::from),
        false => written.parse().ok(),
    };
    value.and_then(|value| var.number(value)).ok_or_else(|| {
        let range = format!("from {} to {}", var.low, var.high());
        let range = if var.is_bool { "true or false" } else { &range };
        NameError(format!("`{}` is {range}, and cannot be `{written}`", plan.var_name(id)))
    })
}

/// The joint state that pairs each agent that has states with one, and each variable with a value.
pub fn joint_state<'a>(
    plan: &Plan,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<JointState, NameError> {
    let numbers = state_numbers(plan, pairs)?;
    match plan.var_ids().find(|&var| !numbers.contains_key(&Variable::var(var))) {
        Some(var) => Err(NameError(format!("no value is given for `{}`", plan.var_name(var)))),
        None => filled(plan, &numbers),
    }
}

/// As [`joint_state`], but a variable that is left out has its first initial value.
pub fn starting_state<'a>(
    plan: &Plan,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<JointState, NameError> {
    filled(plan, &state_numbers(plan, pairs)?)
}

/// The action that each pair gives its agent.
pub fn actions<'a>(
    plan: &Plan,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<Vec<(AgentId, ActionId)>, NameError> {
    let (agents, mut named) = (agents_by_name(plan), FxHashSet::default());
    let action = |(owner, name)| {
        let agent = agents.get(owner).map_or_else(|| find_agent(plan, owner), |&it| Ok(it))?;
        let action = find_action(plan, agent, name)?;
        if named.insert(agent) { Ok((agent, action)) } else { Err(named_twice(owner)) }
    };
    pairs.into_iter().map(action).collect()
}

/// As [`state_numbers`], in order.
pub fn observations<'a>(
    plan: &Plan,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<Vec<(Variable, u32)>, NameError> {
    let mut pairs = pairs.into_iter().peekable();
    let numbers = pairs.peek().is_some().then(|| state_numbers(plan, pairs)).transpose()?;
    let mut numbers = Vec::from_iter(numbers.unwrap_or_default());
    numbers.sort_unstable();
    Ok(numbers)
}

/// What each pair says: an agent's state, or a variable's value.
pub fn state_numbers<'a>(
    plan: &Plan,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<FxHashMap<Variable, u32>, NameError> {
    let (agents, mut numbers) = (agents_by_name(plan), FxHashMap::default());
    let vars: FxHashMap<_, _> = plan.var_ids().map(|var| (plan.var_name(var), var)).collect();
    for (key, text) in pairs {
        let variable = match (agents.get(key), vars.get(key)) {
            (Some(&agent), _) => Variable::state(agent),
            (_, Some(&var)) => Variable::var(var),
            _ => find_variable(plan, key)?,
        };
        let number = find_number(plan, variable, text)?;
        if numbers.insert(variable, number).is_some() {
            return Err(named_twice(key));
        }
    }
    Ok(numbers)
}

/// The agent whose state a key of a joint state stands for, or else the variable.
pub fn find_variable(plan: &Plan, key: &str) -> Result<Variable, NameError> {
    match (find_agent(plan, key), find_var(plan, None, key)) {
        (Ok(agent), _) => Ok(Variable::state(agent)),
        (_, Ok(var)) => Ok(Variable::var(var)),
        (_, Err(error)) if is_like_variable(plan, key) => Err(error),
        (Err(error), _) => Err(error),
    }
}

/// The number of the state or the value that is `written`.
pub fn find_number(plan: &Plan, variable: Variable, written: &str) -> Result<u32, NameError> {
    match variable.kind() {
        VariableKind::Var(var) => find_value(plan, var, written),
        _ => Ok(find_state(plan, plan.owner(variable), written)?.0),
    }
}

fn is_like_variable(plan: &Plan, name: &str) -> bool {
    plan.vars.iter().any(|var| name.contains('.') || &*var.name == name)
}

fn filled(plan: &Plan, numbers: &FxHashMap<Variable, u32>) -> Result<JointState, NameError> {
    let state = |(id, agent): (_, &crate::model::Agent)| match numbers.get(&Variable::state(id)) {
        Some(&number) => Ok(StateId(number)),
        None if agent.states.len() <= 1 => Ok(StateId(0)),
        None => Err(NameError(format!("no state is given for `{}`", agent.name))),
    };
    let number = |var| numbers.get(&Variable::var(var)).copied().or(plan[var].initial).unwrap_or(0);
    let states = plan.iter().map(state).collect::<Result<_, _>>()?;
    Ok(JointState { states, numbers: plan.var_ids().map(number).collect() })
}

fn agents_by_name(plan: &Plan) -> FxHashMap<&str, AgentId> {
    plan.iter().map(|(id, agent)| (&*agent.name, id)).collect()
}

fn named_twice(name: &str) -> NameError {
    NameError(format!("`{name}` is named twice"))
}

fn family_of(name: &str) -> Option<&str> {
    print::member(name).map(|(family, _)| family)
}

fn find<'a, Id>(
    name: &str,
    look_up: impl Fn(&str) -> Option<Id>,
    known: impl Iterator<Item = &'a str>,
    complaint: impl FnOnce() -> String,
) -> Result<Id, NameError> {
    let found = look_up(name).or_else(|| look_up(&name.nfc().collect::<String>()));
    // A member may be written as in a plan: `go[1, 2]`, or `go[1][2]`.
    let as_member = || name.nfc().filter(|c| *c != ' ').collect::<String>().replace("][", ",");
    found.or_else(|| name.contains('[').then(|| look_up(&as_member()))?).ok_or_else(|| {
        let known: Vec<_> = known.collect();
        let member = known.iter().find(|known| family_of(known) == Some(name));
        let guess = match member {
            Some(member) => Some(format!("; that is a family, with members such as `{member}`")),
            None => did_you_mean(name, known).map(|guess| format!("; did you mean `{guess}`?")),
        };
        NameError(format!("{} `{name}`{}", complaint(), guess.unwrap_or_default()))
    })
}
