//! A picture as SVG, without Graphviz.

use unicode_width::UnicodeWidthStr;

use super::layout::{Extent, Slot, label_place, layout};
use super::{Edge, FONT, Graph, HIGHLIGHT, INK, Picture};

const FONT_SIZE: usize = 12;
const LINE_HEIGHT: f64 = 15.0;
/// A generous mean, since the font is the viewer's.
const LETTER_WIDTH: f64 = 7.0;
const MARGIN: f64 = 16.0;
/// How far a loop, or the arrow into an initial state, stands out from its node.
const REACH: f64 = 28.0;
const HEAD: f64 = 8.0;

impl Picture {
    /// The graphs side by side, each under its title.
    pub fn svg(&self) -> String {
        let (mut body, mut width, mut height) = (String::new(), MARGIN, 0.0_f64);
        for graph in &self.graphs {
            let (drawing, own_width, own_height) = draw(graph);
            let (title, top) = (escape(&graph.title), MARGIN + 2.0 * LINE_HEIGHT);
            body += &format!("<g transform=\"translate({width:.0} {top})\">\n");
            body += &format!("<text y=\"-{LINE_HEIGHT}\" font-weight=\"bold\">{title}</text>\n");
            for (number, line) in (1..).zip(&graph.legend) {
                let y = own_height + f64::from(number) * LINE_HEIGHT;
                body += &format!("<text y=\"{y:.1}\">{}</text>\n", escape(line));
            }
            body += &(drawing + "</g>\n");
            let words = [std::slice::from_ref(&graph.title), &graph.legend].concat();
            width += own_width.max(half_width(&words) * 2.0) + 2.0 * MARGIN;
            height = height.max(top + own_height + self::height(&graph.legend) + MARGIN);
        }
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"{FONT}\" font-size=\"{FONT_SIZE}\" \
             fill=\"{INK}\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
        )
    }
}

/// A node as drawn: its slot, and its two radii.
#[derive(Clone, Copy)]
struct Ellipse(Slot, f64, f64);

impl Ellipse {
    /// Where an edge to or from `x` meets the top (`side` -1) or the bottom (1). Edges from
    /// different places meet it at different points.
    fn port(self, x: f64, side: f64) -> (f64, f64) {
        let Self(centre, across, down) = self;
        let share = 0.8 * ((x - centre.x) / (3.0 * across)).tanh();
        (centre.x + share * across, centre.y + side * down * (1.0 - share * share).sqrt())
    }
}

/// The drawing, its width and its height.
fn draw(graph: &Graph) -> (String, f64, f64) {
    let radii = |lines: &[String]| (1.3 * half_width(lines) + 12.0, 0.6 * height(lines) + 8.0);
    let (loops, links): (Vec<_>, Vec<_>) =
        graph.edges.iter().partition(|edge| edge.from == edge.to);
    let mut extents = Vec::new();
    for node in &graph.nodes {
        let (across, down) = radii(&node.lines);
        let left = across + if node.initial { REACH } else { 0.0 };
        extents.push(Extent { left, right: across, height: 2.0 * down });
    }
    // Loops lie to the right of their node, each followed by its label.
    let mut loop_ends = Vec::new();
    for edge in &loops {
        let extent = &mut extents[edge.from];
        loop_ends.push(extent.right + REACH);
        extent.right += REACH + 4.0 + 2.0 * half_width(&edge.lines);
        extent.height = extent.height.max(height(&edge.lines));
    }
    let with_room = |edge: &&Edge| {
        let half = half_width(&edge.lines);
        (edge.from, edge.to, Extent { left: half, right: half, height: height(&edge.lines) })
    };
    let placed = layout(&extents, &links.iter().map(with_room).collect::<Vec<_>>());
    let ellipse = |node: usize| {
        let (across, down) = radii(&graph.nodes[node].lines);
        Ellipse(placed.nodes[node], across, down)
    };

    let mut canvas = Canvas::default();
    for (number, node) in graph.nodes.iter().enumerate() {
        let Ellipse(Slot { x, y, .. }, across, down) = ellipse(number);
        canvas.shapes += &format!(
            "<ellipse cx=\"{x:.1}\" cy=\"{y:.1}\" rx=\"{across:.1}\" ry=\"{down:.1}\" {}/>\n",
            stroke(node.highlighted)
        );
        canvas.write(&node.lines, x, y, node.highlighted);
        if node.initial {
            let (start, end) = (x - across - REACH, x - across);
            canvas.shapes += &format!("<circle cx=\"{start:.1}\" cy=\"{y:.1}\" r=\"2.5\"/>\n");
            canvas.arrow(&format!("M{start:.1},{y:.1} H{end:.1}"), (end, y), (1.0, 0.0), false);
        }
    }
    for (edge, end) in loops.into_iter().zip(loop_ends) {
        canvas.draw_loop(edge, ellipse(edge.from), end);
    }
    for (edge, route) in links.into_iter().zip(&placed.routes) {
        canvas.draw_link(
            edge,
            ellipse(edge.from.min(edge.to)),
            route,
            ellipse(edge.from.max(edge.to)),
        );
    }
    (canvas.shapes + &canvas.words, placed.width, placed.height)
}

