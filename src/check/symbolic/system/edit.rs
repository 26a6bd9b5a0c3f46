//! Bringing an agent's module up to date with its rows.
//!
//! An edit of a state that none of the agent's rows lead to changes no run. It is deferred, and
//! takes effect with the step that first leads there.

use std::cell::OnceCell;

use super::module::Module;
use super::netlist::sorted;
use super::transition::System;
use crate::model::{AgentId, Condition, Plan, Row, Rule, StateId, Table};

/// The rows of one agent that a step has changed in effect.
#[derive(Debug)]
pub struct Edit {
    pub agent: usize,
    /// Whether some row has entries for other situations than it had.
    pub has_other_entries: bool,
    rows: Vec<[Row; 2]>,
    redirections: OnceCell<Option<Vec<[StateId; 2]>>>,
}

impl System {
    /// Takes from `plan` the rows of `agent` in the `edited` states. `None` if no run changes.
    pub fn edit(&mut self, plan: &Plan, agent: AgentId, edited: &[StateId]) -> Option<Edit> {
        let (id, rows) = (agent.index(), &plan[agent].rows);
        let is_reachable = self.locally_reachable(id, rows);
        let module = &mut self.modules[id];
        let due;
        (due, module.deferred) = sorted(module.deferred.iter().chain(edited).copied())
            .into_iter()
            .filter(|state| module.rows[state.index()] != rows[state.index()])
            .partition::<Vec<_>, _>(|state| is_reachable[state.index()]);
        let replace = |state: &StateId| {
            let after = &rows[state.index()];
            [std::mem::replace(&mut module.rows[state.index()], after.clone()), after.clone()]
        };
        let rows: Vec<_> = due.iter().map(replace).collect();
        if rows.is_empty() {
            return None;
        }
        let has_other_entries =
            rows.iter().any(|[before, after]| before.enabled() != after.enabled());
        if has_other_entries {
            module.classify(&mut self.net, agent);
        }
        let new_edges = |(&source, [before, after]): (&StateId, &[Row; 2])| {
            let (had, has) = (before.targets(), after.targets());
            let is_new =
                |target: &StateId| !had.contains(target) || has.iter().all(|it| had.contains(it));
            has.iter().copied().filter(is_new).map(|target| [source, target]).collect::<Vec<_>>()
        };
        self.latest = Some((id, due.iter().zip(&rows).flat_map(new_edges).collect()));
        self.version += 1;
        (module.version, module.next) = (self.version, None);
        let reads = rows.iter().flat_map(|[_, after]| after.variables());
        self.note(id, reads.map(|variable| self.net.signal(variable)).collect());
        Some(Edit { agent: id, has_other_entries, rows, redirections: OnceCell::new() })
    }

    /// Puts back a module as it was before an edit.
    pub fn restore(&mut self, id: usize, module: Module) {
        (self.modules[id], self.latest) = (module, None);
        self.note(id, Vec::new());
    }

    /// Whether `rows` lead from the agent's roots to each state, whatever their guards.
    fn locally_reachable(&self, agent: usize, rows: &[Row]) -> Vec<bool> {
        let roots = &self.roots[self.modules[agent].registers[0].0];
        let mut waiting: Vec<_> = roots.iter().map(|state| state as usize).collect();
        let mut is_reached = vec![false; rows.len()];
        while let Some(state) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[state], true) {
                waiting.extend(rows[state].targets().into_iter().map(usize::from));
            }
        }
        is_reached
    }
}

impl Edit {
    /// At least each old target with the new one that takes its place. `None` if the edit may also
    /// fill an entry or change its values.
    pub fn redirections(&self) -> Option<&[[StateId; 2]]> {
        let find = || {
            let mut pairs = Vec::new();
            for [before, after] in &self.rows {
                match (before.as_table(), after.as_table()) {
                    (Some(before), Some(after)) => of_tables(before, after, &mut pairs)?,
                    _ => of_rules(before, after, &mut pairs)?,
                }
            }
            Some(sorted(pairs.into_iter().filter(|[old, new]| old != new)))
        };
        self.redirections.get_or_init(find).as_deref()
    }
}

fn of_tables(before: &Table, after: &Table, pairs: &mut Vec<[StateId; 2]>) -> Option<()> {
    let mut fills = false;
    let note = |old, new| {
        match (Table::entry_of(old), Table::entry_of(new)) {
            (Some(old), Some(new)) => pairs.push([old, new]),
            (old, new) => fills |= old.is_none() && new.is_some(),
        }
        0
    };
    before.diagram().zip(after.diagram(), note).ok()?;
    (!fills).then_some(())
}

fn of_rules(before: &Row, after: &Row, pairs: &mut Vec<[StateId; 2]>) -> Option<()> {
    let is_empty = |both: Result<Condition, _>| both.is_ok_and(|both| both.is_false());
    let (had, has) = (before.enabled(), after.enabled());
    if had != has && !is_empty(has.without(&had)) {
        return None;
    }
    let (old_rules, new_rules) = (before.rules(), after.rules());
    for new in new_rules.iter().filter(|new| !old_rules.contains(new)) {
        let differs = |old: &&Rule| (old.target, &old.updates) != (new.target, &new.updates);
        for old in old_rules.iter().filter(differs).filter(|old| !new_rules.contains(old)) {
            if !is_empty(old.on.and(&new.on)) {
                (old.updates == new.updates).then(|| pairs.push([old.target, new.target]))?;
            }
        }
    }
    Some(())
}
