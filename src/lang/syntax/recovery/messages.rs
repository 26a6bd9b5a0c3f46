//! Errors for the faults that no repair explains.

use super::probe::Fit;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::lexer::{Kind, Lexeme};
use crate::lang::syntax::{MAX_NESTING, MAX_SYNTAX_ERRORS, codes, foreign};

/// How many characters of a lexeme a message repeats.
const LONGEST_QUOTED: usize = 40;

pub fn unfit(text: &str, statement: &[Lexeme], fit: &Fit) -> Diagnostic {
    let expected = match fit {
        Fit::TooDeep { opener, .. } => return too_deep(*opener),
        Fit::Stuck { expected, .. } => expected.as_slice(),
        Fit::Whole { .. } => &[],
    };
    let wanted = describe_expected(expected);
    let Some(found) = statement.get(fit.reach()) else {
        let end = statement[statement.len() - 1].span.after();
        return Diagnostic::error(&codes::UNEXPECTED_TOKEN, format!("expected {wanted}"))
            .primary(end, "this is unfinished")
            .help(form_of(statement));
    };
    let written = &text[found.span.range()];
    let before = fit.reach().checked_sub(1).map(|at| statement[at]);
    let foreign = match before {
        None => foreign::statement(written).filter(|_| !is_edit(statement)),
        Some(before) => foreign::without_counterpart(&text[before.span.range()]),
    };
    let is_comparison = |kind: Kind| kind.looseness() == Kind::Equal.looseness();
    let help = match found.kind {
        _ if let Some(help) = foreign.or(foreign::without_counterpart(written)) => help,
        Kind::Within => "a deadline is a whole property: `property NAME: p ~> q within 5;`",
        _ if before.is_some_and(|it| it.kind == Kind::Possibly) => {
            "`possibly` and `always possibly` stand only at the start of a property"
        }
        kind if is_comparison(kind) && wanted.starts_with("an operator") => {
            "comparisons do not chain: write `a < b & b < c`"
        }
        kind if kind.is_operator() && kind.looseness().is_none() && wanted == "a value" => {
            "it binds more loosely than what is before it: put it in parentheses with its operand"
        }
        Kind::CloseBrace if fit.reach() == 0 => "it closes nothing: remove it, or an earlier one",
        Kind::Semicolon if fit.reach() == 0 => "remove it: no `;` follows a `}` or another `;`",
        Kind::Word if written == "digraph" => "`asimovian import` turns a DOT file into a plan",
        Kind::Word
            if fit.reach() == 0
                && expected.iter().any(|t| t == "\"learn\"")
                && is_edit(statement) =>
        {
            "in a file, a step begins with `learn` or `refuse`"
        }
        Kind::Stray if written == "#" => "a comment begins with `//`",
        Kind::Stray if written.contains(['“', '”', '‘', '’']) => {
            "this is a curly quote: a name goes in straight double quotes"
        }
        Kind::Dash => "this is a typographic dash: a minus sign is written `-`",
        Kind::Stray => "a name with such a character in it goes in double quotes",
        _ => form_of(statement),
    };
    let message = format!("expected {wanted}, found {}", describe_found(written));
    Diagnostic::error(&codes::UNEXPECTED_TOKEN, message).primary(found.span, "").help(help)
}

fn is_edit(statement: &[Lexeme]) -> bool {
    statement.get(1).is_some_and(|second| matches!(second.kind, Kind::Colon | Kind::OpenBracket))
}

pub fn unclosed_brace(opener: Span, end: Span) -> Diagnostic {
    Diagnostic::error(&codes::UNCLOSED, "missing `}`")
        .primary(end, "expected `}` by here")
        .secondary(opener, "to close this")
        .help("add `}`")
        .fix("Add `}`", end, "\n}")
}

pub fn too_many_errors(last: Span) -> Diagnostic {
    let message = format!("stopped reading after {MAX_SYNTAX_ERRORS} syntax errors");
    Diagnostic::error(&codes::TOO_MANY_SYNTAX_ERRORS, message)
        .primary(last.after(), "")
        .help("check that this file is a plan")
}

fn too_deep(opener: Span) -> Diagnostic {
    let message = format!("this formula is past the nesting limit of {MAX_NESTING} levels");
    Diagnostic::error(&codes::NESTING_TOO_DEEP, message)
        .primary(opener, "one level too many")
        .help("a chain of `&` or `|` needs no parentheses, and may be of any length")
}

pub fn describe_found(written: &str) -> String {
    match written.char_indices().nth(LONGEST_QUOTED) {
        Some((cut, _)) => format!("`{}…`", &written[..cut]),
        None => match written.parse::<char>() {
            // It may be invisible, or look like another.
            Ok(c) if !c.is_ascii_graphic() && !c.is_alphanumeric() => {
                format!("`{}` (U+{:04X})", c.escape_debug(), u32::from(c))
            }
            _ => format!("`{written}`"),
        },
    }
}

