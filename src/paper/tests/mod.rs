mod agreement;
mod faults;

use crate::budget::Budget;
use crate::check::engine::{Engine, Mode, Outcome};
use crate::model::{Plan, Property, Step};

fn engine(plan: Plan, properties: Vec<Property>) -> Engine {
    Engine::verify(plan, properties, Mode::Incremental, Budget::unlimited())
}

fn refuses(engine: &mut Engine, step: &Step) -> bool {
    matches!(engine.learn(step).unwrap().outcome, Outcome::Refused { .. })
}
