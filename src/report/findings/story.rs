//! Tells how a trace comes about: labels on what makes it possible, and its table.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::blame;
use super::list::listed;
use super::scene::{Author, Scene, Taken};
use crate::lang::diagnostic::{Diagnostic, Label};
use crate::lang::lower::Parts;
use crate::lang::print;
use crate::lang::source::Span;
use crate::model::{AgentId, Claim, Condition, Property, Trace, TraceStep, Variable};
use crate::report::table::{Table, moment_at};
use crate::report::text::short_name;

/// More labels of one kind than this would bury the rest.
const MOST_LABELS: usize = 4;
/// What a blocked agent accepts is left unsaid if it takes more bytes than this.
const LONGEST_GUARD: usize = 60;

/// Labels and a table that go into a diagnostic. Of two labels on one span the first stays.
pub struct Story<'a> {
    scene: &'a Scene<'a>,
    trace: &'a Trace,
    table: Table<'a>,
    labels: Vec<Label>,
    notes: Vec<String>,
    /// The entries that the step under judgement wrote. They have its label, and need no other.
    judged: Vec<Taken>,
}

/// An entry that deserves a label, and what the label says.
type Pointer = (usize, AgentId, String);

impl<'a> Story<'a> {
    pub fn new(scene: &'a Scene<'a>, trace: &'a Trace) -> Self {
        let table = Table::new(&scene.plan, trace);
        Self { scene, trace, table, labels: Vec::new(), notes: Vec::new(), judged: Vec::new() }
    }

    /// Finds where the trace uses the step under judgement, and returns the last such entry,
    /// which is the nearest to the harm.
    pub fn find_use_of(&mut self, step: Author<'_>) -> Option<Taken> {
        let uses = self.scene.authors_of(self.trace, 0..=self.last(), &[step]);
        self.judged = uses.into_keys().collect();
        self.judged.sort_unstable();
        let &(index, agent) = self.judged.last()?;
        self.table.keep(index);
        self.table.feature(agent);
        Some((index, agent))
    }

    /// Labels the parts of a property that the trace violates, and what lets it do so. A `live`
    /// trace continues a run that it does not show.
    pub fn tell_violation(&mut self, property: usize, live: bool) {
        let Property { claim, automaton, .. } = &self.scene.session.engine().properties()[property];
        let spans = &self.scene.map().properties[property];
        let (mentioned, last) = (blame::mentioned(&self.scene.plan, claim), self.last() + 1);
        let (part, verb) = match (claim, spans.parts) {
            (_, Parts::Forbidden(part)) => (part, "happens"),
            (_, Parts::Response { trigger, .. }) => (trigger, "happens"),
            (_, Parts::Required(part)) => (part, "fails"),
            (Claim::Forbids(_), _) => (spans.name, "fails"),
            (_, Parts::Whole) => (spans.claim, "fails"),
        };
        match claim {
            Claim::Invariance { forbidden } => {
                self.label(part, format!("{verb} at step {last}"));
                self.tell_forbidden(forbidden);
            }
            Claim::NeverDeadlock => {
                self.label(part, format!("{verb} at step {last}"));
                self.tell_dead_end();
            }
            Claim::Response { trigger, response } | Claim::FirstResponse { trigger, response } => {
                let index = blame::unanswered(self.trace, trigger, response);
                let when = index.map(|index| format!("{verb} at step {}", index + 1));
                self.label(part, when.unwrap_or_else(|| "happened earlier in the run".to_owned()));
                if let Parts::Response { response, .. } = spans.parts {
                    self.label(response, "never follows".to_owned());
                }
                index.into_iter().for_each(|index| self.table.remark(index, "never answered"));
                self.tell_cycle(&mentioned);
            }
            _ => match automaton.as_ref().and_then(|it| blame::fatal(self.trace, it)) {
                Some(index) if !live => {
                    self.label(part, format!("{verb} at step {}", index + 1));
                    self.tell_fatal(index, &mentioned);
                }
                _ => {
                    self.label(part, format!("{verb} on the run below"));
                    self.tell_cycle(&mentioned);
                }
            },
        }
        if !spans.span.contains(part) {
            self.label(spans.name, "the property".to_owned());
        }
        self.table.feature(mentioned);
    }

