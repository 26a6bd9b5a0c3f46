//! Work on several cores. No result may depend on how many there are.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError, mpsc};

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

/// Has `produce` do each of `jobs` with one of `lanes`, which takes its jobs in order. This thread
/// has the first, and meanwhile gives the results to `consume` in order, up to the first `Err`.
pub fn pipeline<Lane: Send, Job: Sync, T: Send, E>(
    lanes: Vec<Lane>,
    jobs: &[Job],
    produce: impl Fn(&mut Lane, &Job) -> T + Sync,
    mut consume: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let next = AtomicUsize::new(0);
    let take_a_job = |lane: &mut Lane| {
        let place = next.fetch_add(1, Ordering::Relaxed);
        jobs.get(place).map(|job| (place, produce(lane, job)))
    };
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(2 * lanes.len());
        let mut lanes = lanes.into_iter();
        let mut own = lanes.next().expect("there is a lane");
        for mut lane in lanes {
            let sender = sender.clone();
            let worker = move || {
                std::iter::from_fn(|| take_a_job(&mut lane)).try_for_each(|it| sender.send(it).ok())
            };
            // A thread that cannot be started leaves its jobs to the others.
            drop(std::thread::Builder::new().spawn_scoped(scope, worker));
        }
        drop(sender);
        let mut done = BTreeMap::new();
        for place in 0..jobs.len() {
            while !done.contains_key(&place) {
                let result = receiver.try_recv().ok().or_else(|| take_a_job(&mut own));
                // The scope passes on the panic that has left a job undone.
                let Some(result) = result.or_else(|| receiver.recv().ok()) else { return Ok(()) };
                done.extend([result]);
            }
            done.remove(&place).map_or(Ok(()), &mut consume)?;
        }
        Ok(())
    })
}
