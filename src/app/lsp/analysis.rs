//! What can be known of a text without verifying it.

use gen_lsp_types::{Location, Position, Range, TextEdit, Uri};

use super::positions::{BYTE_ORDER_MARK, Positions};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::{Index, Lowered, Occurrence, Symbol, outline};
use crate::lang::source::{Source, SourceId, Sources, Span};
use crate::lang::syntax::{self, File, Parsed, Token};

pub struct Analysis {
    pub uri: Uri,
    pub file: File,
    pub lowered: Lowered,
    pub index: Index,
    /// Those of the parser and of lowering.
    pub diagnostics: Vec<Diagnostic>,
    sources: Sources,
    positions: Positions,
}

impl Analysis {
    pub fn new(uri: Uri, text: &str) -> Self {
        let unmarked = text.strip_prefix(BYTE_ORDER_MARK);
        let mut sources = Sources::default();
        let id = sources.add(Source::new(uri.to_string(), unmarked.unwrap_or(text)));
        let Parsed { file, mut diagnostics } = syntax::parse(id, sources[id].text());
        let (lowered, more, index) =
            outline(&sources, &file, &[], &crate::budget::Budget::unlimited());
        diagnostics.extend(more);
        let positions = Positions::new(&sources[id], unmarked.is_some());
        Self { uri, file, lowered, index, diagnostics, sources, positions }
    }

    pub fn source(&self) -> &Source {
        &self.sources[SourceId::FIRST]
    }

    pub fn text(&self, span: Span) -> &str {
        self.sources.text(span)
    }

    pub fn error_count(&self) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
    }

    pub fn tokens(&self) -> Vec<Token> {
        syntax::tokens(SourceId::FIRST, self.source().text(), &self.file)
    }

    pub fn offset(&self, position: Position) -> u32 {
        self.positions.offset(self.source(), position)
    }

    pub fn span(&self, range: Range) -> Span {
        Span {
            source: SourceId::FIRST,
            start: self.offset(range.start),
            end: self.offset(range.end),
        }
    }

    pub fn range(&self, span: Span) -> Range {
        self.positions.range(self.source(), span)
    }

    pub fn location(&self, span: Span) -> Location {
        Location { uri: self.uri.clone(), range: self.range(span) }
    }

    /// Puts `text`, with the file's own line ends, in place of `span`.
    pub fn edit(&self, span: Span, text: &str) -> TextEdit {
        TextEdit { range: self.range(span), new_text: self.source().with_line_ends(text) }
    }

    /// The name that a cursor at `position` is in or beside.
    pub fn occurrence_at(&self, position: Position) -> Option<&Occurrence> {
        let (offset, all) = (self.offset(position), &self.index.occurrences);
        let started = &all[..all.partition_point(|occurrence| occurrence.span.start <= offset)];
        started.last().filter(|occurrence| occurrence.span.touches(offset))
    }

    pub fn occurrences_of(&self, symbol: Symbol) -> impl Iterator<Item = &Occurrence> {
        self.index.occurrences.iter().filter(move |occurrence| occurrence.symbol == symbol)
    }

    pub fn definition_of(&self, symbol: Symbol) -> Option<Span> {
        self.occurrences_of(symbol).find(|it| it.is_definition).map(|definition| definition.span)
    }
}
