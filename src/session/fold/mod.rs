//! The source, with the kept steps folded into the agents.
//!
//! Invariant: the text lowers, and its steps replay, to exactly the session's plan. Only the
//! bodies of changed states and the steps themselves are touched, and every comment stays. So
//! does each `refuse` that the result refuses.

mod additions;
mod cases;
mod exceptions;
mod refusals;
mod rows;
mod splice;
mod state;

use rustc_hash::FxHashSet;

use super::{KeptStep, Session, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::print::{self, TooLong};
use crate::lang::source::{Source, SourceId, Sources, Span};
use crate::lang::syntax;
use crate::model::{AgentId, Plan, StateId};
use splice::Splices;

/// The text of a file whose final plan is a session's.
#[derive(Debug)]
pub struct Folded {
    pub text: String,
    /// Whether only joint steps stay as steps. All do, if some state's rules cannot be written.
    pub is_complete: bool,
    /// Of the `refuse` tests and the constants that could not be kept.
    pub warnings: Vec<Diagnostic>,
    /// What those point into.
    pub sources: Sources,
}

impl Session {
    /// The file that the session was read from.
    pub fn file(&self) -> &Source {
        &self.sources()[SourceId::FIRST]
    }

    pub fn folded(&self) -> Result<Folded, TooLong> {
        self.folded_with([])
    }

    /// Like [`folded`](Self::folded), with `refuse` tests that were typed, one in each source.
    pub fn folded_with(&self, tests: impl IntoIterator<Item = Source>) -> Result<Folded, TooLong> {
        let mut session = self.clone();
        let whole = |test: Source| {
            let end = test.text().len();
            Span::new(session.document.sources.add(test), 0..end)
        };
        let tests: Vec<_> = tests.into_iter().map(whole).collect();
        session.fold_all_but(self.joint_steps().count(), &tests).or_else(|TooLong| {
            if self.replays() { session.fold_all_but(usize::MAX, &tests) } else { Err(TooLong) }
        })
    }

    /// Whether the kept steps can follow the text as steps. A property that was typed after one
    /// might refuse it when the file is read.
    fn replays(&self) -> bool {
        self.document.layout.amendments.is_empty() && !self.kept().any(KeptStep::is_revision)
    }

    /// A kept step as a file would have it, beginning with `learn`, or the agents of a revision.
    pub fn text_of(&self, kept: &KeptStep) -> Result<String, TooLong> {
        let Some(span) = kept.span else { return print::step(&kept.lowered.plan, &kept.step) };
        let text = self.sources().text(span);
        if kept.is_revision() {
            return Ok(text.trim_start().to_owned());
        }
        let has_keyword =
            syntax::parse_step(span.source, text).is_ok_and(|step| step.keyword.is_some());
        Ok(if has_keyword { text.to_owned() } else { format!("learn {text}") })
    }

    /// The states whose rows in `plan` are not as they were written.
    pub fn changed_states<'a>(
        &'a self,
        plan: &'a Plan,
    ) -> impl Iterator<Item = (AgentId, StateId)> {
        plan.iter().flat_map(move |(id, agent)| {
            let written = &self.lowered().plan[id].rows;
            let changed =
                move |state: &StateId| agent.rows[state.index()] != written[state.index()];
            agent.states.ids().filter(changed).map(move |state| (id, state))
        })
    }

    /// Folds the kept steps but the `unfolded` latest, which are written as steps.
    fn fold_all_but(&self, unfolded: usize, typed_tests: &[Span]) -> Result<Folded, TooLong> {
        let (revisions, mut plan) =
            (super::replay::additions(&self.history()).0, self.plan().clone());
        let revised = (!revisions.is_empty()).then(|| self.document.tree_with(revisions).1);
        let layout = revised.as_ref().unwrap_or(&self.document.layout);
        self.engine.history().take(unfolded).for_each(|change| change.take_back(&mut plan));
        let mut splices = Splices::new(self.sources());
        let (mut members, mut included, mut has_moved_words) = (Vec::new(), Vec::new(), false);
        if unfolded != usize::MAX {
            members = self.write_new_states(&plan, &mut splices)?;
            if self.changes_includes(layout, &plan) {
                // Steps can stay as steps, but a file has no way to write a revision.
                if self.replays() {
                    return Err(TooLong);
                }
                included = self.inline_includes(layout, &mut splices);
            }
            let grown = self.grown_members();
            let in_place = self.changed_states(&plan).filter(|&(agent, state)| {
                !grown.contains(&agent) && !self.is_new_state(agent, state)
            });
            has_moved_words = self.splice_rows(&plan, in_place, &mut splices)?;
        }
        let unwritten = self.splice_constants(&mut splices);

        // The file's own steps were kept before any other, so those that stay are in order.
        let in_file = |kept: &KeptStep| kept.span.filter(|span| span.source == SourceId::FIRST);
        let tests = refusals::sift(self, typed_tests, unfolded);
        let mut staying: FxHashSet<Span> = self.kept().take(unfolded).filter_map(in_file).collect();
        staying.extend(&tests.kept);
        let leaving = layout.steps.iter().filter(|span| !staying.contains(span));
        leaving.chain(&layout.dropped).for_each(|&span| splices.remove(span));
        for &(old, typed) in &layout.replaced {
            splices.replace(old, splices.apply(typed));
        }
        let mut text = splices.apply(Span::new(SourceId::FIRST, 0..self.file().text().len()));
        for &typed in included.iter().chain(&layout.appended) {
            append_paragraph(&mut text, &splices.apply(typed));
        }
        members.iter().for_each(|member| append_paragraph(&mut text, member));
        let later = self.kept().take(unfolded).filter(|kept| in_file(kept).is_none());
        let mut steps = later.map(|kept| self.text_of(kept)).collect::<Result<Vec<_>, _>>()?;
        steps.reverse();
        let typed_tests = typed_tests.iter().filter(|span| staying.contains(span));
        steps.extend(typed_tests.map(|&span| self.sources().text(span).to_owned()));
        if !steps.is_empty() {
            append_paragraph(&mut text, &steps.join("\n"));
        }
        if has_moved_words {
            self.confirm(&text, &plan)?;
        }
        // New rules may be too long for a line.
        let tidy = |text: &str| syntax::format(SourceId::FIRST, text).ok();
        if has_moved_words && tidy(self.file().text()).is_some_and(|it| it == self.file().text()) {
            text = tidy(&text).unwrap_or(text);
        }
        let unwritten = unwritten.into_iter().map(|name| {
            let message =
                format!("the value of `{name}` is not written, since an included file declares it");
            Diagnostic::warning(&codes::UNWRITTEN_CONSTANT, message)
                .help("give it again with `--const`")
        });
        let warnings = tests.warnings.into_iter().chain(unwritten).collect();
        let (is_complete, sources) = (unfolded != usize::MAX, self.sources().clone());
        Ok(Folded { text, is_complete, warnings, sources })
    }
}

fn append_paragraph(text: &mut String, paragraph: &str) {
    while !text.is_empty() && !text.ends_with("\n\n") {
        text.push('\n');
    }
    text.extend([paragraph, "\n"]);
}

/// The comments within `span` of `text`, in order.
fn comments_in(text: &str, span: Span) -> impl Iterator<Item = Span> + use<> {
    let tokens = syntax::tokens(span.source, &text[span.range()], &syntax::File::default());
    let comments = tokens.into_iter().filter(|token| token.role == syntax::Role::Comment);
    comments.map(move |token| Span {
        start: span.start + token.span.start,
        end: span.start + token.span.end,
        ..span
    })
}

/// Whether `text` is space and nothing else.
fn is_blank(text: &str) -> bool {
    text.chars().all(char::is_whitespace)
}
