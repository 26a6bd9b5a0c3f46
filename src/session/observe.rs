//! A step of the live run that is known only in part: some agents' actions, and some of what followed.

use std::collections::BTreeSet;

use super::{Options, Session};
use crate::check::engine::RunError;
use crate::lang::print;
use crate::model::{
    ActionId, AgentId, Claim, Class, Condition, Fairness, JointAction, JointState, Plan, Progress,
    Property, StateId, Table, TooLarge, Variable, VariableKind,
};

/// The most values that one message names.
const MOST_NAMED: usize = 6;
/// The most ways in which the actions that are left out may bear on one property.
const MOST_CASES: usize = 1 << 10;

/// The live run is as it was.
#[derive(Clone, Debug, thiserror::Error)]
pub enum ActError {
    #[error(transparent)]
    Run(#[from] RunError),
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    /// No enabled joint action has the actions that are named.
    #[error("{0}")]
    Blocked(String),
    /// None of those that do leads to what was observed.
    #[error("{0}")]
    Departure(String),
    /// Those that fit lead to different positions.
    #[error("{0}")]
    Ambiguous(String),
}

/// What each joint action makes of some variables: an entry of `table` is a place in `numbers`.
struct Part {
    variables: Vec<Variable>,
    table: Table,
    numbers: Vec<Box<[u32]>>,
}

impl Session {
    /// Takes an enabled joint action in which the `named` agents do their actions, and after which
    /// the `observed` variables have their numbers. Returns where that leads.
    pub fn act_in_part(
        &mut self,
        named: &[(AgentId, ActionId)],
        observed: &[(Variable, u32)],
    ) -> Result<JointState, ActError> {
        let (plan, state) = (self.plan(), self.position()?);
        if let Some(action) = whole(plan, named) {
            let next = plan.next(state, &action);
            let next = next.ok_or_else(|| ActError::Blocked(self.why_blocked(state, &action)))?;
            return match observed.iter().find(|&&(it, seen)| it.in_state(&next) != Some(seen)) {
                Some(&wrong) => {
                    let possible = wrong.0.in_state(&next).into_iter().collect();
                    Err(ActError::Departure(cannot_be(plan, &[wrong], possible)))
                }
                None => Ok(self.act(&action)?),
            };
        }
        let does = named.iter().map(|&(agent, own)| plan.does(agent, own));
        let mut fitting = Condition::all(does.collect())?.and(&plan.enabled(state)?)?;
        if !fitting.is_satisfiable()? {
            return Err(ActError::Blocked(self.why_none_has(named)?));
        }
        let parts = Part::all(plan, state)?;
        for (place, &(variable, seen)) in observed.iter().enumerate() {
            let part = parts.iter().find(|part| part.variables.contains(&variable));
            let part = part.expect("every variable of a joint state is in a part");
            let narrowed = fitting.and(&part.giving(variable, |number| number == seen))?;
            if !narrowed.is_satisfiable()? {
                let possible = part.possible(variable, &fitting, plan)?;
                return Err(ActError::Departure(cannot_be(plan, &observed[..=place], possible)));
            }
            fitting = narrowed;
        }
        for part in parts.iter().filter(|part| part.numbers.len() > 1) {
            for &variable in &part.variables {
                let possible = part.possible(variable, &fitting, plan)?;
                if possible.len() > 1 {
                    let what = may_be(plan, variable, possible);
                    return Err(ActError::Ambiguous(format!(
                        "{what}; say which, or what the other agents do"
                    )));
                }
            }
        }
        let action = some_action(plan, &fitting)?.ok_or(RunError::NotEnabled)?;
        let others = self.alternatives(&action, &fitting)?;
        Ok(self.engine.act_any(&action, &others)?)
    }

