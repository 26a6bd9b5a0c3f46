//! Agents, properties, `let`s and rewards that are typed at the prompt.
//!
//! Agents speak of each other, so the first to be typed cannot be understood yet. Such a
//! definition waits as a draft, and joins the plan with those that it was waiting for.

use super::{Answer, Mistake, Turn, Why, mistake};
use crate::check::engine::{Mode, Verdict};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::codes;
use crate::lang::source::{Source, SourceId, Sources};
use crate::lang::syntax::{self, File};
use crate::report::{Detail, counted, human, violation};
use crate::session::{AmendError, Document, Invalid, Session};

#[derive(Clone)]
pub struct Draft {
    source: Source,
    /// What it defines, such as "agent `F`".
    titles: Vec<String>,
}

impl Draft {
    fn supersedes(&self, old: &Self) -> bool {
        old.titles.iter().all(|title| title != REWARD && self.titles.contains(title))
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
        let titles = titles(&parsed.file);
        if !parsed.diagnostics.is_empty() {
            // Only as a lone step does a text with no keyword get the errors that it deserves.
            let as_step = syntax::parse_step(SourceId::FIRST, source.text()).err();
            let mut sources = Sources::default();
            sources.add(source);
            self.host.show(&as_step.unwrap_or(parsed.diagnostics), &sources);
            return Err(Mistake::Shown);
        }
        if !titles.is_empty() {
            self.define(Draft { source: source.clone(), titles }, !parsed.file.agents.is_empty())?;
        }
        parsed.file.steps.iter().try_for_each(|step| self.learn(&source.text()[step.span.range()]))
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
                self.adopt(session, &all);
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
            self.adopt(session, &new);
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
        let document = Document::read_with(file, sources).map_err(AmendError::Invalid)?;
        let session = Session::verify(document, Mode::Incremental, self.budget.clone());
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

    fn show_errors(&mut self, Invalid { sources, mut diagnostics }: Invalid) {
        diagnostics.retain(Diagnostic::is_error);
        self.host.show(&diagnostics, &sources);
    }

    /// Goes on with `session`, and says what the `drafts` in it have brought.
    fn adopt(&mut self, session: Session, drafts: &[Draft]) {
        let old = self.work.session.take();
        let is_typed = |warning: &&Diagnostic| {
            let source = warning.primary_span().map(|span| session.sources()[span.source].name());
            drafts.iter().any(|draft| source == Some(draft.source.name()))
        };
        let mut diagnostics: Vec<_> = session.warnings().iter().filter(is_typed).cloned().collect();
        let engine = session.engine();
        let is_news = |&index: &usize| {
            old.as_ref().is_none_or(|old| {
                let [was, is] = [old, &session]
                    .map(|it| it.lowered().map.properties.get(index).map(|it| it.span));
                was != is || old.engine().verdict(index) != engine.verdict(index)
            })
        };
        let news: Vec<_> = (0..engine.properties().len()).filter(is_news).collect();
        let violated =
            news.iter().copied().filter(|&index| engine.verdict(index) == Verdict::Violated);
        diagnostics.extend(violated.clone().map(|index| violation(&session, index, Detail::Full)));
        self.work.why = violated.filter_map(|index| Why::of_violation(&session, index)).next();

        self.host.show(&diagnostics, session.sources());
        self.say(&format!("defined  {}", listed(drafts)));
        let verdicts =
            news.iter().map(|&index| (&engine.properties()[index], engine.verdict(index)));
        self.host.print(&human::verdicts(verdicts, self.host.paint()));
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
    drafts.iter().map(|draft| draft.titles.join(", ")).collect::<Vec<_>>().join(", ")
}

fn titles(file: &File) -> Vec<String> {
    let agents = file.agents.iter().map(|agent| ("agent", &agent.name));
    let lets = file.lets.iter().map(|binding| ("let", &binding.name));
    let properties = file.properties.iter().map(|property| ("property", &property.name));
    let named = agents
        .chain(lets)
        .chain(properties)
        .map(|(kind, name)| format!("{kind} `{}`", name.as_str()));
    named.chain(file.rewards.iter().map(|_| REWARD.to_owned())).collect()
}

/// A reward has no name, so no other replaces it.
const REWARD: &str = "a reward";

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
