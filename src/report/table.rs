//! A trace as a table that fits a screen, however many steps and agents it has.

use std::collections::{BTreeMap, BTreeSet};

use unicode_width::UnicodeWidthStr;

use super::text::{counted, short_name};
use crate::lang::print::{columns, value};
use crate::model::{AgentId, Claim, Plan, Trace, TraceStep, VarId, Variable, VariableKind};

/// A longer trace is folded.
const MOST_ROWS: usize = 16;
/// The rows that folding leaves at each end of the prefix and of the cycle.
const ROWS_AT_AN_END: usize = 3;
/// The width that the agents' columns may take together.
const WIDTH: usize = 100;
/// If they do not all fit, this much is left to them, and the rest to a column of changes.
const WIDTH_BESIDE_CHANGES: usize = 48;
const MOST_CHANGES_NAMED: usize = 2;
const MOST_VALUES_IN_A_CELL: usize = 4;

pub struct Table<'a> {
    plan: &'a Plan,
    trace: &'a Trace,
    /// The moments that are never folded away, each with a remark that may be empty.
    remarks: BTreeMap<usize, String>,
    /// The agents that get a column first.
    featured: Vec<AgentId>,
    /// The variables that are shown at each step with a remark, and not only where they change.
    at_fault: BTreeSet<VarId>,
    ends_in_dead_end: bool,
}

/// So many of the agents that a trace is about are asked for.
const MOST_FEATURED: usize = 6;

/// The table of a trace, of which it is known only that it is about the `featured` agents.
pub fn trace_table(plan: &Plan, trace: &Trace, featured: Vec<AgentId>) -> String {
    Table { featured, ..Table::new(plan, trace) }.text()
}

/// The table of a trace that breaks or bears out `claim`.
pub fn claim_table(plan: &Plan, trace: &Trace, claim: &Claim) -> String {
    trace_table(plan, trace, trace.relevant_agents(plan, claim, MOST_FEATURED))
}

/// The moment at `index`, counting through the prefix and then the cycle.
pub fn step_at(trace: &Trace, index: usize) -> &TraceStep {
    trace.prefix.get(index).unwrap_or_else(|| &trace.cycle[index - trace.prefix.len()])
}

impl<'a> Table<'a> {
    pub fn new(plan: &'a Plan, trace: &'a Trace) -> Self {
        let end = trace.prefix.last().filter(|end| end.action.is_none());
        let ends_in_dead_end =
            end.is_some_and(|end| plan.enabled(&end.state).is_ok_and(|it| it.is_false()));
        let (remarks, featured, at_fault) = Default::default();
        let mut table = Self { plan, trace, remarks, featured, at_fault, ends_in_dead_end };
        let (start, last) = (trace.prefix.len(), table.len().saturating_sub(1));
        match trace.cycle.len() {
            0 if ends_in_dead_end => table.remark(last, "dead end"),
            0 => {}
            1 => table.remark(last, "repeats for ever"),
            _ => table.remark(last, &format!("back to step {}, for ever", start + 1)),
        }
        table
    }

    /// A trace may also end with no action where the plan could go on.
    pub fn ends_in_dead_end(&self) -> bool {
        self.ends_in_dead_end
    }

    /// Shows the `var`s among `variables` at each step that has a remark.
    pub fn show_values(&mut self, variables: impl IntoIterator<Item = Variable>) {
        self.at_fault.extend(variables.into_iter().filter_map(|variable| match variable.kind() {
            VariableKind::Var(var) => Some(var),
            _ => None,
        }));
    }

    /// Keeps a moment in view.
    pub fn keep(&mut self, index: usize) {
        self.remarks.entry(index).or_default();
    }

    /// Keeps a moment in view, with `remark` ahead of any that it has.
    pub fn remark(&mut self, index: usize, remark: &str) {
        let old = self.remarks.entry(index).or_default();
        *old = if old.is_empty() { remark.to_owned() } else { format!("{remark}; {old}") };
    }

    /// Gives `agents` a column, if there is room, ahead of those featured later.
    pub fn feature(&mut self, agents: impl IntoIterator<Item = AgentId>) {
        self.featured.extend(agents);
    }

