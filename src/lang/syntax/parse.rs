//! The ways into the parser.

use super::builder::{Failure, Parsed};
use super::codes;
use super::grammar::run_grammar;
use super::lexer::{Kind, Lexeme, Lexer};
use super::recovery::{self, Mended};
use super::tree::{File, Step};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{DecodeError, MAX_SOURCE_BYTES, SourceId, Span};

pub fn parse(source: SourceId, text: &str) -> Parsed {
    parse_after(None, source, text)
}

/// Parses one step, which may leave out its `learn`.
pub fn parse_step(source: SourceId, text: &str) -> Result<Step, Vec<Diagnostic>> {
    let Parsed { mut file, diagnostics } = parse_after(implied_learn(source, text), source, text);
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }
    match file.steps.pop() {
        Some(step) if file == File::default() => Ok(step),
        _ => Err(vec![
            Diagnostic::error(&codes::NOT_ONE_STEP, "expected exactly one step")
                .primary(Span::new(source, 0..text.trim_end().len()), "")
                .help("a step is an edit such as `A: delete S -> T;`, or several in `{ … }`"),
        ]),
    }
}

/// Whether `text` is not yet a file or a lone step, but more text could make it one.
pub fn ends_early(text: &str) -> bool {
    let source = SourceId::FIRST;
    let lexemes = Lexer::new(source, text).without_comments();
    match run_grammar(text, implied_learn(source, text).into_iter().chain(lexemes).map(Ok)) {
        Err(Failure::UnrecognizedEof { .. }) => true,
        Err(Failure::UnrecognizedToken { token: (_, found, _), .. }) => {
            found.kind == Kind::UnclosedComment
        }
        _ => false,
    }
}

/// An empty `learn` to put before a text that does not begin as a file does.
fn implied_learn(source: SourceId, text: &str) -> Option<Lexeme> {
    let mut lexemes = Lexer::new(source, text).without_comments();
    let first = lexemes.next()?;
    let is_file = match (first.kind, lexemes.next().map(|second| second.kind)) {
        (_, Some(Kind::Colon | Kind::OpenBracket)) => false,
        (Kind::Learn | Kind::Refuse, _) => true,
        (_, Some(Kind::OpenBrace)) => false,
        (first, _) => first.begins_item(),
    };
    (!is_file).then_some(Lexeme { kind: Kind::Learn, span: first.span.before() })
}

fn parse_after(first: Option<Lexeme>, source: SourceId, text: &str) -> Parsed {
    if text.len() > MAX_SOURCE_BYTES {
        return unread(source, text, DecodeError::TooLarge.into());
    }
    let lexemes = first.into_iter().chain(Lexer::new(source, text).without_comments());
    let mut parsed =
        run_grammar(text, lexemes.map(Ok)).unwrap_or_else(|_| parse_mended(first, source, text));
    parsed.diagnostics.sort_by_key(Diagnostic::primary_span);
    parsed
}

fn parse_mended(first: Option<Lexeme>, source: SourceId, text: &str) -> Parsed {
    let Mended { lexemes, gaps, diagnostics } = recovery::mend(first, source, text);
    match run_grammar(text, lexemes.into_iter().map(Ok)) {
        Ok(mut parsed) if !diagnostics.is_empty() => {
            parsed.file.gaps = gaps;
            parsed.diagnostics.extend(diagnostics);
            parsed
        }
        // Even a fault in recovery must not let a faulty file pass for a sound one.
        outcome => {
            debug_assert!(false, "recovery failed on {text:?}: {outcome:?}");
            unread(source, text, Diagnostic::error(&codes::UNEXPECTED_TOKEN, "this is not a plan"))
        }
    }
}

fn unread(source: SourceId, text: &str, reason: Diagnostic) -> Parsed {
    let file = File {
        gaps: vec![Span::new(source, 0..text.floor_char_boundary(MAX_SOURCE_BYTES))],
        ..File::default()
    };
    Parsed { file, diagnostics: vec![reason] }
}
