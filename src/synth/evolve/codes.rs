//! What `evolve` reports. `check` does not, so no plan is an example.

use crate::lang::diagnostic::Code;

pub const ALL: &[&Code] = &[&NO_REWARD];

pub static NO_REWARD: Code = Code {
    name: "no-reward",
    explanation: "`evolve` looks for the plan with the highest mean reward per step, so the file \
        must say what pays. `reward Rover.deliver & Lander.receive: 2;` pays 2 at each such step, \
        and a negative number is a cost.",
    example: None,
};
