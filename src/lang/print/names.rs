//! Agents, states, actions and variables, as a plan refers to them.

use std::borrow::Cow;
use std::ops::Range;

use crate::lang::syntax::{quote, quote_bare};
use crate::model::{
    ActionId, AgentId, JointAction, JointState, Plan, StateId, VarId, Variable, VariableKind,
};

/// `name` where it is used, and not declared. A family's member needs no quotes there.
pub fn reference(name: &str) -> Cow<'_, str> {
    if member(name).is_some() { name.into() } else { quote(name) }
}

/// The family and the indexes of a name such as `go[1,2]`.
pub fn member(name: &str) -> Option<(&str, Vec<i64>)> {
    let (family, indexes) = name.strip_suffix(']')?.split_once('[')?;
    let index = |text: &str| text.parse::<i64>().ok().filter(|it| it.to_string() == text);
    let indexes = indexes.split(',').map(index).collect::<Option<_>>()?;
    (quote_bare(family) == family).then_some((family, indexes))
}

/// `name`, which belongs to `owner`, in a rule or an edit of `speaker`.
pub fn owned(plan: &Plan, speaker: Option<AgentId>, owner: AgentId, name: &str) -> String {
    match speaker == Some(owner) {
        true if member(name).is_some() => name.into(),
        true => quote_bare(name).into(),
        false => format!("{}.{}", reference(&plan[owner].name), reference(name)),
    }
}

/// `L.pause`.
pub fn qualified_action(plan: &Plan, agent: AgentId, action: ActionId) -> String {
    owned(plan, None, agent, &plan[agent].actions[action])
}

/// `Lift.floor`, or `floor` in a rule of `Lift`.
pub fn var(plan: &Plan, speaker: Option<AgentId>, var: VarId) -> String {
    owned(plan, speaker, plan[var].owner, &plan[var].name)
}

/// The value that has `number`: `3`, or `true`.
pub fn value(plan: &Plan, var: VarId, number: u32) -> String {
    if plan[var].is_bool { (number != 0).to_string() } else { plan[var].value(number).to_string() }
}

/// `floor=2`.
pub fn binding(plan: &Plan, var: VarId, number: u32) -> String {
    format!("{}={}", reference(&plan[var].name), value(plan, var, number))
}

/// That `variable` has `number`.
pub fn atom(plan: &Plan, speaker: Option<AgentId>, variable: Variable, number: u32) -> String {
    match variable.kind() {
        VariableKind::State(id) => {
            let agent = &plan[id];
            format!("{} is {}", reference(&agent.name), reference(&agent.states[StateId(number)]))
        }
        VariableKind::Action(id) => owned(plan, speaker, id, &plan[id].actions[ActionId(number)]),
        VariableKind::Var(var) => in_range(plan, speaker, var, number..number + 1, true),
    }
}

/// That the number of `id` is in `numbers`, which leave some out, or that it is not.
pub(super) fn in_range(
    plan: &Plan,
    speaker: Option<AgentId>,
    id: VarId,
    numbers: Range<u32>,
    is_in: bool,
) -> String {
    let (name, count) = (var(plan, speaker, id), plan[id].count);
    let (first, last) = (numbers.start, numbers.end.min(count) - 1);
    let [low, high] = [first, last].map(|number| plan[id].value(number));
    let sign = |wanted: bool| if wanted { "" } else { "!" };
    match () {
        () if plan[id].is_bool => format!("{}{name}", sign((first == 1) == is_in)),
        () if first == last => format!("{name} {} {low}", if is_in { "==" } else { "!=" }),
        () if first == 0 => format!("{name} {} {high}", if is_in { "<=" } else { ">" }),
        () if last == count - 1 => format!("{name} {} {low}", if is_in { ">=" } else { "<" }),
        () if is_in => format!("{name} in {low}..{high}"),
        () => format!("!({name} in {low}..{high})"),
    }
}

/// `(COLLECTING, RECEIVING, PAUSING)`, as a `joint` edit names it, with any variables after their
/// owner's state.
pub fn joint_state(plan: &Plan, state: &JointState) -> String {
    states_of(plan, &everyone(plan), state)
}

/// As [`joint_state`]. Unless `agents` are all there are, each is named.
pub fn states_of(plan: &Plan, agents: &[AgentId], state: &JointState) -> String {
    let parts = agents.iter().filter(|&&id| !plan[id].is_environment()).map(|&id| {
        let values = plan.vars_of(id).map(|it| format!(" {}", binding(plan, it, state[it])));
        let own = match agents.len() == plan.agents.len() {
            true => reference(&plan[id].states[state[id]]).into_owned(),
            false => atom(plan, None, Variable::state(id), state[id].0),
        };
        own + &values.collect::<String>()
    });
    format!("({})", parts.collect::<Vec<_>>().join(", "))
}

/// `F.collect & I.receive & L.pause`.
pub fn joint_action(plan: &Plan, action: &JointAction) -> String {
    actions_of(plan, &everyone(plan), action)
}

/// The part that `agents` have in `action`.
pub fn actions_of(plan: &Plan, agents: &[AgentId], action: &JointAction) -> String {
    let actors = agents.iter().filter(|&&agent| !plan[agent].is_watcher);
    let parts: Vec<_> = actors.map(|&agent| qualified_action(plan, agent, action[agent])).collect();
    if parts.is_empty() { "true".into() } else { parts.join(" & ") }
}

fn everyone(plan: &Plan) -> Vec<AgentId> {
    plan.iter().map(|(id, _)| id).collect()
}
