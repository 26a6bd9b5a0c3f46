//! Completion and highlighting of the line that is being typed.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::command::{self, COMMANDS, Command};
use super::input::{step_argument, terminated};
use crate::lang::complete::complete;
use crate::lang::outline::Outline;
use crate::lang::print::{self, qualified_action, reference};
use crate::lang::source::SourceId;
use crate::lang::syntax::{self, Role, quote};
use crate::report::printable;
use crate::session::Session;

/// What must come before a lone edit to make it a step.
const LEARN: &str = "learn ";
/// A longer input is not parsed again at each key.
const MAX_HIGHLIGHTED_BYTES: usize = 1 << 16;

#[derive(Default)]
pub struct Assistant {
    /// The plan whose names are offered, if there is one yet.
    pub session: Option<Session>,
    /// The lines of this input before the one that is being typed.
    pub earlier: String,
}

impl Assistant {
    /// How many bytes at the end of `typed` begin a word, and the words that fit there.
    fn candidates(&self, typed: &str) -> (usize, Vec<String>) {
        let outline = self.session.as_ref().map(|it| Outline::of(&it.tree())).unwrap_or_default();
        let last_word = last_word(typed);
        let in_context = |text: &str| {
            let completions = complete(text, text.len(), &outline);
            (
                completions.replace.len(),
                completions.candidates.into_iter().map(|it| it.text).collect::<Vec<_>>(),
            )
        };
        if typed.trim_start().starts_with(':') && typed.trim_start() == last_word {
            (last_word.len(), COMMANDS.iter().map(|usage| usage.name.to_owned()).collect())
        } else if let Some(start) = step_argument(typed) {
            in_context(&as_step(&typed[start..]))
        } else if command::is_command(typed) {
            let command = command::split(typed).map(|(usage, _)| usage.command);
            let words =
                command.ok().zip(self.session.as_ref()).map(|(it, plan)| arguments(it, plan));
            (last_word.len(), words.unwrap_or_default())
        } else {
            // Until the first word is whole it may begin a definition, or an edit with no `learn`.
            let ((length, mut words), (edit_length, edit_words)) =
                (in_context(typed), in_context(&as_step(typed)));
            if words.is_empty() {
                return (edit_length, edit_words);
            }
            if typed.trim_start() == last_word {
                words.extend(edit_words);
            }
            (length, words)
        }
    }
}

/// What follows the last gap that is not between quotes or square brackets.
fn last_word(typed: &str) -> &str {
    let (mut start, mut is_quoted, mut chars) = (0, false, typed.char_indices());
    let mut is_index = false;
    while let Some((at, c)) = chars.next() {
        match c {
            '"' => is_quoted = !is_quoted,
            '\\' if is_quoted => drop(chars.next()),
            '[' | ']' if !is_quoted => is_index = c == '[',
            _ if !is_quoted && !is_index && (c.is_whitespace() || ",&(".contains(c)) => {
                start = at + c.len_utf8()
            }
            _ => {}
        }
    }
    &typed[start..]
}

fn as_step(text: &str) -> Cow<'_, str> {
    match text.split_whitespace().next() {
        Some("learn" | "refuse" | "agent" | "property" | "let" | "reward") => text.into(),
        Some("const" | "fixed" | "fairness" | "include") => text.into(),
        _ => format!("{LEARN}{text}").into(),
    }
}

