//! Tells how a trace comes about: labels on what makes it possible, and its table.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::blame;
use super::list::listed;
use super::scene::{Author, Scene, Taken};
use crate::lang::diagnostic::{Diagnostic, Label};
use crate::lang::print;
use crate::lang::source::Span;
use crate::model::{AgentId, Trace, TraceStep, VarId, Variable, VariableKind};
use crate::report::table::{Table, step_at};
use crate::report::text::short_name;

/// More labels of one kind than this would bury the rest.
pub const MOST_LABELS: usize = 4;
/// What a blocked agent accepts is left unsaid if it takes more bytes than this.
const LONGEST_GUARD: usize = 60;

/// Labels and a table that go into a diagnostic. Of two labels on one span the first stays.
pub struct Story<'a> {
    pub scene: &'a Scene<'a>,
    pub trace: &'a Trace,
    pub table: Table<'a>,
    labels: Vec<Label>,
    notes: Vec<String>,
    /// The entries that the step under judgement wrote. They have its label, and need no other.
    judged: Vec<Taken>,
}

/// An entry that deserves a label, and what the label says.
pub type Pointer = (usize, AgentId, String);

impl<'a> Story<'a> {
    pub fn new(scene: &'a Scene<'a>, trace: &'a Trace) -> Self {
        let table = Table::new(&scene.plan, trace);
        Self { scene, trace, table, labels: Vec::new(), notes: Vec::new(), judged: Vec::new() }
    }

    /// Finds where the trace uses the step under judgement, and returns the last such entry,
    /// which is the nearest to the harm. Where a forbidden step leads is no harm, so if the trace
    /// `ends_forbidden`, an earlier use counts before that one.
    pub fn find_use_of(&mut self, step: Author<'_>, ends_forbidden: bool) -> Option<Taken> {
        let uses = self.scene.authors_of(self.trace, 0..=self.last(), &[step]);
        self.judged = uses.into_keys().collect();
        self.judged.sort_unstable();
        let earlier = self.judged.iter().rfind(|it| ends_forbidden && it.0 < self.last());
        let &(index, agent) = earlier.or(self.judged.last())?;
        self.table.keep(index);
        self.table.feature(agent);
        Some((index, agent))
    }

    /// The agent whose entry, of those that the step under judgement wrote, is taken last.
    pub fn edited_agent(&self) -> Option<AgentId> {
        self.judged.iter().rev().find_map(|&(_, agent)| agent)
    }

    /// Labels the states of the agents that block each other at the end of the trace.
    pub fn tell_dead_end(&mut self) {
        let (plan, state) = (&*self.scene.plan, &self.step(self.last()).state);
        let blockers = blame::blockers(plan, state);
        for &agent in blockers.iter().take(MOST_LABELS) {
            let name = short_name(&plan[agent].name);
            let enabled = plan[agent].rows[state[agent].index()].enabled();
            let accepted = enabled.at(state);
            self.table.show_values(enabled.variables());
            let message = match print::guard(plan, None, &accepted) {
                _ if accepted.is_false() => format!("here `{name}` accepts no joint action"),
                Ok(guard) if guard.len() <= LONGEST_GUARD => {
                    format!("here `{name}` accepts only `{guard}`")
                }
                _ => format!("here `{name}` accepts nothing that the others do"),
            };
            self.label(self.scene.map().state(agent, state[agent]).name, message);
        }
        let names = blockers.iter().map(|&agent| format!("`{}`", short_name(&plan[agent].name)));
        self.notes.push(match blockers.len() {
            0 => "`joint` steps have left this joint state with no entry".to_owned(),
            1 => format!("{} cannot go on, and so no agent can", listed(names)),
            _ => format!("{} block each other", listed(names)),
        });
        self.table.feature(blockers.iter().copied());

        let authors = self.scene.authors_of(self.trace, [self.last()], &self.scene.earlier);
        for owner in blockers.into_iter().take(MOST_LABELS).map(Some).chain([None]) {
            let entry = (self.last(), owner);
            let author = authors.get(&entry).filter(|_| !self.is_judged(entry));
            if let Some(span) =
                author.and_then(|it| self.scene.where_written(it, self.trace, entry))
            {
                self.label(span, "changed what is enabled at the dead end".to_owned());
            }
        }
        self.label_entries(Vec::new());
    }

    /// Adds the labels and the table. If `diagnostic` has no primary label, the first becomes it.
    pub fn add_to(mut self, mut diagnostic: Diagnostic) -> Diagnostic {
        if let (None, Some(first)) = (diagnostic.primary_span(), self.labels.first_mut()) {
            first.primary = true;
        }
        diagnostic.labels.append(&mut self.labels);
        diagnostic.notes.push(self.table.text());
        diagnostic.notes.append(&mut self.notes);
        diagnostic
    }

    /// Labels whatever leaves `agent` with no entry for the last step.
    pub fn label_block(&mut self, agent: AgentId, message: String) {
        let (last, state) = (self.last(), &self.step(self.last()).state);
        let authors = self.scene.authors_of(self.trace, [last], &self.scene.earlier);
        let own_state = self.scene.map().state(agent, state[agent]).name;
        self.label(self.writer(&authors, last, agent).unwrap_or(own_state), message);
    }

