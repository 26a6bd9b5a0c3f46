//! What can be known of a text, and of those that it includes, without verifying them.

use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use gen_lsp_types::{Location, Position, Range, TextEdit, Uri, WorkspaceEdit};

use super::positions::{BYTE_ORDER_MARK, Positions};
use super::settings::Settings;
use super::workspace::{Buffers, Snapshot, name_of};
use crate::budget::Budget;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::include::{Files, Includes, Seen};
use crate::lang::lower::{self, Lowered};
use crate::lang::outline::{Occurrence, Outline};
use crate::lang::source::{Source, SourceId, Sources, Span};
use crate::lang::syntax::{self, File, Parsed, Token};
use crate::model::Condition;

/// A plan, as seen from one of its files. Positions are in that file, and spans in any.
#[derive(Clone)]
pub struct Analysis {
    whole: Rc<Whole>,
    pub focus: SourceId,
}

pub struct Whole {
    pub lowered: Lowered,
    pub outline: Outline,
    /// Each `else` keyword, and the steps that it stands for.
    pub elses: Vec<(Span, Condition)>,
    /// Those of the parser and of lowering.
    pub diagnostics: Vec<Diagnostic>,
    pub files: Arc<Snapshot>,
    pub settings: Settings,
    /// Those of the settings that the plan declares.
    pub constants: Vec<(String, i64)>,
    sources: Sources,
    tree: File,
    /// One for each source.
    parts: Vec<Part>,
}

struct Part {
    id: SourceId,
    uri: Uri,
    positions: Positions,
}

impl Deref for Analysis {
    type Target = Whole;

    fn deref(&self) -> &Whole {
        &self.whole
    }
}

impl Analysis {
    pub fn new(uri: &Uri, text: &str, buffers: Buffers, settings: &Settings) -> Self {
        let (files, mut sources) = (Arc::new(Snapshot::new(buffers)), Sources::default());
        let focus = sources.add(Source::new(name_of(uri), text));
        let mut includes = Includes::new(Some(files.clone()));
        let Parsed { file: tree, mut diagnostics } =
            includes.parse(&mut sources, focus, &mut Seen::default());
        let mut constants = settings.constants.clone();
        constants
            .retain(|(name, _)| tree.lets.iter().any(|it| it.is_const && it.name.as_str() == name));
        // Lowering has limits of its own, which unlike a timeout are the same at each keystroke.
        let budget = Budget::unlimited();
        let (lowered, more, index) = lower::outline(&sources, &tree, &constants, &budget);
        diagnostics.extend(more);
        let part = |id: SourceId| {
            let (uri, text) = match id {
                SourceId::FIRST => (uri.clone(), Some(text)),
                _ => files.in_editor(sources[id].name()),
            };
            let has_mark = text.is_some_and(|text| text.starts_with(BYTE_ORDER_MARK));
            Part { id, uri, positions: Positions::new(&sources[id], has_mark) }
        };
        let (parts, outline) = (sources.ids().map(part).collect(), Outline::of(&tree));
        let (elses, settings) = (index.elses, settings.clone());
        let whole = Whole {
            lowered,
            outline,
            elses,
            diagnostics,
            files,
            settings,
            constants,
            sources,
            tree,
            parts,
        };
        Self { whole: Rc::new(whole), focus }
    }

    pub fn seen_from(&self, focus: SourceId) -> Self {
        Self { focus, ..self.clone() }
    }

    pub fn source(&self) -> &Source {
        &self.sources[self.focus]
    }

    /// Calls `read` with the tree of the file in focus alone.
    pub fn with_tree<T>(&self, read: impl FnOnce(&File) -> T) -> T {
        match self.parts.len() {
            1 => read(&self.tree),
            _ => read(&syntax::parse(self.focus, self.source().text()).file),
        }
    }

    pub fn tokens(&self) -> Vec<Token> {
        self.with_tree(|tree| syntax::tokens(self.focus, self.source().text(), tree))
    }

    /// The empty span at `position`.
    pub fn cursor(&self, position: Position) -> Span {
        let offset = self.part(self.focus).positions.offset(self.source(), position);
        Span { source: self.focus, start: offset, end: offset }
    }

    pub fn span(&self, range: Range) -> Span {
        self.cursor(range.start).to(self.cursor(range.end))
    }

    /// The name that a cursor at `position` is in or beside.
    pub fn occurrence_at(&self, position: Position) -> Option<&Occurrence> {
        self.outline.occurrence_at(self.cursor(position))
    }
}

impl Whole {
    /// The plan's own file, and then those that it includes.
    pub fn uris(&self) -> impl Iterator<Item = (SourceId, &Uri)> {
        self.parts.iter().map(|part| (part.id, &part.uri))
    }

    pub fn uri(&self, source: SourceId) -> &Uri {
        &self.part(source).uri
    }

    pub fn source_at(&self, uri: &Uri) -> Option<SourceId> {
        self.uris().find(|(_, known)| *known == uri).map(|(id, _)| id)
    }

    /// Whether it names other files, be they readable or not.
    pub fn has_includes(&self) -> bool {
        self.parts.len() > 1 || !self.tree.includes.is_empty()
    }

    /// Each `include` of the plan's own file, with the source that it names.
    pub fn includes(&self) -> Vec<(Span, SourceId)> {
        let own = &self.sources[SourceId::FIRST];
        let written = self.has_includes().then(|| syntax::parse(SourceId::FIRST, own.text()).file);
        let named = written.unwrap_or_default().includes.into_iter().filter_map(|include| {
            let (uri, _) = self.files.in_editor(&self.files.locate(own.name(), &include.path));
            Some((include.path_span, self.source_at(&uri)?))
        });
        named.collect()
    }

    pub fn text(&self, span: Span) -> &str {
        self.sources.text(span)
    }

    pub fn error_count(&self) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
    }

    pub fn range(&self, span: Span) -> Range {
        self.part(span.source).positions.range(&self.sources[span.source], span)
    }

    pub fn location(&self, span: Span) -> Location {
        Location { uri: self.uri(span.source).clone(), range: self.range(span) }
    }

    /// Puts `text`, with the file's own line ends, in place of `span`.
    pub fn edit(&self, span: Span, text: &str) -> TextEdit {
        let new_text = self.sources[span.source].with_line_ends(text);
        TextEdit { range: self.range(span), new_text }
    }

    pub fn edits<'t>(&self, all: impl IntoIterator<Item = (Span, &'t str)>) -> WorkspaceEdit {
        let mut whole = WorkspaceEdit::default();
        for (span, text) in all {
            let changes = whole.changes.get_or_insert_default();
            changes.entry(self.uri(span.source).clone()).or_default().push(self.edit(span, text));
        }
        whole
    }

    fn part(&self, source: SourceId) -> &Part {
        &self.parts[self.parts.partition_point(|part| part.id < source)]
    }
}
