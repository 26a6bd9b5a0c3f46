//! Names, and how one is written so that it reads back the same.

use std::borrow::Cow;

use compact_str::CompactString;
use unicode_normalization::UnicodeNormalization;

use super::lexer::Kind;
use crate::lang::source::Span;

/// A name where it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    text: CompactString,
    /// Takes in the quotes, if there are any.
    pub span: Span,
}

impl Name {
    /// The name that a lexeme spells. Recovery also passes numbers, and quotes of the wrong sort.
    #[inline]
    pub fn read(written: &str, span: Span) -> Self {
        let is_verbatim =
            |text: &str| text.bytes().all(|it| it.is_ascii() && !b"\"'\\".contains(&it));
        let inside = written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let text = match inside.unwrap_or(written) {
            text if is_verbatim(text) => text.into(),
            _ => unquote(written).nfc().collect(),
        };
        Self { text, span }
    }

    /// Another name, in the same place.
    pub fn with_text(&self, text: &str) -> Self {
        Self { text: text.into(), span: self.span }
    }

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
    if Kind::of(name).is_formula_keyword() { in_quotes(name).into() } else { quote(name) }
}

pub fn in_quotes(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}

pub(super) fn unquote(written: &str) -> String {
    if !matches!(Kind::of(written), Kind::Quoted | Kind::Misquoted) {
        return written.to_owned();
    }
    let mut inside = written.chars();
    inside.next();
    inside.next_back();
    let mut name = String::with_capacity(written.len());
    while let Some(c) = inside.next() {
        // Only a quote and a backslash are escaped. Before anything else a backslash is itself.
        let escapes = c == '\\' && inside.as_str().starts_with(['"', '\\']);
        name.extend(if escapes { inside.next() } else { Some(c) });
    }
    name
}