    /// The moments in view, in order.
    pub fn shown(&self) -> Vec<usize> {
        let (start, len) = (self.trace.prefix.len(), self.len());
        if len <= MOST_ROWS {
            return (0..len).collect();
        }
        let near = |edge: usize| edge.saturating_sub(ROWS_AT_AN_END)..edge + ROWS_AT_AN_END;
        let ends = [0, start, len].into_iter().flat_map(near);
        let kept: BTreeSet<_> = ends.chain(self.remarks.keys().copied()).collect();
        // A fold takes a line, so it would be no gain for one row.
        let alone = kept.iter().map(|index| index + 1).filter(|index| kept.contains(&(index + 1)));
        let shown: BTreeSet<_> = alone.chain(kept.iter().copied()).collect();
        shown.range(..len).copied().collect()
    }

    pub fn text(&self) -> String {
        let shown = self.shown();
        let (agents, others) = self.choose_columns(&shown);
        let mut table = vec![self.margin(&shown)];
        table.extend(agents.iter().map(|&agent| self.column(agent, &shown)));
        if !others.is_empty() {
            table.push(self.changes(&others, &shown));
        }
        let remark = |index| self.remarks.get(index).filter(|remark| !remark.is_empty());
        let remarks = shown.iter().map(|index| remark(index).map(|it| format!("<- {it}")));
        table.push([None].into_iter().chain(remarks).map(Option::unwrap_or_default).collect());

        let row = |row: usize| table.iter().map(|column| column[row].as_str()).collect();
        let text = columns(&(0..=shown.len()).map(row).collect::<Vec<Vec<_>>>());
        let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
        for (row, pair) in shown.windows(2).enumerate().rev() {
            if pair[1] - pair[0] > 1 {
                let skipped = counted(pair[1] - pair[0] - 1, "more step");
                lines.insert(row + 2, format!("{}  {skipped}", self.margin_cell(pair[0] + 1, "⋮")));
            }
        }
        lines.join("\n")
    }

    fn len(&self) -> usize {
        self.trace.prefix.len() + self.trace.cycle.len()
    }

    /// The agents that get a column, and those that do not, each in file order.
    fn choose_columns(&self, shown: &[usize]) -> (Vec<AgentId>, Vec<AgentId>) {
        let all = || self.plan.iter().map(|(agent, _)| agent);
        let width = |agent| {
            self.column(agent, shown).iter().map(|cell| cell.width() + 2).max().unwrap_or(0)
        };
        let fits = |used: usize, agent| Some(used + width(agent)).filter(|&used| used <= WIDTH);
        if all().try_fold(0, fits).is_some() {
            return (all().collect(), Vec::new());
        }
        let (mut chosen, mut used) = (BTreeSet::new(), 0);
        for &agent in &self.featured {
            if !chosen.contains(&agent) {
                used += width(agent);
                if used > WIDTH_BESIDE_CHANGES && chosen.len() >= 2 {
                    break;
                }
                chosen.insert(agent);
            }
        }
        all().partition(|agent| chosen.contains(agent))
    }

    fn margin(&self, shown: &[usize]) -> Vec<String> {
        let cells = shown.iter().map(|&index| self.margin_cell(index, &(index + 1).to_string()));
        [String::new()].into_iter().chain(cells).collect()
    }

    /// A step's number, and beside it a bracket that runs the length of the cycle.
    fn margin_cell(&self, index: usize, number: &str) -> String {
        let (start, len) = (self.trace.prefix.len(), self.len());
        let bracket = match (index == start, index + 1 == len) {
            _ if start == len => "",
            _ if index < start => "  ",
            (true, true) => " ↺",
            (true, false) => " ┌",
            (false, false) => " │",
            (false, true) => " └",
        };
        format!("{number:>width$}{bracket}", width = len.to_string().len())
    }

    /// The agent's name, and then its state and action at each moment.
    fn column(&self, agent: AgentId, shown: &[usize]) -> Vec<String> {
        let cells: Vec<_> = (0..shown.len()).map(|row| self.cell(agent, shown, row)).collect();
        let widest = |part: usize| cells.iter().map(|cell| cell[part].width()).max().unwrap_or(0);
        let widths = [0, 1, 2].map(widest);
        let aligned = cells.iter().map(|cell| {
            let parts = cell.iter().zip(widths).filter(|&(_, width)| width > 0);
            parts
                .map(|(part, width)| part.clone() + &" ".repeat(width + 1 - part.width()))
                .collect()
        });
        [short_name(&self.plan[agent].name) + " "].into_iter().chain(aligned).collect()
    }

