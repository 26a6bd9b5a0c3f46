//! Places a graph in rows, from top to bottom (after Sugiyama).
//!
//! Nodes take the even rows. An edge has a slot of its own in each row that it crosses, and its
//! label sits in one of those, so nothing is drawn over a node or a label.

/// Between neighbours in a row, and between rows.
const GAP: f64 = 18.0;
const ROW_GAP: f64 = 30.0;
const SWEEPS: usize = 24;
/// The last sweeps keep each row's order, and only straighten the edges.
const SETTLING_SWEEPS: usize = 8;

/// The room that something takes around the point that edges aim at.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub left: f64,
    pub right: f64,
    pub height: f64,
}

#[derive(Clone, Copy)]
pub struct Slot {
    pub x: f64,
    pub y: f64,
    pub row_height: f64,
}

pub struct Layout {
    pub nodes: Vec<Slot>,
    /// For each edge, the slots between its ends from the top down. The label's is [`label_place`].
    pub routes: Vec<Vec<Slot>>,
    pub width: f64,
    pub height: f64,
}

/// Which of a route's slots, of which there is an odd number, has the label: one between nodes' rows.
pub fn label_place(length: usize) -> usize {
    length / 4 * 2
}

/// Each of `edges` has two distinct nodes, of which the earlier goes higher, and its label's room.
pub fn layout(nodes: &[Extent], edges: &[(usize, usize, Extent)]) -> Layout {
    let ends = |&(a, b, _): &(usize, usize, Extent)| (a.min(b), a.max(b));
    let mut rows = vec![0; nodes.len()];
    let mut in_order: Vec<_> = edges.iter().map(ends).collect();
    in_order.sort_unstable();
    for (upper, lower) in in_order {
        rows[lower] = rows[lower].max(rows[upper] + 2);
    }

    let mut grid = Grid::default();
    for (&extent, &row) in nodes.iter().zip(&rows) {
        grid.add(extent, row);
    }
    let mut routes = Vec::new();
    for edge in edges {
        let (upper, lower) = ends(edge);
        let crossed = rows[upper] + 1..rows[lower];
        let labelled = crossed.start + label_place(crossed.len());
        let extent = |row| if row == labelled { edge.2 } else { Extent::default() };
        let route: Vec<_> = crossed.map(|row| grid.add(extent(row), row)).collect();
        for pair in [&[upper], &route[..], &[lower]].concat().windows(2) {
            grid.items[pair[0]].below.push(pair[1]);
            grid.items[pair[1]].above.push(pair[0]);
        }
        routes.push(route);
    }
    (0..SWEEPS).for_each(|sweep| grid.sweep(sweep));

    let (slots, width, height) = grid.slots();
    let routes = routes.iter().map(|route| route.iter().map(|&item| slots[item]).collect());
    Layout { routes: routes.collect(), nodes: slots[..nodes.len()].to_vec(), width, height }
}

#[derive(Default)]
struct Item {
    extent: Extent,
    x: f64,
    above: Vec<usize>,
    below: Vec<usize>,
}

#[derive(Default)]
struct Grid {
    items: Vec<Item>,
    rows: Vec<Vec<usize>>,
}

impl Grid {
    fn add(&mut self, extent: Extent, row: usize) -> usize {
        self.rows.resize(self.rows.len().max(row + 1), Vec::new());
        self.rows[row].push(self.items.len());
        self.items.push(Item { extent, ..Item::default() });
        self.items.len() - 1
    }

