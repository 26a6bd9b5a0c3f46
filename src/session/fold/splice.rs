//! Replacing and removing stretches of text, and leaving the rest as it is.

use std::collections::BTreeMap;

use super::{comments_in, is_blank};
use crate::lang::source::{Sources, Span};

/// Changes to stretches of the sources, no two of which overlap.
pub struct Splices<'a> {
    sources: &'a Sources,
    /// `None` removes the stretch, with the space that would be left over.
    changes: BTreeMap<Span, Option<String>>,
}

impl<'a> Splices<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Self { sources, changes: BTreeMap::new() }
    }

    pub fn replace(&mut self, span: Span, text: String) {
        self.changes.insert(span, Some(text));
    }

    /// Removes all of `span` but the comments in it.
    pub fn remove(&mut self, span: Span) {
        let text = self.sources[span.source].text();
        let lines: String =
            comments_in(text, span).flat_map(|comment| [&text[comment.range()], "\n"]).collect();
        // What follows on the same line must not end up inside a comment.
        let ends_line = text[span.end as usize..].starts_with('\n');
        let kept = lines.strip_suffix('\n').map(|open| if ends_line { open } else { &lines });
        self.changes.insert(span, kept.map(str::to_owned));
    }

    /// The text of `whole`, with the changes that lie within it.
    pub fn apply(&self, whole: Span) -> String {
        let text = &self.sources[whole.source].text()[..whole.end as usize];
        let (mut result, mut copied) = (String::new(), whole.start as usize);
        let within =
            self.changes.range(whole.before()..).take_while(|(span, _)| whole.contains(**span));
        for (span, replacement) in within {
            result += &text[copied..span.start as usize];
            copied = span.end as usize;
            match replacement {
                Some(replacement) => result += replacement,
                None => copied += close_gap(&mut result, &text[copied..]),
            }
        }
        result + &text[copied..]
    }
}

/// Tidies the place between `before` and `after`, where something was removed. Returns how much
/// of `after` to skip, which is only ever space.
fn close_gap(before: &mut String, after: &str) -> usize {
    let is_space = |c: char| c.is_whitespace() && c != '\n';
    let rest = after.trim_start_matches(is_space);
    let spaces = after.len() - rest.len();
    if !rest.is_empty() && !rest.starts_with('\n') {
        return spaces;
    }
    before.truncate(before.trim_end_matches(is_space).len());
    if !before.is_empty() && !before.ends_with('\n') {
        return spaces;
    }
    // The whole line goes, and one of the blank lines round it if it stood alone.
    let rest = rest.strip_prefix('\n').unwrap_or(rest);
    if before.ends_with("\n\n") && (rest.starts_with('\n') || is_blank(rest)) {
        before.pop();
    }
    after.len() - rest.len()
}
