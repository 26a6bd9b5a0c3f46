//! What users of CTL, SMV, Promela, TLA+ and UPPAAL write, and how it is written here.

use super::codes;
use super::name::{Name, in_quotes};
use crate::lang::diagnostic::{Diagnostic, did_you_mean};
use crate::lang::source::Span;

/// Signs and words of other languages, each with one that may be meant.
pub const BORROWED: &[(&str, &str)] = &[
    ("and", "&"),
    ("/\\", "&"),
    ("or", "|"),
    ("\\/", "|"),
    ("not", "!"),
    ("~", "!"),
    ("implies", "->"),
    ("imply", "->"),
    ("=>", "->"),
    ("-->", "->"),
    ("iff", "<->"),
    ("equivalent", "<->"),
    ("xnor", "<->"),
    ("<=>", "<->"),
    ("release", "R"),
    ("V", "R"),
    ("stronguntil", "until"),
    ("weakuntil", "unless"),
    ("leadsto", "~>"),
    ("globally", "always"),
    ("finally", "eventually"),
    ("@", "is"),
    ("=", ":"),
    ("=", ":="),
    ("=", "=="),
    ("===", "=="),
    ("==", "="),
    ("==", ":="),
    ("xor", "!="),
    ("#", "!="),
    ("/=", "!="),
    ("<>", "!="),
    ("≠", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("mod", "%"),
    ("div", "/"),
    ("\\in", "in"),
    ("∈", "in"),
    ("...", ".."),
    ("..=", ".."),
    (":", "="),
    (":=", "="),
    ("::", "."),
    ("with", "on"),
    ("on", "with"),
    ("when", "on"),
    ("if", "on"),
];

/// The help for a statement that begins with `word`, if that begins one in another language.
pub fn statement(word: &str) -> Option<&'static str> {
    Some(match word {
        "LTLSPEC" | "CTLSPEC" | "SPEC" | "PROPERTY" | "THEOREM" | "ltl" | "never" | "assert" => {
            "a property is written `property NAME: FORMULA;`"
        }
        "INVARSPEC" | "INVARIANT" | "invariant" => {
            "an invariant is written `property NAME: always CONDITION;`"
        }
        "FAIRNESS" | "JUSTICE" | "COMPASSION" => {
            "an assumption is written `fairness NAME: always eventually CONDITION;`"
        }
        "MODULE" | "module" | "proctype" | "active" | "process" => {
            "a process or a module is written `agent NAME { … }`"
        }
        "VAR" | "VARIABLE" | "VARIABLES" | "var" | "int" | "byte" | "bool" | "bit" => {
            "a variable is declared in its agent, as `var NAME: 0..9 = 0;` or `var NAME: bool;`"
        }
        "DEFINE" => "write `let NAME = FORMULA;`",
        "CONSTANT" | "CONSTANTS" => "write `const NAME = 4;`",
        _ => return None,
    })
}

/// The help for an unknown operator `word` that has no counterpart here.
pub fn without_counterpart(word: &str) -> Option<&'static str> {
    Some(match word {
        "H" | "O" | "Y" | "Z" | "once" | "historically" | "previously" | "since" => {
            "no operator looks back: remember the past in a watcher, an agent with no `actions`"
        }
        "\\" | "forall" | "exists" | "∀" | "∃" => {
            "quantifiers are written `all(i in SET: FORMULA)` and `any(i in SET: FORMULA)`"
        }
        "'" => "a variable gets its next value in a rule, as in `on GUARD do x := x + 1;`",
        _ if word.starts_with("WF_") || word.starts_with("SF_") => {
            "an assumption is written `fairness NAME: always eventually p -> always eventually q;`"
        }
        _ => return None,
    })
}

/// Our words for a series of CTL's operators, such as `EF`, `AG EF` or UPPAAL's `E<>`, where they
/// begin a property.
pub fn branching(written: &str) -> Option<String> {
    let letters: String = written.split_whitespace().collect();
    let letters = letters.replace("[]", "G").replace("<>", "F");
    if letters == "AGEF" {
        return Some("always possibly".to_owned());
    }
    let pairs = letters.as_bytes().chunks(2);
    // Under another operator, `E` has no counterpart.
    let word = |(at, pair): (usize, &[u8])| match (at, pair) {
        (_, b"AG") => Some("always"),
        (_, b"AF") => Some("eventually"),
        (_, b"AX") => Some("next"),
        (0, b"EG") => Some("possibly always"),
        (0, b"EF") => Some("possibly eventually"),
        (0, b"EX") => Some("possibly next"),
        _ => None,
    };
    let words: Vec<_> = pairs.enumerate().map(word).collect::<Option<_>>()?;
    // `AF AG p` is not `eventually always p`, nor is `EF AG p` any claim about one run.
    let is_linear = words.iter().rev().skip(1).all(|&word| matches!(word, "always" | "next"));
    (is_linear && !words.is_empty()).then(|| words.join(" "))
}

