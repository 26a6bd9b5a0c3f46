//! Faults that show without the grammar: look-alike characters, and what is never closed.

use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{SourceId, Span};
use crate::lang::syntax::lexer::{Kind, Lexeme, Lexer};
use crate::lang::syntax::name::in_quotes;
use crate::lang::syntax::{MAX_SYNTAX_ERRORS, Name, codes};

/// The lexemes that were meant, less the comments, and an error for each that was not as written.
pub fn lex_leniently(source: SourceId, text: &str) -> (Vec<Lexeme>, Vec<Diagnostic>) {
    let (mut lexemes, mut diagnostics) = (vec![], vec![]);
    let mut lexer = Lexer::new(source, text);
    while let Some(Lexeme { mut kind, mut span }) = lexer.next() {
        let written = &text[span.range()];
        if kind == Kind::UnclosedQuote || (kind == Kind::Quoted && has_run_on(written)) {
            let start = span.start as usize;
            let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
            (kind, span) = (Kind::UnclosedQuote, Span::new(source, start..end));
            lexer.seek(end);
        }
        let joins_words = text[..span.start as usize].ends_with(char::is_alphanumeric)
            && text[span.end as usize..].starts_with(char::is_alphabetic);
        if let Some((meant, diagnostic)) = fault(kind, span, written, joins_words) {
            kind = meant;
            diagnostics.push(diagnostic);
        }
        if kind != Kind::Comment {
            lexemes.push(Lexeme { kind, span });
        }
        if diagnostics.len() >= MAX_SYNTAX_ERRORS {
            break;
        }
    }
    (lexemes, diagnostics)
}

/// A name may span lines, but one that swallows the end of a statement has lost its closing quote.
fn has_run_on(quoted: &str) -> bool {
    quoted.split_once('\n').is_some_and(|(line, _)| line.contains([';', '{']))
}

/// A dash that joins two words is left to the repairs, since it may stand for a `.`.
fn fault(kind: Kind, span: Span, written: &str, joins_words: bool) -> Option<(Kind, Diagnostic)> {
    let look_alike = |message: &str, plain: String| {
        let error = Diagnostic::error(&codes::WRONG_CHARACTER, message);
        error.primary(span, "").suggest(span, plain)
    };
    let undashed = || {
        let plain = std::iter::once('-').chain(written.chars().skip(1)).collect();
        look_alike("this is a typographic dash, not the minus sign `-`", plain)
    };
    Some(match kind {
        Kind::DashedArrow => (Kind::Arrow, undashed()),
        Kind::Dash if !joins_words => (Kind::Minus, undashed()),
        Kind::Misquoted => {
            let sort = if written.starts_with('\'') { "single" } else { "curly" };
            let message = format!("a name goes in straight double quotes, not {sort} quotes");
            (Kind::Quoted, look_alike(&message, in_quotes(Name::read(written, span).as_str())))
        }
        Kind::UnclosedQuote => {
            let error = Diagnostic::error(&codes::UNCLOSED, "this name has no closing `\"`");
            (kind, error.primary(span, "").help("end it with a straight `\"`, not a curly quote"))
        }
        Kind::UnclosedComment => {
            let error = Diagnostic::error(&codes::UNCLOSED, "this comment is never closed");
            let opener = Span { end: span.start + 2, ..span };
            // As an unclosed quote it explains the statement, and the braces, that it cuts short.
            (Kind::UnclosedQuote, error.primary(opener, "").help("end it with `*/`"))
        }
        _ => return None,
    })
}
