//! Mealy machines, Moore machines and DFAs, from Graphviz's DOT to plans.

pub mod codes;
mod dialect;
mod dot;
mod drawing;
mod guard;
mod kind;
mod label;
mod letters;
mod machine;
mod name;
mod revise;
mod start;
#[cfg(test)]
mod tests;
mod write;

use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{Source, SourceId};
use drawing::Drawing;
pub use machine::Machine;
pub use revise::{Casting, revise};
pub use write::{Roles, write_plan};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    /// Each edge has an input and an output
    Mealy,
    /// Each edge has an input, and each node an output
    Moore,
    /// Each edge has a symbol, and some nodes accept
    Dfa,
}

/// What the user knows better than the drawing shows.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    pub kind: Option<Kind>,
    pub initial: Vec<String>,
    /// What joins several symbols in one label.
    pub split: Vec<String>,
    /// The symbol that stands for the inputs which a state does not list.
    pub other: Option<String>,
    /// The inputs are conditions.
    pub conditions: bool,
    /// Nothing is read into a label but what the other hints say.
    pub literal: bool,
}

/// The machine that `source` draws, which is `None` exactly if a diagnostic is an error.
pub fn read(id: SourceId, source: &Source, hints: &Hints) -> (Option<Machine>, Vec<Diagnostic>) {
    let mut diagnostics = Vec::from_iter(Diagnostic::for_guessed_encoding(id, source));
    let machine = read_machine(id, source.text(), hints, &mut diagnostics);
    (machine.map_err(|errors| diagnostics.extend(errors)).ok(), diagnostics)
}

fn read_machine(
    id: SourceId,
    text: &str,
    hints: &Hints,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Machine, Vec<Diagnostic>> {
    let graph = dot::parse(id, text).map_err(|error| vec![*error])?;
    let drawing = Drawing::new(&graph, &hints.initial, warnings).map_err(|error| vec![*error])?;
    let (initial, start_doubt) = match &hints.initial[..] {
        [] => start::guess(&drawing),
        names => (start::find(&drawing, names).map_err(|error| vec![*error])?, None),
    };
    let (kind, kind_doubt) = hints.kind.map_or_else(|| kind::guess(&drawing), |kind| (kind, None));
    let start_is_guessed = start_doubt.is_some();
    let mut doubts = Vec::new();
    let machine = letters::read(&drawing, kind, hints, &mut doubts)
        .and_then(|letters| Machine::new(&drawing, kind, &initial, &letters, &mut doubts));
    if machine.is_ok() {
        warnings.extend(kind_doubt.into_iter().chain(start_doubt));
    }
    // How the labels were read may explain an error too.
    warnings.extend(doubts);
    Ok(Machine { start_is_guessed, ..machine? })
}
