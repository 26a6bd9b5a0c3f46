//! A conjunction that is never built: each variable is hidden once no later part tests it.

use super::set::Set;
use super::space::Space;
use crate::check::symbolic::effort::{Effort, Halt};

/// Neighbouring parts are joined up to about this many nodes.
const CLUSTER: usize = 4000;

#[derive(Debug)]
pub struct Product {
    /// Never empty.
    parts: Vec<Set>,
    /// For each variable, the last part that tests it, or 0.
    last_use: Vec<usize>,
}

impl Product {
    pub fn new(mut parts: Vec<Set>, space: &Space) -> Self {
        parts.retain(|part| !part.is_full());
        if parts.is_empty() {
            parts.push(space.constant(true));
        }
        let mut last_use = vec![0; space.variables()];
        for (place, part) in parts.iter().enumerate() {
            part.nodes().for_each(|(variable, ..)| last_use[variable] = place);
        }
        Self { parts, last_use }
    }

    /// The intersection of `set` and all parts, projected onto the variables that are not `hidden`.
    pub fn apply(
        &self,
        set: &Set,
        hidden: impl Fn(usize) -> bool,
        effort: &mut Effort,
    ) -> Result<Set, Halt> {
        let mut set = set.clone();
        for (place, part) in self.parts.iter().enumerate() {
            let is_done = |variable| self.last_use[variable] <= place && hidden(variable);
            if !set.is_empty() {
                set = set.and_exists(part, is_done, effort)?;
            }
        }
        Ok(set)
    }
}

/// The same conjunction in fewer parts.
pub fn cluster(
    parts: impl IntoIterator<Item = Set>,
    effort: &mut Effort,
) -> Result<Vec<Set>, Halt> {
    let mut clusters: Vec<Set> = Vec::new();
    for part in parts {
        if let Some(last) =
            clusters.last_mut().filter(|last| last.size().max(part.size()) < CLUSTER)
            && let Some(both) =
                effort.within(32 * CLUSTER as u64, |effort| last.and(&part, effort))?
        {
            *last = both;
        } else {
            clusters.push(part);
        }
    }
    Ok(clusters)
}
