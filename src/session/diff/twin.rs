//! Two versions of a plan as one, in which both follow the same actions.
//!
//! An agent that is the same in both stands once. Any other is an environment with the actions of
//! either version, and two watchers that hold its states. So a search of the twin costs little
//! more than a search of one plan.

use std::collections::BTreeSet;

use crate::model::{
    Agent, AgentId, Condition, Plan, Row, Rule, StateId, TooLarge, Translation, Var, Variable,
};

pub struct Twin {
    pub plan: Plan,
    /// For each agent of the old plan, and of the new: who has its actions, and who its states.
    places: [Vec<[AgentId; 2]>; 2],
    /// The steps that one version allows and the other does not.
    pub disagreement: Condition,
}

impl Twin {
    /// The plans have the same agents, but for watchers. `changed` names those that differ.
    pub fn new(versions: [&Plan; 2], changed: &BTreeSet<&str>) -> Result<Self, TooLarge> {
        let doubled = with_readers(versions, changed.clone());
        let mut twin = Self::declare(versions, &doubled);
        let (shape, mut allowed) = (twin.plan.clone(), Vec::new());
        for (version, places) in versions.into_iter().zip(&twin.places) {
            let names = Translation::new(version, &shape, |id| Some(places[id.index()]));
            let mut parts = vec![names.common(version.iter().map(|(id, _)| Variable::action(id)))?];
            for (id, agent) in version.stateful() {
                let (holder, is_doubled) = (places[id.index()][1], doubled.contains(&*agent.name));
                let mut enabled_here = Vec::new();
                for (state, row) in agent.states.ids().zip(&agent.rows) {
                    let state = names.state(id, state).ok_or(TooLarge)?;
                    let (mut rules, mut enabled) = translated(&names, id, row)?;
                    if is_doubled {
                        enabled_here.push(shape.is_in(holder, state).and(&enabled)?);
                        rules.push(Rule::goto(enabled.not(), state));
                        enabled = Condition::TRUE;
                    }
                    twin.plan.agents[holder.index()].rows[state.index()] =
                        Row::from_rules(rules, enabled)?;
                }
                parts.extend(is_doubled.then(|| Condition::any(enabled_here)).transpose()?);
            }
            allowed.push(Condition::all(parts)?);
        }
        // The last agent blocks what neither version allows. Its second action is never at fault,
        // so no dead end is either.
        let referee = AgentId::from(twin.plan.agents.len());
        let either = allowed[0].or(&allowed[1])?;
        twin.plan.agents.push(Agent {
            name: "".into(),
            actions: ["look", "wait"].into_iter().collect(),
            is_watcher: false,
            states: [""].into_iter().collect(),
            initial: vec![StateId(0)],
            rows: vec![Row::from_rules(vec![Rule::goto(either.clone(), StateId(0))], either)?],
            is_fixed: false,
        });
        let looks = twin.plan.does(referee, 0.into());
        twin.disagreement = allowed[0].combine(&allowed[1], |old, new| old != new)?.and(&looks)?;
        Ok(twin)
    }

    fn declare(versions: [&Plan; 2], doubled: &BTreeSet<&str>) -> Self {
        let mut places = versions.map(|plan| vec![[AgentId(0); 2]; plan.agents.len()]);
        let (mut agents, mut vars, mut seen) = (Vec::<Agent>::new(), Vec::new(), BTreeSet::new());
        let mut add = |agent: Agent, own: Option<(&Plan, AgentId)>| {
            let owner = AgentId::from(agents.len());
            let own = own.into_iter().flat_map(|(plan, id)| plan.vars_of(id).map(|var| &plan[var]));
            vars.extend(own.map(|var| Var { owner, ..var.clone() }));
            agents.push(Agent { is_fixed: false, ..agent });
            owner
        };
        for agent in
            versions.iter().rev().flat_map(|plan| &plan.agents).filter(|it| seen.insert(&it.name))
        {
            let own =
                (0..2).filter_map(|side| Some((side, versions[side].find_agent(&agent.name)?)));
            let own: Vec<_> = own.collect();
            if !doubled.contains(&*agent.name) {
                let place = add(agent.clone(), Some((versions[1], own[1].1)));
                own.iter().for_each(|&(side, id)| places[side][id.index()] = [place; 2]);
                continue;
            }
            let actions =
                own.iter().flat_map(|&(side, id)| versions[side][id].actions.iter().map(|it| it.1));
            let (states, initial, rows) = (std::iter::empty::<&str>().collect(), vec![], vec![]);
            let actor = add(
                Agent { actions: actions.collect(), states, initial, rows, ..agent.clone() },
                None,
            );
            for (side, id) in own {
                let (version, actions) = (&versions[side][id], [""].into_iter().collect());
                let holder = match version.is_environment() {
                    true => actor,
                    false => add(
                        Agent { actions, is_watcher: true, ..version.clone() },
                        Some((versions[side], id)),
                    ),
                };
                places[side][id.index()] = [actor, holder];
            }
        }
        Self {
            plan: Plan { vars: vars.into(), ..Plan::new(agents) },
            places,
            disagreement: Condition::FALSE,
        }
    }

    /// From the old version, on side 0, or from the new.
    pub fn names<'a>(&'a self, side: usize, version: &'a Plan) -> Translation<'a> {
        Translation::new(version, &self.plan, |id| Some(self.places[side][id.index()]))
    }

    /// A condition that no dead end satisfies with every action.
    pub fn at_a_step(&self, condition: &Condition) -> Result<Condition, TooLarge> {
        condition.and(&self.plan.does((self.plan.agents.len() - 1).into(), 0.into()))
    }
}

/// The rules of `row` and the union of their guards, where the actions are those of its version.
fn translated(
    names: &Translation,
    agent: AgentId,
    row: &Row,
) -> Result<(Vec<Rule>, Condition), TooLarge> {
    let common = names.common(row.variables().into_iter().filter(|it| it.as_action().is_some()))?;
    let rule = |rule| {
        let rule = names.rule(agent, rule).ok_or(TooLarge)?;
        Ok(Rule { on: rule.on.and(&common)?, ..rule })
    };
    let enabled = names.condition(&row.enabled()).ok_or(TooLarge)?.and(&common)?;
    Ok((row.rules().iter().map(rule).collect::<Result<_, _>>()?, enabled))
}

/// `agents`, and all that read their states or variables, or actions that one version lacks.
fn with_readers<'a>(versions: [&'a Plan; 2], mut agents: BTreeSet<&'a str>) -> BTreeSet<&'a str> {
    let mut readings = BTreeSet::new();
    for (plan, other) in [(versions[0], versions[1]), (versions[1], versions[0])] {
        for reader in &plan.agents {
            let read: BTreeSet<_> = reader.rows.iter().flat_map(Row::variables).collect();
            for (variable, owner) in read.into_iter().map(|it| (it, &plan[plan.owner(it)])) {
                let is_alike = || {
                    other
                        .find_agent(&owner.name)
                        .is_some_and(|it| other[it].actions == owner.actions)
                };
                if variable.as_action().is_none() || agents.contains(&*owner.name) && !is_alike() {
                    readings.insert((&*owner.name, &*reader.name));
                }
            }
        }
    }
    let mut waiting: Vec<_> = agents.iter().copied().collect();
    while let Some(read) = waiting.pop() {
        let readers = readings.range((read, "")..).take_while(|it| it.0 == read);
        waiting.extend(readers.map(|it| it.1).filter(|&reader| agents.insert(reader)));
    }
    agents
}
