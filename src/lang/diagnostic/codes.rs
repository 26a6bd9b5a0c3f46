//! What can be wrong with a file as a whole.

use super::Code;

pub const ALL: &[&Code] = &[
    &BINARY_FILE,
    &EMPTY_FILE,
    &FILE_TOO_LARGE,
    &NOT_UTF8,
    &BAD_INCLUDE,
    &CIRCULAR_INCLUDE,
    &INCLUDED_STEP,
];

pub static BINARY_FILE: Code = Code {
    name: "binary-file",
    explanation: "The file has a NUL, is broken UTF-16, or is full of control characters, so it is \
        not text. A word processor's document is such a file: save it as plain text.",
    example: None,
};

pub static EMPTY_FILE: Code = Code {
    name: "empty-file",
    explanation: "The file has nothing in it but white space. A plan needs at least one agent \
        with states; `asimovian init` writes one to start from.",
    example: None,
};

pub static FILE_TOO_LARGE: Code = Code {
    name: "file-too-large",
    explanation: "The file is past the limit on size, which the message gives. Guards and `else` \
        say in one rule what a list of joint actions says in many.",
    example: None,
};

pub static NOT_UTF8: Code = Code {
    name: "not-utf8",
    explanation: "The file is neither UTF-8 nor UTF-16, so it was read as Windows-1252. If it was \
        saved in another code page, letters outside ASCII come out wrong. Save it as UTF-8.",
    example: None,
};

pub static BAD_INCLUDE: Code = Code {
    name: "bad-include",
    explanation: "The file that an `include` names cannot be read. Its path is relative to the \
        file that names it.",
    example: Some("agent A { actions a; initial state S { else goto S; } }\ninclude \"arm.plan\";"),
};

pub static CIRCULAR_INCLUDE: Code = Code {
    name: "circular-include",
    explanation: "A file includes itself, directly or through others. All the files of a plan \
        share their names, so one of those lines can be removed.",
    example: None,
};

pub static INCLUDED_STEP: Code = Code {
    name: "included-step",
    explanation: "An included file holds only definitions. Steps run in order, and stand in the \
        file that is checked.",
    example: None,
};
