//! A plan at one point of its history, and who wrote each of its entries.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::lang::lower::{SourceMap, WrittenStep};
use crate::lang::source::Span;
use crate::model::learn::{self, Change, RowChange, RowId};
use crate::model::{
    Agent, AgentId, Edit, JointState, Operation, Plan, RowPatch, StateId, Step, Trace, TraceStep,
};
use crate::report::table::step_at;
use crate::session::Session;

pub struct Scene<'a> {
    pub session: &'a Session,
    pub plan: Cow<'a, Plan>,
    /// The kept steps that made `plan`, the latest first.
    pub earlier: Vec<Author<'a>>,
}

/// A step's change, and where the step was written, if it was.
#[derive(Clone, Copy)]
pub struct Author<'a> {
    pub change: &'a Change,
    pub span: Option<Span>,
}

/// An entry that a trace takes: an agent's, or with `None` the product's, at one moment.
pub type Taken = (usize, Option<AgentId>);

impl<'a> Scene<'a> {
    /// The plan as its agents were written.
    pub fn initial(session: &'a Session) -> Self {
        Self { session, plan: Cow::Borrowed(&session.lowered().plan), earlier: Vec::new() }
    }

    pub fn current(session: &'a Session) -> Self {
        let spans = session.kept().map(|kept| kept.span);
        let authors = session.engine().history().zip(spans);
        let earlier = authors.map(|(change, span)| Author { change, span }).collect();
        Self { session, plan: Cow::Borrowed(session.plan()), earlier }
    }

    /// The plan as it would be with `step`, and what the step would change.
    pub fn with_step(session: &'a Session, step: &Step) -> (Self, Option<Change>) {
        let mut scene = Self::current(session);
        let change = learn::apply(scene.plan.to_mut(), step).ok();
        (scene, change)
    }

    /// The plan as it would be without its last step, and that step.
    pub fn without_last_step(session: &'a Session) -> (Self, Option<Author<'a>>) {
        let mut scene = Self::current(session);
        let last = (!scene.earlier.is_empty()).then(|| scene.earlier.remove(0));
        if let Some(last) = last {
            last.change.take_back(scene.plan.to_mut());
        }
        (scene, last)
    }

    pub fn map(&self) -> &'a SourceMap {
        &self.session.lowered().map
    }

    /// For each entry that `trace` takes at `moments`, the first of `authors` that changed it.
    /// It makes one pass over `authors`, of which there may be very many.
    pub fn authors_of<'b>(
        &self,
        trace: &Trace,
        moments: impl IntoIterator<Item = usize>,
        authors: &[Author<'b>],
    ) -> FxHashMap<Taken, Author<'b>> {
        let mut visits: FxHashMap<RowId<'_>, Vec<usize>> = FxHashMap::default();
        for index in moments {
            for place in places(&self.plan, &step_at(trace, index).state) {
                visits.entry(place).or_default().push(index);
            }
        }
        let mut found = FxHashMap::default();
        for &author in authors {
            for row in &author.change.rows {
                let owner = match row.place() {
                    RowId::Agent(agent, _) => Some(agent),
                    RowId::Joint(_) => None,
                };
                for &index in visits.get(&row.place()).into_iter().flatten() {
                    if self.changes_entry(row, step_at(trace, index)) {
                        found.entry((index, owner)).or_insert(author);
                    }
                }
            }
        }
        found
    }

    /// Where `author` wrote an entry: the one edit, if it is a block of the file's.
    pub fn where_written(&self, author: &Author<'_>, trace: &Trace, entry: Taken) -> Option<Span> {
        let (span, steps) = (author.span?, &self.session.lowered().steps);
        let step = steps.binary_search_by_key(&span, |step| step.span).ok();
        step.and_then(|step| edit_of_block(&steps[step], trace, entry)).or(Some(span))
    }

    /// Whether `row` changed the entry that `moment` takes. Any change to a dead end's row counts.
    fn changes_entry(&self, row: &RowChange, moment: &TraceStep) -> bool {
        let Some(action) = &moment.action else { return true };
        let unedited = || {
            let next = |(id, agent): (AgentId, &Agent)| {
                let row = agent.rows.get(moment.state[id].index());
                row.map_or(Some(StateId(0)), |row| row.target(&moment.state, action))
            };
            self.plan.iter().map(next).collect::<Option<Vec<_>>>().map(JointState::of_states)
        };
        let entry = |patch: &Option<Arc<RowPatch>>| {
            let written = patch.as_ref().and_then(|patch| patch.get(action));
            written.map_or_else(unedited, Option::<&_>::cloned)
        };
        match row {
            RowChange::Agent { before, after, .. } => {
                before.get(&moment.state, action) != after.get(&moment.state, action)
            }
            RowChange::Joint { before, after, .. } => entry(before) != entry(after),
        }
    }
}

/// The word for the runs that properties of infinite runs speak of.
pub fn kind_of_run(plan: &Plan) -> &'static str {
    if plan.fairness.is_empty() { "infinite" } else { "fair" }
}

/// In a block of several edits, the last that covers an entry.
pub fn edit_of_block(step: &WrittenStep, trace: &Trace, (index, owner): Taken) -> Option<Span> {
    let moment = step_at(trace, index);
    let writes = |edit: &Edit| match edit {
        Edit::Agent { agent, state, operation } => {
            owner == Some(*agent) && moment.state[*agent] == *state && covers(operation, moment)
        }
        Edit::Joint { state, operation } => *state == moment.state && covers(operation, moment),
        Edit::Rows { agent, rows, .. } => {
            owner == Some(*agent) && rows.iter().any(|&(state, _)| state == moment.state[*agent])
        }
        Edit::DeleteActionEverywhere { agent, .. } => {
            owner == Some(*agent) && moment.action.is_none()
        }
    };
    let edit = step.step.edits.iter().rposition(writes)?;
    (step.edit_spans.len() > 1).then(|| step.edit_spans[edit])
}

fn covers<State>(operation: &Operation<State>, moment: &TraceStep) -> bool {
    let Some(taken) = &moment.action else { return true };
    match operation {
        &Operation::DeleteAction { agent, action } => taken[agent] == action,
        Operation::Clear { on, .. }
        | Operation::Fill { on, .. }
        | Operation::Move { on, .. }
        | Operation::Change { on, .. } => on.holds(&moment.state, taken),
        Operation::AddAction { rules, .. } | Operation::ChangeByCases { rules } => {
            rules.iter().any(|rule| rule.on.holds(&moment.state, taken))
        }
    }
}

/// The rows that decide what follows `state`.
fn places<'a>(plan: &'a Plan, state: &'a JointState) -> impl Iterator<Item = RowId<'a>> {
    let own = plan.stateful().map(|(agent, _)| RowId::Agent(agent, state[agent]));
    own.chain([RowId::Joint(state)])
}
