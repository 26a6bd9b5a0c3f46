//! How the agents of two plans differ, whatever their layout and order.

use std::collections::BTreeSet;

use crate::model::{
    AgentId, Condition, Names, Plan, Row, StateId, TooLarge, Translation, VarId, Variable,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum How {
    Added,
    Dropped,
    Changed,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    Agent,
    /// Whether the agent is `fixed`.
    Fixedness,
    InitialStates,
    Action(String),
    /// Its type, its range or its first value.
    Var(String),
    /// With its row in the old plan and in the new.
    State(String, [Option<(AgentId, StateId)>; 2]),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AgentChange {
    pub agent: String,
    pub how: How,
    pub subject: Subject,
}

/// What differs in each agent of the old plan, and then the agents that the new one adds.
pub fn changes(names: &Translation) -> Result<Vec<AgentChange>, TooLarge> {
    let (old, new) = (names.from, names.to);
    let mut all = Vec::new();
    for (id, agent) in old.iter() {
        let change = |(how, subject)| AgentChange { agent: agent.name.to_string(), how, subject };
        all.extend(changes_of(names, id)?.into_iter().map(change));
    }
    let kept: BTreeSet<_> = old.iter().filter_map(|(id, _)| names.agent(id)).collect();
    for (_, agent) in new.iter().filter(|(id, _)| !kept.contains(id)) {
        all.push(AgentChange {
            agent: agent.name.to_string(),
            how: How::Added,
            subject: Subject::Agent,
        });
    }
    Ok(all)
}

pub fn changes_of(names: &Translation, id: AgentId) -> Result<Vec<(How, Subject)>, TooLarge> {
    let Some(new_id) = names.agent(id) else { return Ok(vec![(How::Dropped, Subject::Agent)]) };
    let (old, new) = (&names.from[id], &names.to[new_id]);
    let mut found = Vec::new();
    found.extend((old.is_fixed != new.is_fixed).then_some((How::Changed, Subject::Fixedness)));
    let actions = unmatched(&old.actions, &new.actions).filter(|(_, _, name)| !name.is_empty());
    found.extend(actions.map(|(how, _, name)| (how, Subject::Action(name.into()))));

    let vars =
        |plan: &Plan, id| plan.vars_of(id).map(|it| &*plan[it].name).collect::<Names<usize>>();
    let (old_vars, new_vars) = (vars(names.from, id), vars(names.to, new_id));
    found.extend(
        unmatched(&old_vars, &new_vars).map(|(how, _, name)| (how, Subject::Var(name.into()))),
    );
    for var in names.from.vars_of(id).filter(|&it| new_vars.find(&names.from[it].name).is_some()) {
        let declared =
            |plan: &Plan, var: VarId| (plan[var].low, plan[var].count, plan[var].initial);
        if names.var(var).map(|it| declared(names.to, it)) != Some(declared(names.from, var)) {
            found.push((How::Changed, Subject::Var(names.from[var].name.to_string())));
        }
    }

    let initial: BTreeSet<_> = old.initial.iter().map(|&state| names.state(id, state)).collect();
    if !initial.into_iter().eq(new.initial.iter().copied().map(Some)) {
        found.push((How::Changed, Subject::InitialStates));
    }
    for (state, name) in old.states.iter() {
        if let Some(other) = new.states.find(name)
            && differs(names, id, &old.rows[state.index()], &new.rows[other.index()])?
        {
            found.push((
                How::Changed,
                Subject::State(name.into(), [Some((id, state)), Some((new_id, other))]),
            ));
        }
    }
    found.extend(unmatched(&old.states, &new.states).map(|(how, state, name)| {
        let rows = if how == How::Added {
            [None, Some((new_id, state))]
        } else {
            [Some((id, state)), None]
        };
        (how, Subject::State(name.into(), rows))
    }));
    Ok(found)
}

fn unmatched<'a, Id: From<usize> + Into<usize>>(
    old: &'a Names<Id>,
    new: &'a Names<Id>,
) -> impl Iterator<Item = (How, Id, &'a str)> {
    let only = |how, own: &'a Names<Id>, other: &'a Names<Id>| {
        own.iter()
            .filter(|(_, name)| other.find(name).is_none())
            .map(move |(id, name)| (how, id, name))
    };
    only(How::Dropped, old, new).chain(only(How::Added, new, old))
}

/// Whether two rows of `agent` differ in a situation that both plans have, or one has an entry
/// for an action of its own that the other plan lacks.
fn differs(names: &Translation, agent: AgentId, old: &Row, new: &Row) -> Result<bool, TooLarge> {
    let own = [Variable::state(agent), Variable::action(agent)];
    let own = own.into_iter().chain(names.from.vars_of(agent).map(Variable::var));
    if old == new && old.variables().into_iter().chain(own).all(|it| names.is_identical(it)) {
        return Ok(false);
    }
    let (action, back) = (Variable::action(agent), &names.from[agent].actions);
    let dropped = back.ids().filter(|it| names.number(action, it.0).is_none());
    let dropped = Condition::does(agent, back.len(), dropped);
    if old.enabled().and(&dropped)?.is_satisfiable()?
        || new.enabled().without(&names.common([action])?)?.is_satisfiable()?
    {
        return Ok(true);
    }
    let Some(enabled) = names.condition(&old.enabled()) else { return Ok(true) };
    let common = names.shared()?;
    if new.enabled().without(&enabled)?.and(common)?.is_satisfiable()? {
        return Ok(true);
    }
    let new_rules = new.rules();
    for rule in old.rules().iter() {
        let Some(rule) = names.rule(agent, rule) else { return Ok(true) };
        let mut unmatched = rule.on.and(common)?;
        for other in new_rules.iter().filter(|other| other.target == rule.target) {
            let alike =
                other.on.without(&rule.updates.differ_from(&other.updates, &names.to.vars))?;
            unmatched = unmatched.without(&alike)?;
        }
        if unmatched.is_satisfiable()? {
            return Ok(true);
        }
    }
    Ok(false)
}
