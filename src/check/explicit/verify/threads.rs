//! Shares independent searches out among the cores.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::budget::{Budget, Meter};
use crate::check::explicit::product::{Product, lanes, side_by_side};

/// Does `work` on each of `jobs`, on every core, each with its own copy of `product`. Returns the
/// results in the order of the jobs, and the states visited.
pub fn share_out<P: Product, T: Send>(
    jobs: &[usize],
    product: &P,
    budget: &Budget,
    work: impl Fn(&mut P, usize, &mut Meter) -> T + Sync,
) -> (Vec<(usize, T)>, u64) {
    let next = AtomicUsize::new(0);
    let worker = || {
        let (mut product, mut meter) = (product.clone(), Meter::new(budget));
        let taken = std::iter::from_fn(|| jobs.get(next.fetch_add(1, Ordering::Relaxed)));
        let results: Vec<_> =
            taken.map(|&job| (job, work(&mut product, job, &mut meter))).collect();
        (results, meter.visited())
    };
    let (mut results, mut visited) = (Vec::new(), 0);
    for (more, count) in side_by_side(vec![(); lanes().min(jobs.len())], |()| worker()) {
        results.extend(more);
        visited += count;
    }
    results.sort_by_key(|&(job, _)| job);
    (results, visited)
}
