//! Gathers lines into whole inputs.

use super::command::{self, Command};
use crate::lang::source::SourceId;
use crate::lang::syntax::{self, Role};

/// The lines of an input that is not whole yet.
#[derive(Debug, Default)]
pub struct Pending {
    text: String,
    /// The braces open in `text[..counted]`. Only when they are closed is it worth parsing, which
    /// keeps a long agent from taking quadratic time, and a mistake from cutting it in two.
    open_braces: isize,
    counted: usize,
}

impl Pending {
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Adds a line, and returns the inputs that it ends. A command ends whatever is before it, and
    /// so does a blank line outside braces and comments.
    pub fn push(&mut self, line: &str) -> Vec<String> {
        // No definition begins so, and whoever types these is already lost.
        if self.text.is_empty()
            && let Some(word) = bare_command(line)
        {
            return vec![format!(":{word}")];
        }
        let in_comment = self.counted < self.text.len();
        let is_cut_off = !in_comment && command::is_command(line);
        let mut ended = Vec::from_iter(if is_cut_off { self.take() } else { None });
        self.text.extend([line, "\n"]);
        let is_whole = match self.plan_text() {
            Some(start) => {
                self.count_braces();
                let text = &self.text[start..];
                let is_closed = self.open_braces <= 0 && self.counted == self.text.len();
                let awaits_more = || match start {
                    0 => syntax::ends_early(text),
                    _ => syntax::ends_early(text) && syntax::ends_early(&terminated(text)),
                };
                is_closed && (line.trim().is_empty() || !awaits_more())
            }
            None => true,
        };
        if is_whole {
            ended.extend(self.take());
        }
        ended
    }

    /// Whatever has been gathered, whole or not.
    pub fn take(&mut self) -> Option<String> {
        let Self { text, .. } = std::mem::take(self);
        Some(text.trim_end().to_owned()).filter(|text| !text.is_empty())
    }

    /// Where the plan language begins in the text, if it is in that.
    fn plan_text(&self) -> Option<usize> {
        step_argument(&self.text).or((!command::is_command(&self.text)).then_some(0))
    }

    fn count_braces(&mut self) {
        let rest = &self.text[self.counted..];
        let mut counted = self.text.len();
        for token in syntax::tokens(SourceId::FIRST, rest, &syntax::File::default()) {
            match &rest[token.span.range()] {
                "{" => self.open_braces += 1,
                "}" => self.open_braces -= 1,
                // Every line has its line end, which only a comment that is not closed takes in.
                _ if token.role == Role::Comment && token.span.end as usize == rest.len() => {
                    counted = self.counted + token.span.start as usize;
                }
                _ => {}
            }
        }
        self.counted = counted;
    }
}

/// `help`, `quit` or `exit`, as the prompts of other languages take them.
fn bare_command(line: &str) -> Option<&'static str> {
    let word = line.trim().trim_end_matches(';').trim_end_matches("()");
    ["help", "quit", "exit"].into_iter().find(|known| word.eq_ignore_ascii_case(known))
}

/// Where the argument begins, if `text` is a command whose argument is a step or a revision.
pub fn step_argument(text: &str) -> Option<usize> {
    let (usage, rest) = command::is_command(text).then(|| command::split(text).ok())??;
    matches!(usage.command, Command::Try | Command::Repair | Command::Revise)
        .then_some(text.len() - rest.len())
}

/// A command's step, with the `;` that may be left off there.
pub fn terminated(step: &str) -> String {
    let mended = format!("{};", step.trim_end());
    if syntax::parse_step(SourceId::FIRST, &mended).is_ok() { mended } else { step.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inputs(text: &str) -> Vec<String> {
        let mut pending = Pending::default();
        text.lines().flat_map(|line| pending.push(line)).collect()
    }

    #[test]
    fn an_input_goes_on_until_it_is_whole() {
        for whole in [
            "agent A {\n\n  actions a b; // a mistake, and a }\n  state S { }\n}",
            "learn A:\n  delete S\n  -> T;",
            "/* {\n\n:quit */ let p = q;",
            ":try {\n A: delete S -> T;\n}",
            ":try A: delete S -> T",
            ":repair",
            ":save a{b",
        ] {
            assert_eq!(inputs(&format!("\n{whole}\n:undo")), [whole, ":undo"]);
        }
    }

    #[test]
    fn help_and_quit_need_no_colon_unless_they_are_names() {
        assert_eq!(inputs("help\nlet p =\nquit\n;\n quit"), [":help", "let p =\nquit\n;", ":quit"]);
        assert_eq!(inputs("exit\nExit;\nquit()"), [":exit", ":exit", ":quit"]);
    }

    #[test]
    fn a_command_or_a_blank_line_ends_an_unfinished_input() {
        assert_eq!(inputs("agent A {\n:undo"), ["agent A {", ":undo"]);
        assert_eq!(inputs("let p = q\n\nlet r = s;"), ["let p = q", "let r = s;"]);
    }
}
