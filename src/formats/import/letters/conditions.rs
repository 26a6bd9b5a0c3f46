//! Labels that are conditions on propositions, as Spot, MONA and ltlf2dfa write them.

use super::letter::{LITERAL, Letter, Reading, unreadable};
use crate::formats::import::dialect::Dialect;
use crate::formats::import::drawing::warn_once;
use crate::formats::import::guard::Guard;
use crate::formats::import::name::Symbols;
use crate::formats::import::{Hints, codes};
use crate::lang::diagnostic::Diagnostic;

/// Whether the inputs are conditions. If so, each is left in a form that [`Guard`] reads.
pub fn recognise(
    readings: &mut [Reading],
    dialect: Dialect,
    hints: &Hints,
    warnings: &mut Vec<Diagnostic>,
) -> Result<bool, Box<Diagnostic>> {
    let is_settled = hints.literal || !hints.split.is_empty() || hints.other.is_some();
    if is_settled || (dialect == Dialect::Pytransitions && !hints.conditions) {
        return Ok(false);
    }
    if dialect == Dialect::Mona
        && let Some(sums) = readings.iter().map(columns).collect::<Option<Vec<_>>>()
    {
        readings
            .iter_mut()
            .zip(sums)
            .for_each(|(it, sum)| it.letters = vec![Letter::of_input(sum)]);
        return Ok(true);
    }
    let parse = |text: &str| Guard::parse(text, Default::default(), &mut Symbols::default());
    let letters = || {
        let letters =
            readings.iter().flat_map(|it| it.letters.iter().map(|letter| (it.span, letter)));
        letters.filter(|(_, letter)| !is_mark(&letter.input))
    };
    let negating = letters().find(|(_, it)| parse(&it.input).is_some_and(|guard| guard.has_not()));
    let is_trivial = dialect == Dialect::Mona && letters().all(|(_, it)| it.input == "true");
    let is_certain = hints.conditions || dialect == Dialect::Spot || is_trivial;
    let malformed = letters().find(|(_, letter)| parse(&letter.input).is_none());
    if let Some((span, _)) = malformed.filter(|_| is_certain) {
        let help = "a condition has names, `!`, `&`, `|`, parentheses, `true` and `false`";
        return Err(unreadable("this label is no condition", span, format!("{help}; {LITERAL}")));
    } else if !is_certain && (negating.is_none() || malformed.is_some()) {
        let alike = letters().filter(|(_, it)| {
            it.input.contains(['&', '∧', '¬']) || it.input.starts_with(['!', '~'])
        });
        let spans: Vec<_> =
            alike.filter(|(_, it)| it.input.chars().count() > 1).map(|(span, _)| span).collect();
        let message = "this looks like a condition, but is read as the name of an input";
        let help = format!("`--conditions` reads every input as a condition; {LITERAL}");
        warnings.extend(warn_once(&codes::GUESSED_LABEL, &spans, message, &help));
        return Ok(false);
    }
    let is_condition = |output: &String| output.contains(['!', '&']) && parse(output).is_some();
    if let Some((span, _)) = letters().find(|(_, it)| it.output.as_ref().is_some_and(is_condition))
    {
        let message = "the outputs are conditions, and a machine's output must be one symbol";
        return Err(unreadable(message, span, LITERAL));
    }
    if let Some((span, _)) = negating.filter(|_| !is_certain && dialect != Dialect::Mona) {
        let message = "the inputs are read as conditions, with an agent for each proposition";
        let help = format!("`--conditions` ends this warning; {LITERAL}");
        warnings.extend(warn_once(&codes::GUESSED_LABEL, &[span], message, &help));
    }
    let mut marked = Vec::new();
    for Reading { span, letters } in readings.iter_mut().filter(|it| it.letters.len() > 1) {
        marked
            .extend(letters.extract_if(1.., |letter| is_mark(&letter.input)).last().map(|_| *span));
    }
    let message = "the acceptance marks on edges are dropped";
    let help = "`accepting` speaks only of double circles, which Spot draws with `-B`";
    warnings.extend(warn_once(&codes::PARTLY_IMPORTED, &marked, message, help));
    Ok(true)
}

/// Spot's `{0,1}`, or its bullets.
fn is_mark(line: &str) -> bool {
    let is_bullet = |char| matches!(char, '⓿' | '❶'..='❿' | '⓫'..='⓴');
    let numbers = line.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    numbers.is_some_and(|numbers| numbers.chars().all(|char| char.is_ascii_digit() || char == ','))
        || (!line.is_empty() && line.chars().all(is_bullet))
}

/// MONA writes a line for each variable and a column for each case, with `X` for either value.
fn columns(reading: &Reading) -> Option<String> {
    let mut cases: Vec<Vec<String>> = Vec::new();
    for (track, line) in reading.letters.iter().enumerate() {
        let cells: Vec<_> = line.input.split([' ', ',']).collect();
        if track == 0 {
            cases.resize(cells.len(), Vec::new());
        }
        if cells.len() != cases.len() || line.output.is_some() {
            return None;
        }
        for (case, cell) in cases.iter_mut().zip(cells) {
            match cell {
                "0" => case.push(format!("!track{track}")),
                "1" => case.push(format!("track{track}")),
                "X" => {}
                _ => return None,
            }
        }
    }
    let product =
        |case: &Vec<String>| if case.is_empty() { "true".into() } else { case.join(" & ") };
    Some(cases.iter().map(product).collect::<Vec<_>>().join(" | "))
}
