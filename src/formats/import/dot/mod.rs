//! Graphviz's DOT language, read into the nodes, edges and attributes that can describe a machine.

mod lexer;
mod parser;
pub mod text;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::codes;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
pub use parser::parse;

/// The most edges that a graph may have, and the most transitions that they may stand for.
pub const MAX_TRANSITIONS: usize = 2_000_000;

pub fn too_many_transitions(span: Span) -> Diagnostic {
    let message = format!("the graph has more than the limit of {MAX_TRANSITIONS} transitions");
    Diagnostic::error(&codes::MACHINE_TOO_LARGE, message).primary(span, "the limit is passed here")
}

/// A directed graph, with its subgraphs flattened and its default attributes put in.
#[derive(Debug, Default)]
pub struct Graph {
    pub name: String,
    /// Where it is called `strict`, if it is.
    pub strict: Option<Span>,
    pub label: Option<Text>,
    /// By id, in order of first mention.
    pub nodes: IndexMap<String, Node, FxBuildHasher>,
    pub edges: Vec<Edge>,
    /// The edges of one statement share theirs.
    pub edge_attributes: Vec<Attributes>,
    /// The attributes' values, which one default may give to any number of nodes and edges.
    values: Vec<Text>,
}

impl Graph {
    pub fn value(&self, attributes: &Attributes, attribute: Attribute) -> Option<&Text> {
        attributes.0[attribute as usize].map(|value| &self.values[value as usize])
    }

    /// Whether the attribute is one of `words`, or a list with one of them, in any case.
    pub fn has(&self, attributes: &Attributes, attribute: Attribute, words: &[&str]) -> bool {
        self.value(attributes, attribute).is_some_and(|value| {
            let mut items = value.text.split(',').map(str::trim);
            items.any(|item| words.iter().any(|word| item.eq_ignore_ascii_case(word)))
        })
    }
}

#[derive(Debug)]
pub struct Node {
    /// Its first mention.
    pub span: Span,
    pub attributes: Attributes,
}

#[derive(Debug)]
pub struct Edge {
    /// Places in [`Graph::nodes`].
    pub from: usize,
    pub to: usize,
    /// The whole statement.
    pub span: Span,
    /// The place of its attributes in [`Graph::edge_attributes`].
    pub attributes: usize,
}

/// What the grammar calls an ID: a word, a number, a quoted string or an HTML string.
#[derive(Clone, Debug)]
pub struct Text {
    /// Without its delimiters. Of the escapes, only `\"` and a continued line are resolved.
    pub text: String,
    pub is_html: bool,
    pub span: Span,
}

/// The attributes that say something about a machine. All others are dropped.
#[derive(Clone, Copy, Debug)]
pub enum Attribute {
    Label,
    Shape,
    Style,
    Color,
    FillColor,
    Peripheries,
    Root,
    Key,
    Dir,
    ArrowHead,
    ArrowTail,
    XLabel,
    TailLabel,
    HeadLabel,
    LTail,
}

impl Attribute {
    const NAMES: [&str; 15] = [
        "label",
        "shape",
        "style",
        "color",
        "fillcolor",
        "peripheries",
        "root",
        "key",
        "dir",
        "arrowhead",
        "arrowtail",
        "xlabel",
        "taillabel",
        "headlabel",
        "ltail",
    ];
}

/// For each [`Attribute`], the place of its value in the graph.
#[derive(Clone, Copy, Debug, Default)]
pub struct Attributes([Option<u32>; Attribute::NAMES.len()]);

impl Attributes {
    fn overlay(&mut self, later: &Self) {
        for (value, later) in self.0.iter_mut().zip(later.0) {
            *value = later.or(*value);
        }
    }
}
