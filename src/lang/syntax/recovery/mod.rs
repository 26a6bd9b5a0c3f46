//! Error recovery: mends a faulty file's lexemes until they parse.
//!
//! Almost any word can be a name, so no token is a safe place for an LR parser to start again.
//! Instead we go statement by statement, and ask the grammar itself whether each one fits where it
//! stands. One that does not is repaired, if a likely slip explains it, and is otherwise left out.
//! A repair that we suggest has therefore been seen to work. A sound file never comes here.

mod characters;
mod messages;
mod probe;
mod repairs;
mod slips;

use super::MAX_SYNTAX_ERRORS;
use super::lexer::{Kind, Lexeme};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{SourceId, Span};
use probe::{Context, Fit};

pub struct Mended {
    /// A whole file, as the grammar sees it.
    pub lexemes: Vec<Lexeme>,
    pub gaps: Vec<Span>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Mends `text`, with `first` before it.
pub fn mend(first: Option<Lexeme>, source: SourceId, text: &str) -> Mended {
    let (mut lexemes, diagnostics) = characters::lex_leniently(source, text);
    lexemes.splice(0..0, first);
    let mended = Mended { lexemes: Vec::with_capacity(lexemes.len()), gaps: vec![], diagnostics };
    let mut recovery =
        Recovery { text, rest: &lexemes, open: vec![], adrift: false, left_out: 0, mended };
    recovery.run();
    recovery.mended
}

/// A repair parses its statement several times over, so a longer one gets none.
const LONGEST_REPAIRED: usize = 1000;

/// Most statements of a file that is no plan at all are left out without an error of their own.
const MOST_LEFT_OUT: usize = 10 * MAX_SYNTAX_ERRORS;

/// How far we look for what follows the `let`s of an agent.
const LETS_LOOKED_PAST: usize = 100;

struct Recovery<'a> {
    text: &'a str,
    rest: &'a [Lexeme],
    /// What each unclosed `{` opened, and the statement that ends with it.
    open: Vec<(Context, Span)>,
    /// Whether the last statement was left out. What follows it may be out of place for that alone.
    adrift: bool,
    left_out: usize,
    mended: Mended,
}

