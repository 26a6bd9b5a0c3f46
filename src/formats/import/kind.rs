//! Which kind of machine a drawing shows.

use rustc_hash::FxHashSet;

use super::dialect::Dialect;
use super::drawing::Drawing;
use super::label::{Label, is_name_of, is_spaced, separators};
use super::{Kind, codes};
use crate::lang::diagnostic::Diagnostic;

/// The kind of machine, and a warning if it is a guess.
pub fn guess(drawing: &Drawing) -> (Kind, Option<Diagnostic>) {
    let by_nodes = by_nodes(drawing);
    let labels = || drawing.labels.iter();
    let paired = labels().filter(|(label, written)| {
        label.pairs().is_some() || (written.is_html && label.stacked_pairs().is_some())
    });
    let paired = paired.count();
    match (drawing.dialect, by_nodes) {
        (Dialect::FlexFringe, _) if by_nodes != Some(Kind::Dfa) => {
            let message = "FlexFringe's counts in the nodes are dropped, so no state accepts";
            let help = "write `accepting` in the plan; `--kind dfa` ends this warning";
            (Kind::Dfa, Some(Diagnostic::warning(&codes::GUESSED_KIND, message).help(help)))
        }
        (Dialect::FlexFringe | Dialect::Mona | Dialect::Ragel | Dialect::Spot, _) => {
            (Kind::Dfa, None)
        }
        (Dialect::Pytransitions, _) if paired < drawing.labels.len() => (Kind::Dfa, None),
        (_, Some(kind)) if paired == 0 => (kind, None),
        (_, None) if paired == 0 => by_bare_labels(drawing),
        // Any edges that lack an output are then reported.
        (_, None) => (Kind::Mealy, None),
        (_, Some(Kind::Dfa)) if labels().all(|(label, _)| is_plainly_paired(label)) => doubt(
            Kind::Mealy,
            "every edge has an output, so the double circles are ignored",
            Kind::Dfa,
        ),
        (_, Some(kind)) if labels().all(|(label, _)| is_plainly_paired(label)) => {
            doubt(Kind::Mealy, "every edge has an output, so the nodes' labels are ignored", kind)
        }
        (_, Some(Kind::Dfa)) => doubt(
            Kind::Dfa,
            "some nodes accept, so a slash is read as part of a symbol",
            Kind::Mealy,
        ),
        (_, Some(kind)) => doubt(
            kind,
            "the nodes have outputs, so a slash is read as part of an input",
            Kind::Mealy,
        ),
    }
}

/// Whether each line has its output in a cell, or after a slash between spaces.
fn is_plainly_paired(label: &Label) -> bool {
    label.lines.iter().all(|cells| match &cells[..] {
        [line] => separators(line).first().is_some_and(|&slash| is_spaced(line, slash)),
        _ => true,
    })
}

fn by_nodes(drawing: &Drawing) -> Option<Kind> {
    let has_output = |&node: &usize| {
        let label = drawing.node_label(node);
        label.is_some_and(|label| label.output_after_name(drawing.id(node)).is_some())
    };
    let labels = bare_labels(drawing);
    if 2 * drawing.states.iter().filter(|node| has_output(node)).count() >= drawing.states.len() {
        Some(Kind::Moore)
    } else if drawing.states.iter().any(|&node| drawing.is_accepting(node)) {
        Some(Kind::Dfa)
    } else {
        // Labels that repeat are outputs. Others may as well be the states' names.
        (labels.iter().collect::<FxHashSet<_>>().len() < labels.len()).then_some(Kind::Moore)
    }
}

/// Every state's label, or nothing if one has none.
fn bare_labels(drawing: &Drawing) -> Vec<String> {
    let text = |&node: &usize| Some(drawing.node_label(node)?.text());
    drawing.states.iter().map(text).collect::<Option<_>>().unwrap_or_default()
}

fn by_bare_labels(drawing: &Drawing) -> (Kind, Option<Diagnostic>) {
    let mut labelled = bare_labels(drawing).into_iter().zip(&drawing.states);
    if labelled.all(|(label, &node)| is_name_of(&label, drawing.id(node))) {
        doubt(
            Kind::Dfa,
            "nothing has an output and no node accepts, so this is read as a DFA",
            Kind::Moore,
        )
    } else {
        doubt(
            Kind::Moore,
            "the nodes' labels are read as the outputs of a Moore machine",
            Kind::Dfa,
        )
    }
}

fn doubt(taken: Kind, message: &str, other: Kind) -> (Kind, Option<Diagnostic>) {
    let [first, second] = [taken, other].map(|kind| format!("{kind:?}").to_lowercase());
    let help = format!("settle it with `--kind {first}` or `--kind {second}`");
    (taken, Some(Diagnostic::warning(&codes::GUESSED_KIND, message).help(help)))
}
