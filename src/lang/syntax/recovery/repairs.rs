//! The slips that people make, each with the change that undoes it.

use std::ops::Range;

use super::messages::describe_found;
use super::probe::{Context, Fit};
use crate::lang::diagnostic::{Code, Diagnostic, did_you_mean};
use crate::lang::source::Span;
use crate::lang::syntax::lexer::{Kind, Lexeme};
use crate::lang::syntax::name::in_quotes;
use crate::lang::syntax::{KEYWORDS, codes};

pub const MOST_IN_A_STATEMENT: usize = 12;

/// A slip may pass for a name or an operator, and so lie this far before where the parser sticks.
const LOOK_BACK: usize = 2;

/// What is written in other languages, and what is written here.
const BORROWED: &[(&str, &str)] = &[
    ("and", "&"),
    ("or", "|"),
    ("not", "!"),
    ("~", "!"),
    ("implies", "->"),
    ("=>", "->"),
    ("-->", "->"),
    ("iff", "<->"),
    ("<=>", "<->"),
    ("release", "R"),
    ("==", "is"),
    ("=", ":"),
    (":", "="),
    (":=", "="),
    ("::", "."),
    ("with", "on"),
    ("on", "with"),
    ("when", "on"),
    ("if", "on"),
];

/// A faulty statement, and whatever follows it on its line.
pub struct Site<'a> {
    pub text: &'a str,
    pub context: Context,
    pub lexemes: &'a [Lexeme],
    /// False if `lexemes` stop short of the statement's end.
    pub is_whole: bool,
    pub begins_statement: &'a dyn Fn(&[Lexeme]) -> bool,
}

struct Repair {
    replaced: Range<usize>,
    with: Vec<Lexeme>,
    diagnostic: Diagnostic,
}

