//! Shares independent searches out among the cores.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::budget::{Budget, Meter};
use crate::check::explicit::product::Product;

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
    let threads = std::thread::available_parallelism().map_or(1, NonZero::get).min(jobs.len());
    std::thread::scope(|scope| {
        // A thread that cannot be started leaves its share to the others.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, worker).ok();
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        let (mut results, mut visited) = worker();
        for other in others {
            let (more, count) =
                other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            results.extend(more);
            visited += count;
        }
        results.sort_by_key(|&(job, _)| job);
        (results, visited)
    })
}
