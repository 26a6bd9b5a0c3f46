//! An input that is a Boolean condition on propositions, such as `ask & !give`.

use logos::Logos;

use super::name::{Symbols, intern, symbol};
use crate::lang::source::Span;
use crate::lang::syntax::quote;
use crate::model::{Condition, TooLarge};

/// The actions of the agent that a proposition becomes.
pub const FALSE_ACTION: &str = "no";
pub const TRUE_ACTION: &str = "yes";

/// Well within what a plan may nest.
const MAX_DEPTH: usize = 64;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
enum Token {
    #[regex("!|~|¬|not", priority = 9)]
    Not,
    #[regex("&&?|∧|and", priority = 9)]
    And,
    #[regex(r"\|\|?|∨|or", priority = 9)]
    Or,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex("1|⊤|true|True|TRUE", |_| true, priority = 9)]
    #[regex("0|⊥|false|False|FALSE", |_| false, priority = 9)]
    Constant(bool),
    /// Holds its place among the propositions.
    #[regex(r#"[\p{L}_][\p{L}\p{N}_.]*|"[^"]+""#, |_| 0)]
    Atom(usize),
}

/// A well-formed condition, as it is written.
#[derive(Debug)]
pub struct Guard(Vec<Token>);

impl Guard {
    /// The condition that `text` is, if any. Its propositions are added to `propositions`.
    pub fn parse(text: &str, span: Span, propositions: &mut Symbols) -> Option<Self> {
        let (mut lexer, mut tokens) = (Token::lexer(text), Vec::new());
        let (mut depth, mut wants_operand) = (0_usize, true);
        while let Some(token) = lexer.next() {
            let mut token = token.ok()?;
            if wants_operand == matches!(token, Token::And | Token::Or | Token::Close) {
                return None;
            }
            match &mut token {
                Token::Not if tokens.last() == Some(&Token::Not) => {
                    tokens.pop();
                    continue;
                }
                Token::Open if depth == MAX_DEPTH => return None,
                Token::Open => depth += 1,
                Token::Close => depth = depth.checked_sub(1)?,
                Token::Atom(_) if ["else", "otherwise"].contains(&lexer.slice()) => return None,
                Token::Atom(place) => {
                    *place = intern(propositions, lexer.slice().trim_matches('"'), span).ok()?;
                }
                _ => {}
            }
            wants_operand = matches!(token, Token::Not | Token::And | Token::Or | Token::Open);
            tokens.push(token);
        }
        (depth == 0 && !wants_operand).then_some(Self(tokens))
    }

    pub fn has_not(&self) -> bool {
        self.0.contains(&Token::Not)
    }

    pub fn has_or(&self) -> bool {
        self.0.contains(&Token::Or)
    }

    /// As a plan writes it.
    pub fn text(&self, propositions: &Symbols) -> String {
        let word = |token: &Token| match *token {
            Token::Not => "!".to_owned(),
            Token::And => " & ".to_owned(),
            Token::Or => " | ".to_owned(),
            Token::Open => "(".to_owned(),
            Token::Close => ")".to_owned(),
            Token::Constant(value) => value.to_string(),
            Token::Atom(place) => format!("{}.{TRUE_ACTION}", quote(symbol(propositions, place))),
        };
        self.0.iter().map(word).collect()
    }

    /// `atom` gives the condition that a proposition holds.
    pub fn condition(&self, atom: impl Fn(usize) -> Condition) -> Result<Condition, TooLarge> {
        let (mut group, mut enclosing) = (Group::default(), Vec::new());
        for token in &self.0 {
            match *token {
                Token::Not => group.negates = true,
                Token::And => {}
                Token::Or => group.end_term()?,
                Token::Open => enclosing.push(std::mem::take(&mut group)),
                Token::Close => {
                    let inner = std::mem::replace(&mut group, enclosing.pop().unwrap_or_default());
                    group.push(inner.finish()?);
                }
                Token::Constant(true) => group.push(Condition::TRUE),
                Token::Constant(false) => group.push(Condition::FALSE),
                Token::Atom(place) => group.push(atom(place)),
            }
        }
        group.finish()
    }
}

/// What has been read within one pair of parentheses: a sum of products.
#[derive(Default)]
struct Group {
    terms: Vec<Condition>,
    factors: Vec<Condition>,
    negates: bool,
}

impl Group {
    fn push(&mut self, factor: Condition) {
        self.factors.push(if std::mem::take(&mut self.negates) { factor.not() } else { factor });
    }

    fn end_term(&mut self) -> Result<(), TooLarge> {
        self.terms.push(Condition::all(std::mem::take(&mut self.factors))?);
        Ok(())
    }

    fn finish(mut self) -> Result<Condition, TooLarge> {
        self.end_term()?;
        Condition::any(self.terms)
    }
}
