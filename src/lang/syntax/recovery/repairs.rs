//! Chooses among the slips that may explain a faulty statement.

use super::probe::Fit;
use super::slips::{Repair, Site};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::syntax::lexer::Lexeme;

pub const MOST_IN_A_STATEMENT: usize = 12;

/// A slip may pass for a name or an operator, and so lie this far before where the parser sticks.
const LOOK_BACK: usize = 2;

/// The lexemes after the repair that takes the parser furthest, and the error that it implies.
pub fn best(site: &Site<'_>) -> Option<(Vec<Lexeme>, Diagnostic)> {
    let Fit::Stuck { at, .. } = site.context.fit(site.text, site.lexemes) else { return None };
    let suspects = (at.saturating_sub(LOOK_BACK)..site.lexemes.len().min(at + 1)).rev();
    let repairs = (site.missing_end(at).into_iter())
        .chain(site.misplaced_modifiers())
        .chain(suspects.clone().filter_map(|index| site.branching(index)))
        .chain(suspects.clone().flat_map(|index| site.dashed_name(index)))
        .chain(suspects.flat_map(|index| site.substitutions(index)))
        .chain(site.last_arrow_for_goto(at))
        .chain(site.missing_sign(at));
    // Progress is measured by what is left, since a repair may change the number of lexemes.
    let mut best = None;
    let mut least_left = (true, site.lexemes.len() - at);
    for Repair { replaced, with, diagnostic } in repairs {
        let mut lexemes = site.lexemes.to_vec();
        let untouched = lexemes.len() - replaced.end;
        lexemes.splice(replaced, with);
        let fit = site.context.fit(site.text, &lexemes);
        let is_whole = matches!(fit, Fit::Whole { .. });
        let left = (!is_whole, if is_whole { 0 } else { lexemes.len() - fit.reach() });
        if left < least_left && lexemes.len() - fit.reach() <= untouched {
            (best, least_left) = (Some((lexemes, diagnostic)), left);
        }
    }
    best
}