    /// Those of `fitting` that move some automaton otherwise than `action` does. It is an error if
    /// one differs in more than that.
    fn alternatives(
        &self,
        action: &JointAction,
        fitting: &Condition,
    ) -> Result<Vec<JointAction>, ActError> {
        let (plan, live) = (self.plan(), self.engine.live_position().ok_or(RunError::NoRun)?);
        let (state, mut others) = (&live.state, Vec::new());
        let ambiguous = |name: &str, other: &JointAction| {
            let differs = plan.iter().find(|&(id, _)| other[id] != action[id]);
            let agent = differs.map_or("", |(_, agent)| &agent.name);
            ActError::Ambiguous(format!("what `{agent}` does matters to `{name}`; say that too"))
        };
        for (property, progress) in self.engine.properties().iter().zip(&live.progress) {
            let after = |action| {
                let mut after = progress.clone();
                after.advance(property, state, action);
                after
            };
            let own = after(action);
            let cases = cases(plan, state, fitting, &read_by(property, progress))?;
            let is_in_position = matches!(property.claim.class(), Class::Ltl | Class::Deadline);
            match cases.iter().find(|other| after(other) != own) {
                Some(other) if is_in_position => return Err(ambiguous(&property.name, other)),
                Some(_) => others.extend(cases.iter().cloned()),
                None => {}
            }
        }
        for (assumption, &before) in plan.fairness.iter().zip(&live.pending) {
            let Fairness::Response { trigger, response } = &assumption.form else { continue };
            let after =
                |action: &JointAction| assumption.form.is_pending_after(before, state, action);
            let cases = cases(plan, state, fitting, &[trigger, response])?;
            if let Some(other) = cases.iter().find(|other| after(other) != after(action)) {
                return Err(ambiguous(&assumption.name, other));
            }
        }
        Ok(others)
    }

    /// Says who blocks the `named` actions, with the other agents doing what they could do anyway.
    fn why_none_has(&self, named: &[(AgentId, ActionId)]) -> Result<String, ActError> {
        let (plan, state) = (self.plan(), self.position()?);
        let Some(mut action) = Options::at(plan, state)?.list().next() else {
            return Ok(format!("{}: the run is at a dead end", RunError::NotEnabled));
        };
        named.iter().for_each(|&(agent, own)| action[agent] = own);
        Ok(match plan.next(state, &action) {
            Some(_) => format!("{}: an agent does one thing at a time", RunError::NotEnabled),
            None => self.why_blocked(state, &action),
        })
    }
}

impl Part {
    /// One for each agent that has states, or one for all if a `joint` edit has written the row.
    fn all(plan: &Plan, state: &JointState) -> Result<Vec<Self>, TooLarge> {
        if plan.overlay.contains_key(state) {
            let row = plan.joint_row(state)?;
            let variables: Vec<_> = plan.state_variables().collect();
            let numbers = |target| variables.iter().filter_map(|it| it.in_state(target)).collect();
            let numbers = row.targets.iter().map(numbers).collect();
            return Ok(vec![Self { variables, table: row.row, numbers }]);
        }
        let part = |(id, _)| {
            let vars = plan.vars_of(id).map(Variable::var);
            let (variables, row) =
                ([Variable::state(id)].into_iter().chain(vars), plan.local_row(id, state)?);
            Ok(Self { variables: variables.collect(), table: row.table, numbers: row.targets })
        };
        plan.stateful().map(part).collect()
    }

    /// The joint actions that give `variable` a number that is `wanted`.
    fn giving(&self, variable: Variable, wanted: impl Fn(u32) -> bool) -> Condition {
        let is_wanted = |entry: StateId| wanted(self.number(entry, variable));
        Condition::where_value(self.table.diagram(), |leaf| {
            Table::entry_of(leaf).is_some_and(is_wanted)
        })
    }

    /// The numbers that `actions` can give `variable`, or more than a message names.
    fn possible(
        &self,
        variable: Variable,
        actions: &Condition,
        plan: &Plan,
    ) -> Result<BTreeSet<u32>, TooLarge> {
        let mut found = BTreeSet::new();
        while found.len() <= MOST_NAMED
            && let others = actions.and(&self.giving(variable, |it| !found.contains(&it)))?
            && let Some(entry) = some_action(plan, &others)?.and_then(|it| self.table.get(&it))
        {
            found.insert(self.number(entry, variable));
        }
        Ok(found)
    }