#[derive(Default)]
struct Canvas {
    shapes: String,
    /// Drawn over the shapes, since a label lies on its arrow.
    words: String,
}

impl Canvas {
    fn draw_loop(&mut self, edge: &Edge, Ellipse(centre, across, down): Ellipse, end: f64) {
        // The points of the ellipse that are 30 degrees above and below its right end.
        let (x, upper, lower) =
            (centre.x + 0.866 * across, centre.y - down / 2.0, centre.y + down / 2.0);
        let (far, radius) = (centre.x + end, down / 2.0);
        let path = format!(
            "M{x:.1},{upper:.1} H{:.1} A{radius:.1},{radius:.1} 0 0 1 {0:.1},{lower:.1} H{x:.1}",
            far - radius
        );
        self.arrow(&path, (x, lower), (-1.0, 0.0), edge.highlighted);
        self.label(edge, far + 4.0 + half_width(&edge.lines), centre.y);
    }

    /// Goes straight through each row, and bends only between rows.
    fn draw_link(&mut self, edge: &Edge, upper: Ellipse, route: &[Slot], lower: Ellipse) {
        let start = upper.port(route[0].x, 1.0);
        let end = lower.port(route[route.len() - 1].x, -1.0);
        let mut path = format!("M{:.1},{:.1}", start.0, start.1);
        let stops =
            [&[Slot { x: start.0, ..upper.0 }], route, &[Slot { x: end.0, ..lower.0 }]].concat();
        for pair in stops.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            let (leaves, enters) = (from.y + from.row_height / 2.0, to.y - to.row_height / 2.0);
            let (a, b, middle) = (from.x, to.x, leaves.midpoint(enters));
            path +=
                &format!(" V{leaves:.1} C{a:.1},{middle:.1} {b:.1},{middle:.1} {b:.1},{enters:.1}");
        }
        path += &format!(" V{:.1}", end.1);
        let (tip, down) = if edge.from < edge.to { (end, 1.0) } else { (start, -1.0) };
        self.arrow(&path, tip, (0.0, down), edge.highlighted);
        let Slot { x, y, .. } = route[label_place(route.len())];
        self.label(edge, x, y);
    }

    /// `path`, with a head at `tip` that points along a unit vector.
    fn arrow(&mut self, path: &str, tip: (f64, f64), (dx, dy): (f64, f64), highlighted: bool) {
        let corner = |back: f64, side: f64| {
            let (x, y) =
                (tip.0 - HEAD * (back * dx + side * dy), tip.1 - HEAD * (back * dy + side * dx));
            format!("{x:.1},{y:.1}")
        };
        let corners = [corner(0.0, 0.0), corner(1.0, 0.4), corner(1.0, -0.4)].join(" ");
        self.shapes += &format!("<path d=\"{path}\" {}/>\n", stroke(highlighted));
        self.shapes +=
            &format!("<polygon points=\"{corners}\" fill=\"{}\"/>\n", colour(highlighted));
    }

    fn label(&mut self, edge: &Edge, x: f64, y: f64) {
        let (width, height) = (2.0 * half_width(&edge.lines), height(&edge.lines));
        let (left, top) = (x - width / 2.0, y - height / 2.0);
        self.words += &format!(
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n"
        );
        self.write(&edge.lines, x, y, edge.highlighted);
    }

    fn write(&mut self, lines: &[String], x: f64, y: f64, highlighted: bool) {
        for (number, line) in lines.iter().enumerate() {
            let baseline = y - height(lines) / 2.0 + (number as f64 + 0.75) * LINE_HEIGHT;
            self.words += &format!(
                "<text x=\"{x:.1}\" y=\"{baseline:.1}\" text-anchor=\"middle\" fill=\"{}\">{}</text>\n",
                colour(highlighted),
                escape(line)
            );
        }
    }
}

fn half_width(lines: &[String]) -> f64 {
    lines.iter().map(|line| line.width()).max().unwrap_or(0) as f64 * LETTER_WIDTH / 2.0
}

fn height(lines: &[String]) -> f64 {
    lines.len() as f64 * LINE_HEIGHT
}

fn colour(highlighted: bool) -> &'static str {
    if highlighted { HIGHLIGHT } else { INK }
}

fn stroke(highlighted: bool) -> String {
    let width = 1 + u8::from(highlighted);
    format!("fill=\"none\" stroke=\"{}\" stroke-width=\"{width}\"", colour(highlighted))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
