//! The commands, and the names that their arguments hold.

use crate::lang::diagnostic::did_you_mean;
use crate::lang::print::columns;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Try,
    Revise,
    Undo,
    Redo,
    History,
    Check,
    Show,
    Table,
    Diff,
    Why,
    Repair,
    Drop,
    Start,
    Options,
    Safe,
    Act,
    Run,
    Stop,
    Load,
    Save,
    Help,
    Quit,
}

pub struct Usage {
    pub command: Command,
    pub name: &'static str,
    /// Empty if it takes none, and in brackets if it may go without.
    argument: &'static str,
    purpose: &'static str,
}

const fn usage(
    command: Command,
    name: &'static str,
    argument: &'static str,
    purpose: &'static str,
) -> Usage {
    Usage { command, name, argument, purpose }
}

pub const COMMANDS: &[Usage] = &[
    usage(Command::Try, ":try", "STEP", "judge a step, and do not keep it"),
    usage(
        Command::Revise,
        ":revise",
        "AGENTS",
        "judge whole agents as one step, and keep them if admitted",
    ),
    usage(Command::Undo, ":undo", "", "take back the last kept step"),
    usage(Command::Redo, ":redo", "", "learn the last undone step again"),
    usage(Command::History, ":history", "", "list the kept steps"),
    usage(Command::Check, ":check", "", "give each property's verdict, with counterexamples"),
    usage(Command::Show, ":show", "[NAME]", "print an agent as it is now, or another definition"),
    usage(Command::Table, ":table", "[AGENT]", "print an agent's table, or all of them"),
    usage(Command::Diff, ":diff", "", "show the rules that the kept steps have changed"),
    usage(
        Command::Why,
        ":why",
        "[PROPERTY|N|next|back]",
        "show a counterexample or witness, or a step of it",
    ),
    usage(
        Command::Repair,
        ":repair",
        "[STEP]",
        "find ways out of a refused step, or mend the plan",
    ),
    usage(Command::Drop, ":drop", "NAME", "remove a property, or any other definition"),
    usage(
        Command::Start,
        ":start",
        "[STATE|VAR=N...]",
        "begin a live run, by default in an initial state",
    ),
    usage(Command::Options, ":options", "", "list the joint actions that the run may take"),
    usage(Command::Safe, ":safe", "[AGENT, ...]", "list the choices that the shield allows"),
    usage(Command::Act, ":act", "N|ACTION...", "take one of them, by its number or its actions"),
    usage(Command::Run, ":run", "[N]", "take N of them at random"),
    usage(Command::Stop, ":stop", "", "end the live run"),
    usage(Command::Load, ":load", "FILE", "begin again from a file"),
    usage(Command::Save, ":save", "[FILE]", "write the plan, with its steps folded in"),
    usage(Command::Help, ":help", "", "print this"),
    usage(Command::Quit, ":quit", "", "leave, as Ctrl-D does"),
];

pub fn help() -> String {
    let line =
        |usage: &Usage| vec![format!("  {} {}", usage.name, usage.argument), usage.purpose.into()];
    let commands = columns(&COMMANDS.iter().map(line).collect::<Vec<_>>());
    format!(
        "Type a step, such as `learn A: delete S -> T;`, or a definition, such as an agent or a property.\n\n{commands}"
    )
}

pub fn is_command(text: &str) -> bool {
    text.trim_start()
        .strip_prefix(':')
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || c == '?'))
}

