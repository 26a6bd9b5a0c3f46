//! What can be wrong with a machine in DOT. No plan can show these.

use crate::lang::diagnostic::Code;

pub const ALL: &[&Code] = &[
    &DOT_SYNTAX,
    &NOT_A_MACHINE,
    &MACHINE_TOO_LARGE,
    &UNREADABLE_LABEL,
    &AMBIGUOUS_TRANSITION,
    &GUESSED_KIND,
    &GUESSED_START,
    &UNKNOWN_START,
    &MACHINE_MISMATCH,
];

pub static DOT_SYNTAX: Code = Code {
    name: "dot-syntax",
    explanation: "The file does not follow the grammar of Graphviz's DOT. A machine is one \
        `digraph { … }`, with edges such as `s0 -> s1 [label=\"coin / beep\"]`. A name or label \
        that is not a plain word or a number needs straight double quotes.",
    example: None,
};

pub static NOT_A_MACHINE: Code = Code {
    name: "not-a-machine",
    explanation: "The file is DOT, but does not hold exactly one directed graph with at least one \
        transition.",
    example: None,
};

pub static MACHINE_TOO_LARGE: Code = Code {
    name: "machine-too-large",
    explanation: "The graph has more transitions than `import` takes, or its plan would be larger \
        than `check` reads. The message gives the limit. An edge between two subgraphs stands for \
        an edge between every pair of their nodes.",
    example: None,
};

pub static UNREADABLE_LABEL: Code = Code {
    name: "unreadable-label",
    explanation: "A label does not say what this kind of machine needs. A Mealy machine's edge is \
        labelled `input / output`. A Moore machine's edge is labelled with an input, and its node \
        with `{ name | output }`, `name / output` or the output alone. A DFA's edge is labelled \
        with a symbol. If the kind was misjudged, give it with `--kind`.",
    example: None,
};

pub static AMBIGUOUS_TRANSITION: Code = Code {
    name: "ambiguous-transition",
    explanation: "Two edges leave a state on the same input and output, and lead to different \
        states. A plan's next state follows from the joint action, so it cannot say this. One \
        input may have several outputs, each with a target of its own.",
    example: None,
};

pub static GUESSED_KIND: Code = Code {
    name: "guessed-kind",
    explanation: "No edge has an output and no node is drawn as accepting, so the graph may be a \
        Moore machine or a DFA that accepts nothing. `--kind` settles it.",
    example: None,
};

pub static GUESSED_START: Code = Code {
    name: "guessed-start",
    explanation: "Neither an edge from a `__start` node nor a single red node marks the initial \
        state, so the first candidate was taken. `--initial` settles it.",
    example: None,
};

pub static UNKNOWN_START: Code = Code {
    name: "unknown-start",
    explanation: "`--initial` names no state of the machine. States are named by their nodes' \
        ids, not by their labels.",
    example: None,
};

pub static MACHINE_MISMATCH: Code = Code {
    name: "machine-mismatch",
    explanation: "Learning steps change an agent's table and nothing else. They cannot add a \
        state or an action, or change which states are initial or accepting. Make that change in \
        the plan first, or import the new machine afresh.",
    example: None,
};
