//! The kinds of syntax error.

use crate::lang::diagnostic::Code;

pub const ALL: &[&Code] = &[
    &UNEXPECTED_TOKEN,
    &MISSING_SEMICOLON,
    &UNCLOSED,
    &DASH_IN_NAME,
    &MISSING_GOTO,
    &JOINED_OPERATORS,
    &OTHER_LOGIC,
    &KEYWORD_CASE,
    &WRONG_CHARACTER,
    &RESERVED_NAME,
    &MISPLACED,
    &NUMBER_TOO_LARGE,
    &NESTING_TOO_DEEP,
    &TOO_MANY_SYNTAX_ERRORS,
    &NOT_ONE_STEP,
];

pub static UNEXPECTED_TOKEN: Code = Code {
    name: "unexpected-token",
    explanation: "The text here is not what the language allows at this point. The message lists \
        what could have come instead.",
    example: Some(
        "agent A { actions a, b; initial state S { else goto S; } }\n\
         property P: a & ;",
    ),
};

pub static MISSING_SEMICOLON: Code = Code {
    name: "missing-semicolon",
    explanation: "Every declaration, rule and edit ends with `;`, unless it ends with `}`. The \
        label points at where it belongs.",
    example: Some("agent A { actions a, b; initial state S { else goto S } }"),
};

pub static UNCLOSED: Code = Code {
    name: "unclosed",
    explanation: "A `{`, a `(`, a `[`, a quoted name or a `/*` comment was opened and never closed.",
    example: Some(
        "agent A { actions a, b; initial state S { else goto S; } }\n\
         property P: never (a & b;",
    ),
};

pub static DASH_IN_NAME: Code = Code {
    name: "dash-in-name",
    explanation: "An agent's action is written with a dot, as `I.deliver`, where the paper writes \
        I-deliver. A name that has a dash in it goes in double quotes.",
    example: Some(
        "agent A { actions a, b; initial state S { else goto S; } }\n\
         learn A: delete action A-b;",
    ),
};

pub static MISSING_GOTO: Code = Code {
    name: "missing-goto",
    explanation: "A rule is written `on GUARD goto STATE;`. An arrow after a guard would be read \
        as part of it, since `->` means \"implies\".",
    example: Some("agent A { actions a, b; initial state S { on true -> S; } }"),
};

pub static JOINED_OPERATORS: Code = Code {
    name: "joined-operators",
    explanation: "`GF` is one word, and so a name. Temporal operators are written apart: `G F p`.",
    example: Some(
        "agent A { actions a, b; initial state S { else goto S; } }\n\
         property P: GF a;",
    ),
};

pub static OTHER_LOGIC: Code = Code {
    name: "other-logic",
    explanation: "A formula speaks of one run, and a property of all runs, so CTL's `AG p` is \
        `always p` and `AF p` is `eventually p`. `possibly` speaks of some run: `EF p` is \
        `possibly eventually p`, `EG p` is `possibly always p`, and `AG EF p` is `always possibly \
        p`. Other uses of `E` within a formula have no counterpart.",
    example: Some(
        "agent A { actions a, b; initial state S { else goto S; } }\n\
         property P: EF a;",
    ),
};

pub static KEYWORD_CASE: Code = Code {
    name: "keyword-case",
    explanation: "Case matters. Keywords are in lower case, but for the operators `G`, `F`, `X`, \
        `U`, `W` and `R`.",
    example: Some("agent A { actions a, b; initial state S { ELSE goto S; } }"),
};

pub static WRONG_CHARACTER: Code = Code {
    name: "wrong-character",
    explanation: "A word processor or a web page has put a look-alike in place of a plain \
        character: curly quotes for `\"`, or a dash for `-`. Type the plain one.",
    example: Some(
        "agent A { actions a, b; initial state S { else goto S; } }\n\
         reward a: –1;",
    ),
};

pub static RESERVED_NAME: Code = Code {
    name: "reserved-name",
    explanation: "Alone in a formula, a word such as `next` or `F` is an operator. To use it as a \
        name, put its agent before it or put it in double quotes. `is` always needs the quotes, \
        as does a name that begins with a digit, and no agent is called `joint`.",
    example: Some("agent A { actions next; initial state S { on next goto S; } }"),
};

pub static MISPLACED: Code = Code {
    name: "misplaced",
    explanation: "A state holds at most one `allow`, then its `on` rules, then at most one \
        `else`, which is in no `for`. Only the states of an agent have `allow` and `do`, and only \
        those of a `forbids` automaton are `bad`. `initial` and `bad` go before `state`, in that \
        order, and `fixed` before `agent`.",
    example: Some("agent A { actions a, b; initial state S { else goto S; on a goto S; } }"),
};

pub static NUMBER_TOO_LARGE: Code = Code {
    name: "number-too-large",
    explanation: "An integer must fit in 64 bits, and a reward in a 64-bit floating-point number.",
    example: Some(
        "agent A { actions a, b; initial state S { else goto S; } }\n\
         reward a: 1e999;",
    ),
};

pub static NESTING_TOO_DEEP: Code = Code {
    name: "nesting-too-deep",
    explanation: "A formula nests its brackets, its prefix operators, or its operators that \
        group to the right, past the limit that the message gives. A chain of `&` or `|` may be \
        of any length.",
    example: None,
};

pub static TOO_MANY_SYNTAX_ERRORS: Code = Code {
    name: "too-many-syntax-errors",
    explanation: "The rest of the file was not read. So many errors mostly mean that it is not a \
        plan; `asimovian import` reads a DOT file.",
    example: None,
};

pub static NOT_ONE_STEP: Code = Code {
    name: "not-one-step",
    explanation: "A request to learn or try takes one step. Several edits in `{ … }` are one \
        step, and are kept or dropped together.",
    example: None,
};
