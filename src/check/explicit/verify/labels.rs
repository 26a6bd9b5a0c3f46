//! A number for each node, whose changes can be taken back.

use super::Node;
use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::{Id, Pages};

const PAGE_BITS: u32 = 8;
const PAGE_SIZE: usize = 1 << PAGE_BITS;

/// Every label starts as 0.
#[derive(Clone, Debug)]
pub struct Labels {
    layers: Vec<Pages<u32, PAGE_SIZE, PAGE_BITS>>,
    /// The labels that have been replaced since the last commit. `None` before the first.
    replaced: Option<List<(Node, u32)>>,
}

impl Labels {
    pub fn new(phases: usize) -> Self {
        Self { layers: vec![Pages::default(); phases], replaced: None }
    }

    #[inline]
    pub fn get(&self, node: Node) -> u32 {
        self.layers[node.phase().index()].read(node.state(), slot(node))
    }

    #[inline]
    pub fn set(&mut self, node: Node, label: u32, budget: &Budget) -> Result<(), Stop> {
        let page = self.layers[node.phase().index()].get_or_make(node.state(), budget)?;
        if let Some(replaced) = &mut self.replaced {
            replaced.push((node, page[slot(node)]), budget)?;
        }
        page[slot(node)] = label;
        Ok(())
    }

    pub fn nodes_over(&self, state: Id) -> impl Iterator<Item = Node> + use<> {
        (0..self.layers.len()).map(move |phase| Node::new(state, phase.into()))
    }

    pub fn shrink(&mut self) {
        self.layers.iter_mut().for_each(Pages::shrink);
        self.replaced.iter_mut().for_each(|replaced| replaced.shrink_to(0));
    }

    pub fn commit(&mut self) {
        self.replaced.get_or_insert_default().reset();
    }

    /// How many labels have been replaced since the last commit.
    pub fn changes(&self) -> usize {
        self.replaced.as_ref().map_or(0, |replaced| replaced.len())
    }

    /// Takes back all but the first `kept` of those changes.
    pub fn roll_back(&mut self, kept: usize) {
        while self.changes() > kept
            && let Some((node, label)) = self.replaced.as_mut().and_then(List::pop)
        {
            let page = self.layers[node.phase().index()].get_mut(node.state());
            page.expect("`set` has made the page")[slot(node)] = label;
        }
    }
}

#[inline]
fn slot(node: Node) -> usize {
    node.state() as usize % PAGE_SIZE
}
