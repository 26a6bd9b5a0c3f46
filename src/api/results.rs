//! Verdicts on properties, and judgements of steps.

use super::Joint;
use crate::check::engine::{self, Engine, Method, Verdict};
use crate::model::learn::Operator;
use crate::model::{self, Class, Plan, Trace};

/// A property, and whether the plan has it. How that is known plays no part in equality.
#[derive(Clone, Debug, Eq)]
#[non_exhaustive]
pub struct Property {
    /// As the plan names it.
    pub name: String,
    /// Which follows from how it is written.
    pub class: Class,
    /// Never [`Verdict::Unknown`]: a call that reaches no verdict is an error.
    pub verdict: Verdict,
    /// For a violated property, unless its class is `possibly`.
    pub counterexample: Option<Counterexample>,
    /// For a `possibly` that holds, the run that it asks for.
    pub witness: Option<Counterexample>,
    /// How the verdict was reached, in a short phrase for people.
    pub proof: String,
    /// False if the counterexample is not known to be as short as its class promises.
    pub is_shortest: bool,
}

impl PartialEq for Property {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.class, self.verdict, &self.counterexample)
            == (&other.name, other.class, other.verdict, &other.counterexample)
    }
}

/// What became of a step.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Judgement {
    /// Admitted, refused or inapplicable.
    pub outcome: Outcome,
    /// The paper's name for the step's effect. An inapplicable step has none.
    pub operator: Option<Operator>,
    /// How each property was settled. A refusal leaves out those that it did not get to.
    pub methods: Vec<(String, Method)>,
    /// How many times a joint state was looked at.
    pub visited: u64,
}

/// Whether a step may be kept.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Every property that held before the step holds after it.
    Admitted,
    /// The step would break a property.
    #[non_exhaustive]
    Refused {
        /// The name of one that it would break. Empty if it would take away the live run's state.
        property: String,
        /// A run of the plan with the step in it, unless the property's class is `possibly`.
        counterexample: Option<Counterexample>,
        /// Whether only the live run would break it. The counterexample then starts where that stands.
        live: bool,
    },
    /// An edit changes nothing, or would fill an entry that has another target.
    Inapplicable,
}

/// A run that violates a property, or is a witness of one: `prefix`, then `cycle` for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// If there is no cycle, the last moment is the step or the state at fault.
    pub prefix: Vec<Moment>,
    /// Empty if a finite run shows the fault.
    pub cycle: Vec<Moment>,
}

/// One step of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Moment {
    /// Where the agents begin it.
    pub state: Joint,
    /// What they do, or `None` if the state itself is at fault, as a dead end is.
    pub action: Option<Joint>,
}

impl Property {
    pub(super) fn new(engine: &Engine, index: usize) -> Self {
        let property = &engine.properties()[index];
        Self {
            name: property.name.to_string(),
            class: property.claim.class(),
            verdict: engine.verdict(index),
            counterexample: engine
                .counterexample(index)
                .map(|trace| Counterexample::new(engine.plan(), trace)),
            proof: engine.proof(index).unwrap_or_default(),
            is_shortest: engine.is_shortest(index),
            witness: engine.witness(index).map(|trace| Counterexample::new(engine.plan(), trace)),
        }
    }
}

impl Judgement {
    pub(super) fn new(engine: &Engine, judgement: engine::Judgement) -> Self {
        let name = |property: usize| engine.properties()[property].name.to_string();
        let plan = judgement.plan.as_deref().unwrap_or(engine.plan());
        let outcome = match judgement.outcome {
            engine::Outcome::Admitted => Outcome::Admitted,
            engine::Outcome::Inapplicable(_) => Outcome::Inapplicable,
            engine::Outcome::LosesRun(_) => {
                Outcome::Refused { property: String::new(), counterexample: None, live: true }
            }
            engine::Outcome::Refused { property, counterexample, live } => {
                let counterexample = counterexample.map(|trace| Counterexample::new(plan, &trace));
                Outcome::Refused { property: name(property), counterexample, live }
            }
        };
        let methods = judgement.methods.iter().enumerate();
        let methods =
            methods.filter_map(|(property, &method)| Some((name(property), method?))).collect();
        Self { outcome, operator: judgement.operator, methods, visited: judgement.visited }
    }

    /// Whether the outcome is [`Outcome::Admitted`].
    pub fn is_admitted(&self) -> bool {
        self.outcome == Outcome::Admitted
    }
}

impl Counterexample {
    pub(super) fn new(plan: &Plan, trace: &Trace) -> Self {
        let named = |moment: &model::TraceStep| Moment {
            state: Joint::of_state(plan, &moment.state),
            action: moment.action.as_ref().map(|action| Joint::of_action(plan, action)),
        };
        Self {
            prefix: trace.prefix.iter().map(named).collect(),
            cycle: trace.cycle.iter().map(named).collect(),
        }
    }
}
