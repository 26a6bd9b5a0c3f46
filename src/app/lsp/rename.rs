//! Renaming, which is refused unless every name still means what it did.

use gen_lsp_types::{Position, TextEdit};
use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use crate::lang::source::Span;
use crate::lang::syntax::{Name, Role, quote, quote_bare};

/// `written` is the new name, with or without quotes.
pub fn rename(analysis: &Analysis, at: Position, written: &str) -> Result<Vec<TextEdit>, String> {
    let chosen = analysis.occurrence_at(at).ok_or("there is no name here to rename")?;
    let name_at = |span| Name::read(analysis.text(span), span);
    let (old, new) = (name_at(chosen.span), Name::read(written.trim(), Span::default()));
    let (old, new) = (old.as_str(), new.as_str());
    if new.is_empty() {
        return Err("the new name is empty".into());
    }

    let tokens = analysis.tokens();
    let is_known =
        |span| analysis.index.occurrences.binary_search_by_key(&span, |it| it.span).is_ok();
    let mut unread = tokens.iter().map(|it| it.span).filter(|&it| !analysis.file.is_intact(it));
    if unread.any(|span| !is_known(span) && name_at(span).as_str() == old) {
        return Err(format!("`{old}` also stands in text with a syntax error: mend that first"));
    }

    let spelling = |span: Span| match tokens.binary_search_by_key(&span, |token| token.span) {
        Ok(token) if tokens[token].role == Role::Name => quote_bare(new),
        _ => quote(new),
    };
    let (text, mut renamed, mut edits, mut copied) =
        (analysis.source().text(), String::new(), Vec::new(), 0);
    for occurrence in analysis.occurrences_of(chosen.symbol) {
        let (range, spelt) = (occurrence.span.range(), spelling(occurrence.span));
        renamed.extend([&text[copied..range.start], &spelt]);
        copied = range.end;
        edits.push(analysis.edit(occurrence.span, &spelt));
    }
    renamed.push_str(&text[copied..]);

    let after = Analysis::new(analysis.uri.clone(), &renamed);
    if after.error_count() > analysis.error_count() || bindings(&after) != bindings(analysis) {
        return Err(format!(
            "`{new}` is taken or reserved: the file would no longer mean the same"
        ));
    }
    Ok(edits)
}

/// For each occurrence of a name, the first that stands for the same thing.
fn bindings(analysis: &Analysis) -> Vec<usize> {
    let mut firsts = FxHashMap::default();
    let occurrences = analysis.index.occurrences.iter().enumerate();
    occurrences.map(|(at, occurrence)| *firsts.entry(occurrence.symbol).or_insert(at)).collect()
}
