mod errors;
mod grammar;
mod layout;

use super::*;
use crate::lang::source::SourceId;

const ID: SourceId = SourceId::FIRST;

fn parse_soundly(text: &str) -> File {
    let parsed = parse(ID, text);
    assert_eq!(parsed.diagnostics, [], "{text}");
    parsed.file
}
