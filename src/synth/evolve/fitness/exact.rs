//! The mean reward of a Markov chain, by eliminating its states from the last to the first.
//!
//! This is the state reduction of Grassmann, Taksar and Heyman, which never subtracts. It takes no
//! limit of powers, so a periodic chain is no special case. A state that is left with no way out
//! is the last of a closed class, whose mean is its reward over its time between two visits.

use std::collections::BinaryHeap;

use crate::budget::{Budget, Meter};
use crate::model::{JointState, Plan, Reward, TooLarge};
use crate::synth::behaviour::{Behaviour, Successors, Unexplored, share};

/// What happens from a state until the run comes to an earlier state, or into a closed class
/// that has none.
#[derive(Clone, Default)]
struct Excursion {
    /// The probability of each earlier state.
    returns: Vec<(usize, f64)>,
    /// The expected reward and steps on the way.
    reward: f64,
    time: f64,
    /// The probability of a closed class, unless none can be reached, and the sum of those
    /// classes' means, each times its probability.
    settles: Option<f64>,
    settled_mean: f64,
}

/// `None` if that takes more than `max_work` multiplications, or passes the range of a float.
pub fn mean_reward(
    plan: &Plan,
    rewards: &[Reward],
    behaviour: &Behaviour,
    max_work: usize,
    budget: &Budget,
) -> Result<Option<f64>, Unexplored> {
    let count = behaviour.states.len();
    let mut excursions = vec![Excursion::default(); count];
    let mut flow = Flow { chances: vec![None; count], states: BinaryHeap::new() };
    let (mut meter, mut work) = (Meter::new(budget), 0);
    for state in (0..count).rev() {
        let successors = &behaviour.successors[state];
        let reward = step_reward(plan, rewards, &behaviour.states[state], successors)?;
        let mut trip = Excursion { reward, time: 1.0, ..Excursion::default() };
        let width = successors.width();
        successors.edges.iter().for_each(|&(target, share)| flow.add(target, share / width));
        while let Some((next, chance)) = flow.take_last() {
            if next < state {
                trip.returns.push((next, chance));
            } else if next > state {
                let onward = &excursions[next];
                trip.include(onward, chance);
                onward.returns.iter().for_each(|&(target, then)| flow.add(target, chance * then));
                work += onward.returns.len() + 1;
                meter.work(onward.returns.len() + 1)?;
            }
        }
        // What is stored is bounded with the work, since each entry took some.
        work += 16 * trip.returns.len();
        if work > max_work {
            return Ok(None);
        }
        excursions[state] = trip.until_it_leaves();
    }
    let mut means: Vec<f64> = Vec::with_capacity(count);
    for Excursion { returns, settled_mean, .. } in &excursions[..behaviour.initial] {
        means.push(
            settled_mean
                + returns.iter().map(|&(state, chance)| chance * means[state]).sum::<f64>(),
        );
    }
    let mean = means.iter().sum::<f64>() / behaviour.initial as f64;
    // Rewards that cancel leave rounding behind, which must not pass for a gain.
    let largest = rewards.iter().map(|reward| reward.amount.abs()).fold(0.0, f64::max);
    Ok(mean.is_finite().then_some(if mean.abs() <= largest * 1e-14 { 0.0 } else { mean }))
}

/// The expected reward of one step from `state`, which at a dead end is nothing.
fn step_reward(
    plan: &Plan,
    rewards: &[Reward],
    state: &JointState,
    successors: &Successors,
) -> Result<f64, TooLarge> {
    if successors.edges.is_empty() {
        return Ok(0.0);
    }
    let (enabled, width) = (successors.row.enabled(), successors.width());
    let paid = |reward: &Reward| {
        Ok(reward.amount * (share(plan, &reward.when.at(state).and(&enabled)?)? / width))
    };
    rewards.iter().map(paid).sum()
}

impl Excursion {
    /// Takes in all of `onward` but its returns, which follows with probability `chance`.
    fn include(&mut self, onward: &Self, chance: f64) {
        self.reward += chance * onward.reward;
        self.time += chance * onward.time;
        self.settled_mean += chance * onward.settled_mean;
        if let Some(settles) = onward.settles {
            *self.settles.get_or_insert(0.0) += chance * settles;
        }
    }

    /// Repeats a trip for as long as it comes back to its own state.
    fn until_it_leaves(self) -> Self {
        if self.returns.is_empty() && self.settles.is_none() {
            return Self {
                settles: Some(1.0),
                settled_mean: self.reward / self.time,
                ..Self::default()
            };
        }
        let leaves =
            self.returns.iter().map(|&(_, chance)| chance).chain(self.settles).sum::<f64>();
        let mut repeated = Self::default();
        repeated.include(&self, leaves.recip());
        repeated.returns =
            self.returns.into_iter().map(|(state, chance)| (state, chance / leaves)).collect();
        repeated
    }
}

/// Probabilities on states, to be taken from the last state down.
struct Flow {
    chances: Vec<Option<f64>>,
    states: BinaryHeap<usize>,
}

impl Flow {
    fn add(&mut self, state: usize, chance: f64) {
        *self.chances[state].get_or_insert_with(|| {
            self.states.push(state);
            0.0
        }) += chance;
    }

    fn take_last(&mut self) -> Option<(usize, f64)> {
        let state = self.states.pop()?;
        Some((state, self.chances[state].take()?))
    }
}
