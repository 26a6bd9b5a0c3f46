//! What `repair` reports. `check` gives none of these, so no plan is their example.

use crate::lang::diagnostic::Code;

pub const ALL: &[&Code] = &[&NO_REPAIR, &WAYS_OUT];

pub static NO_REPAIR: Code = Code {
    name: "no-repair",
    explanation: "`repair` found no steps that make every property hold without a new dead end \
        and without blocking another agent. Its search is bounded, so one may still exist. Where \
        it says that giving up actions cannot help, that much is proved, and the trace is a run \
        that the agents cannot rule out. Let more agents be edited, give an agent another state or \
        action, or check that the property asks only for what the agents control.",
    example: None,
};

pub static WAYS_OUT: Code = Code {
    name: "ways-out",
    explanation: "A `learn` step of the file is refused. `repair` offers two steps to put in its \
        place: the nearest variant that is safe, and the whole step in one block with edits that \
        make it safe. Both have been verified at that place in the file.",
    example: None,
};
