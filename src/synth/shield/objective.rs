//! What the players must keep, as conditions on single steps.
//!
//! What a run means to the `ltl` and `deadline` properties is kept in the variables of one more
//! agent, the monitor. A position is then a joint state of the plan with its monitor.

use std::sync::Arc;

use super::error::ShieldError;
use crate::model::expression::{Expression, Expressions, Op, TermId};
use crate::model::{
    Agent, AgentId, Claim, Class, Condition, JointState, MAX_VALUES, Plan, PrefixMonitor, Prefixes,
    Progress, Property, Row, Rule, StateId, TooLarge, Transition, Updates, Var, VarId, Variable,
};

/// How much of a property a shield keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enforcement {
    Whole,
    /// As far as a finite run can break it.
    FiniteRuns,
    None,
}

impl Enforcement {
    pub fn of(property: &Property) -> Self {
        match property.claim.class() {
            Class::Invariance | Class::Deadlock | Class::Deadline | Class::Recovery => Self::Whole,
            Class::Ltl if !matches!(property.prefixes, Prefixes::Harmless) => Self::FiniteRuns,
            _ => Self::None,
        }
    }
}

/// A condition, and the property that it stands for.
#[derive(Clone, Debug)]
pub struct Clause {
    pub property: usize,
    pub when: Condition,
}

#[derive(Clone, Debug)]
pub struct Objective {
    /// The steps that break an invariance, or make the run hopeless.
    pub forbidden: Vec<Clause>,
    /// The steps that must stay in reach.
    pub goals: Vec<Clause>,
    /// At a dead end, some joint action must meet each of these.
    needed_of_some: Vec<Clause>,
    /// At a dead end, every joint action must meet each of these.
    needed_of_all: Vec<Clause>,
    /// The monitor's variables, which follow the plan's, each with its property.
    memory: Vec<(usize, Var)>,
    /// How each step changes those.
    pub updates: Vec<(VarId, Expression)>,
    first_var: usize,
    pub monitor: AgentId,
}

impl Objective {
    pub fn new(plan: &Plan, properties: &[Property]) -> Result<Self, ShieldError> {
        let mut objective = Self {
            forbidden: Vec::new(),
            goals: Vec::new(),
            needed_of_some: Vec::new(),
            needed_of_all: Vec::new(),
            memory: Vec::new(),
            updates: Vec::new(),
            first_var: plan.vars.len(),
            monitor: plan.agents.len().into(),
        };
        for (property, Property { name, claim, prefixes, .. }) in properties.iter().enumerate() {
            let clause = |when: &Condition| Clause { property, when: when.clone() };
            match (claim, prefixes) {
                (Claim::Invariance { forbidden }, _) => objective.forbid(clause(forbidden)),
                (Claim::NeverDeadlock, _) => {
                    objective.needed_of_all.push(clause(&Condition::FALSE))
                }
                (Claim::Recovery { goal }, _) => {
                    objective.goals.push(clause(goal));
                    objective.needed_of_all.push(clause(goal));
                }
                (Claim::Deadline { trigger, response, within }, _) => {
                    let within = u32::try_from(*within).ok().filter(|&it| it < MAX_VALUES);
                    let within = within.ok_or_else(|| ShieldError::TooComplex(Arc::clone(name)))?;
                    let name = objective.free_name(plan, name, "waited");
                    objective.count_steps(property, name, [trigger, response], within)?;
                }
                (_, Prefixes::Monitored(monitor)) => {
                    objective.follow(
                        property,
                        objective.free_name(plan, name, "phase"),
                        monitor,
                    )?;
                }
                (_, Prefixes::TooComplex) => return Err(ShieldError::TooComplex(Arc::clone(name))),
                (_, Prefixes::Harmless) => {}
            }
        }
        Ok(objective)
    }

    /// `plan` with the monitor as its last agent, and without its `joint` edits.
    pub fn monitored(&self, plan: &Plan) -> Result<Plan, TooLarge> {
        let updates: Updates = self.updates.iter().cloned().collect();
        let rule = Rule { on: Condition::TRUE, target: StateId(0), updates };
        let monitor = watcher(vec![Row::from_satisfiable_rules(vec![rule], Condition::TRUE)?]);
        let vars =
            plan.vars.iter().chain(self.memory.iter().map(|(_, var)| var)).cloned().collect();
        Ok(Plan { vars, ..Plan::new(plan.agents.iter().cloned().chain([monitor]).collect()) })
    }

    /// The position of a run that stands at `state` and is not hopeless.
    pub fn position(
        &self,
        state: &JointState,
        properties: &[Property],
        progress: &[Progress],
    ) -> JointState {
        let number = |(property, var): &(usize, Var)| match properties[*property].claim {
            Claim::Deadline { .. } => progress[*property].waited as u32,
            _ => progress[*property].prefix.map_or(var.count - 1, |prefix| prefix.0),
        };
        with_monitor(state, self.memory.iter().map(number))
    }

    /// The joint state of the plan in `position`.
    pub fn state_in(&self, position: &JointState) -> JointState {
        JointState {
            states: position.states.0[..self.monitor.index()].iter().copied().collect(),
            numbers: position.numbers[..self.first_var].into(),
        }
    }

