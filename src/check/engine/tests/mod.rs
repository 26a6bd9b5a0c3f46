mod classes;
mod naive;
mod proofs;
mod symbolic;
mod trial;
mod work;

use super::*;
use crate::model::buchi::translate;
use crate::model::random::Dice;
use crate::model::{Claim, Class, Condition, Edit, Operation};

fn property(claim: Claim, plan: &Plan) -> Property {
    let mut property = Property::new("P", claim);
    translate(&mut property, plan, &Default::default()).unwrap();
    property
}

fn verify(plan: &Plan, claims: Vec<Claim>, strategy: impl Into<Strategy>) -> Engine {
    let properties: Vec<_> = claims.into_iter().map(|claim| property(claim, plan)).collect();
    Engine::verify(plan.clone(), properties, strategy, Budget::unlimited())
}

/// A few of `claims`, mostly ones that hold, since they have proofs to mend.
fn mostly_true(dice: &mut Dice, plan: &Plan, mut claims: Vec<Claim>) -> Vec<Claim> {
    let mut verdicts = verdicts(&verify(plan, claims.clone(), Mode::Total)).into_iter();
    claims.retain(|_| verdicts.next() == Some(Verdict::Holds) || dice.chance(0.15));
    claims.truncate(1 + dice.below(4));
    claims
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
