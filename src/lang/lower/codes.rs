//! What can be wrong with a file whose syntax is right.

use crate::lang::diagnostic::Code;

pub const ALL: &[&Code] = &[
    &AGENT_EDIT_AFTER_JOINT,
    &AMBIGUOUS_ACTION,
    &AUTOMATON_TOO_LARGE,
    &DUPLICATE_NAME,
    &EMPTY_STEP,
    &MALFORMED_EDIT,
    &MALFORMED_FIRST,
    &NO_ACTIONS,
    &NO_BAD_STATE,
    &NO_INITIAL_STATE,
    &NO_PLAN,
    &OVERLAPPING_RULES,
    &RECURSIVE_LET,
    &RULE_NEVER_FIRES,
    &STATE_IN_GUARD,
    &TABLE_TOO_LARGE,
    &TEMPORAL_GUARD,
    &UNCLEAR_PRECEDENCE,
    &UNCOVERED_ACTION,
    &UNKNOWN_ACTION,
    &UNKNOWN_AGENT,
    &UNKNOWN_NAME,
    &UNKNOWN_STATE,
    &UNSATISFIABLE_CONDITION,
];

pub static AGENT_EDIT_AFTER_JOINT: Code = Code {
    name: "agent-edit-after-joint",
    explanation: "A `joint` edit changes the product of the agents' plans, which then no \
        longer follows from their tables. So every edit of one agent must come before the first \
        `joint` edit.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
learn joint: delete action A.rest in (S);
learn A: delete action work;
",
    ),
};

pub static AMBIGUOUS_ACTION: Code = Code {
    name: "ambiguous-action",
    explanation: "A bare name is the enclosing agent's action, else a `let`, else the action \
        of the only agent that has one by that name. When several agents have one, say whose is \
        meant: `A.work`.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
agent B { actions work, wait; }
property P: never work;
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

pub static DUPLICATE_NAME: Code = Code {
    name: "duplicate-name",
    explanation: "Agents, `let`s and properties each need distinct names, as do the actions of \
        one agent and the states of one agent or automaton. Two steps may share a name, with a \
        warning.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P: never work;
property P: never rest;
",
    ),
};

pub static EMPTY_STEP: Code = Code {
    name: "empty-step",
    explanation: "A block with no edits changes nothing, so it is always admitted, with the \
        operator `none`.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
learn { }
",
    ),
};

pub static MALFORMED_EDIT: Code = Code {
    name: "malformed-edit",
    explanation: "An agent's edit names that agent's own states and actions, so an environment \
        cannot be edited. A `joint` edit names a tuple with one state for each agent that has \
        states, in file order, and its `delete action` needs `in`.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
learn joint: delete action A.rest;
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

pub static NO_ACTIONS: Code = Code {
    name: "no-actions",
    explanation: "At each step every agent takes one action, so each needs at least one. An \
        agent that only watches can have a single action, such as `watch`.",
    example: Some(
        "\
agent A {
    initial state S { else goto S; }
}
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

pub static NO_INITIAL_STATE: Code = Code {
    name: "no-initial-state",
    explanation: "An agent with states, and a `forbids` automaton, must say where it starts. \
        Write `initial` before one state or several.",
    example: Some(
        "\
agent A {
    actions work, rest;
    state S { else goto S; }
}
",
    ),
};

pub static NO_PLAN: Code = Code {
    name: "no-plan",
    explanation: "An agent with no states is an environment, which may do anything. A file \
        needs at least one agent with states, or there is no plan to check.",
    example: Some(
        "\
agent World { actions rain, shine; }
",
    ),
};

pub static OVERLAPPING_RULES: Code = Code {
    name: "overlapping-rules",
    explanation: "The rules of a state have no order, so two that cover the same allowed joint \
        action must have the same target, and `block` counts as a target. Narrow one guard, or use \
        `else` for whatever the other rules leave.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { on work goto S; on true block; }
}
",
    ),
};

pub static RECURSIVE_LET: Code = Code {
    name: "recursive-let",
    explanation: "A `let` stands for its formula, so it cannot use itself, directly or through \
        other `let`s. A `let` hides an action of the same name: within it, write the action as \
        `A.work`.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
let busy = work | next busy;
",
    ),
};

pub static RULE_NEVER_FIRES: Code = Code {
    name: "rule-never-fires",
    explanation: "No joint action reaches this rule. Its guard may be impossible, or need an \
        action that `allow` leaves out; or it is an `else` and the other rules cover everything.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { allow rest; on work block; else goto S; }
}
",
    ),
};

pub static STATE_IN_GUARD: Code = Code {
    name: "state-in-guard",
    explanation: "An agent observes the others' actions, never their states, so `is` cannot \
        stand in a guard. It can in properties, in their automata and in rewards.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { on A is S goto S; else block; }
}
",
    ),
};

pub static TABLE_TOO_LARGE: Code = Code {
    name: "table-too-large",
    explanation: "Rows and conditions are decision diagrams that test the agents in file \
        order. One of them, or all together, pass the limit that the message names. A guard that \
        pairs many agents, such as `A1.x & B1.x | A2.x & B2.x | …`, is small if each pair is \
        declared side by side, and exponential if all the `A`s come first.",
    example: None,
};

pub static TEMPORAL_GUARD: Code = Code {
    name: "temporal-guard",
    explanation: "A guard or a reward is judged at one step, so it cannot use `always`, \
        `eventually`, `next`, `never`, `until`, `unless`, `R` or `~>`, even by way of a `let`.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { on eventually work goto S; else block; }
}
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

pub static UNCOVERED_ACTION: Code = Code {
    name: "uncovered-action",
    explanation: "An allowed joint action that no rule covers has no entry in the table. It is \
        then blocked for every agent, which can hide behaviour from the check. Add a rule for it, \
        or say `else block;` if that is meant.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { on work goto S; }
}
",
    ),
};

pub static UNKNOWN_ACTION: Code = Code {
    name: "unknown-action",
    explanation: "The agent declares no action of this name. Case matters. `allow` lists only \
        the agent's own actions.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P: never A.wrok;
",
    ),
};

pub static UNKNOWN_AGENT: Code = Code {
    name: "unknown-agent",
    explanation: "No agent of this name is declared. Case matters.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P: never B.work;
",
    ),
};

pub static UNKNOWN_NAME: Code = Code {
    name: "unknown-name",
    explanation: "A bare name in a formula must be an action of some agent, or a `let`. Case \
        matters. To speak of a state, write `A is STATE`.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P: never wrok;
",
    ),
};

pub static UNKNOWN_STATE: Code = Code {
    name: "unknown-state",
    explanation: "The agent or automaton declares no state of this name. Case matters. A step \
        can change a state's row, but cannot add a state.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto T; }
}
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
