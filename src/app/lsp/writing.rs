//! Completion and formatting.

use gen_lsp_types::{
    CompletionItem, CompletionItemKind, CompletionItemTextEdit, Position, TextEdit,
};

use super::analysis::Analysis;
use crate::lang::complete::{Candidate, Completions, Kind, complete};
use crate::lang::source::{SourceId, Span};
use crate::lang::syntax;

pub fn completions(analysis: &Analysis, position: Position) -> Vec<CompletionItem> {
    let (text, offset) = (analysis.source().text(), analysis.offset(position) as usize);
    let Completions { mut replace, candidates } = complete(text, offset, &analysis.lowered);
    // An editor closes a quote as it is opened, and each candidate brings its own.
    let is_quoted = text[replace.clone()].starts_with('"');
    replace.end += usize::from(is_quoted && text[offset..].starts_with('"'));
    let replace = Span::new(SourceId::FIRST, replace);

    let item = |(rank, Candidate { text, kind })| CompletionItem {
        kind: Some(match kind {
            Kind::Keyword => CompletionItemKind::Keyword,
            Kind::Agent => CompletionItemKind::Class,
            Kind::Action => CompletionItemKind::Method,
            Kind::State => CompletionItemKind::EnumMember,
            Kind::Let => CompletionItemKind::Variable,
        }),
        sort_text: Some(format!("{rank:07}")),
        text_edit: Some(CompletionItemTextEdit::TextEdit(analysis.edit(replace, &text))),
        label: text,
        ..CompletionItem::default()
    };
    candidates.into_iter().enumerate().map(item).collect()
}

/// `None` if the file has syntax errors.
pub fn format(analysis: &Analysis) -> Option<Vec<TextEdit>> {
    let text = analysis.source().text();
    let formatted = syntax::format(SourceId::FIRST, text).ok()?;
    let whole = Span::new(SourceId::FIRST, 0..text.len());
    Some((formatted != text).then(|| analysis.edit(whole, &formatted)).into_iter().collect())
}