    /// The agent's state, values and action. An environment has no state, nor is the only one of
    /// an agent with variables worth the room. A watcher has no action, and neither has an end.
    fn cell(&self, id: AgentId, shown: &[usize], row: usize) -> [String; 3] {
        let (agent, step) = (&self.plan[id], step_at(self.trace, shown[row]));
        let has_state = agent.states.len() > usize::from(self.plan.vars_of(id).next().is_some());
        let state = has_state.then(|| short_name(&agent.states[step.state[id]]));
        let action = match &step.action {
            _ if agent.is_watcher => String::new(),
            Some(action) => short_name(&agent.actions[action[id]]),
            None => "-".to_owned(),
        };
        [state.unwrap_or_default(), self.values(id, shown, row), action]
    }

    /// The variables that are at fault, and then those that differ from the row above. The first
    /// row has those that differ from some other.
    fn values(&self, agent: AgentId, shown: &[usize], row: usize) -> String {
        let number = |var: VarId, index: usize| step_at(self.trace, index).state[var];
        let others = if row == 0 { shown } else { &shown[row - 1..row] };
        let differs = |&var: &VarId| {
            others.iter().any(|&other| number(var, other) != number(var, shown[row]))
        };
        let has_remark = self.remarks.get(&shown[row]).is_some_and(|remark| !remark.is_empty());
        let is_at_fault = |var: &VarId| has_remark && self.at_fault.contains(var);
        let (mut vars, rest): (Vec<_>, Vec<_>) = self.plan.vars_of(agent).partition(is_at_fault);
        vars.extend(rest.into_iter().filter(differs));
        let more = vars.split_off(vars.len().min(MOST_VALUES_IN_A_CELL)).len();
        vars.sort_unstable();
        let written = vars.into_iter().map(|var| {
            format!(
                "{}={}",
                short_name(&self.plan[var].name),
                value(self.plan, var, number(var, shown[row]))
            )
        });
        written.chain((more > 0).then(|| format!("+{more}"))).collect::<Vec<_>>().join(" ")
    }

    /// One column for all of `others`, which names those that differ from the step before. At the
    /// first step it names those that differ from their neighbours, as a token's holder does.
    fn changes(&self, others: &[AgentId], shown: &[usize]) -> Vec<String> {
        let cell = |(row, &index): (usize, &usize)| {
            let changed = match index.checked_sub(1) {
                Some(before) => self.changed_since(others, [before, index]),
                None => self.unusual(others, shown),
            };
            let named = changed.iter().take(MOST_CHANGES_NAMED).map(|&agent| {
                let mut parts = self.cell(agent, shown, row).to_vec();
                parts.retain(|part| !part.is_empty());
                format!("{}: {}", short_name(&self.plan[agent].name), parts.join(" "))
            });
            let unnamed = changed.len().saturating_sub(MOST_CHANGES_NAMED);
            let rest = (unnamed > 0).then(|| format!("{unnamed} more"));
            named.chain(rest).collect::<Vec<_>>().join(", ")
        };
        let noun = if others.len() == self.plan.agents.len() { "agent" } else { "other agent" };
        let heading = format!("changes among {}", counted(others.len(), noun));
        [heading].into_iter().chain(shown.iter().enumerate().map(cell)).collect()
    }

    /// The agents whose first cell is not the commonest among `agents`.
    fn unusual(&self, agents: &[AgentId], shown: &[usize]) -> Vec<AgentId> {
        let mut counts = BTreeMap::new();
        for &agent in agents {
            *counts.entry(self.cell(agent, shown, 0)).or_insert(0) += 1;
        }
        let commonest = counts.iter().max_by_key(|&(_, count)| count);
        let usual = commonest.filter(|&(_, &count)| count > 1).map(|(cell, _)| cell);
        agents.iter().copied().filter(|&agent| Some(&self.cell(agent, shown, 0)) != usual).collect()
    }

    /// The agents with another state or other values than they had, and then those that only act otherwise.
    fn changed_since(&self, agents: &[AgentId], indexes: [usize; 2]) -> Vec<AgentId> {
        let [before, now] = indexes.map(|index| step_at(self.trace, index));
        let has_moved = |&agent: &AgentId| self.plan.has_moved(agent, &before.state, &now.state);
        let acts_otherwise = |&agent: &AgentId| match (&before.action, &now.action) {
            (Some(earlier), Some(later)) => earlier[agent] != later[agent],
            _ => false,
        };
        let (moved, stayed): (Vec<_>, Vec<_>) = agents.iter().copied().partition(has_moved);
        moved.into_iter().chain(stayed.into_iter().filter(acts_otherwise)).collect()
    }
}
