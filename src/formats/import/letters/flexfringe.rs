//! FlexFringe's labels, which have counts beside their symbols. Its versions write `a 12`,
//! `a:12,b:3`, and ` a b` with a space first.

use super::letter::{LITERAL, Letter, Reading};
use crate::formats::import::codes;
use crate::formats::import::drawing::{Drawing, warn_once};
use crate::lang::diagnostic::Diagnostic;

pub fn read(drawing: &Drawing, warnings: &mut Vec<Diagnostic>) -> Vec<Reading> {
    let (mut readings, mut shortened) = (Vec::new(), Vec::new());
    for (label, written) in &drawing.labels {
        let text = label.text();
        let words = text.split_whitespace();
        let first_word = written.text.split(' ').next().unwrap_or_default();
        let symbols: Vec<&str> = if first_word.is_empty() {
            words.filter(|word| !word.starts_with(['[', '('])).collect()
        } else if first_word.contains(':') && !written.text.contains(' ') {
            text.split([',', ' ']).filter_map(|item| Some(item.rsplit_once(':')?.0)).collect()
        } else {
            words.take(1).collect()
        };
        let symbols = if symbols.is_empty() { vec![text.as_str()] } else { symbols };
        if symbols != [&text] {
            shortened.push((written.span, symbols.join("`, `")));
        }
        let letters = symbols.into_iter().map(Letter::of_input).collect();
        readings.push(Reading { span: written.span, letters });
    }
    if let Some((_, symbols)) = shortened.first() {
        let spans: Vec<_> = shortened.iter().map(|&(span, _)| span).collect();
        let message = format!("this label is read as `{symbols}`, without FlexFringe's counts");
        warnings.extend(warn_once(&codes::PARTLY_IMPORTED, &spans, &message, LITERAL));
    }
    readings
}
