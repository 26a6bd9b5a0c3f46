//! Which modules read which.

use std::collections::{BTreeMap, BTreeSet};

use super::netlist::sorted;
use super::transition::System;

impl System {
    /// The modules that `id` reads, some more than once.
    pub fn sources(&self, id: usize) -> impl Iterator<Item = usize> {
        self.modules[id].reads.iter().map(|&signal| self.net[signal].module)
    }

    /// At least the agents that read `id`.
    pub fn readers(&self, id: usize) -> &[usize] {
        &self.readers[id]
    }

    pub fn is_environment(&self, id: usize) -> bool {
        self.modules[id].registers.is_empty()
    }

    /// Each of `modules` with its version.
    pub fn versions(&self, modules: &[usize]) -> Vec<(usize, u64)> {
        modules.iter().map(|&id| (id, self.modules[id].version)).collect()
    }

    /// `modules` and the environments that they read, which cost nothing to include. In order.
    pub fn with_environments(&self, modules: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let with_own = |id| self.sources(id).filter(|&it| self.is_environment(it)).chain([id]);
        sorted(modules.into_iter().flat_map(with_own))
    }

    /// `modules`, the blockers, and all that any of them reads, in order. The other agents can
    /// follow any run of these, and make no difference to it.
    pub fn closure(&self, modules: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut waiting: Vec<_> = modules.into_iter().chain(self.blockers.clone()).collect();
        let mut found = BTreeSet::new();
        while let Some(id) = waiting.pop() {
            if found.insert(id) {
                waiting.extend(self.sources(id));
            }
        }
        found.into_iter().collect()
    }

    /// The other modules that `modules` read or may be blocked by, each with its links to them.
    pub fn neighbours(&self, modules: &[usize]) -> BTreeMap<usize, usize> {
        let mut links = BTreeMap::new();
        for &id in modules {
            let blockers = self.readers[id].iter().filter(|it| self.blockers.contains(it));
            for other in sorted(self.sources(id).chain(blockers.copied())) {
                if modules.binary_search(&other).is_err() {
                    *links.entry(other).or_default() += 1;
                }
            }
        }
        links
    }

    /// Groups of agents such that a joint state is a dead end exactly if those of one group cannot
    /// agree on their actions in it.
    pub fn blocking_groups(&self) -> Vec<Vec<usize>> {
        let mut links: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        let (mut waiting, mut seen) = (Vec::from_iter(self.blockers.clone()), BTreeSet::new());
        while let Some(id) = waiting.pop() {
            if seen.insert(id) {
                let read = self.net.support([self.modules[id].enabled]).into_iter();
                for action in read.filter(|&signal| !self.net[signal].is_register) {
                    let actor = self.net[action].module;
                    links.entry(id).or_default().push(actor);
                    links.entry(actor).or_default().push(id);
                    waiting.push(actor);
                }
            }
        }
        let mut groups = Vec::new();
        while let Some(first) = seen.pop_first() {
            let (mut group, mut done) = (vec![first], 0);
            while let Some(id) = group.get(done).copied() {
                group.extend(links.get(&id).into_iter().flatten().filter(|it| seen.remove(it)));
                done += 1;
            }
            groups.push(sorted(group));
        }
        groups
    }
}
