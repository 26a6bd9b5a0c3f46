//! What writing a plan back can warn of.

use crate::lang::diagnostic::Code;

pub const ALL: &[&Code] = &[&DROPPED_TEST, &UNJUDGED_TEST, &UNWRITTEN_CONSTANT];

pub static DROPPED_TEST: Code = Code {
    name: "dropped-test",
    explanation: "A `refuse` is left out of the plan that is written, which does not refuse it. \
        The test spoke of the plan where it stood among the steps. With all of them folded into \
        the agents, its step may be safe, or no longer apply. Its comments stay.",
    example: None,
};

pub static UNJUDGED_TEST: Code = Code {
    name: "unjudged-test",
    explanation: "A `refuse` is kept, though the plan that is written may not refuse it. Time or \
        memory ran out before it was judged there. `asimovian check` on the new file tells.",
    example: None,
};

pub static UNWRITTEN_CONSTANT: Code = Code {
    name: "unwritten-constant",
    explanation: "A plan that is written has the values that `--const` gave, since its steps were \
        judged under those. This constant is declared in an included file, which is never \
        rewritten, so the new file is the same plan only with the same `--const`.",
    example: None,
};
