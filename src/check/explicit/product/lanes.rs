//! Work on several cores. No result may depend on how many there are.

use std::num::NonZero;
use std::sync::{LazyLock, Mutex, PoisonError};

const MOST_LANES: usize = 8;

/// Fewer states than this are not worth starting a thread for.
pub const STATES_WORTH_LANES: usize = if cfg!(test) { 200 } else { 4096 };

/// How many threads are worth having: one where there are none, as in a browser.
pub fn lanes() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));
    CORES.min(MOST_LANES)
}

/// Does `work` on each of `jobs`, with a thread for each, and returns the results in order.
pub fn side_by_side<Job: Send, T: Send>(jobs: Vec<Job>, work: impl Fn(Job) -> T + Sync) -> Vec<T> {
    let (threads, jobs) = (jobs.len(), Mutex::new(jobs.into_iter().enumerate()));
    let worker = || {
        let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
        std::iter::from_fn(next).map(|(place, job)| (place, work(job))).collect::<Vec<_>>()
    };
    std::thread::scope(|scope| {
        // A thread that cannot be started leaves its job to the others.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, worker).ok();
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut results = worker();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results.sort_by_key(|&(place, _)| place);
        results.into_iter().map(|(_, result)| result).collect()
    })
}
