//! The parser and the formatter.

use super::{ID, assert_presentable, decoded};
use crate::lang::syntax::{self, File, Role};

/// The parser gives a tree, and spans that lie in the text.
pub fn parse(bytes: &[u8]) {
    let Some(sources) = decoded(bytes) else { return };
    let text = sources[ID].text();
    let syntax::Parsed { file, diagnostics } = syntax::parse(ID, text);
    assert_presentable(&diagnostics, &sources);
    assert!(file.gaps.is_sorted() && (file.gaps.is_empty() || !diagnostics.is_empty()));
    let tokens = syntax::tokens(ID, text, &file);
    assert!(tokens.is_sorted_by(|a, b| a.span.end <= b.span.start));
    assert!(!diagnostics.is_empty() || tokens.iter().all(|token| token.role != Role::Invalid));
    match syntax::parse_step(ID, text) {
        Ok(_) => assert!(!syntax::ends_early(text)),
        Err(diagnostics) => assert_presentable(&diagnostics, &sources),
    }
}

/// Formatting keeps the tree and the comments, and a second time changes nothing.
pub fn format(bytes: &[u8]) {
    let Some(sources) = decoded(bytes) else { return };
    let Ok(formatted) = syntax::format(ID, sources[ID].text()) else { return };
    assert_eq!(content(&formatted), content(sources[ID].text()));
    assert_eq!(syntax::format(ID, &formatted).as_ref(), Ok(&formatted));
}

/// All of a text but its layout: the tree, and the comments and operators as written.
fn content(text: &str) -> (String, Vec<&str>, Vec<&str>) {
    let file = syntax::parse(ID, text).file;
    let tokens = syntax::tokens(ID, text, &file);
    let written = |role: Role| {
        let tokens = tokens.iter().filter(|token| token.role == role);
        tokens.flat_map(|token| text[token.span.range()].lines().map(str::trim)).collect()
    };
    (without_spans(&file), written(Role::Comment), written(Role::Operator))
}

fn without_spans(file: &File) -> String {
    let shown = format!("{file:?}");
    let mut parts = shown.split("Span {");
    let first = parts.next();
    first.into_iter().chain(parts.filter_map(|part| Some(part.split_once('}')?.1))).collect()
}
