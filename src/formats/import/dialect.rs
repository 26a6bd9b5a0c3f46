//! Tools whose drawings mean more than they show, known by the lines that each always writes.

use super::dot::{Attribute, Graph};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// LearnLib, AALpy, PySimpleAutomata and people.
    Common,
    FlexFringe,
    Mona,
    Pytransitions,
    Ragel,
    Spot,
}

impl Dialect {
    pub fn of(graph: &Graph) -> Self {
        let has = |id: &str, attribute, word| {
            graph.nodes.get(id).is_some_and(|node| graph.has(&node.attributes, attribute, &[word]))
        };
        let leaves = |id: &str| {
            let node = graph.nodes.get_index_of(id);
            graph.edges.iter().find(|edge| Some(edge.from) == node)
        };
        let is_ragel_entry = leaves("ENTRY").is_some_and(|edge| {
            graph.has(&graph.edge_attributes[edge.attributes], Attribute::Label, &["IN"])
        });
        let is_active = |id: &String| {
            has(id, Attribute::FillColor, "darksalmon") && has(id, Attribute::Color, "red")
        };
        let names_acceptance = graph.label.as_ref().is_some_and(|label| {
            ["Büchi", "[all]", "Inf(", "Fin("].iter().any(|word| label.text.contains(word))
        });
        let points_at_a_box = leaves("I").is_some_and(|edge| {
            graph.has(&graph.nodes[edge.to].attributes, Attribute::Shape, &["box"])
        });
        if graph.name == "MONA_DFA" {
            Self::Mona
        } else if is_ragel_entry && has("ENTRY", Attribute::Shape, "point") {
            Self::Ragel
        } else if names_acceptance && has("I", Attribute::Style, "invis") {
            Self::Spot
        } else if graph.name == "DFA" && points_at_a_box {
            Self::FlexFringe
        } else if graph.nodes.keys().any(is_active) {
            Self::Pytransitions
        } else {
            Self::Common
        }
    }
}