    /// Labels the states of the agents that block each other at the end of the trace.
    pub fn tell_dead_end(&mut self) {
        let (plan, state) = (&*self.scene.plan, &self.moment(self.last()).state);
        let blockers = blame::blockers(plan, state);
        for &agent in blockers.iter().take(MOST_LABELS) {
            let name = short_name(&plan[agent].name);
            let accepted = plan[agent].rows[state[agent].index()].enabled();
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

    fn tell_forbidden(&mut self, forbidden: &Condition) {
        let last = self.last();
        self.table.remark(last, "forbidden");
        let decisive = blame::decisive(forbidden, self.moment(last));
        self.table.feature(decisive.iter().map(|&variable| self.scene.plan.owner(variable)));
        let agents =
            self.with_states(decisive.iter().map(|&variable| self.scene.plan.owner(variable)));
        let pointers = agents.into_iter().flat_map(|agent| {
            let by_state = decisive.contains(&Variable::state(agent));
            let by_action = !by_state || decisive.contains(&Variable::action(agent));
            let entering = self.entering(last, agent).filter(|_| by_state);
            entering.into_iter().chain(self.enabling(last, agent).filter(|_| by_action))
        });
        self.label_entries(pointers.collect());
    }

    fn tell_fatal(&mut self, index: usize, mentioned: &[AgentId]) {
        self.table.remark(index, "violated, whatever follows");
        let agents = self.with_states(mentioned.iter().copied()).into_iter();
        self.label_entries(agents.filter_map(|agent| self.enabling(index, agent)).collect());
    }

    /// Labels the rules that close the cycle, in the agents that the property or the step concerns.
    fn tell_cycle(&mut self, mentioned: &[AgentId]) {
        let edited = self.judged.iter().rev().find_map(|&(_, agent)| agent);
        let agents = self.with_states(mentioned.iter().copied().chain(edited));
        let mut cycle = self.table.shown();
        cycle.retain(|&index| index >= self.trace.prefix.len());
        let entries = agents.iter().flat_map(|&agent| cycle.iter().map(move |&at| (at, agent)));
        self.label_entries(entries.filter_map(|(at, agent)| self.moving(at, agent)).collect());
    }

    /// The first few of `agents` that have rules to label or, if none has, of all agents.
    fn with_states(&self, agents: impl Iterator<Item = AgentId>) -> Vec<AgentId> {
        let plan = &self.scene.plan;
        let mut found: IndexSet<_> = agents.filter(|&it| !plan[it].is_environment()).collect();
        if found.is_empty() {
            found.extend(plan.stateful().map(|(agent, _)| agent));
        }
        found.into_iter().take(MOST_LABELS).collect()
    }

    /// The entry by which `agent` takes its part in a step.
    fn enabling(&self, index: usize, agent: AgentId) -> Option<Pointer> {
        let plan = &self.scene.plan;
        let action = short_name(&plan[agent].actions[self.moment(index).action.as_ref()?[agent]]);
        let name = short_name(&plan[agent].name);
        Some((index, agent, format!("lets `{name}` do `{action}` at step {}", index + 1)))
    }

    /// The entry by which `agent` came to the state that it is in at a step, unless it began there.
    fn entering(&self, index: usize, agent: AgentId) -> Option<Pointer> {
        let state = self.moment(index).state[agent];
        self.moving((0..index).rfind(|&before| self.moment(before).state[agent] != state)?, agent)
    }

    fn moving(&self, index: usize, agent: AgentId) -> Option<Pointer> {
        let (plan, moment) = (&self.scene.plan, self.moment(index));
        let next = plan.next(&moment.state, moment.action.as_ref()?)?[agent];
        let (name, state) = (short_name(&plan[agent].name), short_name(&plan[agent].states[next]));
        let effect = if next == moment.state[agent] {
            format!("keeps `{name}` in `{state}`")
        } else {
            format!("takes `{name}` to `{state}`")
        };
        Some((index, agent, format!("{effect} at step {}", index + 1)))
    }

    /// Labels whatever last wrote each entry pointed at, and other kept steps that are in view.
    fn label_entries(&mut self, pointers: Vec<Pointer>) {
        pointers.iter().for_each(|&(index, ..)| self.table.keep(index));
        let mut moments = self.table.shown();
        moments.retain(|&index| self.moment(index).action.is_some());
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
        let moment = self.moment(index);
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

    fn label(&mut self, span: Span, message: String) {
        if self.labels.iter().all(|label| label.span != span) {
            self.labels.push(Label { primary: false, span, message });
        }
    }

    fn moment(&self, index: usize) -> &'a TraceStep {
        moment_at(self.trace, index)
    }

    fn last(&self) -> usize {
        self.trace.prefix.len() + self.trace.cycle.len() - 1
    }
}
