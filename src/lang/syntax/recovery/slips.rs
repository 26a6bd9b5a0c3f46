//! The slips that people make, each with the change that undoes it.

use std::ops::Range;

use super::messages::describe_found;
use super::probe::Context;
use crate::lang::diagnostic::{Code, Diagnostic, did_you_mean};
use crate::lang::source::Span;
use crate::lang::syntax::lexer::{Kind, Lexeme};
use crate::lang::syntax::name::in_quotes;
use crate::lang::syntax::{KEYWORDS, codes, foreign};

/// A faulty statement, and whatever follows it on its line.
pub struct Site<'a> {
    pub text: &'a str,
    pub context: Context,
    pub lexemes: &'a [Lexeme],
    /// False if `lexemes` stop short of the statement's end.
    pub is_whole: bool,
    pub begins_statement: &'a dyn Fn(&[Lexeme]) -> bool,
}

pub struct Repair {
    pub replaced: Range<usize>,
    pub with: Vec<Lexeme>,
    pub diagnostic: Diagnostic,
}

impl Site<'_> {
    fn written(&self, index: usize) -> &str {
        &self.text[self.lexemes[index].span.range()]
    }

    fn kind(&self, index: usize) -> Option<Kind> {
        self.lexemes.get(index).map(|lexeme| lexeme.kind)
    }

    /// The statement is complete but for its `;`, and what follows is another.
    pub fn missing_end(&self, at: usize) -> Option<Repair> {
        let rest = &self.lexemes[at..];
        let ends_here = if rest.is_empty() { self.is_whole } else { (self.begins_statement)(rest) };
        ends_here.then(|| self.insertion(at, ";", &codes::MISSING_SEMICOLON))?
    }

    pub fn missing_sign(&self, at: usize) -> Vec<Repair> {
        let next = self.kind(at);
        let before_name = next.is_some_and(|kind| kind.is_word() || kind == Kind::Quoted);
        let before_body = next.is_none() && self.is_whole;
        let signs = [
            (")", &codes::UNCLOSED, next.is_none_or(|kind| kind != Kind::Word)),
            ("]", &codes::UNCLOSED, next.is_none_or(|kind| kind != Kind::Word)),
            (",", &codes::UNEXPECTED_TOKEN, before_name),
            (":", &codes::UNEXPECTED_TOKEN, next.is_some()),
            ("=", &codes::UNEXPECTED_TOKEN, next.is_some()),
            ("{", &codes::UNEXPECTED_TOKEN, next.is_some_and(Kind::is_keyword) || before_body),
            ("goto", &codes::MISSING_GOTO, before_name),
            ("do", &codes::UNEXPECTED_TOKEN, before_name),
        ];
        let likely = signs.into_iter().filter(|&(_, _, is_likely)| is_likely);
        likely.filter_map(|(sign, code, _)| self.insertion(at, sign, code)).collect()
    }

    fn insertion(&self, at: usize, sign: &str, code: &'static Code) -> Option<Repair> {
        let span = self.lexemes[at.checked_sub(1)?].span.after();
        let spaced = if matches!(sign, "=" | "{" | "goto" | "do") { " " } else { "" };
        let mut diagnostic = Diagnostic::error(code, format!("missing `{sign}`"))
            .primary(span, format!("expected `{sign}` here"))
            .help(format!("add `{sign}` after {}", describe_found(self.written(at - 1))))
            .fix(format!("Add `{sign}`"), span, format!("{spaced}{sign}"));
        if let (")" | "]", Some(opener)) = (sign, self.unclosed_parenthesis(at)) {
            diagnostic = diagnostic.secondary(opener, "to close this");
        }
        let with = vec![Lexeme { kind: Kind::of(sign), span }];
        Some(Repair { replaced: at..at, with, diagnostic })
    }

    fn unclosed_parenthesis(&self, at: usize) -> Option<Span> {
        let mut open = vec![];
        for lexeme in &self.lexemes[..at] {
            match lexeme.kind {
                kind if kind.opens() => open.push(lexeme.span),
                kind if kind.closes() => _ = open.pop(),
                _ => {}
            }
        }
        open.pop()
    }

    /// What the lexeme at `index` may have been meant to be, the likeliest first.
    pub fn substitutions(&self, index: usize) -> Vec<Repair> {
        let (Lexeme { kind, span }, written) = (self.lexemes[index], self.written(index));
        let mut repairs = Vec::from_iter(self.arrow_for_goto(index));
        let found = describe_found(written);
        let mut respell = |meant: &str, diagnostic: Diagnostic| {
            let with = meant.split(' ').map(|word| Lexeme { kind: Kind::of(word), span }).collect();
            repairs.push(Repair { replaced: index..index + 1, with, diagnostic });
        };
        let expected = |meant: &str| {
            let message = format!("expected `{meant}`, found {found}");
            let error = Diagnostic::error(&codes::UNEXPECTED_TOKEN, message);
            error.primary(span, "").suggest(span, meant)
        };
        if kind == Kind::Word {
            if let Some((apart, error)) = foreign::joined_operators(written, span) {
                respell(&apart, error);
            }
            for &keyword in KEYWORDS.iter().filter(|it| it.eq_ignore_ascii_case(written)) {
                respell(keyword, foreign::keyword_case(keyword, span));
            }
        }
        let borrowed = foreign::BORROWED.iter();
        for &(_, meant) in borrowed.filter(|(sign, _)| sign.eq_ignore_ascii_case(written)) {
            respell(meant, expected(meant));
        }
        if kind == Kind::Word || kind == Kind::Action {
            // Any short word is near an operator of one letter, and means something else.
            let words = KEYWORDS.iter().filter(|keyword| keyword.len() > 1);
            for &keyword in words.filter(|&&it| did_you_mean(written, [it]).is_some()) {
                respell(keyword, expected(keyword));
            }
        }
        repairs.extend(self.unquoted_name(index));
        repairs
    }

    /// `I-deliver` for `I.deliver`, or `pick-up` for `"pick-up"`.
    pub fn dashed_name(&self, dash: usize) -> Vec<Repair> {
        let joins =
            |index: usize| match self.lexemes.get(index.wrapping_sub(1)..index.wrapping_add(2)) {
                Some([left, dash, right]) => {
                    (left.kind.is_word()
                        && matches!(dash.kind, Kind::Minus | Kind::Dash)
                        && right.kind.is_word())
                        && (left.span.end == dash.span.start && dash.span.end == right.span.start)
                }
                _ => false,
            };
        if !joins(dash) || joins(dash.wrapping_sub(2)) {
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

    /// `state initial A`, `state A initial`, `bad initial state` or `agent fixed W`.
    pub fn misplaced_modifiers(&self) -> Option<Repair> {
        const ORDER: [Kind; 5] = [Kind::Fixed, Kind::Agent, Kind::Initial, Kind::Bad, Kind::State];
        let rank = |lexeme: &Lexeme| ORDER.iter().position(|&kind| kind == lexeme.kind);
        let is_name = |lexeme: &&Lexeme| lexeme.kind.is_word() || lexeme.kind == Kind::Quoted;
        let head = &self.lexemes[..self.lexemes.iter().take(5).take_while(is_name).count()];
        let mut with = head.to_vec();
        with.sort_by_key(|lexeme| rank(lexeme).unwrap_or(ORDER.len()));
        let early = with.iter().zip(head).find(|(meant, written)| meant != written)?.0;
        let keyword = with.iter().find(|it| matches!(it.kind, Kind::Agent | Kind::State))?;
        let word = |lexeme: &Lexeme| &self.text[lexeme.span.range()];
        let later = if head[0].kind == Kind::Bad && early.kind == Kind::Initial {
            &head[0]
        } else {
            keyword
        };
        let message = match early == keyword {
            true => format!("`{}` goes before the name", word(early)),
            false => format!("`{}` goes before `{}`", word(early), word(later)),
        };
        let (span, meant) =
            (head[0].span.to(head.last()?.span), Vec::from_iter(with.iter().map(word)));
        let error = Diagnostic::error(&codes::MISPLACED, message).primary(early.span, "");
        let diagnostic = error.suggest(span, meant.join(" "));
        // The keywords take the first place, so that the spans stay in order.
        let keywords = with.len() - 1;
        with[..keywords].iter_mut().for_each(|lexeme| lexeme.span = span.before());
        Some(Repair { replaced: 0..head.len(), with, diagnostic })
    }

    /// A series of CTL's operators, such as `AG EF`, which takes in the lexeme at `index`.
    pub fn branching(&self, index: usize) -> Option<Repair> {
        let length = |at: usize| match self.kind(at).map(|_| self.written(at))? {
            "A" | "E" => matches!(self.kind(at + 1)?, Kind::Box | Kind::Diamond).then_some(2),
            word => foreign::branching(word).map(|_| 1),
        };
        let mut end = index + length(index)?;
        let start = (0..index).rev().take_while(|&at| length(at).is_some()).last().unwrap_or(index);
        while let Some(more) = length(end) {
            end += more;
        }
        let span = self.lexemes[start].span.to(self.lexemes[end - 1].span);
        let begins_claim = self.kind(0) == Some(Kind::Property)
            && self.lexemes.iter().position(|it| it.kind == Kind::Colon) == start.checked_sub(1);
        let diagnostic = foreign::branching_error(&self.text[span.range()], span, begins_claim);
        let with = vec![Lexeme { kind: Kind::BrokenFormula, span }];
        // What the rest means depends on these operators, so it is left unread.
        let first =
            self.lexemes.iter().position(|it| matches!(it.kind, Kind::Colon | Kind::Equals))?;
        let last = self.lexemes.iter().position(|it| it.kind == Kind::Semicolon)?;
        (first < start && end <= last).then_some(Repair {
            replaced: first + 1..last,
            with,
            diagnostic,
        })
    }

    /// `on g -> S[i];`, where the parser sticks at the `;`, however far that is from the arrow.
    pub fn last_arrow_for_goto(&self, at: usize) -> Option<Repair> {
        self.arrow_for_goto(self.lexemes[..at].iter().rposition(|it| it.kind == Kind::Arrow)?)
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
            Kind::Number if self.kind(index.wrapping_sub(1)) == Some(Kind::Colon) => return None,
            Kind::Number => "is a number",
            Kind::Is => "is a keyword",
            Kind::Deadlock if !is_guard => return None,
            Kind::First | Kind::Deadlock => "is a keyword here",
            Kind::Possibly | Kind::True | Kind::False => return None,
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
