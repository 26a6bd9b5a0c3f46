//! The probabilities that AALpy writes for an MDP (`toss:0.5`), a stochastic Mealy machine
//! (`toss/heads:0.5`) and a Markov chain (`0.5`).

use super::letter::LITERAL;
use crate::formats::import::codes;
use crate::formats::import::drawing::Drawing;
use crate::formats::import::label::Label;
use crate::lang::diagnostic::Diagnostic;

/// The one input of a Markov chain.
const STEP: &str = "step";

/// Takes the probabilities out of `labels`, if every line ends in one, and says so.
pub fn drop(drawing: &Drawing, labels: &mut [Label]) -> Option<Diagnostic> {
    let ends = labels.iter().flat_map(|label| &label.lines).filter_map(|cells| cells.last());
    let parted: Vec<_> = ends.map(|cell| part(cell)).collect::<Option<_>>()?;
    // `0` and `1` alone, as in `bit:0`, are likelier to be symbols.
    let is_certain = |&(symbol, number): &(Option<&str>, &str)| symbol.is_some() && number == "1";
    if !parted.iter().any(|(_, number)| number.contains('.')) && !parted.iter().all(is_certain) {
        return None;
    }
    let span = drawing.labels.first()?.1.span;
    let lines = labels.iter_mut().flat_map(|label| &mut label.lines);
    for cell in lines.filter_map(|cells| cells.last_mut()) {
        *cell = part(cell).and_then(|(symbol, _)| symbol).unwrap_or(STEP).to_owned();
    }
    let message = "the probabilities are dropped, so each of these transitions is merely possible";
    Some(Diagnostic::warning(&codes::PARTLY_IMPORTED, message).primary(span, "").help(LITERAL))
}

/// What stands before the probability that ends `cell`, and that number.
fn part(cell: &str) -> Option<(Option<&str>, &str)> {
    let (symbol, number) = match cell.rsplit_once(':') {
        Some((symbol, number)) => (Some(symbol.trim()), number.trim()),
        None => (None, cell),
    };
    number.parse().is_ok_and(|value: f64| (0.0..=1.0).contains(&value)).then_some((symbol, number))
}
