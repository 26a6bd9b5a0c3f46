//! A run as a table that can be written line by line, however long it gets.

use unicode_width::UnicodeWidthStr;

use super::columns::padded;
use crate::lang::syntax::quote;
use crate::model::{Names, Plan, TraceStep};

/// The columns are as wide as the plan's longest names, so no line depends on another.
pub struct RunTable<'a> {
    plan: &'a Plan,
    number_width: usize,
    /// Of each agent's state, with the space after it, and of its action.
    widths: Vec<(usize, usize)>,
}

impl<'a> RunTable<'a> {
    pub fn new(plan: &'a Plan, steps: u64) -> Self {
        let widths = plan.iter().map(|(_, agent)| {
            let state = if agent.is_environment() { 0 } else { widest(&agent.states) + 1 };
            (state, widest(&agent.actions).max(quote(&agent.name).width().saturating_sub(state)))
        });
        Self { plan, number_width: steps.to_string().len(), widths: widths.collect() }
    }

    pub fn heading(&self) -> String {
        let names = self.plan.agents.iter().zip(&self.widths);
        self.line(
            "",
            names.map(|(agent, (state, action))| padded(&quote(&agent.name), state + action)),
        )
    }

    /// Each agent's state and action, or at a dead end `-`.
    pub fn row(&self, number: u64, moment: &TraceStep) -> String {
        let cells = self.plan.iter().zip(&self.widths).map(
            |((id, agent), &(state_width, action_width))| {
                let state =
                    (!agent.is_environment()).then(|| quote(&agent.states[moment.state[id]]));
                let action = moment
                    .action
                    .as_ref()
                    .map_or("-".into(), |action| quote(&agent.actions[action[id]]));
                padded(&state.unwrap_or_default(), state_width) + &padded(&action, action_width)
            },
        );
        self.line(&number.to_string(), cells)
    }

    fn line(&self, number: &str, cells: impl Iterator<Item = String>) -> String {
        let line =
            format!("{number:>0$}   {1}", self.number_width, cells.collect::<Vec<_>>().join("   "));
        line.trim_end().to_owned()
    }
}

fn widest<Id: From<usize> + Into<usize>>(names: &Names<Id>) -> usize {
    names.iter().map(|(_, name)| quote(name).width()).max().unwrap_or(0)
}
