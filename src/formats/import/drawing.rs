//! Reads a graph as the drawing of a machine: which nodes are states, and which edges transitions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::codes;
use super::dialect::Dialect;
use super::dot::text::substitute;
use super::dot::{Attribute, Edge, Graph, Text};
use super::label::Label;
use crate::lang::diagnostic::{Code, Diagnostic};
use crate::lang::source::Span;

const INVISIBLE: &[&str] = &["invis", "invisible"];

/// A graph without the nodes and edges that only mark the start or steer the layout.
pub struct Drawing<'a> {
    pub graph: &'a Graph,
    pub dialect: Dialect,
    /// The nodes that are states, in order.
    pub states: Vec<usize>,
    /// There is at least one.
    pub arrows: Vec<Arrow>,
    /// The arrows' distinct labels. None is empty.
    pub labels: Vec<(Label, &'a Text)>,
    /// The states that a start marker points at.
    pub pointed_at: Vec<usize>,
}

/// An edge in the direction that it is drawn.
#[derive(Clone, Copy)]
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub span: Span,
    /// A place in [`Drawing::labels`].
    pub label: Option<usize>,
}

/// One warning for all of `spans`, at the first.
pub fn warn_once(
    code: &'static Code,
    spans: &[Span],
    message: &str,
    help: &str,
) -> Option<Diagnostic> {
    let remark = match spans.len().checked_sub(1)? {
        0 => String::new(),
        more => format!("and {more} more"),
    };
    Some(Diagnostic::warning(code, message).primary(spans[0], remark).help(help))
}

impl<'a> Drawing<'a> {
    /// The nodes called `initial` are states, whatever they look like.
    pub fn new(
        graph: &'a Graph,
        initial: &[String],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Box<Diagnostic>> {
        let (states, arrows, labels, pointed_at) = Default::default();
        let mut drawing =
            Self { graph, dialect: Dialect::of(graph), states, arrows, labels, pointed_at };
        drawing.read_arrows(warnings)?;
        drawing.take_out_markers(initial, warnings);
        if drawing.arrows.is_empty() {
            let error = Diagnostic::error(&codes::NOT_A_MACHINE, "the graph has no transitions");
            return Err(error
                .help("a transition is written `s0 -> s1 [label=\"in / out\"]`")
                .into());
        }
        drawing.drop_unused_labels();
        warnings.extend(drawing.merged_by_strict());
        Ok(drawing)
    }

    pub fn id(&self, node: usize) -> &'a str {
        self.graph.nodes.get_index(node).map_or("", |(id, _)| id)
    }

    pub fn has(&self, node: usize, attribute: Attribute, words: &[&str]) -> bool {
        self.graph.has(&self.graph.nodes[node].attributes, attribute, words)
    }

    pub fn node_label(&self, node: usize) -> Option<Label> {
        let label = self.graph.value(&self.graph.nodes[node].attributes, Attribute::Label)?;
        let text = substitute(&label.text, &[('N', self.id(node)), ('G', &self.graph.name)]);
        Some(Label::of_node(&text, label.is_html)).filter(|label| !label.is_empty())
    }

    pub fn is_accepting(&self, node: usize) -> bool {
        let is_current = self.dialect == Dialect::Pytransitions
            && self.has(node, Attribute::FillColor, &["darksalmon"]);
        let is_double = self.has(node, Attribute::Shape, &["doublecircle", "doubleoctagon"])
            || self.has(node, Attribute::Peripheries, &["2"]);
        is_double && !is_current
    }

    fn read_arrows(&mut self, warnings: &mut Vec<Diagnostic>) -> Result<(), Box<Diagnostic>> {
        let graph = self.graph;
        let (mut hidden, mut headless, mut places) = (Vec::new(), Vec::new(), FxHashMap::default());
        // The edges of one statement share a label, which is read once unless it names their ends.
        let mut shared = None;
        for edge @ &Edge { from, to, span, attributes: statement } in &graph.edges {
            let attributes = &graph.edge_attributes[statement];
            let has = |attribute, words: &[&str]| graph.has(attributes, attribute, words);
            let label = match shared {
                Some((known, label)) if known == statement => label,
                _ => {
                    let (label, names_ends) = self.read_label(edge, &mut places);
                    shared = (!names_ends).then_some((statement, label));
                    label
                }
            };
            if has(Attribute::Style, INVISIBLE) {
                hidden.extend(label.map(|_| span));
                continue;
            } else if graph.value(attributes, Attribute::LTail).is_some() {
                let message = "this edge leaves a cluster, and nested states cannot be imported";
                let error = Diagnostic::error(&codes::NOT_A_MACHINE, message).primary(span, "");
                return Err(error.help("draw the edge from each state of the cluster").into());
            }
            let is_pointed = |end| !has(end, &["none", "dot", "odot"]);
            let back = has(Attribute::Dir, &["back", "both"]) && is_pointed(Attribute::ArrowTail);
            let forward =
                !has(Attribute::Dir, &["back", "none"]) && is_pointed(Attribute::ArrowHead);
            if forward || !back {
                headless.extend(label.filter(|_| !forward && from != to).map(|_| span));
                self.arrows.push(Arrow { from, to, span, label });
            }
            if back {
                self.arrows.push(Arrow { from: to, to: from, span, label });
            }
        }
        let code = &codes::PARTLY_IMPORTED;
        let (message, help) =
            ("an invisible edge is left out", "make it visible if it is a transition");
        warnings.extend(warn_once(code, &hidden, message, help));
        let message = "an edge with no arrowhead is read from its first node to its second";
        warnings.extend(warn_once(code, &headless, message, "`dir=both` makes it go both ways"));
        Ok(())
    }

