//! Steps built as data, which are judged with no parsing.

use super::assignment::{self, Assignment};
use super::{Error, Guard, Joint};
use crate::model::{self, AgentId, Condition, Operation, Plan, Rule};
use crate::session::{check_editable, find_action, find_agent, find_state, joint_state};

/// What [`Session::learn`](super::Session::learn) takes: a step's text, with or without `learn`;
/// an [`Edit`]; or several, which are judged once and kept or dropped whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step(pub(super) Form);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Text(String),
    Edits(Vec<Edit>),
}

impl From<String> for Step {
    fn from(text: String) -> Self {
        Self(Form::Text(text))
    }
}

impl From<&str> for Step {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&String> for Step {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<Edit> for Step {
    fn from(edit: Edit) -> Self {
        vec![edit].into()
    }
}

impl From<Vec<Edit>> for Step {
    fn from(edits: Vec<Edit>) -> Self {
        Self(Form::Edits(edits))
    }
}

impl<const N: usize> From<[Edit; N]> for Step {
    fn from(edits: [Edit; N]) -> Self {
        Vec::from(edits).into()
    }
}

/// A state in an [`Edit`]: an agent's, from its name, or the joint plan's, from a [`Joint`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State(StateNames);

#[derive(Clone, Debug, PartialEq, Eq)]
enum StateNames {
    Own(String),
    Joint(Joint),
}

impl From<String> for State {
    fn from(name: String) -> Self {
        Self(StateNames::Own(name))
    }
}

impl From<&str> for State {
    fn from(name: &str) -> Self {
        name.to_owned().into()
    }
}

impl From<&Joint> for State {
    fn from(state: &Joint) -> Self {
        Self(StateNames::Joint(state.clone()))
    }
}

/// One edit of the table of `agent`, which is [`Edit::JOINT`] for the joint plan. It concerns every
/// situation, unless [`on`](Self::on) narrows it.
///
/// ```
/// # use asimovian::{Edit, Guard, Operator, Session};
/// # let mut session = Session::load(include_str!("../../examples/rovers.plan"))?;
/// // L: add PAUSING -> RECEIVING on I.receive & L.receive;
/// let edit = Edit::add("L", "PAUSING", "RECEIVING")
///     .on(Guard::does("I", "receive") & Guard::does("L", "receive"));
/// let judgement = session.learn(edit)?;
/// assert!(judgement.is_admitted());
/// assert_eq!(judgement.operator, Some(Operator::Gen));
/// # Ok::<(), asimovian::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Edit {
    agent: String,
    kind: Kind,
    guard: Option<Guard>,
    assignments: Vec<Assignment>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Kind {
    Row(State, RowEdit),
    DeleteActionEverywhere(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum RowEdit {
    Delete(State),
    Add(State),
    Move(State, State),
    Change(Option<State>),
    DeleteAction(String),
    AddAction(String, State),
}

impl Edit {
    /// Stands in an agent's place to edit the joint plan, whose states are [`Joint`]s.
    pub const JOINT: &str = "joint";

    /// `delete from -> to`, or with a guard `specialize`.
    pub fn delete(agent: &str, from: impl Into<State>, to: impl Into<State>) -> Self {
        Self::of_row(agent, from, RowEdit::Delete(to.into()))
    }

    /// `add from -> to`, which is also `generalize`.
    pub fn add(agent: &str, from: impl Into<State>, to: impl Into<State>) -> Self {
        Self::of_row(agent, from, RowEdit::Add(to.into()))
    }

    /// `move from -> to to new_target`.
    pub fn redirect(
        agent: &str,
        from: impl Into<State>,
        to: impl Into<State>,
        new_target: impl Into<State>,
    ) -> Self {
        Self::of_row(agent, from, RowEdit::Move(to.into(), new_target.into()))
    }

    /// `stay from -> to`.
    pub fn stay(agent: &str, from: impl Into<State>, to: impl Into<State>) -> Self {
        let from = from.into();
        Self::redirect(agent, from.clone(), to, from)
    }

    /// `change state goto target`.
    pub fn goto(agent: &str, state: impl Into<State>, target: impl Into<State>) -> Self {
        Self::of_row(agent, state, RowEdit::Change(Some(target.into())))
    }

    /// `change state block`.
    pub fn block(agent: &str, state: impl Into<State>) -> Self {
        Self::of_row(agent, state, RowEdit::Change(None))
    }

    /// `delete action a in state`, or with `None` in every state. It is for an agent, and takes no guard.
    pub fn delete_action(agent: &str, action: &str, state: Option<&str>) -> Self {
        match state {
            Some(state) => Self::of_row(agent, state, RowEdit::DeleteAction(action.into())),
            None => Self::new(agent, Kind::DeleteActionEverywhere(action.into())),
        }
    }

    /// `add action a in state { else goto target; }`. It is for an agent.
    pub fn add_action(agent: &str, action: &str, state: &str, target: &str) -> Self {
        Self::of_row(agent, state, RowEdit::AddAction(action.into(), target.into()))
    }

    /// Narrows the edit to the situations within `guard`.
    pub fn on(self, guard: impl Into<Guard>) -> Self {
        let guard = match self.guard {
            Some(earlier) => earlier & guard.into(),
            None => guard.into(),
        };
        Self { guard: Some(guard), ..self }
    }

    /// `do variable := value`, where `false` and `true` count as 0 and 1. It goes with
    /// [`add`](Self::add), [`goto`](Self::goto) and [`add_action`](Self::add_action).
    pub fn set(self, variable: &str, value: impl Into<i64>) -> Self {
        self.assign(variable, value.into(), false)
    }

    /// `do variable := variable + amount`, which the guard must keep within its range.
    pub fn increase(self, variable: &str, amount: i64) -> Self {
        self.assign(variable, amount, true)
    }

    fn assign(mut self, variable: &str, value: i64, is_relative: bool) -> Self {
        self.assignments.push(Assignment { variable: variable.into(), value, is_relative });
        self
    }

    fn new(agent: &str, kind: Kind) -> Self {
        Self { agent: agent.into(), kind, guard: None, assignments: Vec::new() }
    }

    fn of_row(agent: &str, state: impl Into<State>, edit: RowEdit) -> Self {
        Self::new(agent, Kind::Row(state.into(), edit))
    }

    fn resolve(&self, plan: &Plan) -> Result<model::Edit, Error> {
        let agent =
            (self.agent != Self::JOINT).then(|| find_agent(plan, &self.agent)).transpose()?;
        agent.map_or(Ok(()), |agent| check_editable(plan, agent))?;
        let assigns = matches!(
            self.kind,
            Kind::Row(_, RowEdit::Add(_) | RowEdit::Change(Some(_)) | RowEdit::AddAction(..))
        );
        if !assigns && !self.assignments.is_empty() {
            return Err(mismatch("only `add`, `goto` and `add_action` can assign"));
        }
        let (state, edit) = match &self.kind {
            Kind::Row(state, edit) => (state, edit),
            Kind::DeleteActionEverywhere(action) => {
                self.without_guard()?;
                let (agent, action) = own_action(plan, agent, action)?;
                return Ok(model::Edit::DeleteActionEverywhere { agent, action });
            }
        };
        let own = |agent, State(place): &State| match place {
            StateNames::Own(name) => Ok(find_state(plan, agent, name)?),
            StateNames::Joint(_) => Err(mismatch("an agent's state is a name, not a joint state")),
        };
        let joint = |State(place): &State| match place {
            StateNames::Joint(state) => Ok(joint_state(plan, state.iter())?),
            StateNames::Own(_) => {
                Err(mismatch("a state of the joint plan names each agent's state"))
            }
        };
        Ok(match agent {
            Some(agent) => {
                let operation =
                    self.operation(plan, Some(agent), edit, |state| own(agent, state))?;
                model::Edit::Agent { agent, state: own(agent, state)?, operation }
            }
            None => {
                let operation = self.operation(plan, None, edit, joint)?;
                model::Edit::Joint { state: joint(state)?, operation }
            }
        })
    }

    fn operation<Target>(
        &self,
        plan: &Plan,
        agent: Option<AgentId>,
        edit: &RowEdit,
        find: impl Fn(&State) -> Result<Target, Error>,
    ) -> Result<Operation<Target>, Error> {
        let on = self.guard.as_ref().map_or(Ok(Condition::TRUE), |it| it.resolve(plan, agent))?;
        if agent.is_none() && on.mentions_states() {
            return Err(mismatch("the guard of a `joint` edit reads only actions"));
        }
        let updates = assignment::resolve(plan, agent, &on, &self.assignments)?;
        Ok(match edit {
            RowEdit::Delete(target) => Operation::Clear { target: find(target)?, on },
            RowEdit::Add(target) => Operation::Fill { target: find(target)?, on, updates },
            RowEdit::Move(from, to) => Operation::Move { from: find(from)?, to: find(to)?, on },
            RowEdit::Change(entry) => {
                Operation::Change { on, entry: entry.as_ref().map(find).transpose()?, updates }
            }
            RowEdit::DeleteAction(action) => {
                self.without_guard()?;
                let (agent, action) = own_action(plan, agent, action)?;
                Operation::DeleteAction { agent, action }
            }
            RowEdit::AddAction(action, target) => {
                let (agent, action) = own_action(plan, agent, action)?;
                let on = on.and(&plan.does(agent, action))?;
                let rules = vec![Rule { on, target: find(target)?, updates }];
                Operation::AddAction { agent, action, rules }
            }
        })
    }

    fn without_guard(&self) -> Result<(), Error> {
        if self.guard.is_none() {
            Ok(())
        } else {
            Err(mismatch("`delete_action` takes no guard; `block` does"))
        }
    }
}

pub(super) fn resolve(plan: &Plan, edits: &[Edit]) -> Result<model::Step, Error> {
    if edits.is_empty() {
        return Err(mismatch("a step needs an edit"));
    }
    Ok(model::Step {
        edits: edits.iter().map(|edit| edit.resolve(plan)).collect::<Result<_, _>>()?,
    })
}

fn own_action(
    plan: &Plan,
    agent: Option<AgentId>,
    action: &str,
) -> Result<(AgentId, model::ActionId), Error> {
    let agent = agent.filter(|&agent| !plan[agent].is_environment());
    let agent =
        agent.ok_or_else(|| mismatch("only an agent with states can add or delete an action"))?;
    Ok((agent, find_action(plan, agent, action)?))
}

fn mismatch(message: &str) -> Error {
    Error::Mismatch(message.to_owned())
}
