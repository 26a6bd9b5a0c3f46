//! Ragel's labels: characters and their ranges, or `DEF` or `EOF`, and then any actions, as in
//! `'0'..'9', '_' / keep`.

use std::collections::BTreeSet;
use std::ops::Range;

use super::letter::{LITERAL, Letter, Reading, unreadable};
use crate::formats::import::dot::{MAX_TRANSITIONS, too_many_transitions};
use crate::formats::import::drawing::{Drawing, warn_once};
use crate::formats::import::{Kind, codes};
use crate::lang::diagnostic::Diagnostic;

pub const DEFAULT: &str = "DEF";
pub const END_OF_FILE: &str = "EOF";
/// The output of an edge with no action.
const NO_ACTION: &str = "none";

const ESCAPES: [(&str, u8); 8] = [
    ("SP", b' '),
    ("'\\a'", 7),
    ("'\\b'", 8),
    ("'\\t'", 9),
    ("'\\n'", 10),
    ("'\\v'", 11),
    ("'\\f'", 12),
    ("'\\r'", 13),
];

/// Ranges are cut wherever any other begins or ends, so that no two inputs share a character.
pub fn read(
    drawing: &Drawing,
    kind: Kind,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Reading>, Box<Diagnostic>> {
    let texts: Vec<_> = drawing.labels.iter().map(|(label, it)| (label.text(), it.span)).collect();
    let mut parsed = Vec::new();
    for (text, span) in &texts {
        let (keys, actions) =
            text.split_once(" / ").map_or((&**text, None), |(keys, rest)| (keys, Some(rest)));
        let is_word = [DEFAULT, END_OF_FILE].contains(&keys);
        let message = "this is no list of characters, and Ragel's conditions cannot be imported";
        let ranges = if is_word { Some(Vec::new()) } else { keys.split(", ").map(range).collect() };
        parsed.push((
            keys,
            ranges.ok_or_else(|| unreadable(message, *span, LITERAL))?,
            actions,
            *span,
        ));
    }
    let ranges = parsed.iter().flat_map(|(_, ranges, ..)| ranges);
    let cuts: BTreeSet<i64> = ranges.flat_map(|range| [range.start, range.end]).collect();
    let are_printed = parsed.iter().any(|(keys, ..)| keys.contains(['\'', 'S']));
    let name = |pair: &[i64]| match [pair[0], pair[1] - 1].map(|key| spell(key, are_printed)) {
        [low, high] if low == high => low,
        [low, high] => format!("{low}..{high}"),
    };
    let (mut readings, mut acting, mut count) = (Vec::new(), Vec::new(), 0);
    for (keys, ranges, actions, span) in parsed {
        let mut inputs = Vec::from_iter(ranges.is_empty().then(|| keys.to_owned()));
        for Range { start, end } in ranges {
            let within: Vec<_> = cuts.range(start..=end).copied().collect();
            count += within.len();
            if count > MAX_TRANSITIONS {
                return Err(too_many_transitions(span).into());
            }
            inputs.extend(within.windows(2).map(name));
        }
        let output = (kind == Kind::Mealy).then(|| actions.unwrap_or(NO_ACTION).to_owned());
        acting.extend(actions.filter(|_| output.is_none()).map(|_| span));
        let letters = inputs.into_iter().map(|input| Letter { input, output: output.clone() });
        readings.push(Reading { span, letters: letters.collect() });
    }
    let (message, help) = ("Ragel's actions are dropped", "`--kind mealy` makes them outputs");
    warnings.extend(warn_once(&codes::PARTLY_IMPORTED, &acting, message, help));
    Ok(readings)
}

fn range(text: &str) -> Option<Range<i64>> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    Some(key(low)?..key(high)?.checked_add(1)?).filter(|range| !range.is_empty())
}

fn key(text: &str) -> Option<i64> {
    match (text.as_bytes(), ESCAPES.iter().find(|&&(written, _)| written == text)) {
        (_, Some(&(_, byte))) | (&[b'\'', byte, b'\''], _) => Some(byte.into()),
        _ => text.parse().ok(),
    }
}

fn spell(key: i64, is_printed: bool) -> String {
    let byte = u8::try_from(key).ok().filter(|_| is_printed);
    match (byte, ESCAPES.iter().find(|&&(_, escaped)| Some(escaped) == byte)) {
        (_, Some((written, _))) => (*written).to_owned(),
        (Some(byte), _) if byte.is_ascii_graphic() => format!("'{}'", char::from(byte)),
        _ => key.to_string(),
    }
}
