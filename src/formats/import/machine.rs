//! A machine's states, symbols and transitions, taken from its drawing.

use std::collections::hash_map::Entry;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dot::{Attribute, Edge, MAX_TRANSITIONS, Text, too_many_transitions};
use super::drawing::Drawing;
use super::label::{self, Label};
use super::{Kind, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;

/// Later errors are likely to have the same cause.
const MAX_ERRORS: usize = 10;

/// Names in order of first use, each with the place of that use.
pub type Symbols = IndexMap<String, Span, FxBuildHasher>;

#[derive(Debug)]
pub struct Machine {
    pub kind: Kind,
    pub inputs: Symbols,
    /// Empty for a DFA.
    pub outputs: Symbols,
    pub states: Vec<State>,
    pub start_is_guessed: bool,
}

#[derive(Debug)]
pub struct State {
    pub name: String,
    pub span: Span,
    pub is_initial: bool,
    pub is_accepting: bool,
    /// No two have the same input and output.
    pub transitions: Vec<Transition>,
}

/// Holds places in the machine's lists.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub input: usize,
    pub output: Option<usize>,
    pub target: usize,
}

type Letter = (usize, Option<usize>);

struct Reader<'a> {
    drawing: &'a Drawing<'a>,
    machine: Machine,
    /// For each node, its place among the states.
    state_of: Vec<usize>,
    /// For each state of a Moore machine, its output.
    output_of: Vec<usize>,
    /// The edge that first gave each state and letter a target.
    taken: FxHashMap<(usize, Letter), &'a Edge>,
    /// How many transitions have been read, with repeats.
    count: usize,
    errors: Vec<Diagnostic>,
}

impl Machine {
    /// `initial` holds nodes of the drawing.
    pub fn new(drawing: &Drawing, kind: Kind, initial: &[usize]) -> Result<Self, Vec<Diagnostic>> {
        let mut state_of = vec![0; drawing.graph.nodes.len()];
        let mut states = Vec::new();
        for &node in &drawing.states {
            state_of[node] = states.len();
            states.push(State {
                name: drawing.id(node).to_owned(),
                span: drawing.graph.nodes[node].span,
                is_initial: false,
                is_accepting: drawing.is_accepting(node),
                transitions: Vec::new(),
            });
        }
        for &node in initial {
            states[state_of[node]].is_initial = true;
        }
        let (inputs, outputs) = Default::default();
        let machine = Self { kind, inputs, outputs, states, start_is_guessed: false };
        let (output_of, taken, errors) = Default::default();
        let mut reader = Reader { drawing, machine, state_of, output_of, taken, count: 0, errors };
        if kind == Kind::Moore {
            reader.read_outputs();
        }
        if reader.errors.is_empty() {
            reader.read_edges();
        }
        if reader.errors.is_empty() { Ok(reader.machine) } else { Err(reader.errors) }
    }
}

impl<'a> Reader<'a> {
    fn read_outputs(&mut self) {
        for &node in &self.drawing.states {
            match self.output(node) {
                Ok(output) => self.output_of.push(output),
                Err(_) if self.errors.len() == MAX_ERRORS => return,
                Err(error) => self.errors.push(*error),
            }
        }
    }

    fn output(&mut self, node: usize) -> Result<usize, Box<Diagnostic>> {
        let (graph, id) = (self.drawing.graph, self.drawing.id(node));
        let written = graph.value(&graph.nodes[node].attributes, Attribute::Label);
        let span = written.map_or(graph.nodes[node].span, |label| label.span);
        let Some(label) = self.drawing.node_label(node) else {
            let help = format!("label it `{{ {id} | output }}`, or give another `--kind`");
            return Err(unreadable(format!("state `{id}` has no output"), span, help));
        };
        let output = label.output_after_name(id).unwrap_or_else(|| label.text());
        intern(&mut self.machine.outputs, &output, span)
    }

