//! Many diagnostics at once.

use super::render::render;
use super::text::{Paint, counted};
use super::tone::Tone;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Sources;

/// How many errors, and how many warnings, are shown for one file.
const MOST_SHOWN: usize = 20;

/// The first few diagnostics of each severity, and a count of the rest.
pub fn render_all(diagnostics: &[Diagnostic], sources: &Sources, paint: Paint) -> String {
    let mut text = String::new();
    let (mut errors, mut warnings) = (0, 0);
    for diagnostic in diagnostics {
        let seen = if diagnostic.is_error() { &mut errors } else { &mut warnings };
        *seen += 1;
        if *seen <= MOST_SHOWN {
            text += &render(diagnostic, sources, paint);
        }
    }
    for (seen, noun) in [(errors, "more error"), (warnings, "more warning")] {
        if seen > MOST_SHOWN {
            let rest = format!("… and {}, not shown", counted(seen - MOST_SHOWN, noun));
            text += &format!("{}\n\n", paint.apply(Tone::Strong, &rest));
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::codes::DEADLOCK;

    #[test]
    fn a_flood_is_cut_short_and_warnings_hide_no_error() {
        let mut all = vec![Diagnostic::warning(&DEADLOCK, ""); 1_020];
        all.push(Diagnostic::error(&DEADLOCK, ""));
        let text = render_all(&all, &Sources::default(), Paint::Plain);
        assert_eq!(["warning[", "error["].map(|it| text.matches(it).count()), [MOST_SHOWN, 1]);
        assert!(text.ends_with("… and 1,000 more warnings, not shown\n\n"), "{text}");
    }
}
