//! What can be wrong with a file whose syntax is right.

mod claims;
mod values;

pub use claims::*;
pub use values::*;

use crate::lang::diagnostic::Code;

pub const ALL: &[&Code] = &[
    &AGENT_EDIT_AFTER_JOINT,
    &AMBIGUOUS_ACTION,
    &AMBIGUOUS_PRECEDENCE,
    &ASSIGNED_TWICE,
    &AUTOMATON_TOO_LARGE,
    &BAD_RANGE,
    &BAD_REVISION,
    &CHAINED_LEADS_TO,
    &DIVISION_BY_ZERO,
    &DUPLICATE_NAME,
    &EMPTY_STEP,
    &EXPANSION_TOO_LARGE,
    &FIRST_STEP_ONLY,
    &FIXED_AGENT,
    &FOREIGN_ASSIGNMENT,
    &INDEX_OUT_OF_RANGE,
    &MALFORMED_DEADLINE,
    &MALFORMED_EDIT,
    &MALFORMED_FAIRNESS,
    &MALFORMED_FIRST,
    &MALFORMED_RECOVERY,
    &NOT_CONSTANT,
    &NOT_READ,
    &NO_ACTIONS,
    &NO_BAD_STATE,
    &NO_INITIAL_STATE,
    &NO_PLAN,
    &OUT_OF_RANGE,
    &OVERFLOW,
    &OVERLAPPING_RULES,
    &RECURSIVE_LET,
    &RULE_NEVER_FIRES,
    &STATE_IN_GUARD,
    &TABLE_TOO_LARGE,
    &TAUTOLOGY,
    &TEMPORAL_GUARD,
    &TOO_HARD_TO_DECIDE,
    &TYPE_MISMATCH,
    &UNCLEAR_PRECEDENCE,
    &UNCOVERED_ACTION,
    &UNKNOWN_ACTION,
    &UNKNOWN_AGENT,
    &UNKNOWN_NAME,
    &UNKNOWN_STATE,
    &UNKNOWN_VARIABLE,
    &UNSATISFIABLE_CONDITION,
    &WRONG_ARITY,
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
    explanation: "A bare name is an index or a parameter, else the enclosing agent's action or \
        variable, else a `let` or a constant, else the action or variable of the only agent that \
        has one by that name. When several agents have one, say whose is meant: `A.work`.",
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

pub static BAD_REVISION: Code = Code {
    name: "bad-revision",
    explanation: "A revision replaces agents, and cannot move the goalposts. It holds nothing but \
        agents, a family keeps its members, and each name that the rest of the plan or a kept step \
        reads keeps its meaning. `asimovian diff` judges a change to the whole file.",
    example: None,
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

pub static FIXED_AGENT: Code = Code {
    name: "fixed-agent",
    explanation: "A `fixed` agent is part of the world, which is not the learner's to change. No step \
        may edit it, and a plan that has one takes no `joint` edit.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
fixed agent World {
    actions rain, shine;
    initial state W { else goto W; }
}
learn World: delete action rain;
",
    ),
};

pub static MALFORMED_EDIT: Code = Code {
    name: "malformed-edit",
    explanation: "An agent's edit names that agent's own states and actions, so an environment \
        cannot be edited. A `joint` edit names a tuple with one state for each agent that has \
        states, in file order. It needs a plan with no variables, and its `delete action` needs `in`.",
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

pub static NO_ACTIONS: Code = Code {
    name: "no-actions",
    explanation: "An agent needs actions or states. One with states and no `actions` is a \
        watcher, which only follows what the others do.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
agent B { }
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
    explanation: "The rules of a state have no order, so two that apply in one situation must \
        give the same target and the same values, and `block` counts as a target. Narrow one \
        guard, or use `else` for whatever the other rules leave.",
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
    explanation: "A `joint` edit changes a table over the joint actions, so it needs a plan in which \
        no guard uses `is`. Its own guard has no use for `is`, since the edit names the \
        joint state.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
agent B {
    actions go;
    initial state U { else goto V; }
    state V { else goto U; }
}
learn joint: change (S, U) on B is U block;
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
    explanation: "A bare name in a formula must be an index, a parameter, a `let`, a constant, or \
        some agent's action or variable. Case matters. To speak of a state, write `A is STATE`. \
        `--const` must name a `const`.",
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
