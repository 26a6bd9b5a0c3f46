//! An agent's table, laid out as the paper's table 1.

use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use super::columns;
use crate::lang::syntax::quote;
use crate::model::{ActionId, AgentId, JointAction, Names, Plan, Row, StateId};

/// Up to here the columns range over every agent; beyond, only over those that the table observes.
const MAX_FULL_COLUMNS: usize = 24;
const MAX_CELLS: usize = 1 << 20;
const PAGE_WIDTH: usize = 100;

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum NoTable {
    #[error("the table has more than {MAX_CELLS} cells, which is the limit for text")]
    TooManyCells,
    #[error(
        "an agent whose rules read states or variables, or assign, has no table over the joint actions alone"
    )]
    HasRules,
}

/// A row for each state and a column for each joint action, with `0` for no entry, then a key.
/// A table wider than a page goes on below.
pub fn table(plan: &Plan, id: AgentId) -> Result<String, NoTable> {
    let agent = &plan[id];
    let rows: Option<Vec<_>> = agent.rows.iter().map(Row::as_table).collect();
    let (rows, shown) = (rows.ok_or(NoTable::HasRules)?, shown_agents(plan, id));
    let column_count = shown
        .iter()
        .try_fold(1, |count: usize, &other| count.checked_mul(plan[other].actions.len()))
        .filter(|count| count.saturating_mul(agent.states.len()) <= MAX_CELLS)
        .ok_or(NoTable::TooManyCells)?;
    let states = Labels::of(&agent.states);
    let actions: Vec<_> = shown.iter().map(|&other| Labels::of(&plan[other].actions)).collect();
    let separator = if actions.iter().all(|labels| labels.are_initials) { "" } else { "," };

    let column = |mut number: usize| {
        let mut action: JointAction = plan.iter().map(|_| ActionId(0)).collect();
        for &other in shown.iter().rev() {
            action[other] = (number % plan[other].actions.len()).into();
            number /= plan[other].actions.len();
        }
        let heading = shown.iter().zip(&actions).map(|(&other, labels)| labels.get(action[other]));
        let label =
            |entry: Option<StateId>| entry.map_or("0", |target| states.get(target)).to_owned();
        let entries = rows.iter().map(|row| label(row.get(&action)));
        [heading.collect::<Vec<_>>().join(separator)].into_iter().chain(entries).collect()
    };
    let margin = [String::new()].into_iter().chain(states.labels.iter().cloned()).collect();
    let mut text = pages(margin, (0..column_count).map(column));

    let order: Vec<_> = shown.iter().map(|&other| quote(&plan[other].name)).collect();
    text += &format!("columns: what {} do; 0: no entry\n", order.join(", "));
    text.extend(states.key("states", &agent.states));
    for ((labels, &other), name) in actions.iter().zip(&shown).zip(&order) {
        text.extend(labels.key(name, &plan[other].actions));
    }
    Ok(text)
}

fn shown_agents(plan: &Plan, id: AgentId) -> Vec<AgentId> {
    let variables = plan[id].rows.iter().flat_map(Row::variables);
    let observed: FxHashSet<_> = variables.map(|variable| plan.owner(variable)).collect();
    let show_all = plan.joint_action_count() <= MAX_FULL_COLUMNS;
    let all = plan.iter().filter(|(_, agent)| !agent.is_watcher).map(|(other, _)| other);
    all.filter(|other| show_all || *other == id || observed.contains(other)).collect()
}

/// Sets as many of `all` beside `margin` as fit a page, again and again, with a blank line after each.
fn pages(margin: Vec<String>, all: impl Iterator<Item = Vec<String>>) -> String {
    let width = |column: &[String]| column.iter().map(|cell| cell.width() + 2).max().unwrap_or(0);
    let (mut text, mut all) = (String::new(), all.peekable());
    while let Some(first) = all.next() {
        let mut used = width(&margin) + width(&first);
        let mut rows: Vec<_> = margin.iter().cloned().zip(first).map(|(a, b)| vec![a, b]).collect();
        while let Some(column) = all.next_if(|column| used + width(column) <= PAGE_WIDTH) {
            used += width(&column);
            rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
        }
        text += &(columns(&rows) + "\n");
    }
    text
}

/// Names cut to their first letters, if those tell them apart.
struct Labels {
    labels: Vec<String>,
    are_initials: bool,
}

impl Labels {
    fn of<Id: From<usize> + Into<usize>>(names: &Names<Id>) -> Self {
        let initial = |name: &str| name.chars().next().filter(|letter| letter.is_alphabetic());
        let initials: FxHashSet<_> = names.iter().filter_map(|(_, name)| initial(name)).collect();
        let are_initials = initials.len() == names.len();
        let label = |name: &str| match initial(name) {
            Some(letter) if are_initials => letter.into(),
            _ => quote(name).into(),
        };
        Self { labels: names.iter().map(|(_, name)| label(name)).collect(), are_initials }
    }

    fn get(&self, id: impl Into<usize>) -> &str {
        &self.labels[id.into()]
    }

    /// A line that spells out the labels, if any is short for something.
    fn key<Id: From<usize> + Into<usize>>(&self, title: &str, names: &Names<Id>) -> Option<String> {
        let pairs = self.labels.iter().zip(names.iter().map(|(_, name)| quote(name)));
        let pairs: Vec<_> = pairs
            .filter(|(label, name)| *label != name)
            .map(|(label, name)| format!("{label} = {name}"))
            .collect();
        (!pairs.is_empty()).then(|| format!("{title}: {}\n", pairs.join(", ")))
    }
}
