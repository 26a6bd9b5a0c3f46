//! Semantic tokens, which tell what a grammar cannot: whether a bare name is an action or a `let`.

use gen_lsp_types::{Position, SemanticToken};

use super::analysis::Analysis;
use crate::lang::lower::Symbol;
use crate::lang::source::Span;
use crate::lang::syntax::Role;

/// Each role that is highlighted, and the protocol's name for it.
pub const TYPES: [(Role, &str); 11] = [
    (Role::Comment, "comment"),
    (Role::Keyword, "keyword"),
    (Role::Operator, "operator"),
    (Role::Constant, "macro"),
    (Role::Number, "number"),
    (Role::Agent, "class"),
    (Role::Action, "method"),
    (Role::State, "enumMember"),
    (Role::Let, "variable"),
    (Role::Property, "property"),
    (Role::Step, "event"),
];
pub const MODIFIERS: [&str; 1] = ["declaration"];

pub fn semantic_tokens(analysis: &Analysis) -> Vec<SemanticToken> {
    let occurrences = &analysis.index.occurrences;
    let (mut encoded, mut previous) = (Vec::new(), Position::default());
    for token in analysis.tokens() {
        let found = occurrences.binary_search_by_key(&token.span, |occurrence| occurrence.span);
        let occurrence = found.ok().map(|at| occurrences[at]);
        let role = match occurrence.map(|occurrence| occurrence.symbol) {
            Some(Symbol::Action(..)) => Role::Action,
            Some(Symbol::Let(_)) => Role::Let,
            _ => token.role,
        };
        let Some(token_type) = TYPES.iter().position(|&(known, _)| known == role) else { continue };
        for line in lines(analysis, token.span) {
            let range = analysis.range(line);
            let from = if range.start.line == previous.line { previous.character } else { 0 };
            encoded.push(SemanticToken {
                delta_line: range.start.line - previous.line,
                delta_start: range.start.character - from,
                length: range.end.character - range.start.character,
                token_type: token_type as u32,
                token_modifiers_bitset: occurrence.is_some_and(|it| it.is_definition).into(),
            });
            previous = range.start;
        }
    }
    encoded
}

/// The part of `span` on each line, since not every editor takes a token that has several.
fn lines(analysis: &Analysis, span: Span) -> impl Iterator<Item = Span> {
    let parts = analysis.text(span).split('\n').scan(span.start, move |start, line| {
        let part = Span { start: *start, end: *start + line.len() as u32, ..span };
        *start = part.end + 1;
        Some(part)
    });
    parts.filter(|part| part.start < part.end)
}
