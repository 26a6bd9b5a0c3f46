//! Counts joint actions as shares of them all, since their number may pass any integer.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::model::{Branch, Condition, Diagram, NodeRef, Plan, TooLarge};

/// Each value of `diagram`, in order, with the share of the joint actions that have it. A diagram that
/// reads the state is counted over all situations.
pub fn shares(plan: &Plan, diagram: &Diagram) -> Vec<(u32, f64)> {
    if let Some(value) = diagram.root().as_leaf() {
        return vec![(value, 1.0)];
    }
    let nodes: Vec<_> = diagram.nodes().collect();
    let place = |link: NodeRef| nodes.partition_point(|&(node, ..)| node < link);
    let mut inflow = vec![0.0; nodes.len()];
    inflow[place(diagram.root())] = 1.0;
    let mut shares = Vec::new();
    for (at, &(_, variable, branches)) in nodes.iter().enumerate().rev() {
        let count = plan.count(variable) as u32;
        for (values, link) in Branch::ranges(branches, count) {
            let share = inflow[at] * values.len() as f64 / f64::from(count);
            match link.as_leaf() {
                Some(value) => shares.push((value, share)),
                None => inflow[place(link)] += share,
            }
        }
    }
    shares.sort_by_key(|&(value, _)| value);
    shares.dedup_by(|later, kept| {
        let is_same = later.0 == kept.0;
        kept.1 += if is_same { later.1 } else { 0.0 };
        is_same
    });
    shares
}

/// The share of the situations that satisfy `condition`.
pub fn share(plan: &Plan, condition: &Condition) -> Result<f64, TooLarge> {
    let shares = shares(plan, &*condition.to_diagram()?);
    Ok(shares.last().filter(|&&(value, _)| value != 0).map_or(0.0, |&(_, share)| share))
}

/// As [`share`], from a fixed sample where `condition` has no small diagram.
pub fn estimated_share(plan: &Plan, condition: &Condition) -> f64 {
    const SAMPLES: u32 = 256;
    if condition.as_diagram().is_some()
        && let Ok(share) = share(plan, condition)
    {
        return share;
    }
    let draw = |&sample: &u32| {
        condition.evaluate(|variable| {
            let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one((sample, variable));
            (hash % plan.count(variable) as u64) as u32
        })
    };
    // Half a sample keeps a rare condition apart from a false one.
    ((0..SAMPLES).filter(draw).count() as f64 + 0.5) / f64::from(SAMPLES + 1)
}
