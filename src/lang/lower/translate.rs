//! The automata of a file's properties.

use super::codes;
use super::context::Context;
use super::map::SourceMap;
use super::work::Limit;
use crate::budget::Budget;
use crate::lang::diagnostic::Diagnostic;
use crate::model::buchi::{TooComplex, translate};
use crate::model::{Plan, Property};

/// Finding that a formula is too complex can take a second, so only this many are looked for.
const MAX_FAILED_TRANSLATIONS: usize = 3;

impl Context<'_> {
    /// Gives each property that needs one its automaton.
    pub fn translate(
        &mut self,
        properties: &mut [Property],
        plan: &Plan,
        map: &SourceMap,
        budget: &Budget,
    ) {
        let mut failed = Vec::new();
        for (property, spans) in properties.iter_mut().zip(&map.properties) {
            if failed.len() == MAX_FAILED_TRANSLATIONS || self.pay(1, spans.claim).is_none() {
                return;
            } else if failed.contains(&spans.claim) {
                continue;
            }
            match translate(property, plan, budget) {
                Ok(()) => {}
                Err(TooComplex::Stopped(stop)) => {
                    let limit = self.logic.work.pass::<()>(Limit::Stopped(stop));
                    self.within_limits(spans.claim, limit);
                }
                Err(why) => {
                    let message = format!("`{}` is too complex: {why}", property.name);
                    let error = Diagnostic::error(&codes::AUTOMATON_TOO_LARGE, message);
                    self.report(error.primary(spans.claim, "cannot be translated").help(
                        "split a conjunction into several properties, and declare assumptions with `fairness`",
                    ));
                    failed.push(spans.claim);
                }
            }
        }
    }
}
