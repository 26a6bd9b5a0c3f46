//! Asks the grammar how far a statement fits where it stands.

use crate::lang::source::Span;
use crate::lang::syntax::builder::{Failure, Halt};
use crate::lang::syntax::grammar::run_grammar;
use crate::lang::syntax::lexer::{Kind, Lexeme};

/// How many lexemes must fit for us to believe that a statement begins there.
const CONVINCING: usize = 3;

/// What the innermost braces hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    File,
    Agent,
    Automaton,
    State,
    Block,
    /// Those of `add action` or of a `for`, which have no `allow`.
    Rules,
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
        let is_named = |at: usize| !matches!(statement[at].kind, Kind::Colon | Kind::OpenBracket);
        match (self, statement[0].kind) {
            (Self::File, Kind::Agent | Kind::Fixed) => Self::Agent,
            (Self::File, Kind::Property) => Self::Automaton,
            (Self::File, _) if statement.len() <= 3 => Self::Block,
            (Self::Block, Kind::For) if is_named(1) => Self::Block,
            (Self::Agent | Self::Automaton, _) => Self::State,
            _ => Self::Rules,
        }
    }

    /// Whether a statement of this context seems to begin with `lexemes`.
    pub fn begins(self, text: &str, lexemes: &[Lexeme]) -> bool {
        use Kind::*;
        let start = &lexemes[..lexemes.len().min(CONVINCING)];
        // Asking the grammar is slow when the answer is no, and any word could begin an edit.
        let is_plausible = match (self, start.first().map(|first| first.kind)) {
            (Self::Block, Some(For)) => true,
            (Self::Block, _) => {
                start.get(1).is_some_and(|it| matches!(it.kind, Colon | OpenBracket))
            }
            (Self::File, Some(first)) => first.begins_item(),
            (Self::Agent | Self::Automaton, Some(Actions | Var | Let | Initial | Bad | State))
            | (Self::State | Self::Rules, Some(Allow | On | Else | For)) => true,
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
            Self::Rules => &[Learn, Word, Colon, Add, Action, Word, In, Word, OpenBrace],
        }
    }
}
