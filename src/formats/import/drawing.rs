//! Reads a graph as a drawing of a machine: which nodes are states, where it starts, and its kind.

use rustc_hash::FxHashSet;

use super::dot::{Attribute, Edge, Graph};
use super::label::{Label, is_name_of};
use super::{Kind, codes};
use crate::lang::diagnostic::{Diagnostic, did_you_mean};

/// A graph without the nodes and edges that only mark the start or steer the layout.
pub struct Drawing<'a> {
    pub graph: &'a Graph,
    /// The nodes that are states, in order.
    pub states: Vec<usize>,
    pub edges: Vec<&'a Edge>,
    /// The states that a start marker points at.
    pointed_at: Vec<usize>,
}

impl<'a> Drawing<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let is_blank = |edge: &Edge| {
            let label = graph.value(&edge.attributes, Attribute::Label);
            label.is_none_or(|label| label.text.trim().is_empty())
        };
        let is_hidden = |edge: &Edge| graph.has(&edge.attributes, Attribute::Style, &["invis"]);
        let drawn = || graph.edges.iter().filter(|edge| !(is_hidden(edge) && is_blank(edge)));

        let mut takes_part = vec![false; graph.nodes.len()];
        for edge in drawn() {
            takes_part[edge.to] = true;
            takes_part[edge.from] |= !is_blank(edge);
        }
        let markers = graph.nodes.iter().zip(takes_part).map(|((id, node), takes_part)| {
            let is_invisible = id.trim().is_empty()
                || graph.has(&node.attributes, Attribute::Style, &["invis"])
                || graph.has(
                    &node.attributes,
                    Attribute::Shape,
                    &["none", "point", "plaintext", "plain"],
                );
            id.starts_with("__start") || (is_invisible && !takes_part)
        });
        let is_marker: Vec<bool> = markers.collect();

        let (marks, edges): (Vec<_>, _) =
            drawn().filter(|edge| !is_marker[edge.to]).partition(|edge| is_marker[edge.from]);
        let states = (0..is_marker.len()).filter(|&node| !is_marker[node]).collect();
        Self { graph, states, edges, pointed_at: marks.iter().map(|edge| edge.to).collect() }
    }

    pub fn id(&self, node: usize) -> &'a str {
        self.graph.nodes.get_index(node).map_or("", |(id, _)| id)
    }

    pub fn node_label(&self, node: usize) -> Option<Label> {
        let label = self.graph.value(&self.graph.nodes[node].attributes, Attribute::Label)?;
        Some(Label::of_node(label, self.id(node))).filter(|label| !label.is_empty())
    }

    pub fn is_accepting(&self, node: usize) -> bool {
        let attributes = &self.graph.nodes[node].attributes;
        self.graph.has(attributes, Attribute::Shape, &["doublecircle", "doubleoctagon"])
            || self.graph.has(attributes, Attribute::Peripheries, &["2"])
    }

    fn is_red(&self, node: usize) -> bool {
        let attributes = &self.graph.nodes[node].attributes;
        let is_red = |attribute| self.graph.has(attributes, attribute, &["red", "#ff0000"]);
        is_red(Attribute::Color) || is_red(Attribute::FillColor)
    }

    /// The nodes called `names`.
    pub fn find_states(&self, names: &[String]) -> Result<Vec<usize>, Box<Diagnostic>> {
        let find = |name: &String| {
            let name = super::label::name(name, Default::default()).unwrap_or_default();
            let node = self.graph.nodes.get_index_of(&name);
            node.filter(|node| self.states.binary_search(node).is_ok())
        };
        let unknown = |name: &String| {
            let message = format!("the machine has no state `{name}`");
            let ids = self.states.iter().map(|&node| self.id(node));
            let help = match did_you_mean(name, ids) {
                Some(id) => format!("did you mean `{id}`?"),
                None => format!("give a node's id, such as `{}`", self.id(self.states[0])),
            };
            Box::new(Diagnostic::error(&codes::UNKNOWN_START, message).help(help))
        };
        names.iter().map(|name| find(name).ok_or_else(|| unknown(name))).collect()
    }

    /// The initial states, and a warning if they are a guess. There must be a state.
    pub fn start(&self) -> (Vec<usize>, Option<Diagnostic>) {
        if !self.pointed_at.is_empty() {
            return (self.pointed_at.clone(), None);
        }
        let red: Vec<_> = self.states.iter().copied().filter(|&node| self.is_red(node)).collect();
        let (first, doubt) = match red[..] {
            [_] => return (red, None),
            [] => (self.states[0], "no initial state is marked, so the first node"),
            [first, ..] => (first, "several nodes are red, so the first of them"),
        };
        let message = format!("{doubt}, `{}`, is taken as the start", self.id(first));
        let warning = Diagnostic::warning(&codes::GUESSED_START, message)
            .primary(self.graph.nodes[first].span, "")
            .help("name the initial state with `--initial`");
        (vec![first], Some(warning))
    }

    /// The kind of machine, and a warning if it is a guess.
    pub fn kind(&self) -> (Kind, Option<Diagnostic>) {
        let mut seen = FxHashSet::default();
        let labels = self
            .edges
            .iter()
            .filter_map(|edge| self.graph.value(&edge.attributes, Attribute::Label));
        let (mut paired, mut unpaired) = (0, 0);
        for text in labels.filter(|text| seen.insert(text.span)) {
            let label = Label::of_edge(text);
            let is_stacked = text.is_html && label.stacked_pairs().is_some();
            *(if is_stacked || label.pairs().is_some() { &mut paired } else { &mut unpaired }) += 1;
        }
        if paired > 0 && unpaired == 0 {
            return (Kind::Mealy, None);
        }
        let has_output = |&node: &usize| {
            self.node_label(node)
                .is_some_and(|label| label.output_after_name(self.id(node)).is_some())
        };
        if 2 * self.states.iter().filter(|node| has_output(node)).count() >= self.states.len() {
            (Kind::Moore, None)
        } else if self.states.iter().any(|&node| self.is_accepting(node)) && paired <= unpaired {
            (Kind::Dfa, None)
        } else if paired > 0 {
            // The edges that lack an output are then reported.
            (Kind::Mealy, None)
        } else {
            self.kind_by_bare_labels()
        }
    }

    /// Labels that repeat are outputs. Others may as well be the states' names.
    fn kind_by_bare_labels(&self) -> (Kind, Option<Diagnostic>) {
        let text = |&node: &usize| Some(self.node_label(node)?.text());
        let labels: Vec<String> =
            self.states.iter().map(text).collect::<Option<_>>().unwrap_or_default();
        if labels.iter().collect::<FxHashSet<_>>().len() < labels.len() {
            return (Kind::Moore, None);
        }
        let are_names =
            labels.iter().zip(&self.states).all(|(label, &node)| is_name_of(label, self.id(node)));
        let (kind, message) = if are_names {
            (Kind::Dfa, "nothing has an output and no node accepts, so this is read as a DFA")
        } else {
            (Kind::Moore, "the nodes' labels are read as the outputs of a Moore machine")
        };
        let help = "settle it with `--kind moore` or `--kind dfa`";
        (kind, Some(Diagnostic::warning(&codes::GUESSED_KIND, message).help(help)))
    }
}
