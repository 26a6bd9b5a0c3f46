mod proofs;
mod work;

use super::*;
use crate::model::buchi::automaton_for;
use crate::model::{Claim, Condition, Edit, Operation};

fn property(claim: Claim) -> Property {
    Property {
        automaton: automaton_for(&claim).unwrap().map(Arc::new),
        ..Property::new("P", claim)
    }
}

fn verify(plan: &Plan, claims: Vec<Claim>, mode: Mode) -> Engine {
    let properties: Vec<_> = claims.into_iter().map(property).collect();
    Engine::verify(plan.clone(), properties, mode, Budget::unlimited())
}

fn verdicts(engine: &Engine) -> Vec<Verdict> {
    (0..engine.properties().len()).map(|property| engine.verdict(property)).collect()
}

fn is_admitted(judgement: &Judgement) -> bool {
    matches!(judgement.outcome, Outcome::Admitted)
}

/// `agent: change state on guard goto target`, or `block`.
fn change(agent: usize, state: usize, on: Condition, target: Option<usize>) -> Step {
    let operation = Operation::change(on, target.map(Into::into));
    Edit::Agent { agent: agent.into(), state: state.into(), operation }.into()
}
