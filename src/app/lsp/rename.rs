//! Renaming, which is refused unless every name still means what it did.

use gen_lsp_types::{Position, WorkspaceEdit};
use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use crate::lang::outline::Occurrence;
use crate::lang::source::{SourceId, Span};
use crate::lang::syntax::{Name, quote, quote_bare};

/// `written` is the new name, with or without quotes.
pub fn rename(analysis: &Analysis, at: Position, written: &str) -> Result<WorkspaceEdit, String> {
    let chosen = analysis.occurrence_at(at).ok_or("there is no name here to rename")?.symbol;
    let new = Name::read(written.trim(), Span::default());
    let (old, new) = (analysis.outline[chosen].name.as_str(), new.as_str());
    if new.is_empty() {
        return Err("the new name is empty".into());
    } else if analysis.uris().any(|(id, _)| is_in_broken_text(&analysis.seen_from(id), old)) {
        return Err(format!("`{old}` also stands in text with a syntax error: mend that first"));
    }

    let respell = |&Occurrence { span, is_bare, .. }: &Occurrence| {
        // A member in quotes keeps its indexes.
        let name = Name::read(analysis.text(span), span).as_str().replacen(old, new, 1);
        (span, if is_bare { quote_bare(&name) } else { quote(&name) }.into_owned())
    };
    let edits: Vec<_> = analysis.outline.occurrences_of(chosen).map(respell).collect();
    let after = edited(analysis, &edits);
    if after.error_count() > analysis.error_count() || bindings(&after) != bindings(analysis) {
        return Err(format!(
            "`{new}` is taken or reserved: the file would no longer mean the same"
        ));
    }
    Ok(analysis.edits(edits.iter().map(|(span, text)| (*span, &**text))))
}

fn is_in_broken_text(analysis: &Analysis, name: &str) -> bool {
    let is_known =
        |span| analysis.outline.occurrences.binary_search_by_key(&span, |it| it.span).is_ok();
    let is_it = |span| !is_known(span) && Name::read(analysis.text(span), span).as_str() == name;
    let spans = analysis.tokens().into_iter().map(|token| token.span);
    analysis.with_tree(|tree| spans.filter(|&span| !tree.is_intact(span)).any(is_it))
}

/// The plan with `edits` made, which are in the order of their spans.
fn edited(analysis: &Analysis, edits: &[(Span, String)]) -> Analysis {
    let text_of = |source| {
        let (file, mut renamed, mut copied) = (analysis.seen_from(source), String::new(), 0);
        for (span, text) in edits.iter().filter(|(span, _)| span.source == source) {
            renamed.extend([&file.source().text()[copied..span.range().start], text]);
            copied = span.range().end;
        }
        renamed + &file.source().text()[copied..]
    };
    let mut buffers = analysis.files.buffers.clone();
    analysis.uris().skip(1).for_each(|(source, uri)| buffers.insert(uri, text_of(source).into()));
    let (uri, text) = (analysis.uri(SourceId::FIRST), text_of(SourceId::FIRST));
    Analysis::new(uri, &text, buffers, &analysis.settings)
}

/// For each occurrence of a name, the first that stands for the same thing.
fn bindings(analysis: &Analysis) -> Vec<usize> {
    let mut firsts = FxHashMap::default();
    let occurrences = analysis.outline.occurrences.iter().enumerate();
    occurrences.map(|(at, occurrence)| *firsts.entry(occurrence.symbol).or_insert(at)).collect()
}
