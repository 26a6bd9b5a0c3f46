//! Tables with a row for each state and a column for each joint action, as the paper's table 1.
//!
//! Names are written as a plan writes them, so one that is not a plain word begins with a quote.
//! No name is then taken for a spreadsheet's formula, or for the `0` that means no entry.

use std::collections::BTreeSet;

use super::product::Product;
use super::{ExportError, shown};
use crate::lang::print;
use crate::model::{ActionId, AgentId, JointAction, Plan, Row, StateId, Table};
use crate::report::{printable, printable_lines};

const MAX_CELLS: usize = 1 << 22;
/// Up to here the columns range over every agent; beyond, only over those that some row observes.
const MAX_FULL_COLUMNS: usize = 256;

#[derive(Clone, Copy)]
pub enum Layout {
    Text,
    Csv,
}

/// The tables of `agents`, which have states. As CSV they are one table, with the same columns.
pub fn agent_tables(
    plan: &Plan,
    agents: &[AgentId],
    layout: Layout,
) -> Result<String, ExportError> {
    if let Layout::Text = layout {
        let titled = |&id: &AgentId| {
            let table = print::table(plan, id)?;
            Ok(format!("agent {}\n\n{}", shown(&plan[id].name), printable_lines(&table)))
        };
        return Ok(agents.iter().map(titled).collect::<Result<Vec<_>, ExportError>>()?.join("\n"));
    }
    let rows: Option<Vec<_>> =
        agents.iter().flat_map(|&id| &plan[id].rows).map(Row::as_table).collect();
    let rows = rows.ok_or(print::NoTable::HasRules)?;
    let columns = Columns::over(plan, &rows)?;
    let mut lines = vec![columns.heading(plan, &["agent", "state"])];
    for agent in agents.iter().map(|&id| &plan[id]) {
        let name = |state: StateId| shown(&agent.states[state]);
        for (state, row) in agent.states.ids().zip(agent.rows.iter().filter_map(Row::as_table)) {
            let margin = [shown(&agent.name), name(state)];
            lines.push(margin.into_iter().chain(columns.entries(row, name)).collect());
        }
    }
    Ok(csv(&lines))
}

/// The table of the reachable joint states.
pub fn product_table(plan: &Plan, layout: Layout) -> Result<String, ExportError> {
    let product = Product::explore(plan)?;
    let columns = Columns::over(plan, &product.rows.iter().collect::<Vec<_>>())?;
    let names = product.states.iter().map(|state| print::joint_state(plan, state));
    let names: Vec<_> = names.map(|name| printable(&name).into_owned()).collect();
    let mut lines = vec![columns.heading(plan, &["state"])];
    for (name, row) in names.iter().zip(&product.rows) {
        let entries = columns.entries(row, |target| names[target.index()].clone());
        lines.push([name.clone()].into_iter().chain(entries).collect());
    }
    Ok(match layout {
        Layout::Text => print::columns(&lines),
        Layout::Csv => csv(&lines),
    })
}

/// Every combination of some agents' actions.
struct Columns {
    agents: Vec<AgentId>,
    actions: Vec<JointAction>,
}

impl Columns {
    fn over(plan: &Plan, rows: &[&Table]) -> Result<Self, ExportError> {
        let nodes = rows.iter().flat_map(|row| row.diagram().nodes());
        let observed: BTreeSet<_> = nodes.map(|(_, variable, _)| variable.actor()).collect();
        let show_all = plan.joint_action_count() <= MAX_FULL_COLUMNS;
        let all = plan.iter().map(|(id, _)| id);
        let agents: Vec<_> = all.filter(|id| show_all || observed.contains(id)).collect();
        let mut actions = vec![plan.iter().map(|_| ActionId(0)).collect::<JointAction>()];
        for &agent in &agents {
            // A column's heading is as long as a cell for each agent.
            let height = rows.len() + plan.agents.len();
            if (actions.len() * height).saturating_mul(plan[agent].actions.len()) > MAX_CELLS {
                return Err(ExportError::Table(MAX_CELLS));
            }
            let extend = |earlier: JointAction| {
                plan[agent].actions.ids().map(move |own| {
                    let mut action = earlier.clone();
                    action[agent] = own;
                    action
                })
            };
            actions = actions.into_iter().flat_map(extend).collect();
        }
        Ok(Self { agents, actions })
    }

    fn heading(&self, plan: &Plan, margin: &[&str]) -> Vec<String> {
        let title = |action: &JointAction| {
            let parts = self.agents.iter().map(|&id| print::qualified_action(plan, id, action[id]));
            let title = parts.collect::<Vec<_>>().join(" & ");
            if title.is_empty() { "true".to_owned() } else { printable(&title).into_owned() }
        };
        margin.iter().map(|&cell| cell.to_owned()).chain(self.actions.iter().map(title)).collect()
    }

    fn entries(
        &self,
        row: &Table,
        name: impl Fn(StateId) -> String,
    ) -> impl Iterator<Item = String> {
        self.actions.iter().map(move |action| row.get(action).map_or_else(|| "0".to_owned(), &name))
    }
}

fn csv(lines: &[Vec<String>]) -> String {
    let field = |cell: &String| match cell.contains([',', '"']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.clone(),
    };
    lines.iter().map(|cells| cells.iter().map(field).collect::<Vec<_>>().join(",") + "\n").collect()
}
