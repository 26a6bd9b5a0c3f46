//! Random steps, each enabled joint action as likely as any other.

use rand::{Rng, RngExt};

use crate::model::{ActionId, JointAction, JointState, Plan, TooLarge, Var};
use crate::session::Options;

/// One of `items`, which must not be empty. The draw is the same on every platform.
pub fn pick<T: Copy>(items: &[T], random: &mut impl Rng) -> T {
    items[below(items.len(), random)]
}

/// A number below `count`, which must not be 0.
pub fn below(count: usize, random: &mut impl Rng) -> usize {
    random.random_range(0..count as u64) as usize
}

pub fn initial_state(plan: &Plan, random: &mut impl Rng) -> JointState {
    let start =
        |initial: &[_]| if initial.is_empty() { Default::default() } else { pick(initial, random) };
    let states = plan.agents.iter().map(|agent| &agent.initial[..]).map(start).collect();
    let number = |var: &Var| var.initial.unwrap_or_else(|| random.random_range(0..var.count));
    JointState { states, numbers: plan.vars.iter().map(number).collect() }
}

/// An enabled joint action and where it leads, unless `state` is a dead end.
pub fn step(
    plan: &Plan,
    state: &JointState,
    random: &mut impl Rng,
) -> Result<Option<(JointAction, JointState)>, TooLarge> {
    /// A guess is cheap, and as fair as working out what is enabled.
    const GUESSES: usize = 8;
    let with_next = |action| plan.next(state, &action).map(|next| (action, next));
    if let Some(step) = (0..GUESSES).find_map(|_| with_next(any_action(plan, random))) {
        return Ok(Some(step));
    }
    Ok(Options::at(plan, state)?.draw(random).and_then(with_next))
}

fn any_action(plan: &Plan, random: &mut impl Rng) -> JointAction {
    plan.agents.iter().map(|agent| ActionId::from(below(agent.actions.len(), random))).collect()
}
