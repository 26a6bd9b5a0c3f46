//! Definitions that are typed at the prompt.
//!
//! Agents speak of each other, so the first to be typed cannot be understood yet. Such a
//! definition waits as a draft, and joins the plan with those that it was waiting for.

use super::why::{Why, witnesses};
use super::{Answer, Mistake, Turn, mistake};
use crate::app::repl::command::mentions;
use crate::check::engine::Verdict;
use crate::lang::diagnostic::{Diagnostic, did_you_mean};
use crate::lang::lower::{PropertySpans, codes};
use crate::lang::source::{Source, SourceId, Sources};
use crate::lang::syntax::{self, File, quote};
use crate::report::{Detail, counted, human, violation};
use crate::session::{AmendError, Definition, Document, Invalid, Session, find_property};

#[derive(Clone)]
pub struct Draft {
    source: Source,
    definitions: Vec<Definition>,
    /// What to call each reward and include. They have no name, so no other replaces them.
    nameless: Vec<String>,
}

impl Draft {
    fn supersedes(&self, old: &Self) -> bool {
        let is_defined = |old| self.definitions.iter().any(|new| title(new) == title(old));
        old.nameless.is_empty() && old.definitions.iter().all(is_defined)
    }
}

impl Turn<'_> {
    /// Takes definitions and steps, as a file does, or a lone step with no `learn`.
    pub fn plan_text(&mut self, input: &str) -> Answer {
        let source = Source::new(&self.name, input);
        if syntax::parse_step(SourceId::FIRST, source.text()).is_ok() {
            return self.learn(input);
        }
        let parsed = syntax::parse(SourceId::FIRST, source.text());
        if !parsed.diagnostics.is_empty() {
            // Only as a lone step does a text with no keyword get the errors that it deserves.
            let as_step = syntax::parse_step(SourceId::FIRST, source.text()).err();
            let mut sources = Sources::default();
            sources.add(source);
            self.host.show(&as_step.unwrap_or(parsed.diagnostics), &sources);
            return Err(Mistake::Shown);
        }
        let File { includes, agents, rewards, .. } = &parsed.file;
        let included = includes.iter().map(|it| format!("what `{}` holds", it.path));
        let nameless = included.chain(rewards.iter().map(|_| "a reward".into())).collect();
        let definitions = Definition::all_in(&parsed.file);
        let draft = Draft { source: source.clone(), definitions, nameless };
        if !draft.definitions.is_empty() || !draft.nameless.is_empty() {
            self.define(draft, !agents.is_empty() || !includes.is_empty())?;
        }
        parsed.file.steps.iter().try_for_each(|step| self.learn(&source.text()[step.span.range()]))
    }

    /// `argument` is a name, after its keyword if several definitions have that name.
    pub fn drop_definition(&mut self, argument: &str) -> Answer {
        let words: Vec<_> = mentions(argument).into_iter().map(|mention| mention.name).collect();
        let (kind, name) = match &words[..] {
            [name] => (None, name),
            [kind, name] => (Some(kind), name),
            _ => return mistake("write `:drop NAME`, or as in `:drop property NAME`"),
        };
        let is_meant =
            |it: &Definition| it.name.as_str() == name && kind.is_none_or(|kind| kind == it.kind);
        let is_waiting = |draft: &Draft| draft.definitions.iter().any(is_meant);
        if let Some(place) = self.work.drafts.iter().position(is_waiting) {
            let draft = self.work.drafts.remove(place);
            self.say(&format!("dropped  {}", listed(&[draft])));
            return Ok(());
        }
        let session = &*self.work.session()?;
        let meant: Vec<_> = session.definitions().iter().filter(|it| is_meant(it)).collect();
        let [definition] = meant[..] else { return mistake(why_unclear(session, name, &meant)) };
        if session.is_included(definition.span) {
            let file = session.sources()[definition.span.source].name();
            return mistake(format!("{} stands in `{file}`; remove it there", title(definition)));
        }
        self.host.begin("checking the plan", &self.budget);
        let headline = format!("dropped  {}", title(definition));
        match session.without(definition) {
            Ok(session) => self.adopt(session, &[], &headline),
            Err(AmendError::Invalid(invalid)) => {
                let message = format!("the plan needs {}, so it stays", title(definition));
                self.show_errors(invalid);
                return mistake(message);
            }
            Err(error) => return self.turn_down(error),
        }
        Ok(())
    }

    /// Shows what keeps the drafts from joining the plan.
    pub fn show_drafts(&mut self) {
        if !self.work.drafts.is_empty()
            && let Err(AmendError::Invalid(invalid)) = self.amended(&self.work.drafts)
        {
            self.show_errors(invalid);
        }
    }

    fn define(&mut self, new: Draft, has_agent: bool) -> Answer {
        self.host.begin("checking the plan", &self.budget);
        let others: Vec<_> =
            self.work.drafts.iter().filter(|old| !new.supersedes(old)).cloned().collect();
        let all = [&others[..], std::slice::from_ref(&new)].concat();
        let invalid = match self.amended(&all) {
            Ok(session) => {
                self.adopt(session, &all, &format!("defined  {}", listed(&all)));
                self.work.drafts.clear();
                return Ok(());
            }
            Err(AmendError::Invalid(invalid)) => invalid,
            Err(error) => return self.turn_down(error),
        };
        let may_wait = has_agent || self.work.session.is_none() || !others.is_empty();
        // A draft that waits in vain must not hold up a definition that does not need it.
        let new = [new];
        self.work.drafts = if !others.is_empty()
            && let Ok(session) = self.amended(&new)
        {
            self.adopt(session, &new, &format!("defined  {}", listed(&new)));
            others
        } else if may_wait && can_be_waited_out(&invalid) {
            all
        } else {
            return self.turn_down(AmendError::Invalid(invalid));
        };
        self.say(&format!("waiting  {}: {}", listed(&self.work.drafts), first_want(&invalid)));
        Ok(())
    }

    fn amended(&self, drafts: &[Draft]) -> Result<Session, AmendError> {
        let sources = drafts.iter().map(|draft| draft.source.clone());
        if let Some(session) = &self.work.session {
            return session.amended(sources);
        }
        let file = self.work.bare_file.clone().unwrap_or_else(|| Source::new("<new plan>", ""));
        let document =
            Document::read_with(file, sources, &self.reading(self.work.constants.clone()))
                .map_err(|it| it.stopped.map_or(AmendError::Invalid(it), AmendError::Stopped))?;
        let session = Session::verify(document, self.strategy, self.budget.clone());
        session.engine().stopped().map_or(Ok(session), |stop| Err(AmendError::Stopped(stop)))
    }

    fn turn_down(&mut self, error: AmendError) -> Answer {
        match error {
            AmendError::Invalid(mut invalid) => {
                invalid.diagnostics.retain(|fault| *fault.code != codes::NO_PLAN);
                self.show_errors(invalid);
                Err(Mistake::Shown)
            }
            AmendError::Stopped(stop) => mistake(format!("{stop}; the plan is unchanged")),
            AmendError::LosesStep(step) => {
                mistake(format!("with this, `{step}` could not stay; `:undo` it first"))
            }
        }
    }

    fn show_errors(&mut self, Invalid { sources, mut diagnostics, .. }: Invalid) {
        diagnostics.retain(Diagnostic::is_error);
        self.host.show(&diagnostics, &sources);
    }

    /// Goes on with `session`, and says what the `drafts` in it have brought.
    fn adopt(&mut self, session: Session, drafts: &[Draft], headline: &str) {
        let old = self.work.session.take();
        let is_typed = |warning: &&Diagnostic| {
            let source = warning.primary_span().map(|span| session.sources()[span.source].name());
            drafts.iter().any(|draft| source == Some(draft.source.name()))
        };
        let mut diagnostics: Vec<_> = session.warnings().iter().filter(is_typed).cloned().collect();
        let engine = session.engine();
        let is_news = |&index: &usize| {
            old.as_ref().is_none_or(|old| {
                let span = |it: &Session, index| {
                    it.lowered().map.properties.get(index).map(|spans: &PropertySpans| spans.span)
                };
                let name = &engine.properties()[index].name;
                find_property(old.engine().properties(), name).ok().is_none_or(|was| {
                    span(old, was) != span(&session, index)
                        || old.engine().verdict(was) != engine.verdict(index)
                })
            })
        };
        let news: Vec<_> = (0..engine.properties().len()).filter(is_news).collect();
        let violated =
            news.iter().copied().filter(|&index| engine.verdict(index) == Verdict::Violated);
        diagnostics.extend(violated.clone().map(|index| violation(&session, index, Detail::Full)));
        self.work.why = violated.filter_map(|index| Why::of_violation(&session, index)).next();

        self.host.show(&diagnostics, session.sources());
        self.say(headline);
        let verdicts =
            news.iter().map(|&index| (&engine.properties()[index], engine.verdict(index)));
        self.host.print(&human::verdicts(verdicts, self.host.paint()));
        witnesses(&session, news.into_iter()).iter().for_each(|witness| self.say(witness));
        if let Some(old) = old {
            if let dropped @ 1.. = old.kept().count() - session.kept().count() {
                self.say(&format!("dropped  {} on the old definition", counted(dropped, "step")));
            }
            if old.position().is_ok() {
                self.say("the live run has ended");
            }
        }
        self.work.saved.note_definition();
        (self.work.session, self.work.refused) = (Some(session), None);
    }
}

