//! A plan's text within Markdown, where it must stay text.

use crate::report::{printable, printable_lines};

/// Code within a line.
pub fn inline(text: &str) -> String {
    let (ticks, text) = (fence(text, 1), printable(text));
    let space = if ticks.len() > 1 { " " } else { "" };
    format!("{ticks}{space}{text}{space}{ticks}")
}

/// Lines of a plan.
pub fn block(text: &str) -> String {
    let ticks = fence(text, 3);
    format!("{ticks}plan\n{}\n{ticks}", printable_lines(text))
}

/// Words that may have names among them.
pub fn plain(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        escaped.extend((c.is_ascii_punctuation() && !",()-+".contains(c)).then_some('\\'));
        escaped.push(c);
    }
    escaped
}

/// More backticks than `text` has in a row.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_in_a_name_ends_its_code_or_makes_a_link() {
        assert_eq!(inline("a"), "`a`");
        assert_eq!(inline("`![x](y)``"), "``` `![x](y)`` ```");
        assert_eq!(block("/*\n```\n*/"), "````plan\n/*\n```\n*/\n````");
        assert_eq!(plain("[x](y), <b>\u{202e}"), r"\[x\](y), \<b\>\\u\{202e\}");
    }
}
