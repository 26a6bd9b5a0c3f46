//! A picture in Graphviz's language.

use super::{FONT, HIGHLIGHT, INK, Picture};

impl Picture {
    pub fn dot(&self) -> String {
        let font = format!("fontname=\"{FONT}\", fontcolor=\"{INK}\"");
        let mut text = "digraph plan {\n".to_owned();
        text += &format!(
            "  graph [rankdir=LR, nodesep=0.45, labeljust=l, color=\"#d0d7de\", style=rounded, {font}];\n"
        );
        text += &format!("  node [shape=ellipse, fontsize=12, color=\"{INK}\", {font}];\n");
        text += &format!("  edge [fontsize=11, arrowsize=0.8, color=\"{INK}\", {font}];\n");
        let style = |highlighted| match highlighted {
            true => format!(", color=\"{HIGHLIGHT}\", fontcolor=\"{HIGHLIGHT}\", penwidth=2"),
            false => String::new(),
        };
        // Graphviz stacks clusters from the bottom up.
        for (number, graph) in self.graphs.iter().enumerate().rev() {
            let title = label(&[std::slice::from_ref(&graph.title), &graph.legend].concat());
            text += &format!("  subgraph cluster_{number} {{\n    label={title}; margin=20;\n");
            for (place, node) in graph.nodes.iter().enumerate() {
                let (id, label) = (format!("s{number}_{place}"), label(&node.lines));
                text += &format!("    {id} [label={label}{}];\n", style(node.highlighted));
                if node.initial {
                    text += &format!("    __start_{id} [shape=point, label=\"\"];\n");
                    text += &format!("    __start_{id} -> {id};\n");
                }
            }
            for edge in &graph.edges {
                let (label, style) = (label(&edge.lines), style(edge.highlighted));
                let (from, to) = (edge.from, edge.to);
                text +=
                    &format!("    s{number}_{from} -> s{number}_{to} [label={label}{style}];\n");
            }
            text += "  }\n";
        }
        text + "}\n"
    }
}

/// Graphviz reads escapes such as `\N`, and entities such as `&lt;`, even in a plain string.
fn label(lines: &[String]) -> String {
    let escape = |line: &String| {
        let line = line.replace('\\', "\\\\").replace('"', "\\\"");
        if line.contains(';') { line.replace('&', "&amp;") } else { line }
    };
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n"))
}