/// The command that `text` begins with, which may be cut short, and all that follows its name.
pub fn split(text: &str) -> Result<(&'static Usage, &str), String> {
    let text = text.trim_start();
    let (word, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
    let word = match word {
        ":?" | ":h" => ":help",
        ":exit" => ":quit",
        // These meant that before there was a `:drop` or a `:safe`.
        ":d" => ":diff",
        ":sa" => ":save",
        word => word,
    };
    match COMMANDS.iter().filter(|usage| usage.name.starts_with(word)).collect::<Vec<_>>()[..] {
        [only] => Ok((only, rest)),
        [] => Err(match did_you_mean(word, COMMANDS.iter().map(|usage| usage.name)) {
            Some(guess) => format!("there is no command `{word}`; did you mean `{guess}`?"),
            None => format!("there is no command `{word}`; `:help` lists them"),
        }),
        ref several => {
            let names: Vec<_> = several.iter().map(|usage| format!("`{}`", usage.name)).collect();
            Err(format!("`{word}` could be {}", names.join(" or ")))
        }
    }
}

/// A command and its argument, which is there if it must be, and only if it may be.
pub fn parse(text: &str) -> Result<(Command, &str), String> {
    let (&Usage { command, name, argument: expected, .. }, rest) = split(text)?;
    match rest.trim() {
        "" if !expected.is_empty() && !expected.starts_with('[') => {
            Err(format!("write `{name} {expected}`"))
        }
        argument if expected.is_empty() && !argument.is_empty() => {
            Err(format!("`{name}` takes no argument"))
        }
        argument => Ok((command, argument)),
    }
}

/// What an argument names: `pause`, `L.go[1]`, `L is PAUSING`, or `L.floor=2`, which `L.floor` owns.
#[derive(Debug, PartialEq, Eq)]
pub struct Mention {
    pub owner: Option<String>,
    pub name: String,
}

impl Mention {
    pub fn whole(self) -> String {
        self.owner.map(|owner| owner + ".").unwrap_or_default() + &self.name
    }
}

/// The mentions in `argument`, between which may stand spaces, commas, `&` and parentheses.
pub fn mentions(argument: &str) -> Vec<Mention> {
    let is_link = |c: char| ".:=".contains(c);
    let is_gap = |c: char| c.is_whitespace() || ",&();".contains(c);
    let (mut found, mut owner, mut chars) =
        (Vec::<Mention>::new(), None, argument.chars().peekable());
    while let Some(first) = chars.find(|&c| !is_gap(c)) {
        let mut name = String::new();
        if first == '"' {
            while let Some(c) = chars.next().filter(|&c| c != '"') {
                name.extend(if c == '\\' { chars.next() } else { Some(c) });
            }
        } else if !is_link(first) {
            name.push(first);
            while let Some(c) = chars.next_if(|&c| !is_gap(c) && !is_link(c)) {
                name.push(c);
                if c == '[' {
                    name.extend(std::iter::from_fn(|| chars.next_if(|&c| c != ']')));
                }
            }
        }
        if is_link(first) || (first != '"' && name == "is") {
            // The second sign of `==` or `:=` adds nothing.
            owner = owner.or_else(|| found.pop().map(|mention| mention.whole()));
        } else {
            found.push(Mention { owner: owner.take(), name });
        }
    }
    found.extend(owner.map(|name| Mention { owner: None, name }));
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_however_they_are_listed() {
        let read = |text| {
            let spelt = |Mention { owner, name }| format!("{}/{name}", owner.unwrap_or_default());
            mentions(text).into_iter().map(spelt).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(read("F.collect & L.pause"), "F/collect L/pause");
        assert_eq!(read("R[0].go[1, 2] R[0].x == -1 y=true"), "R[0]/go[1, 2] R[0].x/-1 y/true");
        assert_eq!(read("(A, B) L is PAUSING"), "/A /B L/PAUSING");
        assert_eq!(read(r#"F: x, "is"."a \"b\", c" G."#), r#"F/x is/a "b", c /G"#);
    }

    #[test]
    fn a_command_may_be_cut_short_while_that_is_clear() {
        assert_eq!(parse(" :q"), Ok((Command::Quit, "")));
        assert_eq!(parse(":tab  L "), Ok((Command::Table, "L")));
        assert_eq!(parse(":st"), Err("`:st` could be `:start` or `:stop`".into()));
        assert_eq!(parse(":load"), Err("write `:load FILE`".into()));
        assert_eq!(parse(":undo 2"), Err("`:undo` takes no argument".into()));
    }
}