/// Words the grammar's terminals as people would: "a name", not every keyword that can be one.
fn describe_expected(terminals: &[String]) -> String {
    let terminals = || terminals.iter().map(|terminal| terminal.trim_matches('"'));
    let has = |wanted: &str| terminals().any(|terminal| terminal == wanted);
    if has("!") {
        return "a formula".to_owned();
    }
    if has("NUMBER") && has("WORD") {
        return "a value".to_owned();
    }
    let (takes_name, takes_operator) = (has("WORD"), has("&") || has("*") || has("?"));
    let classes =
        [(takes_name, "a name"), (takes_operator, "an operator"), (has("NUMBER"), "a number")];
    let is_in_class = |terminal: &str| {
        let kind = Kind::of(terminal);
        let goes_on =
            matches!(kind, Kind::Dot | Kind::Is | Kind::In | Kind::Within) || kind.opens();
        kind == Kind::Word
            || matches!(kind, Kind::OpenBracket | Kind::Plus | Kind::Minus | Kind::Question)
            || (takes_name && kind.is_word())
            || (takes_operator && (kind.is_operator() || goes_on))
    };
    let mut choices: Vec<String> = (classes.into_iter())
        .filter(|&(is_taken, _)| is_taken)
        .map(|(_, class)| class.to_owned())
        .chain(terminals().filter(|t| !is_in_class(t)).map(|terminal| format!("`{terminal}`")))
        .collect();
    let last = choices.pop().unwrap_or_else(|| "the end".to_owned());
    if choices.is_empty() { last } else { format!("{} or {last}", choices.join(", ")) }
}

/// How the sort of statement that this seems to be is written.
fn form_of(statement: &[Lexeme]) -> &'static str {
    let after_colon = statement.iter().skip_while(|lexeme| lexeme.kind != Kind::Colon).nth(1);
    match (statement[0].kind, after_colon.map(|verb| verb.kind)) {
        (Kind::Agent | Kind::Fixed, _) => {
            "an agent is written `agent NAME { … }`, outside any other"
        }
        (Kind::Var, _) => "write `var NAME: 0..9 = 0;` or `var NAME: bool = false;`",
        (Kind::Const, _) => "write `const NAME = 4;` or `const NAME = [1, 2];`, outside any agent",
        (Kind::Include, _) => "write `include \"FILE\";`, outside any agent",
        (Kind::Fairness, _) => "write `fairness NAME: always eventually CONDITION;`",
        (Kind::For, _) => {
            "`for i in 0..<N { … }` repeats the rules of a state, or the edits of a block"
        }
        (Kind::On | Kind::Else, _) if statement.iter().any(|it| it.kind == Kind::Do) => {
            "a rule assigns with `on GUARD [goto STATE] do x := VALUE, y := VALUE;`"
        }
        (Kind::Actions, _) => "an agent lists its actions as `actions a, b;`",
        (Kind::Allow, _) => "a state limits its actions with `allow a, b;`",
        (Kind::Initial | Kind::Bad | Kind::State, _) => {
            "a state is written `[initial] [bad] state NAME { … }`, in an agent or a `forbids`"
        }
        (Kind::On | Kind::Else, _) => {
            "a state's rules are `on GUARD goto STATE;`, `on GUARD block;` and `else goto STATE;`"
        }
        (Kind::Let, _) => "write `let NAME = FORMULA;`",
        (Kind::Property, _) => "write `property NAME: FORMULA;`",
        (Kind::Reward, _) => "write `reward FORMULA: NUMBER;`, with a number such as 2, -1 or 0.25",
        (_, Some(Kind::Delete)) => "write `delete A -> B;` or `delete action a [in A];`",
        (_, Some(Kind::Specialize)) => "write `specialize A -> B without GUARD;`",
        (_, Some(Kind::Add)) => "write `add A -> B on GUARD;` or `add action a in A { RULES }`",
        (_, Some(Kind::Generalize)) => "write `generalize A -> B with GUARD;`",
        (_, Some(Kind::Move)) => "write `move A -> B to C [on GUARD];`",
        (_, Some(Kind::Stay)) => "write `stay A -> B [on GUARD];`",
        (_, Some(Kind::New)) => "write `new state S { RULES }`",
        (_, Some(Kind::Change)) => {
            "write `change A on GUARD goto C;` or `change A on GUARD block;`"
        }
        (Kind::Learn | Kind::Refuse, _) | (_, Some(_)) => {
            "a step names an agent and an edit, as in `learn A: delete S -> T;`"
        }
        _ => "`asimovian init` writes a starter plan that shows the language",
    }
}
