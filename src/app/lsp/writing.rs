//! Completion and formatting.

use gen_lsp_types::{
    CompletionItem, CompletionItemKind, CompletionItemTextEdit, Position, TextEdit,
};

use super::analysis::Analysis;
use crate::lang::complete::{Candidate, Completions, complete};
use crate::lang::outline::Kind;
use crate::lang::source::Span;
use crate::lang::syntax;

pub fn completions(analysis: &Analysis, position: Position) -> Vec<CompletionItem> {
    let (text, offset) = (analysis.source().text(), analysis.cursor(position).range().start);
    let Completions { mut replace, candidates } = complete(text, offset, &analysis.outline);
    // An editor closes a quote as it is opened, and each candidate brings its own.
    let is_quoted = text[replace.clone()].starts_with('"');
    replace.end += usize::from(is_quoted && text[offset..].starts_with('"'));
    let replace = Span::new(analysis.focus, replace);

    let item = |(rank, Candidate { text, kind })| CompletionItem {
        kind: Some(match kind {
            None => CompletionItemKind::Keyword,
            Some(Kind::Agent) => CompletionItemKind::Class,
            Some(Kind::Action) => CompletionItemKind::Method,
            Some(Kind::State) => CompletionItemKind::EnumMember,
            Some(Kind::Var) => CompletionItemKind::Field,
            Some(Kind::Const) => CompletionItemKind::Constant,
            Some(Kind::Let | Kind::Local) => CompletionItemKind::Variable,
            Some(Kind::Property | Kind::Fairness) => CompletionItemKind::Property,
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
    let formatted = syntax::format(analysis.focus, text).ok()?;
    let whole = Span::new(analysis.focus, 0..text.len());
    Some((formatted != text).then(|| analysis.edit(whole, &formatted)).into_iter().collect())
}