impl Site<'_> {
    /// The lexemes after the repair that takes the parser furthest, and the error that it implies.
    pub fn best_repair(&self) -> Option<(Vec<Lexeme>, Diagnostic)> {
        let Fit::Stuck { at, .. } = self.context.fit(self.text, self.lexemes) else { return None };
        let suspects = (at.saturating_sub(LOOK_BACK)..self.lexemes.len().min(at + 1)).rev();
        let repairs = (self.missing_end(at).into_iter())
            .chain(suspects.flat_map(|index| self.substitutions(index)))
            .chain(self.missing_sign(at));
        // Progress is measured by what is left, since a repair may change the number of lexemes.
        let mut best = None;
        let mut least_left = (true, self.lexemes.len() - at);
        for Repair { replaced, with, diagnostic } in repairs {
            let mut lexemes = self.lexemes.to_vec();
            let untouched = lexemes.len() - replaced.end;
            lexemes.splice(replaced, with);
            let fit = self.context.fit(self.text, &lexemes);
            let is_whole = matches!(fit, Fit::Whole { .. });
            let left = (!is_whole, if is_whole { 0 } else { lexemes.len() - fit.reach() });
            if left < least_left && lexemes.len() - fit.reach() <= untouched {
                (best, least_left) = (Some((lexemes, diagnostic)), left);
            }
        }
        best
    }

    fn written(&self, index: usize) -> &str {
        &self.text[self.lexemes[index].span.range()]
    }

    fn kind(&self, index: usize) -> Option<Kind> {
        self.lexemes.get(index).map(|lexeme| lexeme.kind)
    }

    /// The statement is complete but for its `;`, and what follows is another.
    fn missing_end(&self, at: usize) -> Option<Repair> {
        let rest = &self.lexemes[at..];
        let ends_here = if rest.is_empty() { self.is_whole } else { (self.begins_statement)(rest) };
        ends_here.then(|| self.insertion(at, ";", &codes::MISSING_SEMICOLON))?
    }

    fn missing_sign(&self, at: usize) -> Vec<Repair> {
        let next = self.kind(at);
        let before_name = next.is_some_and(|kind| kind.is_word() || kind == Kind::Quoted);
        let before_body = next.is_none() && self.is_whole;
        let signs = [
            (")", &codes::UNCLOSED, next.is_none_or(|kind| kind != Kind::Word)),
            (",", &codes::UNEXPECTED_TOKEN, before_name),
            (":", &codes::UNEXPECTED_TOKEN, next.is_some()),
            ("=", &codes::UNEXPECTED_TOKEN, next.is_some()),
            ("{", &codes::UNEXPECTED_TOKEN, next.is_some_and(Kind::is_keyword) || before_body),
            ("goto", &codes::MISSING_GOTO, before_name),
        ];
        let likely = signs.into_iter().filter(|&(_, _, is_likely)| is_likely);
        likely.filter_map(|(sign, code, _)| self.insertion(at, sign, code)).collect()
    }

    fn insertion(&self, at: usize, sign: &str, code: &'static Code) -> Option<Repair> {
        let span = self.lexemes[at.checked_sub(1)?].span.after();
        let spaced = if matches!(sign, "=" | "{" | "goto") { " " } else { "" };
        let mut diagnostic = Diagnostic::error(code, format!("missing `{sign}`"))
            .primary(span, format!("expected `{sign}` here"))
            .help(format!("add `{sign}` after {}", describe_found(self.written(at - 1))))
            .fix(format!("Add `{sign}`"), span, format!("{spaced}{sign}"));
        if let (")", Some(opener)) = (sign, self.unclosed_parenthesis(at)) {
            diagnostic = diagnostic.secondary(opener, "to close this");
        }
        let with = vec![Lexeme { kind: Kind::of(sign), span }];
        Some(Repair { replaced: at..at, with, diagnostic })
    }

    fn unclosed_parenthesis(&self, at: usize) -> Option<Span> {
        let mut open = vec![];
        for lexeme in &self.lexemes[..at] {
            match lexeme.kind {
                Kind::OpenParen => open.push(lexeme.span),
                Kind::CloseParen => _ = open.pop(),
                _ => {}
            }
        }
        open.pop()
    }

    /// What the lexeme at `index` may have been meant to be, the likeliest first.
    fn substitutions(&self, index: usize) -> Vec<Repair> {
        let (Lexeme { kind, span }, written) = (self.lexemes[index], self.written(index));
        let mut repairs = Vec::from_iter(self.dashed_name(index));
        repairs.extend(self.arrow_for_goto(index));
        let found = describe_found(written);
        let mut respell = |meant: &str, code: &'static Code, message: String| {
            let with = meant.split(' ').map(|word| Lexeme { kind: Kind::of(word), span }).collect();
            let diagnostic =
                Diagnostic::error(code, message).primary(span, "").suggest(span, meant);
            repairs.push(Repair { replaced: index..index + 1, with, diagnostic });
        };
        if kind == Kind::Word {
            if written.len() <= 8 && written.chars().all(|c| "GFX".contains(c)) {
                let apart = written.chars().map(String::from).collect::<Vec<_>>().join(" ");
                let message = format!("{found} is one name, not a series of operators");
                respell(&apart, &codes::JOINED_OPERATORS, message);
            }
            for &keyword in KEYWORDS {
                if keyword.eq_ignore_ascii_case(written) {
                    let case = if keyword.len() == 1 { "upper" } else { "lower" };
                    let message = format!("the keyword `{keyword}` is written in {case} case");
                    respell(keyword, &codes::KEYWORD_CASE, message);
                }
            }
        }
        for &(_, meant) in BORROWED.iter().filter(|(sign, _)| sign.eq_ignore_ascii_case(written)) {
            respell(meant, &codes::UNEXPECTED_TOKEN, format!("expected `{meant}`, found {found}"));
        }
        if kind == Kind::Word || kind == Kind::Action {
            for &keyword in KEYWORDS.iter().filter(|&&k| did_you_mean(written, [k]).is_some()) {
                let message = format!("expected `{keyword}`, found {found}");
                respell(keyword, &codes::UNEXPECTED_TOKEN, message);
            }
        }
        repairs.extend(self.unquoted_name(index));
        repairs
    }

    /// `I-deliver` for `I.deliver`, or `pick-up` for `"pick-up"`.
    fn dashed_name(&self, dash: usize) -> Vec<Repair> {
        let joins = |index: usize| match self.lexemes.get(index.wrapping_sub(1)..index + 2) {
            Some([left, dash, right]) => {
                (left.kind.is_word() && dash.kind == Kind::Dash && right.kind.is_word())
                    && (left.span.end == dash.span.start && dash.span.end == right.span.start)
            }
            _ => false,
        };
        if !joins(dash) {
            return vec![];
        }
        let last = (dash..).step_by(2).take_while(|&index| joins(index)).last().unwrap_or(dash) + 1;
        let span = self.lexemes[dash - 1].span.to(self.lexemes[last].span);
        let error = |message| Diagnostic::error(&codes::DASH_IN_NAME, message).primary(span, "");
        let (agent, action) = (self.written(dash - 1), self.written(dash + 1));
        let dotted = Repair {
            replaced: dash..dash + 1,
            with: vec![Lexeme { kind: Kind::Dot, ..self.lexemes[dash] }],
            diagnostic: error("an agent and its action are joined by `.`, not by a dash")
                .suggest(span, format!("{agent}.{action}")),
        };
        let quoted = Repair {
            replaced: dash - 1..last + 1,
            with: vec![Lexeme { kind: Kind::Word, span }],
            diagnostic: error("a name with a dash in it goes in double quotes")
                .suggest(span, in_quotes(&self.text[span.range()])),
        };
        // Agents are mostly capitalised, and actions mostly not.
        let is_agent = agent.starts_with(char::is_uppercase) && last == dash + 1;
        if is_agent { vec![dotted, quoted] } else { vec![quoted, dotted] }
    }

    /// `on g -> S`, and the like.
    fn arrow_for_goto(&self, index: usize) -> Option<Repair> {
        let span = self.lexemes[index].span;
        let is_arrow = matches!(self.written(index), "->" | "→" | "=>" | ":" | "then" | "to");
        let target = self.kind(index + 1).filter(|_| is_arrow && index > 0)?;
        let message =
            format!("a rule leads to its state with `goto`, not `{}`", self.written(index));
        let error = Diagnostic::error(&codes::MISSING_GOTO, message).primary(span, "");
        let (with, diagnostic) = if matches!(target, Kind::Goto | Kind::Block) {
            (vec![], error.help("remove it").fix("Remove it", span, ""))
        } else {
            let pad = |is_touching: bool| if is_touching { " " } else { "" };
            let before = pad(self.lexemes[index - 1].span.end == span.start);
            let after = pad(self.lexemes[index + 1].span.start == span.end);
            let fix = format!("{before}goto{after}");
            let error = error.help("did you mean `goto`?").fix("Write `goto`", span, fix);
            (vec![Lexeme { kind: Kind::Goto, span }], error)
        };
        Some(Repair { replaced: index..index + 1, with, diagnostic })
    }

    /// A keyword or a number where a name was meant.
    fn unquoted_name(&self, index: usize) -> Option<Repair> {
        let (Lexeme { kind, span }, written) = (self.lexemes[index], self.written(index));
        // `always ;` lacks its operand, but `next` and the single letters are natural names.
        let is_natural = kind == Kind::Next || written.len() == 1;
        let is_guard = self.lexemes[..index].iter().any(|lexeme| lexeme.kind == Kind::On);
        let reason = match kind {
            Kind::Number => "is a number",
            Kind::Is => "is a keyword",
            Kind::Deadlock if !is_guard => return None,
            Kind::First | Kind::Deadlock => "is a keyword here",
            _ if kind.is_formula_keyword() && (is_natural || is_guard) => "is an operator here",
            _ => return None,
        };
        let message = format!("{} {reason}, not a name", describe_found(written));
        let quoted = in_quotes(written);
        let diagnostic = Diagnostic::error(&codes::RESERVED_NAME, message)
            .primary(span, "")
            .help(format!("to use it as a name, write `{quoted}`"))
            .fix(format!("Write `{quoted}`"), span, quoted);
        let with = vec![Lexeme { kind: Kind::Word, span }];
        Some(Repair { replaced: index..index + 1, with, diagnostic })
    }
}
