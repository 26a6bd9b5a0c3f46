//! What can be wrong with a property or a fairness assumption.

use crate::lang::diagnostic::Code;

pub static AMBIGUOUS_PRECEDENCE: Code = Code {
    name: "ambiguous-precedence",
    explanation: "`~>` binds more loosely than `->` and `<->`. So `a -> b ~> c` means `(a -> b) \
        ~> c`, whose trigger holds at every step without `a`. Parentheses around \
        either reading silence this warning.",
    example: Some(
        "\
agent A {
    actions work, rest, wait;
    initial state S { else goto S; }
}
property P: work -> rest ~> wait;
",
    ),
};

pub static AUTOMATON_TOO_LARGE: Code = Code {
    name: "automaton-too-large",
    explanation: "A formula is checked by way of an automaton, which can be exponentially \
        larger than the formula. This one passes the limit that the message names. Long runs of \
        `next` and of `<->` between temporal parts are the usual causes. The parts of a \
        conjunction cost far less as separate properties.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P: possibly always (work <-> X X X X X X X X X X X X X X X X X X X X work);
",
    ),
};

pub static CHAINED_LEADS_TO: Code = Code {
    name: "chained-leads-to",
    explanation: "`a ~> b ~> c` means `a ~> (b ~> c)`: some time after each `a`, every later `b` \
        is answered. It holds on a run with no `b` at all. For one event after another \
        write `a ~> (b & eventually c)`. Parentheses silence this warning.",
    example: Some(
        "\
agent A {
    actions work, rest, wait;
    initial state S { else goto S; }
}
property P: work ~> rest ~> wait;
",
    ),
};

pub static FIRST_STEP_ONLY: Code = Code {
    name: "first-step-only",
    explanation: "A formula is read from the start of a run, so one with no temporal operator \
        speaks of the first step alone. `always p` speaks of every step, and \
        `eventually p` of some step.",
    example: Some(
        "\
agent A {
    actions work, rest, wait;
    initial state S { else goto S; }
}
property P: !rest;
",
    ),
};

pub static MALFORMED_DEADLINE: Code = Code {
    name: "malformed-deadline",
    explanation: "A deadline is written `p ~> q within K`. Neither `p` nor `q` has a temporal \
        operator, and `K` is a constant from 0 up.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P: work ~> rest within -1;
",
    ),
};

pub static MALFORMED_FAIRNESS: Code = Code {
    name: "malformed-fairness",
    explanation: "An assumption is `always eventually p`, `always eventually p -> always eventually \
        q`, or `p ~> q`, with no temporal operator in `p` or `q`. Several are declared one \
        by one, or as a family.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
fairness F: eventually always work;
",
    ),
};

pub static MALFORMED_FIRST: Code = Code {
    name: "malformed-first",
    explanation: "`first p ~> q` says that the first `p` of a run is answered by a `q`. \
        Nothing else can follow `first`, and neither `p` nor `q` may have a temporal operator.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P: first eventually work;
",
    ),
};

pub static MALFORMED_RECOVERY: Code = Code {
    name: "malformed-recovery",
    explanation: "`always possibly p` says that a step with `p` stays in reach. `p` has no temporal \
        operator.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P: always possibly next work;
",
    ),
};

pub static NO_BAD_STATE: Code = Code {
    name: "no-bad-state",
    explanation: "A `forbids` automaton is violated by a run that takes it through a `bad` \
        state infinitely often. With no such state it holds of every plan.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P forbids {
    initial state SEEN { on work goto SEEN; }
}
",
    ),
};

pub static TAUTOLOGY: Code = Code {
    name: "tautology",
    explanation: "No plan could violate this property, so it says nothing of this one and stands \
        in the way of no step. In `p ~> q` a `q` at the same step counts, so `p ~> p` \
        is such a one; `p ~> next p` is not.",
    example: Some(
        "\
agent A {
    actions work, rest, wait;
    initial state S { else goto S; }
}
property P: work ~> work;
",
    ),
};

pub static UNCLEAR_PRECEDENCE: Code = Code {
    name: "unclear-precedence",
    explanation: "`always` and `never` bind tighter than `->`, `&`, `|` and `<->`. So `always \
        a -> b` means `(always a) -> b`, which holds on any run where `a` fails once. Parentheses \
        around either reading silence this warning.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P: always work -> next rest;
",
    ),
};

pub static UNSATISFIABLE_CONDITION: Code = Code {
    name: "unsatisfiable-condition",
    explanation: "At each step an agent is in exactly one state and takes exactly one action, \
        so this condition is false at every step. A property that forbids it, or waits for it as a \
        trigger, holds without saying anything. Often `&` was written for `|`.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P: never (A.work & A.rest);
",
    ),
};