    pub fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// The first few of `agents` that have rules to label or, if none has, of all agents.
    pub fn with_states(&self, agents: impl Iterator<Item = AgentId>) -> Vec<AgentId> {
        let plan = &self.scene.plan;
        let mut found: IndexSet<_> = agents.filter(|&it| !plan[it].is_environment()).collect();
        if found.is_empty() {
            found.extend(plan.stateful().map(|(agent, _)| agent));
        }
        found.into_iter().take(MOST_LABELS).collect()
    }

    /// The entry by which `agent` takes its part in a step.
    pub fn enabling(&self, index: usize, agent: AgentId) -> Option<Pointer> {
        let (own, action) = (&self.scene.plan[agent], self.step(index).action.as_ref()?[agent]);
        if own.is_watcher {
            return self.moving(index, agent);
        }
        let (name, action) = (short_name(&own.name), short_name(&own.actions[action]));
        Some((index, agent, format!("lets `{name}` do `{action}` at step {}", index + 1)))
    }

    /// The entry that gave a state or a `var` what it is at a step, unless it began so.
    pub fn setting(&self, index: usize, variable: Variable) -> Option<Pointer> {
        let number = |index| variable.in_state(&self.step(index).state);
        let before = (0..index).rfind(|&before| number(before) != number(index))?;
        let owner = self.scene.plan.owner(variable);
        match variable.kind() {
            VariableKind::Var(var) => {
                Some((before, owner, self.assignment(before, var, number(index)?)))
            }
            _ => self.moving(before, owner),
        }
    }

    pub fn moving(&self, index: usize, agent: AgentId) -> Option<Pointer> {
        let (plan, TraceStep { state, action }) = (&self.scene.plan, self.step(index));
        let next = plan.next(state, action.as_ref()?)?;
        let (name, target) =
            (short_name(&plan[agent].name), short_name(&plan[agent].states[next[agent]]));
        let effect = match plan.vars_of(agent).find(|&var| next[var] != state[var]) {
            _ if next[agent] != state[agent] => format!("takes `{name}` to `{target}`"),
            Some(var) => return Some((index, agent, self.assignment(index, var, next[var]))),
            None => format!("keeps `{name}` in `{target}`"),
        };
        Some((index, agent, format!("{effect} at step {}", index + 1)))
    }

    fn assignment(&self, index: usize, var: VarId, number: u32) -> String {
        let plan = &*self.scene.plan;
        let (owner, name) = (short_name(&plan[plan[var].owner].name), short_name(&plan[var].name));
        format!(
            "sets `{owner}.{name}` to {} at step {}",
            print::value(plan, var, number),
            index + 1
        )
    }

    /// Labels whatever last wrote each entry pointed at, and other kept steps that are in view.
    pub fn label_entries(&mut self, pointers: Vec<Pointer>) {
        pointers.iter().for_each(|&(index, ..)| self.table.keep(index));
        let mut moments = self.table.shown();
        moments.retain(|&index| self.step(index).action.is_some());
        let authors = self.scene.authors_of(self.trace, moments, &self.scene.earlier);
        let written = pointers.into_iter().filter_map(|(index, agent, message)| {
            Some((self.writer(&authors, index, agent)?, message))
        });
        self.label_some(written.collect());

        let mut others: Vec<_> = authors.iter().filter(|(it, _)| !self.is_judged(**it)).collect();
        others.sort_unstable_by_key(|&(&taken, _)| std::cmp::Reverse(taken));
        let others = others.into_iter().filter_map(|(&entry, author)| {
            let span = self.scene.where_written(author, self.trace, entry)?;
            Some((span, format!("learned earlier, and taken at step {}", entry.0 + 1)))
        });
        self.label_some(others.collect());
    }

    /// The kept step or the rule that gave `agent` the entry that it takes at a moment.
    fn writer(
        &self,
        authors: &FxHashMap<Taken, Author<'_>>,
        index: usize,
        agent: AgentId,
    ) -> Option<Span> {
        let moment = self.step(index);
        match [None, Some(agent)].iter().find_map(|&it| authors.get_key_value(&(index, it))) {
            _ if self.is_judged((index, Some(agent))) => None,
            Some((&entry, author)) => self.scene.where_written(author, self.trace, entry),
            None => self.scene.map().rule_for(agent, &moment.state, moment.action.as_ref()?),
        }
    }

    fn is_judged(&self, (index, agent): Taken) -> bool {
        [agent, None].iter().any(|&owner| self.judged.binary_search(&(index, owner)).is_ok())
    }

    fn label_some(&mut self, labels: Vec<(Span, String)>) {
        let most = self.labels.len() + MOST_LABELS;
        for (span, message) in labels {
            if self.labels.len() < most {
                self.label(span, message);
            }
        }
    }

    pub fn label(&mut self, span: Span, message: String) {
        if self.labels.iter().all(|label| label.span != span) {
            self.labels.push(Label { primary: false, span, message });
        }
    }

    pub fn step(&self, index: usize) -> &'a TraceStep {
        step_at(self.trace, index)
    }

    pub fn last(&self) -> usize {
        self.trace.prefix.len() + self.trace.cycle.len() - 1
    }
}
