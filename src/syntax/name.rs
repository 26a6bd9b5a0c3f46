//! Names, and how one is written so that it reads back the same.

use std::borrow::Cow;

use compact_str::CompactString;

use crate::source::Span;

/// A name where it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub(super) text: CompactString,
    /// Takes in the quotes, if there are any.
    pub span: Span,
}

impl Name {
    /// The name itself: in NFC, with no quotes or escapes.
    pub fn as_str(&self) -> &str {
        &self.text
    }
}

/// `name` as it must be written where it is declared, or beside `.` or `is`.
pub fn quote(name: &str) -> Cow<'_, str> {
    let mut chars = name.chars();
    let is_word = chars.next().is_some_and(|c| c == '_' || unicode_ident::is_xid_start(c))
        && chars.all(unicode_ident::is_xid_continue);
    if is_word && name != "is" { name.into() } else { in_quotes(name).into() }
}

/// `name` as it must be written alone in a formula, where `next` or `F` would be an operator.
pub fn quote_bare(name: &str) -> Cow<'_, str> {
    const RESERVED: &str = "always eventually next never until unless G F X U W R \
        true false first possibly deadlock";
    if RESERVED.split(' ').any(|word| word == name) { in_quotes(name).into() } else { quote(name) }
}

fn in_quotes(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}
