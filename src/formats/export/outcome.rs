//! What an export gives, and what it cannot say.

use indexmap::IndexMap;

use super::text::{shown, title};
use crate::budget::Stop;
use crate::lang::print::{NoTable, TooLong};
use crate::model::{Property, TooLarge};

/// More properties than this that are left out for one reason are counted and not named.
const MAX_NAMED: usize = 20;

/// A file's content, and what its user must be told.
pub struct Export {
    pub bytes: Vec<u8>,
    pub notes: Vec<String>,
}

impl From<String> for Export {
    fn from(text: String) -> Self {
        Self { bytes: text.into(), notes: Vec::new() }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    Condition(#[from] TooLarge),
    #[error(transparent)]
    Text(#[from] TooLong),
    #[error(transparent)]
    TextTable(#[from] NoTable),
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error("the product has more than {0} reachable {1}; export the agents one by one")]
    Product(usize, &'static str),
    #[error("the table has more than {0} cells; `--agent` picks one agent's")]
    Table(usize),
    #[error("{0}")]
    Refused(String),
}

/// Why a format cannot say something. Each follows that thing's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Refusal {
    #[error("is about dead ends and not about infinite runs, so it has no automaton")]
    DeadEnds,
    #[error("is about what a state allows and not about infinite runs, so it has no automaton")]
    NoAutomaton,
    #[error("is about what stays in reach, which Spin cannot be asked; `--to smv` has it")]
    Branching,
    #[error("is no invariance, and a circuit has only those; `--to smv` has it")]
    NoInvariance,
    #[error("may need integers of more than 32 bits, which the other checker lacks")]
    Wide,
    #[error("is too large to write out in this format")]
    TooLarge,
}

impl From<TooLarge> for Refusal {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

impl From<TooLong> for Refusal {
    fn from(_: TooLong) -> Self {
        Self::TooLarge
    }
}

impl Refusal {
    /// The error, if the export cannot do without what is called `name`.
    pub fn of(self, name: &str) -> ExportError {
        ExportError::Refused(format!("`{}` {self}", shown(name)))
    }
}

/// How an export differs from its plan.
#[derive(Default)]
pub struct Notes {
    notes: Vec<String>,
    left_out: IndexMap<Refusal, Vec<String>>,
}

impl Notes {
    pub fn add(&mut self, note: String) {
        self.notes.push(note);
    }

    pub fn leave_out(&mut self, property: &Property, refusal: Refusal) {
        self.left_out.entry(refusal).or_default().push(format!("`{}`", title(property)));
    }

    /// The export, unless every one of the `properties` is left out.
    pub fn finish(
        mut self,
        bytes: impl Into<Vec<u8>>,
        properties: &[Property],
    ) -> Result<Export, ExportError> {
        let sentence = |(refusal, names): (&Refusal, &Vec<String>)| match names.len() {
            1 => format!("{} {refusal}", names[0]),
            ..=MAX_NAMED => format!("each of {} {refusal}", names.join(", ")),
            count => format!(
                "each of {} and {} more {refusal}",
                names[..MAX_NAMED].join(", "),
                count - MAX_NAMED
            ),
        };
        let sentences: Vec<_> = self.left_out.iter().map(sentence).collect();
        if !properties.is_empty()
            && self.left_out.values().map(Vec::len).sum::<usize>() == properties.len()
        {
            return Err(ExportError::Refused(sentences.join(". ")));
        }
        self.notes.extend(sentences.iter().map(|sentence| format!("left out: {sentence}")));
        Ok(Export { bytes: bytes.into(), notes: self.notes })
    }
}
