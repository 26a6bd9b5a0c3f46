//! The names of states and symbols.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use unicode_normalization::UnicodeNormalization;

use super::codes;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;

/// Names in order of first use, each with the place of that use.
pub type Symbols = IndexMap<String, Span, FxBuildHasher>;

/// `text` as a plan can hold it: in NFC, on one line, with plain spaces.
pub fn name(text: &str, span: Span) -> Result<String, Box<Diagnostic>> {
    let plain = |char: char| if char.is_whitespace() { ' ' } else { char };
    let name: String = if text.is_ascii() {
        text.chars().map(plain).collect()
    } else {
        text.nfc().map(plain).collect()
    };
    match name.chars().find(|char| char.is_control()) {
        None => Ok(name),
        Some(control) => {
            let message = format!("a name holds the control character U+{:04X}", control as u32);
            Err(Diagnostic::error(&codes::UNREADABLE_LABEL, message).primary(span, "").into())
        }
    }
}

/// The name at `place`.
pub fn symbol(symbols: &Symbols, place: usize) -> &str {
    symbols.get_index(place).map_or("", |(name, _)| name)
}

/// The place of the name for `text`, which is added if it is new.
pub fn intern(symbols: &mut Symbols, text: &str, span: Span) -> Result<usize, Box<Diagnostic>> {
    let entry = symbols.entry(name(text, span)?);
    let place = entry.index();
    entry.or_insert(span);
    Ok(place)
}
