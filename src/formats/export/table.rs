//! Tables with a row for each state and a column for each joint action, as the paper's table 1.
//!
//! Names are written as a plan writes them, so one that is not a plain word begins with a quote.
//! No name is then taken for a spreadsheet's formula, or for the `0` that means no entry.
//! An agent whose rules read states or assign has no such table, and its rules are listed instead.

use std::collections::BTreeSet;

use super::product::product;
use super::{Export, ExportError, shown};
use crate::budget::Budget;
use crate::lang::print;
use crate::model::{ActionId, AgentId, JointAction, Plan, Row, Rule, StateId, Table};
use crate::report::{printable, printable_lines};

const MAX_CELLS: usize = 1 << 22;
/// Up to here the columns range over every agent; beyond, only over those that some row observes.
const MAX_FULL_COLUMNS: usize = 256;
/// A spreadsheet takes a cell that begins with one of these for a formula.
const FORMULA_SIGNS: [char; 4] = ['=', '+', '-', '@'];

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
) -> Result<Export, ExportError> {
    let has_rules = |id: &&AgentId| plan[**id].rows.iter().any(|row| row.as_table().is_none());
    let note = |&id: &AgentId| {
        let name = shown(&plan[id].name);
        format!(
            "`{name}` has no table over the joint actions alone, so rules are listed; `--product` gives a table"
        )
    };
    let notes = Vec::from_iter(agents.iter().find(has_rules).map(note));
    let text = match layout {
        Layout::Text => {
            let titled = |id: &AgentId| {
                let table = match has_rules(&id) {
                    true => print::columns(
                        &rules(plan, &[*id])?.iter().map(|it| it[1..].to_vec()).collect::<Vec<_>>(),
                    ),
                    false => print::table(plan, *id)?,
                };
                Ok(format!("agent {}\n\n{}", shown(&plan[*id].name), printable_lines(&table)))
            };
            agents.iter().map(titled).collect::<Result<Vec<_>, ExportError>>()?.join("\n")
        }
        Layout::Csv if notes.is_empty() => csv(&entries(plan, agents)?),
        Layout::Csv => csv(&rules(plan, agents)?),
    };
    Ok(Export { bytes: text.into(), notes })
}

/// A line for each rule.
fn rules(plan: &Plan, agents: &[AgentId]) -> Result<Vec<Vec<String>>, ExportError> {
    let mut lines = vec![["agent", "state", "on", "goto", "do"].map(str::to_owned).to_vec()];
    for (id, agent) in agents.iter().map(|&id| (id, &plan[id])) {
        for ((_, state), row) in agent.states.iter().zip(&agent.rows) {
            for Rule { on, target, updates } in row.rules().iter() {
                let (on, updates) =
                    (print::guard(plan, Some(id), on)?, print::updates(plan, updates)?);
                let on = if on.starts_with(FORMULA_SIGNS) { format!("({on})") } else { on };
                let [on, updates] =
                    [&on, updates.trim_start_matches(" do ")].map(|it| printable(it).into_owned());
                lines.push(vec![
                    shown(&agent.name),
                    shown(state),
                    on,
                    shown(&agent.states[*target]),
                    updates,
                ]);
            }
        }
    }
    Ok(lines)
}

/// A line for each state, if every row is a table.
fn entries(plan: &Plan, agents: &[AgentId]) -> Result<Vec<Vec<String>>, ExportError> {
    let rows: Vec<_> =
        agents.iter().flat_map(|&id| &plan[id].rows).filter_map(Row::as_table).collect();
    let columns = Columns::over(plan, &rows)?;
    let mut lines = vec![columns.heading(plan, &["agent", "state"])];
    for agent in agents.iter().map(|&id| &plan[id]) {
        let name = |state: StateId| shown(&agent.states[state]);
        for (state, row) in agent.states.ids().zip(agent.rows.iter().filter_map(Row::as_table)) {
            let margin = [shown(&agent.name), name(state)];
            lines.push(margin.into_iter().chain(columns.entries(row, name)).collect());
        }
    }
    Ok(lines)
}

/// The table of the reachable joint states.
pub fn product_table(plan: &Plan, layout: Layout, budget: &Budget) -> Result<Export, ExportError> {
    let product = product(plan, budget)?;
    let rows: Vec<_> = product.successors.iter().map(|successors| &successors.row).collect();
    let columns = Columns::over(plan, &rows)?;
    let names = product.states.iter().map(|state| print::joint_state(plan, state));
    let names: Vec<_> = names.map(|name| printable(&name).into_owned()).collect();
    let mut lines = vec![columns.heading(plan, &["state"])];
    for (name, row) in names.iter().zip(rows) {
        let entries = columns.entries(row, |target| names[target.index()].clone());
        lines.push([name.clone()].into_iter().chain(entries).collect());
    }
    Ok(Export::from(match layout {
        Layout::Text => print::columns(&lines),
        Layout::Csv => csv(&lines),
    }))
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
        let all = plan.iter().filter(|(_, agent)| !agent.is_watcher).map(|(id, _)| id);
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
    let field = |cell: &String| {
        // Where `;` separates cells, a spreadsheet cuts a line there whatever the quotes say.
        let mut pieces = cell.split(';');
        let mut cell = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let is_formula = piece.trim_start_matches([' ', '"']).starts_with(FORMULA_SIGNS);
            cell.extend([if is_formula { "\\u{3b}" } else { ";" }, piece]);
        }
        if cell.contains([',', '"']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
    };
    lines.iter().map(|cells| cells.iter().map(field).collect::<Vec<_>>().join(",") + "\n").collect()
}