fn listed(drafts: &[Draft]) -> String {
    let titles =
        drafts.iter().flat_map(|it| it.definitions.iter().map(title).chain(it.nameless.clone()));
    titles.collect::<Vec<_>>().join(", ")
}

fn title(definition: &Definition) -> String {
    format!("{} `{}`", definition.kind, definition.name.as_str())
}

/// For a `name` that means no definition, or several.
fn why_unclear(session: &Session, name: &str, meant: &[&Definition]) -> String {
    let known = session.definitions().iter().map(|it| it.name.as_str());
    match (meant.last(), did_you_mean(name, known).filter(|&guess| guess != name)) {
        (Some(Definition { kind, .. }), _) => {
            format!(
                "several things are called `{name}`; write as in `:drop {kind} {}`",
                quote(name)
            )
        }
        (None, Some(guess)) => format!("there is no definition `{name}`; did you mean `{guess}`?"),
        (None, None) => format!("there is no such definition of `{name}`"),
    }
}

/// Whether later definitions could mend every error.
fn can_be_waited_out(invalid: &Invalid) -> bool {
    let wants = [&codes::UNKNOWN_AGENT, &codes::UNKNOWN_NAME, &codes::NO_PLAN];
    invalid.diagnostics.iter().all(|fault| !fault.is_error() || wants.contains(&fault.code))
}

fn first_want(invalid: &Invalid) -> String {
    let named =
        invalid.diagnostics.iter().find(|fault| fault.is_error() && *fault.code != codes::NO_PLAN);
    match named {
        Some(Diagnostic { message, fix: Some(_), help: Some(help), .. }) => {
            format!("{message}; {help}")
        }
        Some(fault) => fault.message.clone(),
        None => "no agent has states yet".to_owned(),
    }
}
