//! Lists the states that the paths of a join lead to.

use super::join::Join;
use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::layout::Key;

/// States are listed at most this many at a time, since one may have billions of successors.
const MOST_AT_ONCE: u32 = if cfg!(test) { 6 } else { 1024 };

/// Room to work in.
#[derive(Debug, Default)]
pub struct Paths {
    /// For each node with few paths, the states that they give. They start at `starts`.
    keys: List<u64>,
    starts: Vec<usize>,
}

impl Paths {
    /// Shows `visit` the successors of `from`, some at a time and in order, each once.
    #[inline]
    pub fn list(
        &mut self,
        join: &Join,
        from: &[u64],
        flips: &[u64],
        meter: &mut Meter,
        mut visit: impl FnMut(&[u64], &mut Meter) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let Some(root) = join.nodes.last() else { return Ok(()) };
        let end = self.fill(join, from, flips, meter)?;
        if root.paths <= MOST_AT_ONCE {
            return visit(&self.keys[end - root.paths as usize * from.len()..end], meter);
        }
        let mut path = vec![(join.leaving(root).iter(), Key::from_elem(0, from.len()))];
        let mut keys = Vec::new();
        while let Some((edges, flipped)) = path.last_mut() {
            let Some(edge) = edges.next() else {
                path.pop();
                continue;
            };
            let (node, mut flipped) = (&join.nodes[edge.to as usize], flipped.clone());
            edge.choice.apply(flips, &mut flipped);
            meter.work(node.paths.min(MOST_AT_ONCE) as usize)?;
            if node.paths > MOST_AT_ONCE {
                path.push((join.leaving(node).iter(), flipped));
                continue;
            }
            let below =
                &self.keys[self.starts[edge.to as usize]..][..node.paths as usize * from.len()];
            keys.clear();
            keys.extend(below.iter().zip(flipped.iter().cycle()).map(|(word, flip)| word ^ flip));
            visit(&keys, meter)?;
        }
        Ok(())
    }

    /// Writes the states of the nodes with few paths, and returns where they end.
    #[inline]
    fn fill(
        &mut self,
        join: &Join,
        from: &[u64],
        flips: &[u64],
        meter: &mut Meter,
    ) -> Result<usize, Stop> {
        let (words, mut end) = (from.len(), 0);
        self.starts.clear();
        self.starts.extend(join.nodes.iter().map(|node| {
            let size = if node.paths <= MOST_AT_ONCE { node.paths as usize * words } else { 0 };
            end += size;
            end - size
        }));
        meter.work(end / 4)?;
        self.keys.pad_to(end, 0, meter.budget())?;
        let keys = &mut self.keys[..];
        keys[..words].copy_from_slice(from);
        join.forced.iter().for_each(|choice| choice.apply(flips, keys));
        let mut filled = words;
        for node in join.nodes[1..].iter().filter(|node| node.paths <= MOST_AT_ONCE) {
            for edge in join.leaving(node) {
                let size = join.nodes[edge.to as usize].paths as usize * words;
                let (earlier, own) = keys.split_at_mut(filled);
                let (below, own) =
                    (&earlier[self.starts[edge.to as usize]..][..size], &mut own[..size]);
                if words == 1 {
                    let flip = flips[edge.choice.flips as usize];
                    own.iter_mut().zip(below).for_each(|(own, below)| *own = below ^ flip);
                } else {
                    own.copy_from_slice(below);
                    own.chunks_exact_mut(words).for_each(|key| edge.choice.apply(flips, key));
                }
                filled += size;
            }
        }
        Ok(end)
    }
}
