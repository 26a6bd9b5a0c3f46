//! Asks the grammar how far a statement fits where it stands.

use super::CONVINCING;
use crate::lang::source::Span;
use crate::lang::syntax::builder::{Failure, Halt};
use crate::lang::syntax::lexer::{Kind, Lexeme};
use crate::lang::syntax::parse::run_grammar;

/// What the innermost braces hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    File,
    Agent,
    Automaton,
    State,
    Block,
    AddedAction,
}

#[derive(Debug)]
pub enum Fit {
    /// The first `length` lexemes are a statement.
    Whole {
        length: usize,
    },
    /// The lexeme `at` does not fit, or is missing. `expected` has the grammar's terminals.
    Stuck {
        at: usize,
        expected: Vec<String>,
    },
    TooDeep {
        at: usize,
        opener: Span,
    },
}

impl Fit {
    /// How many lexemes fit.
    pub fn reach(&self) -> usize {
        match *self {
            Self::Whole { length: reach }
            | Self::Stuck { at: reach, .. }
            | Self::TooDeep { at: reach, .. } => reach,
        }
    }
}

impl Context {
    /// The context within the braces that `statement` opens.
    pub fn opened_by(self, statement: &[Lexeme]) -> Self {
        let is_edit = statement.iter().any(|lexeme| lexeme.kind == Kind::Colon);
        match (self, statement[0].kind) {
            _ if is_edit => Self::AddedAction,
            (Self::File, Kind::Agent) => Self::Agent,
            (Self::File, Kind::Property) => Self::Automaton,
            (Self::File, _) => Self::Block,
            _ => Self::State,
        }
    }

    /// Whether a statement of this context seems to begin with `lexemes`.
    pub fn begins(self, text: &str, lexemes: &[Lexeme]) -> bool {
        use Kind::*;
        let start = &lexemes[..lexemes.len().min(CONVINCING)];
        // Asking the grammar is slow when the answer is no, and any word could begin an edit.
        let is_plausible = match (self, start.first().map(|first| first.kind)) {
            (Self::Block, _) => start.get(1).is_some_and(|second| second.kind == Colon),
            (Self::File, Some(Agent | Let | Property | Reward | Learn | Refuse))
            | (Self::Agent | Self::Automaton, Some(Actions | Initial | Bad | State))
            | (Self::State | Self::AddedAction, Some(Allow | On | Else)) => true,
            _ => false,
        };
        is_plausible && self.fit(text, start).reach() == start.len()
    }

    /// Reads `lexemes` up to the end of their first statement.
    pub fn fit(self, text: &str, lexemes: &[Lexeme]) -> Fit {
        let lead_in = self.lead_in().iter().map(|&kind| Ok(Lexeme { kind, span: Span::default() }));
        let mut fed = 0_usize;
        let statement = std::iter::from_fn(|| {
            if lexemes[..fed].last().is_some_and(|last| last.kind.ends_statement()) {
                return Some(Err(Halt::Enough));
            }
            let next = *lexemes.get(fed)?;
            fed += 1;
            Some(Ok(next))
        });
        match run_grammar(text, lead_in.chain(statement)) {
            Err(Failure::User { error: Halt::Enough }) => Fit::Whole { length: fed },
            Err(Failure::User { error: Halt::TooDeep(opener) }) => {
                Fit::TooDeep { at: fed - 1, opener }
            }
            Err(Failure::UnrecognizedToken { expected, .. }) => {
                Fit::Stuck { at: fed - 1, expected }
            }
            Err(Failure::UnrecognizedEof { expected, .. }) => Fit::Stuck { at: fed, expected },
            _ => Fit::Stuck { at: 0, expected: vec![] },
        }
    }

    /// The shortest start of a file that leaves the parser in this context.
    fn lead_in(self) -> &'static [Kind] {
        use Kind::*;
        match self {
            Self::File => &[],
            Self::Agent => &[Agent, Word, OpenBrace],
            Self::Automaton => &[Property, Word, Forbids, OpenBrace],
            Self::State => &[Agent, Word, OpenBrace, State, Word, OpenBrace],
            Self::Block => &[Learn, OpenBrace],
            Self::AddedAction => &[Learn, Word, Colon, Add, Action, Word, In, Word, OpenBrace],
        }
    }
}