    /// The place of the edge's label, and whether that may depend on the edge's ends.
    fn read_label(
        &mut self,
        edge: &Edge,
        places: &mut FxHashMap<(String, bool), Option<usize>>,
    ) -> (Option<usize>, bool) {
        use Attribute::{HeadLabel, Label as Main, TailLabel, XLabel};
        let (graph, from, to) = (self.graph, self.id(edge.from), self.id(edge.to));
        let written = [Main, XLabel, TailLabel, HeadLabel]
            .into_iter()
            .filter_map(|attribute| graph.value(&graph.edge_attributes[edge.attributes], attribute))
            .find(|label| !label.text.trim().is_empty());
        let Some(written) = written else { return (None, false) };
        let whole = format!("{from}->{to}");
        let text =
            substitute(&written.text, &[('T', from), ('H', to), ('E', &whole), ('G', &graph.name)]);
        let names_ends = text != written.text;
        let place = places.entry((text, written.is_html)).or_insert_with_key(|(text, is_html)| {
            let label = Some(Label::of_edge(text, *is_html)).filter(|label| !label.is_empty())?;
            self.labels.push((label, written));
            Some(self.labels.len() - 1)
        });
        (*place, names_ends)
    }

    fn take_out_markers(&mut self, initial: &[String], warnings: &mut Vec<Diagnostic>) {
        let mut degrees = vec![Degree::default(); self.graph.nodes.len()];
        for arrow in &self.arrows {
            degrees[arrow.to].entering += 1;
            degrees[arrow.from].leaving += 1;
            degrees[arrow.from].labelled += usize::from(arrow.label.is_some());
        }
        let is_marker = |(node, degree): (usize, &Degree)| {
            let is_named = degree.labelled > 0 && initial.iter().any(|id| id == self.id(node));
            !is_named && self.is_marker(node, degree)
        };
        let is_marker: Vec<bool> = degrees.iter().enumerate().map(is_marker).collect();
        self.states = (0..is_marker.len()).filter(|&node| !is_marker[node]).collect();
        let mut marks: Vec<_> = self.arrows.extract_if(.., |arrow| is_marker[arrow.from]).collect();
        if self.dialect == Dialect::Ragel {
            let entries: Vec<_> =
                marks.extract_if(.., |mark| self.id(mark.from) != "ENTRY").collect();
            let others =
                entries.iter().filter(|entry| marks.iter().all(|mark| mark.to != entry.to));
            let others: Vec<_> = others.map(|entry| entry.span).collect();
            let (message, help) =
                ("this entry point is not taken as a start", "`--initial` names the starts");
            warnings.extend(warn_once(&codes::PARTLY_IMPORTED, &others, message, help));
        } else {
            let labelled: Vec<_> =
                marks.iter().filter_map(|it| it.label.map(|_| it.span)).collect();
            let message = "this edge is read as marking the start, so its label is dropped";
            let help = "if it is a transition, name its first node with `--initial`";
            warnings.extend(warn_once(&codes::PARTLY_IMPORTED, &labelled, message, help));
        }
        self.pointed_at = marks.iter().map(|mark| mark.to).collect();
    }

    fn is_marker(&self, node: usize, &Degree { entering, leaving, labelled }: &Degree) -> bool {
        let id = self.id(node);
        let is_called_one =
            id.strip_prefix("__start").is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
        let is_shapeless = self.has(node, Attribute::Shape, &["none", "plaintext", "plain"]);
        let label = self.graph.value(&self.graph.nodes[node].attributes, Attribute::Label);
        let is_unseen = id.trim().is_empty()
            || self.has(node, Attribute::Style, INVISIBLE)
            || self.has(node, Attribute::Shape, &["point"])
            || (is_shapeless && label.is_some() && self.node_label(node).is_none());
        match (entering, leaving, labelled) {
            (1.., ..) => false,
            _ if is_called_one => true,
            (_, 1, 0) => is_unseen || is_shapeless || !self.is_accepting(node),
            (_, _, 0) => is_unseen || is_shapeless,
            (_, 1, _) => is_unseen,
            _ => false,
        }
    }

    /// Those of hidden edges and of markers would count as symbols of the file.
    fn drop_unused_labels(&mut self) {
        let mut old: Vec<_> = std::mem::take(&mut self.labels).into_iter().map(Some).collect();
        let mut places = vec![0; old.len()];
        for place in self.arrows.iter_mut().filter_map(|arrow| arrow.label.as_mut()) {
            if let Some(label) = old[*place].take() {
                places[*place] = self.labels.len();
                self.labels.push(label);
            }
            *place = places[*place];
        }
    }

    fn merged_by_strict(&self) -> Option<Diagnostic> {
        let strict = self.graph.strict?;
        let mut seen = FxHashSet::default();
        let again = self.graph.edges.iter().find(|edge| !seen.insert((edge.from, edge.to)))?;
        let message = "every edge between two nodes is kept, though Graphviz draws only the last";
        let warning = Diagnostic::warning(&codes::GUESSED_LABEL, message).primary(again.span, "");
        Some(
            warning
                .secondary(strict, "since the graph is strict")
                .help("remove `strict`, or the earlier edge"),
        )
    }
}

/// How many arrows enter a node, leave it, and leave it with a label.
#[derive(Clone, Default)]
struct Degree {
    entering: usize,
    leaving: usize,
    labelled: usize,
}
