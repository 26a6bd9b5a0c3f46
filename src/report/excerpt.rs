//! The lines that one diagnostic shows, made fit for a terminal.
//!
//! codespan-reporting prints source lines whole and raw. So it is given not the sources but
//! excerpts, in which long lines are clipped and control characters escaped, and which still
//! answer with the true lines and columns.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use codespan_reporting::files::{Error, Files, Location};

use super::text::{file_name, printable_lines};
use crate::lang::diagnostic::Label;
use crate::lang::source::{Source, SourceId, Sources, Span};

/// The lines shown after the start of a label that has many, and before its end.
pub const CONTEXT_LINES: usize = 1;
/// A line of more bytes than this is clipped to `MARGIN` bytes around the ends of its labels.
const LONGEST_LINE: usize = 160;
const MARGIN: usize = 36;

pub struct Excerpts<'a>(BTreeMap<SourceId, Excerpt<'a>>);

struct Excerpt<'a> {
    source: &'a Source,
    text: String,
    /// Where in `text` each line of the source is, if it is there.
    lines: BTreeMap<usize, Range<usize>>,
    /// For each end of a label, from its offset in the source to its offset in `text`.
    offsets: BTreeMap<usize, usize>,
}

impl<'a> Excerpts<'a> {
    pub fn new(labels: &[Label], sources: &'a Sources) -> Self {
        let mut ends: BTreeMap<SourceId, BTreeSet<usize>> = BTreeMap::new();
        for label in labels {
            let range = shown_range(label.span, &sources[label.span.source]);
            ends.entry(label.span.source).or_default().extend([range.start, range.end]);
        }
        Self(ends.iter().map(|(&id, ends)| (id, Excerpt::new(&sources[id], ends))).collect())
    }

    /// Where a label's `span` is in its excerpt.
    pub fn range(&self, span: Span) -> Range<usize> {
        let excerpt = &self.0[&span.source];
        let range = shown_range(span, excerpt.source);
        excerpt.offsets[&range.start]..excerpt.offsets[&range.end]
    }

    fn get(&self, id: SourceId) -> Result<&Excerpt<'a>, Error> {
        self.0.get(&id).ok_or(Error::FileMissing)
    }
}

fn shown_range(span: Span, source: &Source) -> Range<usize> {
    let within = |offset: u32| source.text().floor_char_boundary(offset as usize);
    within(span.start)..within(span.end.max(span.start))
}

impl<'a> Excerpt<'a> {
    fn new(source: &'a Source, label_ends: &BTreeSet<usize>) -> Self {
        let mut excerpt =
            Self { source, text: String::new(), lines: BTreeMap::new(), offsets: BTreeMap::new() };
        // One more than the context, since a gap of a single line is shown too.
        let around = |&end: &usize| {
            let line = source.line_index(end as u32);
            line.saturating_sub(CONTEXT_LINES)..=line + CONTEXT_LINES + 1
        };
        let lines: BTreeSet<usize> = label_ends.iter().flat_map(around).collect();
        for &line in lines.range(..source.line_count()) {
            excerpt.push_line(line, label_ends);
        }
        excerpt
    }

    fn push_line(&mut self, line: usize, label_ends: &BTreeSet<usize>) {
        let text = self.source.text();
        let whole = self.source.line_range(line);
        let end = whole.end - usize::from(text[whole.clone()].ends_with('\n'));
        let (start_in_excerpt, mut from) = (self.text.len(), whole.start);
        let is_long = end - from > LONGEST_LINE;
        let margin = |is_beside_label| match (is_long, is_beside_label) {
            (false, _) => LONGEST_LINE,
            (true, true) => MARGIN,
            (true, false) => 0,
        };
        for (passed, &label_end) in label_ends.range(from..=end).enumerate() {
            self.push_clipped(&text[from..label_end], margin(passed > 0), margin(true));
            self.offsets.insert(label_end, self.text.len());
            from = label_end;
        }
        self.push_clipped(&text[from..end], margin(true), 0);
        self.text.push('\n');
        self.lines.insert(line, start_in_excerpt..self.text.len());
    }

    /// Appends about `head` bytes from the start of `stretch` and `tail` from its end.
    fn push_clipped(&mut self, stretch: &str, head: usize, tail: usize) {
        if stretch.len() <= head + tail + MARGIN / 2 {
            self.text += &printable_lines(stretch);
        } else {
            self.text += &printable_lines(&stretch[..stretch.floor_char_boundary(head)]);
            self.text.push('…');
            let kept = stretch.ceil_char_boundary(stretch.len() - tail);
            self.text += &printable_lines(&stretch[kept..]);
        }
    }

    /// The offset in the source of the end of a label.
    fn source_offset(&self, offset: usize) -> Result<u32, Error> {
        let found = self.offsets.iter().find(|&(_, &shown)| shown == offset);
        let missing = Error::IndexTooLarge { given: offset, max: self.text.len() };
        found.map(|(&original, _)| original as u32).ok_or(missing)
    }
}

impl<'a> Files<'a> for Excerpts<'a> {
    type FileId = SourceId;
    type Name = Cow<'a, str>;
    type Source = &'a str;

    fn name(&'a self, id: SourceId) -> Result<Self::Name, Error> {
        Ok(file_name(self.get(id)?.source.name()))
    }

    fn source(&'a self, id: SourceId) -> Result<&'a str, Error> {
        Ok(&self.get(id)?.text)
    }

    fn line_index(&'a self, id: SourceId, offset: usize) -> Result<usize, Error> {
        Ok(self.location(id, offset)?.line_number - 1)
    }

    fn location(&'a self, id: SourceId, offset: usize) -> Result<Location, Error> {
        let excerpt = self.get(id)?;
        let position = excerpt.source.position(excerpt.source_offset(offset)?);
        Ok(Location { line_number: position.line, column_number: position.column })
    }

    fn line_range(&'a self, id: SourceId, line: usize) -> Result<Range<usize>, Error> {
        Ok(self.get(id)?.lines.get(&line).cloned().unwrap_or_default())
    }
}