fn arguments(command: Command, session: &Session) -> Vec<String> {
    let plan = session.plan();
    let definitions = session.definitions().iter().map(|it| quote(it.name.as_str()).into_owned());
    let stateful = plan.stateful().map(|(_, agent)| reference(&agent.name).into_owned());
    let words: IndexSet<_> = match command {
        Command::Show => definitions.chain(stateful).collect(),
        Command::Table => stateful.collect(),
        Command::Drop => definitions.collect(),
        Command::Why => {
            let properties = session.engine().properties().iter().map(|it| reference(&it.name));
            properties.map(String::from).chain(["next".into(), "back".into()]).collect()
        }
        Command::Act => {
            let actors = plan.iter().filter(|(_, agent)| !agent.is_watcher);
            let all = actors.flat_map(|(id, it)| it.actions.ids().map(move |own| (id, own)));
            all.map(|(id, own)| qualified_action(plan, id, own)).collect()
        }
        Command::Safe => {
            let actors = plan.agents.iter().filter(|agent| !agent.is_watcher);
            actors.map(|agent| reference(&agent.name).into_owned()).collect()
        }
        Command::Start => {
            let states = plan.agents.iter().flat_map(|agent| {
                let names = agent.initial.iter().map(|&state| reference(&agent.states[state]));
                names.map(|state| format!("{}.{state}", reference(&agent.name)))
            });
            let free = plan.var_ids().filter(|&var| plan[var].initial.is_none());
            states.chain(free.map(|var| print::var(plan, None, var) + "=")).collect()
        }
        _ => IndexSet::new(),
    };
    words.into_iter().collect()
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if let Ok((usage, rest)) = command::split(before)
            && matches!(usage.command, Command::Load | Command::Save)
            && !rest.is_empty()
        {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let earlier = if before.starts_with(':') { "" } else { &self.earlier };
        let (length, mut words) = self.candidates(&format!("{earlier}{before}"));
        let start = cursor.saturating_sub(length);
        words.retain(|word| word.starts_with(&before[start..]) && printable(word) == **word);
        Ok((
            start,
            words
                .into_iter()
                .map(|word| Pair { display: word.clone(), replacement: word })
                .collect(),
        ))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let name = command::split(line).ok().filter(|_| command::is_command(line));
        let (mut painted, rest, earlier) = match name {
            Some((_, rest)) => (paint(Role::Keyword, &line[..line.len() - rest.len()]), rest, ""),
            None => {
                (String::new(), line, &self.earlier[step_argument(&self.earlier).unwrap_or(0)..])
            }
        };
        let is_plan_text = !command::is_command(line) || step_argument(line).is_some();
        if !is_plan_text || earlier.len() + rest.len() > MAX_HIGHLIGHTED_BYTES {
            return (painted + rest).into();
        }
        let text = as_step(&format!("{earlier}{rest}")).into_owned();
        let mut copied = text.len() - rest.len();
        // Only a finished statement is in the tree, which alone tells a name from a keyword.
        let file = syntax::parse(SourceId::FIRST, &terminated(&text)).file;
        for token in syntax::tokens(SourceId::FIRST, &text, &file) {
            let (start, end) = (copied.max(token.span.start as usize), token.span.end as usize);
            if start < end {
                painted += &text[copied..start];
                painted += &paint(token.role, &text[start..end]);
                copied = end;
            }
        }
        (painted + &text[copied..]).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

fn paint(role: Role, text: &str) -> String {
    let code = match role {
        Role::Keyword => "35",
        Role::Operator => "33",
        Role::Agent | Role::Property | Role::Step | Role::Let => "1",
        Role::State => "36",
        Role::Constant | Role::Number => "32",
        Role::Comment => "2",
        Role::Invalid => "31",
        Role::Action | Role::Name | Role::Punctuation => return text.to_owned(),
    };
    format!("\x1b[{code}m{text}\x1b[0m")
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {}

impl Helper for Assistant {}

#[cfg(test)]
mod tests {
    use rustyline::history::DefaultHistory;

    use super::*;
    use crate::budget::Budget;
    use crate::check::engine::Strategy;
    use crate::lang::source::Source;
    use crate::session::Document;

    fn after(earlier: &str) -> Assistant {
        Assistant {
            earlier: earlier.into(),
            ..on(include_str!("../../../tests/cases/rovers.plan"))
        }
    }

    fn on(plan: &str) -> Assistant {
        let document = Document::read(Source::new("plan", plan)).unwrap();
        let session = Session::verify(document, Strategy::default(), Budget::unlimited());
        Assistant { session: Some(session), earlier: String::new() }
    }

    #[test]
    fn completion_follows_the_context() {
        for (earlier, line, expected) in [
            ("", ":re", ":redo :repair :revise"),
            ("", ":table ", "F I L"),
            ("", ":act F.collect & L.t", "L.transmit"),
            ("", ":start L.P", "L.PAUSING"),
            ("", "pro", "property"),
            ("", "L", "L"),
            ("", "L: st", "stay"),
            ("", ":try L: stay P", "PAUSING"),
            ("", "learn F: delete ", "action COLLECTING DELIVERING"),
            ("learn {\n", "I: add RECEIVING -> D", "DELIVERING"),
            ("property P3:\n", "never I.re", "receive"),
        ] {
            let history = DefaultHistory::new();
            let (_, found) =
                after(earlier).complete(line, line.len(), &Context::new(&history)).unwrap();
            let mut found: Vec<_> = found.into_iter().map(|pair| pair.replacement).collect();
            let mut expected: Vec<_> = expected.split(' ').collect();
            found.sort();
            expected.sort();
            assert_eq!(found, expected, "{line}");
        }
    }

    #[test]
    fn a_quoted_name_is_completed_to_what_parses() {
        let plan = r#"agent "A b" { actions "go \"on\", x"; initial state "S 1" { else block; } }"#;
        let assistant = on(plan);
        for (line, whole) in [
            (r#":show "A "#, r#":show "A b""#),
            (r#":act "A b"."go \"on\", "#, r#":act "A b"."go \"on\", x""#),
            (r#""A b": stay "S "#, r#""A b": stay "S 1""#),
            (r#""A "#, r#""A b""#),
        ] {
            let history = DefaultHistory::new();
            let (start, found) =
                assistant.complete(line, line.len(), &Context::new(&history)).unwrap();
            let lines = found.iter().map(|pair| format!("{}{}", &line[..start], pair.replacement));
            assert_eq!(Vec::from_iter(lines), [whole]);
        }
    }

    #[test]
    fn highlighting_tells_a_keyword_from_a_name_and_changes_no_text() {
        let painted = after("").highlight(":try L: stay stay -> é;", 0).replace('\x1b', "");
        assert_eq!(painted, "[35m:try[0m [1mL[0m: [35mstay[0m [36mstay[0m [33m->[0m [36mé[0m;");
        assert_eq!(
            after("/* open\n").highlight("shut */ ", 0).replace('\x1b', ""),
            "[2mshut */[0m "
        );
    }
}
