//! Semantic tokens, which tell what a grammar cannot: what a bare name stands for.

use gen_lsp_types::{Position, SemanticToken};

use super::analysis::Analysis;
use crate::lang::outline::Kind;
use crate::lang::source::Span;
use crate::lang::syntax::Role;

pub const TYPES: [&str; 12] = [
    "comment",
    "keyword",
    "operator",
    "macro",
    "number",
    "class",
    "method",
    "enumMember",
    "variable",
    "property",
    "event",
    "parameter",
];
pub const MODIFIERS: [&str; 2] = ["declaration", "readonly"];

/// The protocol's name for a token, by its symbol if it has one.
fn type_of(role: Role, kind: Option<Kind>) -> Option<&'static str> {
    Some(match (kind, role) {
        (Some(Kind::Local), _) => "parameter",
        (Some(Kind::Var | Kind::Let | Kind::Const), _) | (_, Role::Let) => "variable",
        (Some(Kind::Action), _) | (_, Role::Action) => "method",
        (_, Role::Comment) => "comment",
        (_, Role::Keyword) => "keyword",
        (_, Role::Operator) => "operator",
        (_, Role::Constant) => "macro",
        (_, Role::Number) => "number",
        (_, Role::Agent) => "class",
        (_, Role::State) => "enumMember",
        (_, Role::Property) => "property",
        (_, Role::Step) => "event",
        (_, Role::Name | Role::Punctuation | Role::Invalid) => return None,
    })
}

pub fn semantic_tokens(analysis: &Analysis) -> Vec<SemanticToken> {
    let occurrences = &analysis.outline.occurrences;
    let (mut encoded, mut previous) = (Vec::new(), Position::default());
    for token in analysis.tokens() {
        let found = occurrences.binary_search_by_key(&token.span, |occurrence| occurrence.span);
        let occurrence = found.ok().map(|at| occurrences[at]);
        let kind = occurrence.map(|it| analysis.outline[it.symbol].kind);
        let name = type_of(token.role, kind);
        let Some(token_type) = TYPES.iter().position(|&it| Some(it) == name) else { continue };
        let modifiers = u32::from(occurrence.is_some_and(|it| it.is_definition))
            | u32::from(kind == Some(Kind::Const)) << 1;
        for line in lines(analysis, token.span) {
            let range = analysis.range(line);
            let from = if range.start.line == previous.line { previous.character } else { 0 };
            encoded.push(SemanticToken {
                delta_line: range.start.line - previous.line,
                delta_start: range.start.character - from,
                length: range.end.character - range.start.character,
                token_type: token_type as u32,
                token_modifiers_bitset: modifiers,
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
