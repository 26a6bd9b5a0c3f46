//! A run as a log in CSV or TSV.

use std::borrow::Cow;

use super::keys::{STEP, column, columns};
use crate::lang::print;
use crate::model::{ActionId, JointAction, JointState, Plan, StateId, Variable, VariableKind};

pub struct TableWriter<'a> {
    plan: &'a Plan,
    columns: Vec<Variable>,
    /// Whether the rows are numbered, which they cannot be if an agent is called `step`.
    is_numbered: bool,
    separator: char,
}

impl<'a> TableWriter<'a> {
    pub fn new(plan: &'a Plan, separator: char) -> Self {
        let is_numbered = plan.find_agent(STEP).is_none();
        Self { plan, columns: columns(plan).collect(), is_numbered, separator }
    }

    pub fn header(&self) -> String {
        self.line(STEP, self.columns.iter().map(|&it| column(self.plan, it).into()))
    }

    pub fn row(&self, step: u64, state: &JointState, action: &JointAction) -> String {
        let cell = |variable: &Variable| {
            let (plan, number) = (self.plan, variable.read(state, action));
            match variable.kind() {
                VariableKind::State(agent) => plan[agent].states[StateId(number)].into(),
                VariableKind::Action(agent) => plan[agent].actions[ActionId(number)].into(),
                VariableKind::Var(var) => print::value(plan, var, number).into(),
            }
        };
        self.line(&step.to_string(), self.columns.iter().map(cell))
    }

    fn line(&self, number: &str, cells: impl Iterator<Item = Cow<'a, str>>) -> String {
        let mut line = String::new();
        for cell in self.is_numbered.then(|| number.to_owned().into()).into_iter().chain(cells) {
            match cell.contains([self.separator, '"', '\n', '\r']) {
                true => line += &format!("\"{}\"", cell.replace('"', "\"\"")),
                false => line += &cell,
            }
            line.push(self.separator);
        }
        line.pop();
        line + "\n"
    }
}
