//! The lines and columns of many labels at once.

use std::collections::BTreeMap;

use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{Position, SourceId, Sources, Span};

/// Counting each column from the start of its line would be quadratic in a file of one long line.
pub struct Places(BTreeMap<(SourceId, u32), Position>);

impl Places {
    pub fn of(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        let labelled = diagnostics.iter().flat_map(|it| &it.labels).map(|label| label.span);
        let fixes = diagnostics.iter().filter_map(|diagnostic| diagnostic.fix.as_ref());
        let replaced = fixes.flat_map(|fix| &fix.replacements).map(|it| it.span);
        let ends =
            labelled.chain(replaced).flat_map(|it| [it.start, it.end].map(|at| (it.source, at)));
        let mut ends: Vec<_> = ends.collect();
        ends.sort_unstable();

        let mut places: BTreeMap<(SourceId, u32), Position> = BTreeMap::new();
        for (id, offset) in ends {
            let source = &sources[id];
            let line = source.line_index(offset) + 1;
            let position = match places.last_key_value() {
                Some((&(last_id, last), before)) if (last_id, before.line) == (id, line) => {
                    let [from, to] =
                        [last, offset].map(|at| source.text().floor_char_boundary(at as usize));
                    Position {
                        line,
                        column: before.column + source.text()[from..to].chars().count(),
                    }
                }
                _ => source.position(offset),
            };
            places.insert((id, offset), position);
        }
        Self(places)
    }

    /// The start of one of the diagnostics' spans, and the place just past its end.
    pub fn get(&self, span: Span) -> [Position; 2] {
        [span.start, span.end].map(|offset| self.0[&(span.source, offset)])
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::lang::source::Source;
    use crate::report::codes::DEADLOCK;

    #[test]
    fn places_agree_with_counting_from_each_line() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let text: String =
            (0..400).map(|_| ['a', 'é', '🦀', ' ', '\n'][random.random_range(0..5)]).collect();
        let mut sources = Sources::default();
        let id = sources.add(Source::new("a.plan", &text));
        let mut diagnostic = Diagnostic::warning(&DEADLOCK, "");
        for _ in 0..200 {
            let start = text.floor_char_boundary(random.random_range(0..=text.len()));
            let end = text.floor_char_boundary(start + random.random_range(0..20));
            diagnostic = diagnostic.primary(Span::new(id, start..end), "");
        }
        let places = Places::of(std::slice::from_ref(&diagnostic), &sources);
        for span in diagnostic.labels.iter().map(|label| label.span) {
            assert_eq!(places.get(span), [span.start, span.end].map(|at| sources[id].position(at)));
        }
    }
}
