//! What checking a plan can find.

use crate::lang::diagnostic::Code;

pub const ALL: &[&Code] = &[
    &CHANGED_CLAIM,
    &CHANGED_WORLD,
    &DEADLOCK,
    &FAILED_AUDIT,
    &INAPPLICABLE_STEP,
    &INTERRUPTED,
    &LOST_PROPERTY,
    &MENDED_VIOLATION,
    &NO_INFINITE_RUN,
    &NOT_REFUSED,
    &NOT_SURVEYED,
    &OUT_OF_MEMORY,
    &OUT_OF_TIME,
    &REFUSED_STEP,
    &SILENT_TRIGGER,
    &STEP_TOO_LARGE,
    &UNREACHABLE_STATE,
    &UNREADABLE_FILE,
    &VIOLATED_PROPERTY,
];

pub static CHANGED_CLAIM: Code = Code {
    name: "changed-claim",
    explanation: "`diff` has found a property that is dropped or means something else, be it \
        through a `let` or a constant, or an assumption that is added or changed. This change is \
        judged by the old text all the same, but the next will be judged by the new.",
    example: None,
};

pub static CHANGED_WORLD: Code = Code {
    name: "changed-world",
    explanation: "`diff` has found that an agent which is `fixed` in the old plan is missing, is \
        not fixed, or behaves otherwise in the new. A plan can be made to pass by assuming a \
        kinder world, so such a change needs a review of its own.",
    example: None,
};

pub static LOST_PROPERTY: Code = Code {
    name: "lost-property",
    explanation: "`diff` judges the new agents by each property as the old plan states it, with \
        the old `let`s, constants and fairness. This one held and is violated, or it reads an \
        agent or a variable that the new plan lacks.",
    example: None,
};

pub static DEADLOCK: Code = Code {
    name: "deadlock",
    explanation: "The final plan can reach a joint state in which the agents agree on no joint \
        action. The trace is a shortest way there, and the labels show the agents that block each \
        other. A run that ends owes no response that has no deadline, so such a property may hold \
        although a request is never answered. `never deadlock` turns this warning into a property, \
        which no step may break.",
    example: Some(
        "\
agent Left {
    actions wait, go;
    initial state POLITE { allow wait; on Right.go goto POLITE; else block; }
}
agent Right {
    actions wait, go;
    initial state IDLE { allow go; else goto POLITE; }
    state POLITE { allow wait; else goto IDLE; }
}
",
    ),
};

pub static FAILED_AUDIT: Code = Code {
    name: "failed-audit",
    explanation: "`--audit` validates the evidence for every verdict, after the verification and \
        after each step, and has found some that is not valid. That is a fault in asimovian, not in \
        the plan. No verdict stands, so all are `unknown`. Another `--engine` may do better.",
    example: None,
};

pub static INAPPLICABLE_STEP: Code = Code {
    name: "inapplicable-step",
    explanation: "An edit changes nothing, or it fills entries and one of them already leads to \
        another state. Steps act on the tables as the earlier steps have left them, so an edit \
        that fits the agent as written may no longer fit. The whole step is dropped, and later \
        steps go on. `change` always applies.",
    example: Some(
        "\
agent Lamp {
    actions rest, press;
    initial state OFF { on press goto ON; else goto OFF; }
    state ON { on press goto OFF; else goto ON; }
}
learn Lamp: add OFF -> ON on rest;
",
    ),
};

pub static INTERRUPTED: Code = Code {
    name: "interrupted",
    explanation: "Ctrl-C ended the check. The verdicts that it had reached stand, and the rest are \
        `unknown`. A second Ctrl-C ends the process without waiting for the report.",
    example: None,
};

pub static MENDED_VIOLATION: Code = Code {
    name: "mended-violation",
    explanation: "The agents as written violate a property, and a later step makes it hold. From \
        that step on it is guarded like any other, so the check passes. But agents that run before \
        they have learned the step can go the way of the trace. `asimovian apply` folds the steps \
        into the agents.",
    example: Some(
        "\
agent Oven {
    actions bake, burn;
    initial state HOT { else goto HOT; }
}
property Edible: never burn;
learn Oven: delete action burn;
",
    ),
};

pub static NO_INFINITE_RUN: Code = Code {
    name: "no-infinite-run",
    explanation: "Every run of the final plan comes to a dead end, or breaks a `fairness`. \
        Whatever a property asks of infinite runs alone then holds, and means nothing. If the agents are \
        meant to finish, give them a last state that loops. `possibly true` turns this warning \
        into a property, which no step may break.",
    example: Some(
        "\
agent Courier {
    actions accept, deliver;
    initial state FREE { allow accept; else goto BUSY; }
    state BUSY { else block; }
}
property Delivers: accept ~> deliver;
",
    ),
};

