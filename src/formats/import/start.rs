//! Where a drawn machine starts.

use super::codes;
use super::dialect::Dialect;
use super::dot::Attribute;
use super::drawing::Drawing;
use crate::lang::diagnostic::{Diagnostic, did_you_mean};

/// The nodes called `names`.
pub fn find(drawing: &Drawing, names: &[String]) -> Result<Vec<usize>, Box<Diagnostic>> {
    let find = |name: &String| {
        let name = super::name::name(name, Default::default()).unwrap_or_default();
        let node = drawing.graph.nodes.get_index_of(&name);
        node.filter(|node| drawing.states.binary_search(node).is_ok())
    };
    let unknown = |name: &String| {
        let message = format!("the machine has no state `{name}`");
        let ids = drawing.states.iter().map(|&node| drawing.id(node));
        let help = match did_you_mean(name, ids) {
            Some(id) => format!("did you mean `{id}`?"),
            None => format!("give a node's id, such as `{}`", drawing.id(drawing.states[0])),
        };
        Box::new(Diagnostic::error(&codes::UNKNOWN_START, message).help(help))
    };
    names.iter().map(|name| find(name).ok_or_else(|| unknown(name))).collect()
}

/// The initial states, and a warning if they are a guess.
pub fn guess(drawing: &Drawing) -> (Vec<usize>, Option<Diagnostic>) {
    let having = |attributes: &[Attribute], words: &[&str]| -> Vec<usize> {
        let has = |&node: &usize| attributes.iter().any(|&it| drawing.has(node, it, words));
        drawing.states.iter().copied().filter(has).collect()
    };
    for marked in [drawing.pointed_at.clone(), having(&[Attribute::Root], &["true", "yes", "1"])] {
        if !marked.is_empty() {
            return (marked, None);
        }
    }
    let red = having(&[Attribute::Color, Attribute::FillColor], &["red", "#ff0000"]);
    let (first, doubt) = match red[..] {
        [only] if drawing.dialect == Dialect::Pytransitions => {
            (only, "pytransitions marks only the current state, so that")
        }
        [_] => return (red, None),
        [] => (drawing.states[0], "no initial state is marked, so the first node"),
        [first, ..] => (first, "several nodes are red, so the first of them"),
    };
    let message = format!("{doubt}, `{}`, is taken as the start", drawing.id(first));
    let warning = Diagnostic::warning(&codes::GUESSED_START, message)
        .primary(drawing.graph.nodes[first].span, "")
        .help("name the initial state with `--initial`");
    (vec![first], Some(warning))
}
