//! What must hold for any input whatever. Each function panics if it does not.
//!
//! `fuzz/` feeds these from libFuzzer, and the tests here from a seeded generator.

mod logs;
mod plans;
#[cfg(test)]
mod tests;
mod text;

pub use logs::log;
pub use plans::{import, lower, serve};
pub use text::{format, parse};

use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{Source, SourceId, Sources, Span};
use crate::report::{Paint, render_all};

const ID: SourceId = SourceId::FIRST;

fn decoded(bytes: &[u8]) -> Option<Sources> {
    let mut sources = Sources::default();
    sources.add(Source::decode("input", bytes).ok()?);
    Some(sources)
}

/// The spans lie in the text, and no control character would reach the terminal.
fn assert_presentable(diagnostics: &[Diagnostic], sources: &Sources) {
    let fits = |span: Span| sources[span.source].text().get(span.range()).is_some();
    for diagnostic in diagnostics {
        let mut replacements = diagnostic.fix.iter().flat_map(|fix| &fix.replacements);
        assert!(diagnostic.labels.iter().all(|label| fits(label.span)), "{diagnostic:?}");
        assert!(replacements.all(|replacement| fits(replacement.span)), "{diagnostic:?}");
    }
    let shown = render_all(diagnostics, sources, Paint::Plain);
    assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
}