impl Recovery<'_> {
    fn run(&mut self) {
        while let (Some(next), Some(last)) = (self.rest.first(), self.rest.last()) {
            if self.mended.diagnostics.len() >= MAX_SYNTAX_ERRORS || self.left_out >= MOST_LEFT_OUT
            {
                self.mended.gaps.push(next.span.to(last.span));
                self.mended.diagnostics.push(messages::too_many_errors(last.span));
                self.adrift = true;
                break;
            }
            self.statement();
        }
        while !self.open.is_empty() {
            self.supply_closing_brace();
        }
    }

    fn context(&self) -> Context {
        self.open.last().map_or(Context::File, |&(context, _)| context)
    }

    /// Deals with the next statement, or closes a brace that should have been closed before it.
    fn statement(&mut self) {
        let fit = self.context().fit(self.text, self.rest);
        if self.let_follows_agent() {
            self.supply_closing_brace();
        } else if let Fit::Whole { length } = fit {
            self.accept(&self.rest[..length]);
            self.rest = &self.rest[length..];
        } else if fit.reach() < 2 && self.begins_outer_statement(self.rest) {
            self.supply_closing_brace();
        } else if !self.repair() {
            self.leave_out(&fit);
        }
    }

    /// Whether a `let` comes next that is the file's, since the agent before it is never closed.
    fn let_follows_agent(&self) -> bool {
        let mut lets = self.rest.split_inclusive(|lexeme| lexeme.kind.ends_statement());
        self.context() == Context::Agent
            && self.rest[0].kind == Kind::Let
            && (lets.by_ref().take(LETS_LOOKED_PAST))
                .find(|statement| statement[0].kind != Kind::Let)
                .map_or_else(|| lets.next().is_none(), |next| next[0].kind.begins_item())
    }

    fn accept(&mut self, statement: &[Lexeme]) {
        if let (Some(first), Some(last)) = (statement.first(), statement.last()) {
            if last.kind == Kind::OpenBrace {
                self.open.push((self.context().opened_by(statement), first.span.to(last.span)));
            } else if last.kind == Kind::CloseBrace {
                self.open.pop();
            }
        }
        self.mended.lexemes.extend(statement);
        self.adrift = false;
    }

    fn supply_closing_brace(&mut self) {
        let (Some((_, opener)), Some(last)) = (self.open.pop(), self.mended.lexemes.last()) else {
            return;
        };
        let last_gap = self.mended.gaps.last().copied().unwrap_or(last.span);
        let span = last.span.after().max(last_gap.after());
        if !self.adrift {
            self.mended.diagnostics.push(messages::unclosed_brace(opener, span));
        }
        self.mended.lexemes.push(Lexeme { kind: Kind::CloseBrace, span });
    }

    fn begins_outer_statement(&self, lexemes: &[Lexeme]) -> bool {
        let enclosing = self.open.iter().rev().skip(1).map(|&(context, _)| context);
        !self.open.is_empty()
            && enclosing.chain([Context::File]).any(|outer| outer.begins(self.text, lexemes))
    }

    /// Whether a statement that belongs here, or further out, begins a line at `rest[index]`.
    fn resumes_at(&self, index: usize) -> bool {
        let between = self.rest[index - 1].span.end as usize..self.rest[index].span.start as usize;
        self.text[between].contains('\n') && self.begins_statement(&self.rest[index..])
    }

    fn begins_statement(&self, lexemes: &[Lexeme]) -> bool {
        self.context().begins(self.text, lexemes) || self.begins_outer_statement(lexemes)
    }

    /// How many lexemes a faulty statement has, with the block that it opens, up to `most`.
    fn faulty_length(&self, most: usize) -> usize {
        let mut depth = 0_usize;
        for (index, lexeme) in self.rest.iter().enumerate().take(most) {
            let closes = lexeme.kind == Kind::CloseBrace;
            if index > 0 && if closes { depth == 0 } else { self.resumes_at(index) } {
                return index;
            }
            match lexeme.kind {
                Kind::OpenBrace => depth += 1,
                Kind::CloseBrace if depth > 1 => depth -= 1,
                Kind::CloseBrace => return index + 1,
                Kind::Semicolon if depth == 0 => return index + 1,
                _ => {}
            }
        }
        self.rest.len().min(most)
    }

    /// Accepts the next statement if likely slips explain all that is wrong with it.
    fn repair(&mut self) -> bool {
        let mut lexemes = self.rest[..self.faulty_length(LONGEST_REPAIRED)].to_vec();
        let taken = lexemes.len();
        let mut diagnostics = vec![];
        while diagnostics.len() < repairs::MOST_IN_A_STATEMENT {
            let site = slips::Site {
                text: self.text,
                context: self.context(),
                lexemes: &lexemes,
                is_whole: taken < LONGEST_REPAIRED,
                begins_statement: &|lexemes| self.begins_statement(lexemes),
            };
            let Some((repaired, diagnostic)) = repairs::best(&site) else { break };
            lexemes = repaired;
            diagnostics.push(diagnostic);
            if let Fit::Whole { length } = self.context().fit(self.text, &lexemes) {
                self.accept(&lexemes[..length]);
                self.rest = &self.rest[taken - (lexemes.len() - length)..];
                self.mended.diagnostics.extend(diagnostics);
                return true;
            }
        }
        false
    }

    fn leave_out(&mut self, fit: &Fit) {
        let (statement, rest) = self.rest.split_at(self.faulty_length(usize::MAX));
        let span = statement[0].span.to(statement[statement.len() - 1].span);
        // A broken quote or comment has had its error, and explains whatever else is wrong here.
        let is_explained = (self.adrift && fit.reach() == 0)
            || statement.iter().any(|lexeme| lexeme.kind == Kind::UnclosedQuote);
        if !is_explained {
            let fit = self.context().fit(self.text, statement);
            self.mended.diagnostics.push(messages::unfit(self.text, statement, &fit));
        }
        self.rest = rest;
        self.left_out += 1;
        // A `let` or a property keeps its name, so that its uses are not errors too.
        match (self.context(), statement) {
            (Context::File | Context::Agent, [keyword, name, sign, ..])
                if fit.reach() >= 3
                    && matches!(
                        (keyword.kind, sign.kind),
                        (Kind::Let | Kind::Const, Kind::Equals) | (Kind::Property, Kind::Colon)
                    ) =>
            {
                let formula =
                    Lexeme { kind: Kind::BrokenFormula, span: sign.span.after().to(span) };
                let end = Lexeme { kind: Kind::Semicolon, span: span.after() };
                self.accept(&[*keyword, *name, *sign, formula, end]);
            }
            (_, [only]) if only.kind.ends_statement() => {}
            _ => self.mended.gaps.push(span),
        }
        self.adrift = true;
    }
}
