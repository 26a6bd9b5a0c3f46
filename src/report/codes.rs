//! What checking a plan can find.

use crate::diagnostic::Code;

pub const ALL: &[&Code] = &[&UNREADABLE_FILE];

pub static UNREADABLE_FILE: Code = Code {
    name: "unreadable-file",
    explanation: "The file is missing, is a folder, or may not be read. The message gives the \
        system's reason. `-` reads standard input.",
    example: None,
};
