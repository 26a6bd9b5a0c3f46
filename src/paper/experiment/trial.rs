//! One run: every algorithm of a table, and the exact engine, on the same FSAs and the same step.

use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::rows::{self, Source, Table};
use super::settings::{Error, Settings};
use super::workload::{self, Class};
use crate::budget::Budget;
use crate::check::engine::{Engine, Outcome, Verdict};
use crate::paper::checker::{Checker, Method, Reverification};
use crate::paper::exact::{self, Alphabet};
use crate::paper::product;

#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub table: Table,
    pub class: Class,
    pub states: usize,
    pub run: usize,
}

pub struct Timings {
    pub methods: FxHashMap<Method, Reverification>,
    /// Table 7's choice.
    pub fastest: Method,
    pub engine_time: Duration,
    /// Whether the step really breaks the property.
    pub refused: bool,
}

impl Trial {
    /// Each trial has a stream of its own, and so is the same whichever others are run.
    fn random(self, seed: u64) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let setting = (self.states as u64) << 2 | (self.table as u64) << 1 | self.class as u64;
        random.set_stream((self.run as u64) << 32 | setting);
        random
    }

    pub fn measure(self, settings: &Settings, budget: &Budget) -> Result<Timings, Error> {
        let mut random = self.random(settings.seed);
        let alphabet = Alphabet::new(&workload::ACTIONS)?;
        let property = workload::property(self.class, self.run);
        let properties = vec![exact::property(alphabet.claim(&property)?)?];
        let (mut engine, step, fsas, mutation) = loop {
            budget.check()?;
            let draw = |_| workload::agent(self.states, settings.density, &property, &mut random);
            let agents = workload::ACTIONS.map(draw);
            let plan = alphabet.plan(&agents)?;
            let engine =
                Engine::verify(plan, properties.clone(), settings.strategy, budget.clone());
            if let Some(stop) = engine.stopped() {
                return Err(stop.into());
            } else if engine.verdict(0) != Verdict::Holds {
                continue;
            } else if self.table == Table::Change {
                let mutation = workload::change(&agents, &mut random);
                break (engine, alphabet.agent_step(mutation), agents.into(), mutation);
            }
            let joint = product::total(&agents);
            if let Some(mutation) = workload::generalization(&joint, &mut random) {
                break (engine, alphabet.joint_step(&agents, mutation), vec![joint], mutation);
            }
        };

        let start = budget.now();
        let judgement = engine.learn(&step)?;
        let engine_time = budget.now() - start;

        let (verified, _) = Checker::verify(fsas, property, budget);
        let fastest = judgement.operator.map_or(Method::Total, |op| verified.fastest_method(op));
        let listed = rows::of(self.table, self.class).filter_map(|row| match row.source {
            Source::Paper(method) => Some(method),
            Source::Fastest | Source::Engine => None,
        });
        let mut methods = FxHashMap::default();
        for method in listed.chain([fastest]) {
            methods.entry(method).or_insert_with(|| {
                let mut checker = verified.clone();
                let capped = budget.clone().ending_at(budget.now().saturating_add(settings.cap));
                checker.reverify(mutation, method, &capped)
            });
            budget.check()?;
        }
        let refused = matches!(judgement.outcome, Outcome::Refused { .. });
        Ok(Timings { methods, fastest, engine_time, refused })
    }
}
