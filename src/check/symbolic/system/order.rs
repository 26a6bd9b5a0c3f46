//! An order of all bits in which agents that read each other are close, whatever their order in
//! the file. Decision diagrams are small only then.

use std::collections::VecDeque;

use super::netlist::sorted;
use super::transition::System;

/// Variables with more bits than this are interleaved, so that comparing two of them is cheap.
const WIDE: usize = 12;

impl System {
    pub fn order(&mut self) {
        let links = |id| sorted(self.sources(id).chain(self.readers(id).iter().copied()));
        let agents = arrange((0..self.agents).map(links).collect());
        let mut places = vec![0; self.agents];
        agents.iter().enumerate().for_each(|(place, &id)| places[id] = place);
        // A monitor stands just before the first agent that it reads.
        let place = |id: usize| match places.get(id) {
            Some(&place) => (place, 1),
            None => (self.sources(id).map(|it| places[it]).min().unwrap_or(0), 0),
        };
        let mut bits = Vec::new();
        for signal in self.net.signals() {
            let declared = &self.net[signal];
            let is_var = declared.is_register
                && declared.module < self.agents
                && signal.0 >= 2 * self.agents;
            let is_wide = is_var && declared.places.len() > WIDE;
            let home = (place(declared.module), declared.module, signal);
            for (digit, bit) in declared.places.clone().enumerate() {
                let significance = usize::MAX - digit;
                bits.push(((is_wide.then_some(significance), home, significance), bit));
            }
        }
        bits.sort_unstable();
        let mut ranks = vec![0; bits.len()];
        (0..).zip(bits).for_each(|(rank, (_, bit))| ranks[bit] = rank);
        self.ranks = ranks.into();
    }

    /// Where the first bit of a module's registers stands.
    pub fn first_rank(&self, id: usize) -> Option<u32> {
        let places = self.modules[id].registers.iter().flat_map(|&it| self.net[it].places.clone());
        places.map(|place| self.ranks[place]).min()
    }
}

/// The nodes of a graph: first those that are linked to much of it, and then the others depth first
/// or breadth first, whichever is narrower. The one suits trees, and the other ladders and grids.
fn arrange(mut links: Vec<Vec<usize>>) -> Vec<usize> {
    let count = links.len();
    let degrees: Vec<_> = links.iter().map(Vec::len).collect();
    let is_hub = |node: &usize| degrees[*node] >= 8.max(count / 2);
    for own in &mut links {
        own.retain(|other| !is_hub(other));
        own.sort_by_key(|&other| degrees[other]);
    }
    let mut order: Vec<_> = (0..count).filter(is_hub).collect();
    let (mut visits, mut places) =
        (Visits { links: &links, marks: vec![0; count], pass: 0 }, vec![0; count]);
    for node in (0..count).filter(|node| !is_hub(node)) {
        if visits.marks[node] == 0 {
            let far = visits.from(node, false).pop().unwrap_or(node);
            let both = [true, false].map(|is_deep| visits.from(far, is_deep));
            order.extend(
                both.into_iter()
                    .min_by_key(|it| width(it, &links, &mut places))
                    .unwrap_or_default(),
            );
        }
    }
    order
}

struct Visits<'a> {
    links: &'a [Vec<usize>],
    /// The latest pass that has visited each node.
    marks: Vec<usize>,
    pass: usize,
}

impl Visits<'_> {
    fn from(&mut self, start: usize, is_deep: bool) -> Vec<usize> {
        self.pass += 1;
        let (mut order, mut waiting) = (Vec::new(), VecDeque::from([start]));
        while let Some(node) = waiting.pop_front() {
            if std::mem::replace(&mut self.marks[node], self.pass) != self.pass {
                order.push(node);
                match is_deep {
                    true => self.links[node].iter().rev().for_each(|&it| waiting.push_front(it)),
                    false => waiting.extend(&self.links[node]),
                }
            }
        }
        order
    }
}

/// The sum, over the cuts of `order`, of the nodes before the cut that have a link across it.
fn width(order: &[usize], links: &[Vec<usize>], places: &mut [usize]) -> usize {
    order.iter().enumerate().for_each(|(place, &node)| places[node] = place);
    let span =
        |&node: &usize| links[node].iter().map(|&it| places[it].saturating_sub(places[node])).max();
    order.iter().filter_map(span).sum()
}
