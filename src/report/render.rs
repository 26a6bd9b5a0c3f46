//! A diagnostic as text for a terminal.

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{Config, emit_to_write_style};

use super::excerpt::{CONTEXT_LINES, Excerpts};
use super::text::{Paint, abridged, printable};
use crate::lang::diagnostic::{Diagnostic, Label, Severity};
use crate::lang::source::Sources;

/// Only an outlandish name makes a line of a message longer than this.
const LONGEST_MESSAGE: usize = 400;

/// The diagnostic beside its source lines, ending in an empty line.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, paint: Paint) -> String {
    let excerpts = Excerpts::new(&diagnostic.labels, sources);
    let label = |label: &Label| {
        let make =
            if label.primary { codespan::Label::primary } else { codespan::Label::secondary };
        make(label.span.source, excerpts.range(label.span)).with_message(one_line(&label.message))
    };
    let help = diagnostic.help.as_ref().map(|help| format!("help: {help}"));
    let notes = diagnostic.notes.iter().chain(&help).map(|note| many_lines(note));
    let severity = match diagnostic.severity {
        Severity::Warning => codespan::Severity::Warning,
        Severity::Error => codespan::Severity::Error,
    };
    let shown = codespan::Diagnostic::new(severity)
        .with_code(diagnostic.code.name)
        .with_message(one_line(&diagnostic.message))
        .with_labels_iter(diagnostic.labels.iter().map(label))
        .with_notes_iter(notes);

    let config = Config {
        start_context_lines: CONTEXT_LINES,
        end_context_lines: CONTEXT_LINES,
        ..Config::default()
    };
    let mut buffer = if paint == Paint::Color { Buffer::ansi() } else { Buffer::no_color() };
    match emit_to_write_style(&mut buffer, &config, &excerpts, &shown) {
        Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
        Err(_) => format!("{}: {}\n\n", diagnostic.code.name, shown.message),
    }
}

fn one_line(message: &str) -> String {
    printable(&abridged(message, LONGEST_MESSAGE)).into_owned()
}

/// A note may quote the source, whose tabs are shown as spaces here too.
fn many_lines(note: &str) -> String {
    let lines: Vec<_> = note.lines().map(|line| one_line(&line.replace('\t', " "))).collect();
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::lang::diagnostic::codes::BINARY_FILE;
    use crate::lang::source::{Source, SourceId, Span};

    fn sources(text: &str) -> Sources {
        let mut sources = Sources::default();
        sources.add(Source::new("a.plan", text));
        sources
    }

    fn at(range: std::ops::Range<usize>) -> Diagnostic {
        let span = Span::new(SourceId::FIRST, range);
        Diagnostic::error(&BINARY_FILE, "wrong").primary(span, "here")
    }

    #[test]
    fn a_long_line_is_clipped_and_keeps_its_column() {
        let text = format!("\n{}bad{}", "é ".repeat(100_000), " x".repeat(100_000));
        let start = text.find("bad").unwrap();
        insta::assert_snapshot!(render(&at(start..start + 3), &sources(&text), Paint::Plain), @"
        error[binary-file]: wrong
          ┌─ a.plan:2:200001
          │
        2 │ …é é é é é é é é é é é é bad x x x x x x x x x x x x x x x x x x…
          │                          ^^^ here
        ");
    }

    #[test]
    fn an_escaped_character_is_underlined_whole() {
        let diagnostic = at(2..3).help("drop `\x1b`");
        insta::assert_snapshot!(render(&diagnostic, &sources("a\x07\x1bb"), Paint::Plain), @r"
        error[binary-file]: wrong
          ┌─ a.plan:1:3
          │
        1 │ a\u{7}\u{1b}b
          │       ^^^^^^ here
          │
          = help: drop `\u{1b}`
        ");
    }

    #[test]
    fn a_tab_in_a_note_is_a_space() {
        let shown = render(&at(0..1).help("write `a\t& b`"), &sources("a"), Paint::Plain);
        assert!(shown.contains("help: write `a & b`"), "{shown}");
    }

    /// With short, printable lines, an excerpt must look the same as the source that it stands for.
    #[test]
    fn excerpts_render_as_whole_sources_do() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..500 {
            let pieces = ["\n", "\n", "ab", " ", "\t", "c"];
            let text: String = (0..60).map(|_| pieces[random.random_range(0..6)]).collect();
            let mut diagnostic = at(0..0);
            diagnostic.labels.clear();
            let mut whole = codespan::Diagnostic::error().with_code(BINARY_FILE.name);
            for _ in 0..3 {
                let start = random.random_range(0..=text.len());
                let range = start..text.len().min(start + random.random_range(0..20));
                diagnostic = diagnostic.primary(Span::new(SourceId::FIRST, range.clone()), "");
                whole = whole.with_label(codespan::Label::primary((), range));
            }
            let config =
                Config { start_context_lines: 1, end_context_lines: 1, ..Config::default() };
            let file = codespan_reporting::files::SimpleFile::new("a.plan", &text);
            let whole = whole.with_message("wrong");
            let expected = codespan_reporting::term::emit_into_string(&config, &file, &whole);
            assert_eq!(render(&diagnostic, &sources(&text), Paint::Plain), expected.unwrap());
        }
    }
}
