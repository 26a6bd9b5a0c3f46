//! The letters that each label stands for. What a label means can depend on all the others.
//!
//! Invariant: where a label can be read in two ways and no hint chooses, a warning says which was
//! taken.

mod conditions;
mod flexfringe;
mod letter;
mod lists;
mod probabilities;
mod ragel;

use super::dialect::Dialect;
use super::drawing::{Drawing, warn_once};
use super::label::{Label, pair, separators};
use super::{Hints, Kind, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
pub use letter::{LITERAL, Letter, Reading, unreadable};

/// Later errors are likely to have the same cause.
pub const MAX_ERRORS: usize = 10;

const OTHER: [&str; 8] = ["other", "others", "otherwise", "else", "default", "any", "*", "<other>"];
const EMPTY_WORD: [&str; 7] = ["ε", "ϵ", "λ", "eps", "<eps>", "epsilon", "lambda"];

pub struct Letters {
    /// One for each of the drawing's labels.
    pub readings: Vec<Reading>,
    pub are_conditions: bool,
    /// The inputs that stand for all those which a state does not list.
    pub others: Vec<String>,
    pub others_are_guessed: bool,
    /// In a machine over characters, the one input that is none. `others` then stand for the
    /// characters that are named nowhere too.
    pub end_of_file: Option<&'static str>,
}

pub fn read(
    drawing: &Drawing,
    kind: Kind,
    hints: &Hints,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Letters, Vec<Diagnostic>> {
    let dialect = if hints.literal { Dialect::Common } else { drawing.dialect };
    let mut are_conditions = false;
    let readings = match dialect {
        Dialect::Ragel => ragel::read(drawing, kind, warnings).map_err(|error| vec![*error])?,
        Dialect::FlexFringe if kind != Kind::Mealy => flexfringe::read(drawing, warnings),
        _ => {
            let mut labels: Vec<_> =
                drawing.labels.iter().map(|(label, _)| label.clone()).collect();
            if !hints.literal {
                warnings.extend(probabilities::drop(drawing, &mut labels));
            }
            let mut readings = line_by_line(drawing, &labels, kind)?;
            are_conditions = conditions::recognise(&mut readings, dialect, hints, warnings)
                .map_err(|error| vec![*error])?;
            if !are_conditions {
                lists::split(&mut readings, dialect, hints, warnings);
            }
            readings
        }
    };
    let is_other = |input: &&String| match &hints.other {
        Some(other) => *input == other,
        None if dialect == Dialect::Ragel => *input == ragel::DEFAULT,
        None => !hints.literal && OTHER.iter().any(|word| input.eq_ignore_ascii_case(word)),
    };
    let inputs = readings.iter().flat_map(|reading| &reading.letters).map(|letter| &letter.input);
    let mut others: Vec<_> = inputs.filter(is_other).filter(|_| !are_conditions).cloned().collect();
    others.sort_unstable();
    others.dedup();
    if let Some(other) = hints.other.as_ref().filter(|_| others.is_empty()) {
        let message = format!("no edge has the input `{other}`, which `--other` names");
        return Err(vec![Diagnostic::error(&codes::UNREADABLE_LABEL, message)]);
    }
    if !hints.literal && !are_conditions && dialect != Dialect::Ragel {
        warn_of_plain_symbols(drawing, &readings, warnings);
    }
    let others_are_guessed = hints.other.is_none() && dialect != Dialect::Ragel;
    let end_of_file = (dialect == Dialect::Ragel).then_some(ragel::END_OF_FILE);
    Ok(Letters { readings, are_conditions, others, others_are_guessed, end_of_file })
}

/// One letter for each line.
fn line_by_line(
    drawing: &Drawing,
    labels: &[Label],
    kind: Kind,
) -> Result<Vec<Reading>, Vec<Diagnostic>> {
    let (mut readings, mut errors) = (Vec::new(), Vec::new());
    for (label, (_, written)) in labels.iter().zip(&drawing.labels) {
        let pairs = || label.pairs().or_else(|| label.stacked_pairs().filter(|_| written.is_html));
        let letter = |(input, output)| Letter { input, output: Some(output) };
        let letters = match kind {
            Kind::Mealy => pairs().map(|pairs| pairs.into_iter().map(letter).collect()),
            _ => Some(label.symbols().into_iter().map(Letter::of_input).collect()),
        };
        match letters {
            Some(letters) => readings.push(Reading { span: written.span, letters }),
            None if errors.len() == MAX_ERRORS => break,
            None => {
                let help = "a Mealy machine's edge is labelled `input / output`; if this is none, \
                    say so with `--kind`";
                errors.push(*unreadable("this edge has no output", written.span, help));
            }
        }
    }
    if errors.is_empty() { Ok(readings) } else { Err(errors) }
}

/// Warns of what is taken as an ordinary symbol, but may have been meant as something else.
fn warn_of_plain_symbols(drawing: &Drawing, readings: &[Reading], warnings: &mut Vec<Diagnostic>) {
    let having = |test: &dyn Fn(&Letter) -> bool| -> Vec<Span> {
        readings.iter().filter(|it| it.letters.iter().any(test)).map(|it| it.span).collect()
    };
    let mut warn = |spans: Vec<Span>, message, help: &str| {
        let help = format!("{help}; {LITERAL}");
        warnings.extend(warn_once(&codes::GUESSED_LABEL, &spans, message, &help));
    };
    warn(
        having(&|letter| EMPTY_WORD.contains(&letter.input.as_str())),
        "this is read as an ordinary input, which takes a step",
        "a plan has no empty transitions, so remove them first",
    );
    warn(
        having(&|letter| is_range(&letter.input)),
        "this is read as one input, and not as a range",
        "list its symbols to tell them apart",
    );
    warn(
        having(&|letter| letter.input.ends_with(']') && letter.input.contains(" [")),
        "what is in brackets is read as part of the input's name, and not as a condition",
        "the environment may give that input at any time",
    );
    let split_twice = readings.iter().zip(&drawing.labels).filter(|(reading, (label, _))| {
        let has_two = |cells: &Vec<String>| {
            matches!(&cells[..], [line] if separators(line).len() > 1)
                && pair(cells).is_some_and(|(_, output)| {
                    reading.letters.iter().any(|letter| letter.output.as_deref() == Some(output))
                })
        };
        label.lines.iter().any(has_two)
    });
    warn(
        split_twice.map(|(reading, _)| reading.span).collect(),
        "this label has several slashes, and the output is taken to follow the first",
        "put spaces around the one that is meant, and no other",
    );
    let written = drawing.labels.iter().map(|(_, written)| written);
    warn(
        written.filter(|it| !it.is_html && loses_a_backslash(&it.text)).map(|it| it.span).collect(),
        "a backslash is dropped, as Graphviz drops it",
        "write `\\\\` to keep one",
    );
}

/// Such as `a-z`, `0..9` or `[^ab]`.
fn is_range(input: &str) -> bool {
    let is_end = |end: &str| end.trim_matches('\'').chars().count() == 1;
    let has_ends =
        |mark| input.split_once(mark).is_some_and(|(low, high)| is_end(low) && is_end(high));
    let is_class = input.starts_with('[') && input.ends_with(']') && input.contains(['-', '^']);
    is_class || has_ends("-") || has_ends("..")
}

fn loses_a_backslash(text: &str) -> bool {
    let is_lost =
        |after: &str| after.starts_with(|c: char| c.is_alphanumeric() && !"nlrTHEG".contains(c));
    text.split("\\\\").any(|part| part.split('\\').skip(1).any(is_lost))
}