    /// Moves each item toward the mean of its neighbours, going down and up by turns.
    fn sweep(&mut self, sweep: usize) {
        let (downward, settling) = (sweep.is_multiple_of(2), sweep + SETTLING_SWEEPS >= SWEEPS);
        let count = self.rows.len();
        for row in (0..count).map(|row| if downward { row } else { count - 1 - row }) {
            for &id in &self.rows[row] {
                let Item { above, below, .. } = &self.items[id];
                let sides = [(above, downward), (below, !downward)].into_iter();
                let pulling = sides.filter(|&(_, pulls)| pulls || settling).flat_map(|side| side.0);
                let places: Vec<_> = pulling.map(|&other| self.items[other].x).collect();
                if !places.is_empty() {
                    self.items[id].x = places.iter().sum::<f64>() / places.len() as f64;
                }
            }
            if !settling {
                self.rows[row].sort_by(|&a, &b| self.items[a].x.total_cmp(&self.items[b].x));
            }
            self.separate(row);
        }
    }

    /// Pushing right and pushing left each leave no overlap, and so their mean leaves none.
    fn separate(&mut self, row: usize) {
        let (row, items) = (&self.rows[row], &mut self.items);
        let apart = |at: usize| items[row[at - 1]].extent.right + GAP + items[row[at]].extent.left;
        let mut right: Vec<_> = row.iter().map(|&id| items[id].x).collect();
        let mut left = right.clone();
        for at in 1..row.len() {
            right[at] = right[at].max(right[at - 1] + apart(at));
        }
        for at in (1..row.len()).rev() {
            left[at - 1] = left[at - 1].min(left[at] - apart(at));
        }
        for (at, &id) in row.iter().enumerate() {
            items[id].x = left[at].midpoint(right[at]);
        }
    }

    /// Each item's slot, from the origin, and the width and height of all.
    fn slots(&self) -> (Vec<Slot>, f64, f64) {
        let items = self.items.iter();
        let start = items.clone().map(|item| item.x - item.extent.left).fold(f64::MAX, f64::min);
        let end = items.map(|item| item.x + item.extent.right).fold(start, f64::max);
        let mut slots = vec![Slot { x: 0.0, y: 0.0, row_height: 0.0 }; self.items.len()];
        let mut top = 0.0;
        for row in &self.rows {
            let row_height = row.iter().map(|&id| self.items[id].extent.height).fold(0.0, f64::max);
            for &id in row {
                slots[id] =
                    Slot { x: self.items[id].x - start, y: top + row_height / 2.0, row_height };
            }
            top += row_height + ROW_GAP;
        }
        (slots, end - start, top - ROW_GAP)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn nodes_and_labels_lie_inside_the_picture_and_apart() {
        for seed in 0..100 {
            let rng = &mut ChaCha8Rng::seed_from_u64(seed);
            let extent = |rng: &mut ChaCha8Rng| {
                let [left, right, height] = [(); 3].map(|()| rng.random_range(1.0..90.0));
                Extent { left, right, height }
            };
            let nodes: Vec<_> = (0..rng.random_range(1..9)).map(|_| extent(rng)).collect();
            let edge = |_| {
                (rng.random_range(0..nodes.len()), rng.random_range(0..nodes.len()), extent(rng))
            };
            let edges: Vec<_> = (0..12).map(edge).filter(|(from, to, _)| from != to).collect();
            let placed = layout(&nodes, &edges);

            let labels = placed.routes.iter().map(|route| &route[label_place(route.len())]);
            let extents = nodes.iter().chain(edges.iter().map(|edge| &edge.2));
            let boxes: Vec<_> = (placed.nodes.iter().chain(labels).zip(extents))
                .map(|(at, it)| {
                    [
                        at.x - it.left,
                        at.x + it.right,
                        at.y - it.height / 2.0,
                        at.y + it.height / 2.0,
                    ]
                })
                .collect();
            for (number, a) in boxes.iter().enumerate() {
                let margins = [a[0], placed.width - a[1], a[2], placed.height - a[3]];
                assert!(margins.iter().all(|&margin| margin > -0.001), "seed {seed}");
                let is_apart =
                    |b: &[f64; 4]| a[1] < b[0] || b[1] < a[0] || a[3] < b[2] || b[3] < a[2];
                assert!(boxes[..number].iter().all(is_apart), "seed {seed}");
            }
        }
    }
}
