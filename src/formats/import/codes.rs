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
    &GUESSED_LABEL,
    &PARTLY_IMPORTED,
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
    explanation: "The drawing fits two kinds of machine: nothing has an output and no node accepts, \
        or the edges have slashes while the nodes accept or have outputs. `--kind` settles it.",
    example: None,
};

pub static GUESSED_START: Code = Code {
    name: "guessed-start",
    explanation: "No arrow from outside, `root=true` or single red node marks the initial state \
        beyond doubt, so the likeliest candidate was taken. `--initial` settles it.",
    example: None,
};

pub static GUESSED_LABEL: Code = Code {
    name: "guessed-label",
    explanation: "A label can be read in two ways, and the message says which was taken. `a, b` may \
        be one symbol or two, `other` a symbol or all that a state does not list, and `!a` a \
        symbol or a condition. `--split`, `--other`, `--conditions` and `--literal` settle it.",
    example: None,
};

pub static PARTLY_IMPORTED: Code = Code {
    name: "partly-imported",
    explanation: "The drawing says something that the plan does not, such as probabilities, counts, \
        acceptance marks, or a label on an edge that is no transition. The message says what.",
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
