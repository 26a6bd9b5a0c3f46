//! Words on their way to a terminal.

use std::borrow::Cow;

use crate::lang::print::reference;
use crate::model::Property;

const LONGEST_NAME: usize = 40;

/// Whether text may carry colour, as ANSI escape codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paint {
    Plain,
    Color,
}

/// Whether a terminal would obey `c` instead of showing it. Bidirectional controls and marks reorder
/// a line, and U+FFFE and U+FFFF are no characters.
pub fn is_unprintable(c: char) -> bool {
    let is_mark = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{fffe}' | '\u{ffff}');
    c.is_control() || is_mark || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` on one line, with its control characters written as escapes.
pub fn printable(text: &str) -> Cow<'_, str> {
    escape(text, is_unprintable)
}

/// Like [`printable`], but line ends and tabs stay.
pub fn printable_lines(text: &str) -> Cow<'_, str> {
    escape(text, |c| is_unprintable(c) && !matches!(c, '\n' | '\t'))
}

fn escape(text: &str, is_escaped: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&is_escaped) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if is_escaped(c) { escaped.extend(c.escape_default()) } else { escaped.push(c) }
    }
    Cow::Owned(escaped)
}

/// `text`, with `…` for its middle if it has more than `most` characters.
pub fn abridged(text: &str, most: usize) -> Cow<'_, str> {
    if text.chars().nth(most).is_none() {
        return Cow::Borrowed(text);
    }
    let starts = || text.char_indices().map(|(at, _)| at);
    let head = starts().nth(most / 2).unwrap_or(0);
    let tail = starts().nth_back(most / 2 - 2).unwrap_or(head);
    Cow::Owned(format!("{}…{}", &text[..head], &text[tail..]))
}

/// A name as it is written in a plan, but short and printable enough for a cell or a label.
pub fn short_name(name: &str) -> String {
    let written = if Property::IMPLIED.contains(&name) { name.into() } else { reference(name) };
    printable(&abridged(&written, LONGEST_NAME)).into_owned()
}

/// A file's name as people are shown it.
pub fn file_name(name: &str) -> Cow<'_, str> {
    if name == "-" { Cow::Borrowed("<stdin>") } else { printable(name) }
}

/// Such as "1 step", "2 properties" or "1,200 states".
pub fn counted(count: usize, noun: &str) -> String {
    let number = grouped(count);
    match noun.strip_suffix('y') {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) => format!("{number} {stem}ies"),
        None => format!("{number} {noun}s"),
    }
}

/// `number` with a comma between thousands.
pub fn grouped(number: usize) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_is_given_nothing_to_obey() {
        assert_eq!(printable("a\x1b[2J\n\u{9b}\u{202e}é"), r"a\u{1b}[2J\n\u{9b}\u{202e}é");
        assert_eq!(printable("\u{200f}\u{61c}\u{fffe}"), r"\u{200f}\u{61c}\u{fffe}");
        assert_eq!(printable_lines("a\tb\r\n"), "a\tb\\r\n");
    }

    #[test]
    fn a_long_text_loses_its_middle() {
        assert_eq!(abridged("αβγδεζηθ", 8), "αβγδεζηθ");
        assert_eq!(abridged("αβγδεζηθι", 8), "αβγδ…ηθι");
    }

    #[test]
    fn counts_read_as_english() {
        assert_eq!(counted(1, "property"), "1 property");
        assert_eq!(counted(0, "property"), "0 properties");
        assert_eq!(counted(999, "step"), "999 steps");
        assert_eq!(counted(1_234_000, "step"), "1,234,000 steps");
    }
}
