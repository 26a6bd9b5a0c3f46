//! Between byte offsets and the protocol's positions, which count UTF-16 units.

use gen_lsp_types::{Position, Range, TextDocumentContentChangeEvent as Change};

use crate::lang::source::{Source, Span};

pub const BYTE_ORDER_MARK: char = '\u{feff}';

/// Converts positions in one source, in a time that does not follow the length of a line.
pub struct Positions {
    /// The end of each character outside ASCII, and how many more bytes than units there are up
    /// to there.
    surplus: Vec<(u32, u32)>,
    /// The editor's text begins with a byte-order mark, which the source lacks.
    has_mark: bool,
}

impl Positions {
    pub fn new(source: &Source, has_mark: bool) -> Self {
        let wide = source.text().char_indices().filter(|(_, c)| !c.is_ascii());
        let surplus = wide.scan(0, |total, (at, c)| {
            *total += (c.len_utf8() - c.len_utf16()) as u32;
            Some(((at + c.len_utf8()) as u32, *total))
        });
        Self { surplus: surplus.collect(), has_mark }
    }

    pub fn position(&self, source: &Source, offset: u32) -> Position {
        let line = source.line_index(offset);
        let units =
            self.units_before(offset) - self.units_before(source.line_range(line).start as u32);
        Position { line: line as u32, character: units + self.mark_on(line as u32) }
    }

    pub fn range(&self, source: &Source, span: Span) -> Range {
        Range { start: self.position(source, span.start), end: self.position(source, span.end) }
    }

    pub fn offset(&self, source: &Source, Position { line, character }: Position) -> u32 {
        let start = source.line_range(line as usize).start;
        let units = character.saturating_sub(self.mark_on(line));
        (start + length_of_units(&source.text()[start..], units)) as u32
    }

    fn units_before(&self, offset: u32) -> u32 {
        let earlier = &self.surplus[..self.surplus.partition_point(|&(end, _)| end <= offset)];
        offset - earlier.last().map_or(0, |&(_, total)| total)
    }

    fn mark_on(&self, line: u32) -> u32 {
        (self.has_mark && line == 0).into()
    }
}

/// Makes an editor's `change` to its own text, whatever line ends that has.
pub fn apply(text: &mut String, change: Change) {
    match change {
        Change::TextDocumentContentChangeWholeDocument(whole) => *text = whole.text,
        Change::TextDocumentContentChangePartial(part) => {
            let [start, end] = [part.range.start, part.range.end].map(|at| raw_offset(text, at));
            text.replace_range(start.min(end)..start.max(end), &part.text);
        }
    }
}

fn raw_offset(text: &str, position: Position) -> usize {
    let mut rest = text;
    for _ in 0..position.line {
        let Some(end) = rest.find(['\r', '\n']) else { return text.len() };
        rest = rest[end..].strip_prefix("\r\n").unwrap_or(&rest[end + 1..]);
    }
    text.len() - rest.len() + length_of_units(rest, position.character)
}

/// The bytes of the whole characters in the first `units` of `text`, or in its first line if that
/// is shorter.
fn length_of_units(text: &str, units: u32) -> usize {
    let mut seen = 0;
    let fits = |&c: &char| {
        seen += c.len_utf16();
        seen <= units as usize && c != '\n' && c != '\r'
    };
    text.chars().take_while(fits).map(char::len_utf8).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_position_is_the_one_that_counting_gives() {
        let raw = "\u{feff}aé□\r\n\r𝒳 b\n𝒴";
        let source = Source::new("", raw);
        let (text, positions) = (source.text(), Positions::new(&source, true));
        for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
            let lines: Vec<_> = text[..offset].split('\n').collect();
            let units =
                lines[lines.len() - 1].encode_utf16().count() + usize::from(lines.len() == 1);
            let position = Position { line: lines.len() as u32 - 1, character: units as u32 };
            assert_eq!(positions.position(&source, offset as u32), position);
            assert_eq!(positions.offset(&source, position), offset as u32);
            assert_eq!(Source::new("", &raw[..raw_offset(raw, position)]).text(), &text[..offset]);
        }
    }

    #[test]
    fn a_position_that_does_not_exist_falls_back_to_one_that_does() {
        let at = |line, character| raw_offset("𝒳\r\nab", Position { line, character });
        assert_eq!([at(0, 1), at(0, 9), at(1, u32::MAX), at(u32::MAX, 0)], [0, 4, 8, 8]);
    }
}