    fn number(&self, entry: StateId, variable: Variable) -> u32 {
        self.numbers[entry.index()][self.variables.partition_point(|&it| it < variable)]
    }
}

/// The joint action, if `named` gives each agent that acts just one.
fn whole(plan: &Plan, named: &[(AgentId, ActionId)]) -> Option<JointAction> {
    let mut actions: Vec<_> =
        plan.agents.iter().map(|it| it.is_watcher.then_some(ActionId(0))).collect();
    let once = named.iter().all(|&(agent, own)| actions[agent.index()].replace(own).is_none());
    actions.into_iter().collect::<Option<_>>().filter(|_| once)
}

/// The conditions that decide what becomes of `progress` at a step.
fn read_by<'a>(property: &'a Property, progress: &Progress) -> Vec<&'a Condition> {
    if let Claim::Deadline { trigger, response, .. } = &property.claim {
        return vec![trigger, response];
    }
    let own =
        property.automaton.iter().flat_map(|it| progress.phases.iter().map(move |&at| (&**it, at)));
    let monitor =
        property.prefixes.monitor().map(|monitor| &monitor.automaton).zip(progress.prefix);
    let leaving = own.chain(monitor).flat_map(|(automaton, at)| &automaton.transitions[at.index()]);
    leaving.map(|transition| &transition.on).collect()
}

/// One of `actions` for each way in which they can meet `conditions` in `state`.
fn cases(
    plan: &Plan,
    state: &JointState,
    actions: &Condition,
    conditions: &[&Condition],
) -> Result<Vec<JointAction>, TooLarge> {
    let conditions: Vec<_> = conditions.iter().map(|condition| condition.at(state)).collect();
    let (mut cases, mut left) = (Vec::new(), actions.clone());
    while let Some(action) = some_action(plan, &left)? {
        let as_met = |it: &Condition| if it.holds(state, &action) { it.clone() } else { it.not() };
        left = left.without(&Condition::all(conditions.iter().map(as_met).collect())?)?;
        cases.push(action);
        if cases.len() > MOST_CASES {
            return Err(TooLarge);
        }
    }
    Ok(cases)
}

fn some_action(plan: &Plan, actions: &Condition) -> Result<Option<JointAction>, TooLarge> {
    actions.some_action(plan.agents.len())
}

/// That the last of `observed` does not fit the plan, since with the others only `possible` do.
pub fn cannot_be(plan: &Plan, observed: &[(Variable, u32)], possible: BTreeSet<u32>) -> String {
    let [earlier @ .., (variable, seen)] = observed else { return String::new() };
    let is = |&(variable, seen): &(Variable, u32)| {
        format!("`{}` is {}", name_of(plan, variable), any_of(plan, variable, [seen]))
    };
    let given: Vec<_> = earlier.iter().rev().take(MOST_NAMED).rev().map(is).collect();
    let given =
        if given.is_empty() { String::new() } else { format!(" if {}", given.join(" and ")) };
    let possible = any_of(plan, *variable, possible);
    format!("{}, but by the plan it can only be {possible}{given}", is(&(*variable, *seen)))
}

/// That `variable` may have any of `numbers` after a step.
pub fn may_be(plan: &Plan, variable: Variable, numbers: impl IntoIterator<Item = u32>) -> String {
    format!("`{}` can be {} next", name_of(plan, variable), any_of(plan, variable, numbers))
}

fn name_of(plan: &Plan, variable: Variable) -> String {
    match variable.kind() {
        VariableKind::Var(var) => plan.var_name(var),
        _ => plan[plan.owner(variable)].name.to_string(),
    }
}

fn any_of(plan: &Plan, variable: Variable, numbers: impl IntoIterator<Item = u32>) -> String {
    let word = |(nth, number)| match variable.kind() {
        _ if nth == MOST_NAMED => "others".into(),
        VariableKind::Var(var) => print::value(plan, var, number),
        _ => format!("`{}`", &plan[plan.owner(variable)].states[StateId(number)]),
    };
    numbers.into_iter().enumerate().take(MOST_NAMED + 1).map(word).collect::<Vec<_>>().join(" or ")
}
