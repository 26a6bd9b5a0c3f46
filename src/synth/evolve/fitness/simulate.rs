//! An estimate of the mean reward, from seeded runs.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Precision;
use crate::budget::Budget;
use crate::model::{Plan, Reward};
use crate::synth::behaviour::Unexplored;
use crate::synth::evolve::chance;

/// The mean over several runs, since each settles in only one closed class. A run's first quarter
/// is not counted, nor is any of a run that comes to a dead end: in the long run it earns nothing.
pub fn mean_reward(
    plan: &Plan,
    rewards: &[Reward],
    Precision { runs, steps, .. }: Precision,
    seed: u64,
    budget: &Budget,
) -> Result<f64, Unexplored> {
    let warm_up = steps / 4;
    let mut times_paid = vec![0_usize; rewards.len()];
    'runs: for run in 0..runs {
        budget.check()?;
        // A stream for each run keeps two plans' luck alike, even after one run has differed.
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(run as u64 + 1);
        let mut state = chance::initial_state(plan, &mut random);
        let mut with_this_run = times_paid.clone();
        for step in 0..steps {
            let Some((action, next)) = chance::step(plan, &state, &mut random)? else {
                continue 'runs;
            };
            for (times, reward) in with_this_run.iter_mut().zip(rewards) {
                *times += usize::from(step >= warm_up && reward.when.holds(&state, &action));
            }
            state = next;
        }
        times_paid = with_this_run;
    }
    let counted = (runs * (steps - warm_up)) as f64;
    Ok(rewards
        .iter()
        .zip(times_paid)
        .map(|(reward, times)| reward.amount * (times as f64 / counted))
        .sum())
}
