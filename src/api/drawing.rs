//! The agents as pictures, on which a run can be played.

use super::outline::MAX_PICTURE_SIZE;
use super::{Error, Joint, Session};
use crate::formats::export::Picture;
use crate::lang::source::{Sources, Span};
use crate::model::{ActionId, JointAction, Plan, TraceStep};
use crate::report::Preview;
use crate::session;

/// The agents of one version of a plan, to be drawn at any moment of a run.
///
/// ```
/// # let mut session = asimovian::Session::load(include_str!("../../examples/rovers.plan"))?;
/// let state = session.start(None)?;
/// let action = session.options()?.next();
/// let drawing = session.drawing(None)?;
/// let rover = drawing.figures(Some(&state), action.as_ref())?.next().expect("there are agents");
/// assert!(rover.svg.is_some_and(|svg| svg.contains("COLLECTING")));
/// assert_eq!(rover.rule.map(|rule| rule.line), Some(9));
/// # Ok::<(), asimovian::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Drawing(pub(super) Preview);

/// One agent of a [`Drawing`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figure {
    /// Such as `Robot[0]`.
    pub agent: String,
    /// Its automaton, unless it has no states or is too large to draw. Every moment has one layout.
    pub svg: Option<String>,
    /// The rule that it takes, or the step that has replaced that rule, if either was written as text.
    pub rule: Option<Location>,
}

/// A stretch of text. Lines and columns count from 1, in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// As [`Diagnostic::file`](super::Diagnostic::file) names it.
    pub file: String,
    /// Of the first character.
    pub line: usize,
    /// Of the first character.
    pub column: usize,
    /// Of the last character.
    pub end_line: usize,
    /// Just past the last character.
    pub end_column: usize,
}

impl Session {
    /// The agents as they are now, or as they would be with `step`. The step is not judged, so the
    /// counterexample of a refused one is a run of this drawing.
    pub fn drawing(&self, step: Option<&str>) -> Result<Drawing, Error> {
        let Some(step) = step else { return Ok(Drawing(Preview::of(&self.inner))) };
        let mut fork = Self::new(self.inner.clone());
        let written = fork.read(step.to_owned())?;
        Ok(Drawing(Preview::with_step(&fork.inner, &written)))
    }
}

impl Drawing {
    /// Each agent in file order, made one by one. Given a `state`, each has its own state
    /// highlighted. Given a whole joint `action` too, so is the edge that it takes from there.
    pub fn figures<'a>(
        &'a self,
        state: Option<&Joint>,
        action: Option<&Joint>,
    ) -> Result<impl ExactSizeIterator<Item = Figure> + use<'a>, Error> {
        let plan = self.0.plan();
        let state = state.map(|it| session::starting_state(plan, it.iter())).transpose()?;
        let action = action.map(|it| whole_action(plan, it)).transpose()?;
        let moment = state.map(|state| TraceStep { state, action });
        let rules = moment.as_ref().map(|it| self.0.rules_at(it)).unwrap_or_default();
        Ok(plan.agents.iter().enumerate().map(move |(id, agent)| {
            let is_drawn = !agent.is_environment() && agent.states.len() <= MAX_PICTURE_SIZE;
            let picture = is_drawn.then(|| Picture::of_agent_at(plan, id.into(), moment.as_ref()));
            let rule = rules.get(id).copied().flatten();
            Figure {
                agent: agent.name.to_string(),
                svg: picture.filter(|it| it.size() <= MAX_PICTURE_SIZE).map(|it| it.svg()),
                rule: rule.map(|span| Location::of(span, self.0.sources())),
            }
        }))
    }
}

impl Location {
    fn of(span: Span, sources: &Sources) -> Self {
        let source = &sources[span.source];
        let (start, end) = (source.position(span.start), source.position(span.end));
        Self {
            file: source.name().to_owned(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }
}

fn whole_action(plan: &Plan, action: &Joint) -> Result<JointAction, Error> {
    let mut own: Vec<_> =
        plan.agents.iter().map(|it| it.is_watcher.then_some(ActionId(0))).collect();
    for (agent, action) in session::actions(plan, action.iter())? {
        own[agent.index()] = Some(action);
    }
    let missing = |name| Error::Mismatch(format!("no action is given for `{name}`"));
    own.into_iter()
        .zip(plan.agents.iter())
        .map(|(own, it)| own.ok_or_else(|| missing(&it.name)))
        .collect()
}
