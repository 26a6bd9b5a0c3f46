//! Text, spans and decoding.
//!
//! Invariant: a [`Source`]'s text has no byte-order mark and ends its lines with `\n` alone,
//! however the file was saved. [`Source::encode`] puts the file's own form back.

mod encoding;
mod span;
#[cfg(test)]
mod tests;

use std::ops::{Index, Range};
use std::sync::{Arc, OnceLock};

use encoding::Form;
pub use encoding::{DecodeError, MAX_SOURCE_BYTES};
pub use span::{SourceId, Span};

/// A place in a text as people count it: from 1, in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// A named text: a file, or one input to a REPL.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    form: Form,
    is_included: bool,
    /// Built on first use, since most lone steps are never asked for a position.
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    /// Takes text that is already decoded.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::with_form(name.into(), encoding::normalize(text.into()))
    }

    /// Takes a file's bytes: UTF-8, UTF-16, or failing those Windows-1252.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, DecodeError> {
        Ok(Self::with_form(name.into(), encoding::decode(bytes)?))
    }

    fn with_form(name: String, (text, form): (String, Form)) -> Self {
        Self { name, text, form, is_included: false, line_starts: OnceLock::new() }
    }

    /// Marks this as a file that another has named in an `include`.
    #[must_use]
    pub fn included(self) -> Self {
        Self { is_included: true, ..self }
    }

    pub fn is_included(&self) -> bool {
        self.is_included
    }

    /// The bytes of a rewritten `text`, with this source's encoding, mark and line ends.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        self.form.encode(text)
    }

    /// The bytes of `text` that is to be appended to this source's file.
    pub fn encode_more(&self, text: &str) -> Vec<u8> {
        self.form.encode_more(text)
    }

    /// `text` with this source's line ends.
    pub fn with_line_ends(&self, text: &str) -> String {
        text.replace('\n', self.form.line_end())
    }

    /// Whether the bytes were not Unicode, so that reading them as Windows-1252 was a guess.
    pub fn is_windows_1252(&self) -> bool {
        self.form.is_windows_1252()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The number of lines. The text after the last `\n` is a line, even when empty.
    pub fn line_count(&self) -> usize {
        self.line_starts().len()
    }

    /// The line that holds `offset`, counted from 0.
    pub fn line_index(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line counted from 0, with its `\n`. Past the last line it is empty.
    pub fn line_range(&self, line_index: usize) -> Range<usize> {
        let start_of = |line: usize| {
            self.line_starts().get(line).map_or(self.text.len(), |&start| start as usize)
        };
        start_of(line_index)..start_of(line_index.saturating_add(1))
    }

    pub fn position(&self, offset: u32) -> Position {
        let line_index = self.line_index(offset);
        let end = self.text.floor_char_boundary(offset as usize);
        let before = &self.text[self.line_range(line_index).start..end];
        Position { line: line_index + 1, column: before.chars().count() + 1 }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_breaks = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }
}

/// The texts that spans point into. A clone shares them.
#[derive(Clone, Debug, Default)]
pub struct Sources(Arc<Vec<Arc<Source>>>);

impl Sources {
    /// The id that the next source added will get. The first is [`SourceId::FIRST`].
    pub fn next_id(&self) -> SourceId {
        SourceId(self.0.len() as u32)
    }

    pub fn ids(&self) -> impl Iterator<Item = SourceId> + use<> {
        (0..self.0.len() as u32).map(SourceId)
    }

    pub fn add(&mut self, source: Source) -> SourceId {
        let id = self.next_id();
        Arc::make_mut(&mut self.0).push(Arc::new(source));
        id
    }

    /// Drops `id` and every later source. Their ids will be given out again.
    pub fn truncate(&mut self, id: SourceId) {
        Arc::make_mut(&mut self.0).truncate(id.0 as usize);
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &str {
        &self[span.source].text[span.range()]
    }
}

impl Index<SourceId> for Sources {
    type Output = Source;

    fn index(&self, id: SourceId) -> &Source {
        &self.0[id.0 as usize]
    }
}
