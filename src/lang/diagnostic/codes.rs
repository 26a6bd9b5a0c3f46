//! What can be wrong with a file before a word of it is read.

use super::Code;

pub const ALL: &[&Code] = &[&BINARY_FILE, &EMPTY_FILE, &FILE_TOO_LARGE, &NOT_UTF8];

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