    fn read_edges(&mut self) {
        // The edges of one statement share a label, which is read once.
        let label = |edge: &Edge| self.drawing.graph.value(&edge.attributes, Attribute::Label);
        let same_label = |a: &&Edge, b: &&Edge| {
            label(a).map_or(a.span, |text| text.span) == label(b).map_or(b.span, |text| text.span)
        };
        for edges in self.drawing.edges.chunk_by(same_label) {
            match self.letters(label(edges[0]), edges[0].span) {
                Ok(letters) => {
                    self.count =
                        self.count.saturating_add(letters.len().saturating_mul(edges.len()));
                    if self.count > MAX_TRANSITIONS {
                        return self.errors.push(too_many_transitions(edges[0].span));
                    }
                    for edge in edges {
                        letters.iter().for_each(|&letter| self.add(edge, letter));
                    }
                }
                Err(error) => self.errors.push(*error),
            }
            if self.errors.len() >= MAX_ERRORS {
                return;
            }
        }
    }

    fn letters(&mut self, text: Option<&Text>, edge: Span) -> Result<Vec<Letter>, Box<Diagnostic>> {
        let Machine { kind, inputs, outputs, .. } = &mut self.machine;
        let label = text.map(Label::of_edge).filter(|label| !label.is_empty());
        let (Some(&Text { span, is_html, .. }), Some(label)) = (text, label) else {
            let help = "label it with its input; an edge that marks the start leaves `__start0`";
            return Err(unreadable("this edge has no label", edge, help));
        };
        if *kind != Kind::Mealy {
            let letter = |input: &String| Ok((intern(inputs, input, span)?, None));
            return label.symbols().iter().map(letter).collect();
        }
        let Some(pairs) = label.pairs().or_else(|| label.stacked_pairs().filter(|_| is_html))
        else {
            let help = "a Mealy machine's edge is labelled `input / output`; if this is none, \
                say so with `--kind`";
            return Err(unreadable("this edge has no output", span, help));
        };
        let letter = |(input, output): &(String, String)| {
            Ok((intern(inputs, input, span)?, Some(intern(outputs, output, span)?)))
        };
        pairs.iter().map(letter).collect()
    }

    fn add(&mut self, edge: &'a Edge, (input, output): Letter) {
        let (state, target) = (self.state_of[edge.from], self.state_of[edge.to]);
        let output = output.or(self.output_of.get(target).copied());
        match self.taken.entry((state, (input, output))) {
            Entry::Vacant(entry) => {
                entry.insert(edge);
                self.machine.states[state].transitions.push(Transition { input, output, target });
            }
            Entry::Occupied(entry) => {
                let first = *entry.get();
                if first.to != edge.to && self.errors.len() < MAX_ERRORS {
                    self.errors.push(self.ambiguity(first, edge, (input, output)));
                }
            }
        }
    }

    fn ambiguity(&self, first: &Edge, second: &Edge, (input, output): Letter) -> Diagnostic {
        let id = |node| self.drawing.id(node);
        let mut letter = symbol(&self.machine.inputs, input).to_owned();
        if let Some(output) = output {
            letter = format!("{letter} / {}", symbol(&self.machine.outputs, output));
        }
        let message = format!("`{letter}` leads from `{}` to two states", id(first.from));
        Diagnostic::error(&codes::AMBIGUOUS_TRANSITION, message)
            .secondary(first.span, format!("to `{}` here", id(first.to)))
            .primary(second.span, format!("and to `{}` here", id(second.to)))
            .help("a plan has one next state for each joint action; keep one of the two edges")
    }
}

/// The name at `place`.
pub fn symbol(symbols: &Symbols, place: usize) -> &str {
    symbols.get_index(place).map_or("", |(name, _)| name)
}

fn intern(symbols: &mut Symbols, text: &str, span: Span) -> Result<usize, Box<Diagnostic>> {
    let entry = symbols.entry(label::name(text, span)?);
    let place = entry.index();
    entry.or_insert(span);
    Ok(place)
}

fn unreadable(message: impl Into<String>, span: Span, help: impl Into<String>) -> Box<Diagnostic> {
    Diagnostic::error(&codes::UNREADABLE_LABEL, message).primary(span, "").help(help).into()
}