/// The error for a series of CTL's operators. Only at the start of a property is there a fix.
pub fn branching_error(written: &str, span: Span, begins_claim: bool) -> Diagnostic {
    let message = format!("`{written}` is branching-time logic, and formulas here speak of runs");
    let error = Diagnostic::error(&codes::OTHER_LOGIC, message).primary(span, "");
    match branching(written) {
        Some(meant) if begins_claim => error
            .help(format!("`{written} p` is written `{meant} p`"))
            .fix(format!("Write `{meant}`"), span, meant),
        Some(meant) if !meant.contains("possibly") => error
            .help(format!("where it speaks of every run, `{written} p` is written `{meant} p`")),
        _ => error.help(
            "a whole property may be `possibly eventually p` (`EF p`), `possibly always p` \
             (`EG p`) or `always possibly p` (`AG EF p`)",
        ),
    }
}

/// `G F` for `GF`.
pub fn joined_operators(written: &str, span: Span) -> Option<(String, Diagnostic)> {
    let is_joined = (2..=8).contains(&written.len()) && written.chars().all(|c| "GFX".contains(c));
    is_joined.then(|| {
        let apart = written.chars().map(String::from).collect::<Vec<_>>().join(" ");
        let message = format!("`{written}` is one name, not a series of operators");
        let error = Diagnostic::error(&codes::JOINED_OPERATORS, message).primary(span, "");
        (apart.clone(), error.suggest(span, apart))
    })
}

/// The error for words with dashes between them, of which the first may be an agent.
pub fn dash_in_name(words: &[&str], span: Span, follows_agent: bool) -> Diagnostic {
    let (message, meant) = match follows_agent {
        true => ("an agent and its action are joined by `.`, not by a dash", words.join(".")),
        false => ("a name with a dash in it goes in double quotes", in_quotes(&words.join("-"))),
    };
    Diagnostic::error(&codes::DASH_IN_NAME, message).primary(span, "").suggest(span, meant)
}

/// The error for `written`, if that is a series of CTL's operators, or `A[p U q]` or `E[p U q]`.
pub fn branching_operator(written: &str, span: Span) -> Option<Diagnostic> {
    let (whole, meant) = match written {
        "A[p U q]" => (written.to_owned(), "p until q".to_owned()),
        "E[p U q]" => (written.to_owned(), "possibly p until q".to_owned()),
        _ => (format!("{written} p"), branching(written)? + " p"),
    };
    let error = branching_error(written, span, false);
    Some(error.help(format!("as a whole property, `{whole}` is written `{meant}`")))
}

pub fn keyword_case(keyword: &str, span: Span) -> Diagnostic {
    let case = if keyword.len() == 1 { "upper" } else { "lower" };
    let message = format!("the keyword `{keyword}` is written in {case} case");
    Diagnostic::error(&codes::KEYWORD_CASE, message).primary(span, "").suggest(span, keyword)
}

/// The error for `name(…)`, where no `let` has that name and an operator may have been meant.
pub fn misspelt_operator(name: &Name) -> Option<Diagnostic> {
    const PREFIXES: [&str; 8] =
        ["always", "eventually", "next", "never", "possibly", "G", "F", "X"];
    let (written, span) = (name.as_str(), name.span);
    if let Some(error) = branching_operator(written, span) {
        return Some(error);
    }
    if let Some((_, error)) = joined_operators(written, span) {
        return Some(error);
    }
    let is_miscased = |it: &&str| it.eq_ignore_ascii_case(written) && *it != written;
    if let Some(keyword) = PREFIXES.into_iter().find(is_miscased) {
        return Some(keyword_case(keyword, span));
    }
    let error = Diagnostic::error(&codes::UNEXPECTED_TOKEN, format!("`{written}` is no operator"));
    let error = error.primary(span, "nor is it a `let`");
    if let Some(help) = without_counterpart(written) {
        return Some(error.help(help));
    }
    let borrowed = BORROWED.iter().find(|(word, _)| word.eq_ignore_ascii_case(written));
    let prefix = borrowed.map(|&(_, meant)| meant).filter(|it| *it == "!" || PREFIXES.contains(it));
    let words = PREFIXES.into_iter().filter(|word| word.len() > 1);
    Some(error.suggest(span, prefix.or_else(|| did_you_mean(written, words))?))
}
