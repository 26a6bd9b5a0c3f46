//! A run as a table that can be written line by line, however long it gets.

use unicode_width::UnicodeWidthStr;

use super::columns::padded;
use super::names::{binding, reference};
use crate::model::{AgentId, Names, Plan, TraceStep, VarId};

/// The columns are as wide as the plan's longest names, so no line depends on another.
pub struct RunTable<'a> {
    plan: &'a Plan,
    number_width: usize,
    /// Of each part of each agent's cell: its state, each variable, and its action, if it has them.
    widths: Vec<Vec<usize>>,
}

impl<'a> RunTable<'a> {
    pub fn new(plan: &'a Plan, steps: u64) -> Self {
        let widths = plan.iter().map(|(id, agent)| {
            let state = (!agent.is_environment()).then(|| widest(&agent.states));
            let of_var =
                |var: VarId| [0, plan[var].count - 1].map(|it| binding(plan, var, it).width());
            let vars = plan.vars_of(id).map(of_var).map(|[low, high]| low.max(high));
            let action = (!agent.is_watcher).then(|| widest(&agent.actions));
            state.into_iter().chain(vars).chain(action).collect()
        });
        Self { plan, number_width: steps.to_string().len(), widths: widths.collect() }
    }

    pub fn heading(&self) -> String {
        self.line("", |id| reference(&self.plan[id].name).into())
    }

    /// Each agent's state, variables and action, which at a dead end is `-`.
    pub fn row(&self, number: u64, TraceStep { state, action }: &TraceStep) -> String {
        self.line(&number.to_string(), |id| {
            let agent = &self.plan[id];
            let own = (!agent.is_environment()).then(|| reference(&agent.states[state[id]]));
            let vars = self.plan.vars_of(id).map(|it| binding(self.plan, it, state[it]).into());
            let does = action.as_ref().map_or("-".into(), |it| reference(&agent.actions[it[id]]));
            let parts = own.into_iter().chain(vars).chain([does]).zip(&self.widths[id.index()]);
            parts.map(|(part, &width)| padded(&part, width)).collect::<Vec<_>>().join(" ")
        })
    }

    fn line(&self, number: &str, cell: impl Fn(AgentId) -> String) -> String {
        let mut line = format!("{number:>0$}", self.number_width);
        for ((id, agent), parts) in self.plan.iter().zip(&self.widths) {
            let width = parts.iter().sum::<usize>() + parts.len().saturating_sub(1);
            line.extend(["   ", &padded(&cell(id), width.max(reference(&agent.name).width()))]);
        }
        line.trim_end().to_owned()
    }
}

fn widest<Id: From<usize> + Into<usize>>(names: &Names<Id>) -> usize {
    names.iter().map(|(_, name)| reference(name).width()).max().unwrap_or(0)
}
