//! Labels that join several letters, as `key, card` and `a/x | b/y` do.

use rustc_hash::FxHashSet;

use super::letter::{LITERAL, Letter, Reading};
use crate::formats::import::dialect::Dialect;
use crate::formats::import::drawing::warn_once;
use crate::formats::import::label::{outside_brackets, pair};
use crate::formats::import::{Hints, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;

const SEPARATORS: [&str; 4] = [",", "|", ";", " "];

/// Splits at the separators that are known. Where there are none, it splits a label whose parts
/// are inputs elsewhere.
pub fn split(
    readings: &mut [Reading],
    dialect: Dialect,
    hints: &Hints,
    warnings: &mut Vec<Diagnostic>,
) {
    let mut known: Vec<&str> = hints.split.iter().map(String::as_str).collect();
    if dialect == Dialect::Pytransitions {
        known.push(" | ");
    }
    for reading in readings.iter_mut() {
        for separator in &known {
            let split = |letter: Letter| parts(&letter, separator).unwrap_or_else(|| vec![letter]);
            reading.letters = reading.letters.drain(..).flat_map(split).collect();
        }
        // An internal transition is drawn as the loop that it is in a plan.
        for letter in reading.letters.iter_mut().filter(|_| dialect == Dialect::Pytransitions) {
            letter.input = letter.input.replace(" [internal]", "");
        }
    }
    if known.is_empty() && !hints.literal {
        guess(readings, warnings);
    }
}

fn guess(readings: &mut [Reading], warnings: &mut Vec<Diagnostic>) {
    let letters = readings.iter().flat_map(|reading| &reading.letters);
    let inputs: FxHashSet<String> = letters.map(|letter| letter.input.clone()).collect();
    // By separator: the labels that were kept whole, and those that were split.
    let mut doubts: [[Vec<Span>; 2]; SEPARATORS.len()] = Default::default();
    for Reading { span, letters } in readings {
        let mut read = |letter: Letter| {
            let lists = SEPARATORS.iter().zip(&mut doubts);
            let mut lists =
                lists.filter_map(|(&it, doubts)| Some((it, parts(&letter, it)?, doubts)));
            let Some((separator, parts, doubts)) = lists.next() else { return vec![letter] };
            let is_split = parts.iter().all(|part| inputs.contains(&part.input));
            if is_split || separator != " " || parts.iter().all(|part| is_word(&part.input)) {
                doubts[usize::from(is_split)].push(*span);
            }
            if is_split { parts } else { vec![letter] }
        };
        *letters = letters.drain(..).flat_map(&mut read).collect();
    }
    for (separator, [whole, split]) in SEPARATORS.iter().zip(doubts) {
        let help = format!("`--split '{separator}'` splits every such label; {LITERAL}");
        let message =
            "this label is read as several transitions, since its parts are inputs elsewhere";
        warnings.extend(warn_once(&codes::GUESSED_LABEL, &split, message, &help));
        let message = "this label is read as one transition, though it may list several";
        warnings.extend(warn_once(&codes::GUESSED_LABEL, &whole, message, &help));
    }
}

fn is_word(text: &str) -> bool {
    text.chars().all(|char| char.is_alphanumeric() || "_-'".contains(char))
}

/// The letters that `separator` joins in `letter`, if there are several.
fn parts(letter: &Letter, separator: &str) -> Option<Vec<Letter>> {
    // In `a/x, b/y` all that follows the first slash has been taken for the output.
    let pairs = letter.output.as_ref().and_then(|output| {
        let line = format!("{}/{output}", letter.input);
        let letter = |piece: &&str| {
            let cells = [(*piece).to_owned()];
            let (input, output) = pair(&cells).filter(|(input, _)| !input.is_empty())?;
            Some(Letter { input: input.to_owned(), output: Some(output.to_owned()) })
        };
        pieces(&line, separator)?.iter().map(letter).collect()
    });
    let with_output =
        |input: &str| Letter { input: input.to_owned(), output: letter.output.clone() };
    pairs.or_else(|| Some(pieces(&letter.input, separator)?.into_iter().map(with_output).collect()))
}

fn pieces<'a>(text: &'a str, separator: &str) -> Option<Vec<&'a str>> {
    let is_quoted = |at: usize| {
        text[..at].ends_with('\'')
            && text[at + separator.len()..].starts_with('\'')
            && !text[at + separator.len()..].get(2..).is_some_and(|rest| rest.starts_with('\''))
    };
    let (mut pieces, mut start) = (Vec::new(), 0);
    for at in outside_brackets(text, separator).into_iter().filter(|&at| !is_quoted(at)) {
        pieces.push(text[start..at].trim());
        start = at + separator.len();
    }
    pieces.push(text[start..].trim());
    pieces.retain(|piece| !piece.is_empty());
    (pieces.len() > 1).then_some(pieces)
}
