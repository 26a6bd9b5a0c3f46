//! Mealy machines, Moore machines and DFAs, from Graphviz's DOT to plans.

pub mod codes;
mod dot;
mod drawing;
mod label;
mod machine;
mod revise;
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
    let drawing = Drawing::new(&graph);
    if drawing.edges.is_empty() {
        let error = Diagnostic::error(&codes::NOT_A_MACHINE, "the graph has no transitions");
        return Err(vec![error.help("a transition is written `s0 -> s1 [label=\"in / out\"]`")]);
    }
    let (initial, start_doubt) = match &hints.initial[..] {
        [] => drawing.start(),
        names => (drawing.find_states(names).map_err(|error| vec![*error])?, None),
    };
    let (kind, kind_doubt) = hints.kind.map_or_else(|| drawing.kind(), |kind| (kind, None));
    let machine = Machine::new(&drawing, kind, &initial)?;
    let start_is_guessed = start_doubt.is_some();
    warnings.extend(kind_doubt.into_iter().chain(start_doubt));
    Ok(Machine { start_is_guessed, ..machine })
}