pub static NOT_REFUSED: Code = Code {
    name: "not-refused",
    explanation: "`refuse` tests that the properties rule a step out, and this step breaks none \
        of them. Either it is safe, and may be written with `learn`, or the properties do not say \
        all that you mean. A property that is violated before the step cannot be broken by it. \
        The step is not kept.",
    example: Some(
        "\
agent Oven {
    actions bake, burn;
    initial state HOT { allow bake; else goto HOT; }
}
property Edible: never burn;
refuse Oven: delete action bake;
",
    ),
};

pub static NOT_SURVEYED: Code = Code {
    name: "not-surveyed",
    explanation: "The warnings about deadlocks, silent triggers and unreachable states need every \
        reachable state of the final plan, and there was no room for them all. The verdicts stand. \
        What must be known can be stated as a property, such as `never deadlock`.",
    example: None,
};

pub static OUT_OF_MEMORY: Code = Code {
    name: "out-of-memory",
    explanation: "Going on would have passed `--max-memory`, which by default is most of the \
        memory that is free. The verdicts that were reached stand, and the rest are `unknown`. \
        Memory follows the number of reachable joint states, times the size of each property's \
        automaton. `asimovian export` hands a plan that outgrows the machine to other checkers. \
        The code also stands for a formula that is too complex to judge at a dead end.",
    example: None,
};

pub static OUT_OF_TIME: Code = Code {
    name: "out-of-time",
    explanation: "The check passed its `--timeout`. The verdicts that it had reached stand, and \
        the rest are `unknown`. `--stats` shows where the time went.",
    example: None,
};

pub static REFUSED_STEP: Code = Code {
    name: "refused-step",
    explanation: "A property holds before this step and would fail after it, so the step is not \
        kept, and later steps go on without it. The trace is a run of the plan with the step in \
        it. Another step may make this one safe, if it comes earlier or in the same block; \
        `asimovian repair` looks for one. If the step is meant to be refused, write `refuse` for \
        `learn`.",
    example: Some(
        "\
agent Oven {
    actions heat, bake, burn;
    initial state COLD { allow heat; else goto HOT; }
    state HOT { allow bake; else goto COLD; }
}
property Edible: never burn;
learn Oven: generalize HOT -> COLD with burn;
",
    ),
};

pub static SILENT_TRIGGER: Code = Code {
    name: "silent-trigger",
    explanation: "In the final plan no reachable state enables the `p` of `p ~> q` or of \
        `always (p -> q)`, so the property holds whatever `q` is. A learner can keep any Response \
        this way, by never taking on the work. The same goes for an assumption, such as fairness, \
        that no run meets, and outside an invariance for a `p` that only runs that end meet. \
        `possibly eventually p` turns this warning into a property, which no step may break.",
    example: Some(
        "\
agent Courier {
    actions rest, accept, deliver;
    initial state FREE { allow rest; else goto FREE; }
}
property Delivers: accept ~> deliver;
",
    ),
};

pub static STEP_TOO_LARGE: Code = Code {
    name: "step-too-large",
    explanation: "The row that this step would make is past the limit on the size of a table, \
        which the message gives. Neither it nor any later step is judged. A row grows with the \
        number of ways in which its entries depend on other agents' actions.",
    example: None,
};

pub static UNREACHABLE_STATE: Code = Code {
    name: "unreachable-state",
    explanation: "No run of the final plan takes the agent to this state, so the verdicts say \
        nothing of its rules. Either no rule leads to it, or the other agents never act as those \
        rules need, or a step has cut it off.",
    example: Some(
        "\
agent Lamp {
    actions rest, press;
    initial state OFF { else goto OFF; }
    state ON { on press goto OFF; else goto ON; }
}
",
    ),
};

pub static UNREADABLE_FILE: Code = Code {
    name: "unreadable-file",
    explanation: "The file is missing, is a folder, or may not be read. The message gives the \
        system's reason. `-` reads standard input.",
    example: None,
};

pub static VIOLATED_PROPERTY: Code = Code {
    name: "violated-property",
    explanation: "The final plan does not have this property. The trace is a run that shows it: \
        it ends where the harm is done, or it repeats its marked cycle for ever. No agent is \
        fair unless a `fairness` says so, and so a run may put off an action for ever; where that \
        is the only cause, the message shows the declaration to write. A violated property guards no \
        step. `asimovian repair` looks for steps that make it hold.",
    example: Some(
        "\
agent Courier {
    actions rest, accept, deliver;
    initial state FREE { allow accept; else goto BUSY; }
    state BUSY { allow rest, deliver; on deliver goto FREE; else goto BUSY; }
}
property Delivers: accept ~> deliver;
",
    ),
};
