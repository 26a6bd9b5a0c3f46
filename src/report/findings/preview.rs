//! A plan with a step in it that need not be safe, and the rules that its runs take.

use std::borrow::Cow;

use super::scene::{Author, Scene};
use crate::lang::lower::WrittenStep;
use crate::lang::source::{Sources, Span};
use crate::model::learn::Change;
use crate::model::{Plan, Trace, TraceStep};
use crate::session::Session;

#[derive(Clone, Debug)]
pub struct Preview {
    session: Session,
    plan: Plan,
    /// What the step has changed, and where it was written.
    step: Option<(Change, Span)>,
}

impl Preview {
    pub fn of(session: &Session) -> Self {
        Self { session: session.clone(), plan: session.plan().clone(), step: None }
    }

    /// An inapplicable step changes nothing.
    pub fn with_step(session: &Session, step: &WrittenStep) -> Self {
        let staged = step.text.as_ref().and_then(|_| session.staged(step));
        let (session, step) = staged.as_ref().map_or((session, step), |(stage, it)| (stage, it));
        let (scene, change) = Scene::with_step(session, &step.step);
        let (plan, step) = (scene.plan.into_owned(), change.map(|change| (change, step.span)));
        Self { session: session.clone(), plan, step }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn sources(&self) -> &Sources {
        self.session.sources()
    }

    /// For each agent, the rule or the step that last wrote the entry that it takes at `moment`.
    pub fn rules_at(&self, moment: &TraceStep) -> Vec<Option<Span>> {
        let Some(action) = &moment.action else { return vec![None; self.plan.agents.len()] };
        let mut scene = Scene { plan: Cow::Borrowed(&self.plan), ..Scene::current(&self.session) };
        if let Some((change, span)) = &self.step {
            scene.earlier.insert(0, Author { change, span: Some(*span) });
        }
        let trace = Trace { prefix: vec![moment.clone()], cycle: Vec::new() };
        let authors = scene.authors_of(&trace, [0], &scene.earlier);
        let rule =
            |id| match [None, Some(id)].iter().find_map(|&it| authors.get_key_value(&(0, it))) {
                _ if self.plan[id].is_environment() => None,
                Some((&entry, author)) => scene.where_written(author, &trace, entry),
                None => scene.map().rule_for(id, &moment.state, action),
            };
        self.plan.iter().map(|(id, _)| rule(id)).collect()
    }
}