    /// A property that fails if `position` is a dead end.
    pub fn broken_by_halting(&self, position: &JointState) -> Result<Option<usize>, TooLarge> {
        for Clause { property, when } in &self.needed_of_some {
            if !when.at(position).is_satisfiable()? {
                return Ok(Some(*property));
            }
        }
        for Clause { property, when } in &self.needed_of_all {
            if when.at(position).not().is_satisfiable()? {
                return Ok(Some(*property));
            }
        }
        Ok(None)
    }

    fn forbid(&mut self, clause: Clause) {
        self.needed_of_some.push(Clause { when: clause.when.not(), ..clause });
        self.forbidden.push(clause);
    }

    /// Keeps [`Progress::waited`].
    fn count_steps(
        &mut self,
        property: usize,
        name: String,
        [trigger, response]: [&Condition; 2],
        within: u32,
    ) -> Result<(), TooLarge> {
        let clause = |when| Clause { property, when };
        let begins = trigger.without(response)?;
        if within == 0 {
            self.forbid(clause(begins));
            return Ok(());
        }
        let (id, var) = self.remember(property, name, within + 1, 0);
        let has_waited =
            |steps| Condition::among(Variable::var(id), var.count as usize, [steps].into_iter());
        self.forbidden.push(clause(has_waited(within).without(response)?));
        self.needed_of_some.push(clause(begins.not()));
        self.needed_of_all.push(clause(has_waited(0).or(response)?));
        let waited = Expression::build(|builder| {
            let [zero, one, bound] = [0, 1, within].map(|number| builder.constant(number));
            let waited = var.term(id, builder);
            let is_running = [trigger.term(builder), builder.apply(Op::Less, &[zero, waited])];
            let goes_on = [
                builder.apply(Op::Or, &is_running),
                response.not().term(builder),
                builder.apply(Op::Less, &[waited, bound]),
            ];
            let (goes_on, more) =
                (builder.apply(Op::And, &goes_on), builder.apply(Op::Sum, &[waited, one]));
            builder.apply(Op::If, &[goes_on, more, zero])
        });
        self.updates.push((id, waited));
        Ok(())
    }

    /// Keeps [`Progress::prefix`], with one more number for a run that is out of danger.
    fn follow(
        &mut self,
        property: usize,
        name: String,
        monitor: &PrefixMonitor,
    ) -> Result<(), TooLarge> {
        let (automaton, out_of_danger) = (&monitor.automaton, monitor.fatal.len() as u32);
        let (id, var) = self.remember(property, name, out_of_danger + 1, automaton.initial[0].0);
        let is_at =
            |phase| Condition::among(Variable::var(id), var.count as usize, [phase].into_iter());
        let fatal = (0..).zip(&monitor.fatal).map(|(phase, fatal)| is_at(phase).and(fatal));
        self.forbid(Clause { property, when: Condition::any(fatal.collect::<Result<_, _>>()?)? });
        let next = Expression::build(|builder| {
            let (phase, safe) = (var.term(id, builder), builder.constant(out_of_danger));
            let after = |builder: &mut Expressions, leaving: &[Transition]| {
                let open =
                    leaving.iter().filter(|transition| transition.target != monitor.hopeless);
                open.rfold(safe, |otherwise, transition| {
                    let (on, target) =
                        (transition.on.term(builder), builder.constant(transition.target.0));
                    builder.apply(Op::If, &[on, target, otherwise])
                })
            };
            let mut cases: Vec<TermId> = vec![phase];
            cases.extend(automaton.transitions.iter().map(|leaving| after(builder, leaving)));
            cases.push(safe);
            builder.apply(Op::Select, &cases)
        });
        self.updates.push((id, next));
        Ok(())
    }

    /// A name like `Served_waited`. A bare name in the plan must go on meaning what it does.
    fn free_name(&self, plan: &Plan, property: &str, suffix: &str) -> String {
        let words = property.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty());
        let mut name = words.chain([suffix]).collect::<Vec<_>>().join("_");
        let vars = || plan.vars.iter().chain(self.memory.iter().map(|(_, var)| var));
        while vars().any(|var| *var.name == name)
            || plan.agents.iter().any(|agent| agent.actions.find(&name).is_some())
        {
            name.push('_');
        }
        name
    }

    fn remember(
        &mut self,
        property: usize,
        name: String,
        count: u32,
        initial: u32,
    ) -> (VarId, Var) {
        let (owner, initial) = (self.monitor, Some(initial));
        let var = Var { owner, name: name.into(), low: 0, count, is_bool: false, initial };
        self.memory.push((property, var.clone()));
        ((self.first_var + self.memory.len() - 1).into(), var)
    }
}

/// An agent with no actions, which starts in the first of its rows.
pub fn watcher(rows: Vec<Row>) -> Agent {
    Agent {
        name: "Shield".into(),
        actions: [""].into_iter().collect(),
        is_watcher: true,
        states: (0..rows.len()).map(|state| state.to_string()).collect(),
        initial: vec![StateId(0)],
        rows,
        is_fixed: false,
    }
}

/// The position that is `state`, with `memory` in the monitor's variables.
pub fn with_monitor(state: &JointState, memory: impl IntoIterator<Item = u32>) -> JointState {
    JointState {
        states: state.states.0.iter().copied().chain([StateId(0)]).collect(),
        numbers: state.numbers.iter().copied().chain(memory).collect(),
    }
}
