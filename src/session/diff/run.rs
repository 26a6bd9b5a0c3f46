//! A shortest run that only one of two plans has.

use std::collections::BTreeSet;

use super::agents::{AgentChange, How, Subject};
use super::twin::Twin;
use crate::budget::Budget;
use crate::check::engine::{Engine, Strategy, Verdict};
use crate::model::expression::{Expression, Op};
use crate::model::{
    Claim, Condition, Plan, Property, StateId, TooLarge, Trace, TraceStep, Translation, Variable,
    VariableKind,
};

/// The most ways to start that the agents which differ may have together. Each is a search.
const MOST_STARTS: usize = 256;

#[derive(Clone, Debug)]
pub enum Run {
    /// Every run of either is one of the other.
    None,
    /// Some agent that acts is in one plan alone, so they share no run.
    All,
    /// `trace` is a run of the new plan, or else of the old. In the other, its last step is
    /// blocked, or with no action, the actions before it lead elsewhere.
    Only { is_new: bool, trace: Trace, is_shortest: bool },
    /// The search was too large.
    Unknown,
}

pub fn shortest(
    versions: [&Plan; 2],
    changes: &[AgentChange],
    strategy: Strategy,
    budget: &Budget,
) -> Run {
    let acts = |change: &AgentChange| {
        let plan = versions[usize::from(change.how == How::Added)];
        plan.find_agent(&change.agent).is_some_and(|id| !plan[id].is_watcher)
    };
    if changes.iter().any(|change| change.subject == Subject::Agent && acts(change)) {
        return Run::All;
    }
    let changed: BTreeSet<_> =
        changes.iter().filter(|it| it.subject != Subject::Fixedness).map(|it| &*it.agent).collect();
    if changed.is_empty() {
        return Run::None;
    }
    let twin = Twin::new(versions, &changed);
    twin.and_then(|twin| Search { versions, twin: &twin, strategy, budget }.run())
        .unwrap_or(Run::Unknown)
}

struct Search<'a> {
    versions: [&'a Plan; 2],
    twin: &'a Twin,
    strategy: Strategy,
    budget: &'a Budget,
}

/// A state or variable that the twin holds twice, in the old plan and in the new.
type Pair = [Variable; 2];

impl Search<'_> {
    fn run(&self) -> Result<Run, TooLarge> {
        let names = [0, 1].map(|side| self.twin.names(side, self.versions[side]));
        let across = Translation::by_names(self.versions[0], self.versions[1]);
        let [old, new] = self.versions;
        let held = old
            .stateful()
            .map(|(id, _)| Variable::state(id))
            .chain(old.var_ids().map(Variable::var));
        let pairs =
            held.filter_map(|it| Some([it, across.variable(it).filter(|&it| new.count(it) > 0)?]));
        let pairs: Vec<Pair> =
            pairs.filter(|&[a, b]| names[0].variable(a) != names[1].variable(b)).collect();

        let mut starts = vec![self.twin.plan.clone()];
        for &[a, b] in &pairs {
            let (own, others) = (initial(old, a)?, initial(new, b)?);
            if own.len() == 1 && others.len() == 1 {
                continue;
            }
            let matched: Vec<_> = own
                .iter()
                .map(|&it| across.number(a, it).filter(|it| others.contains(it)))
                .collect();
            if let Some(alone) = matched.iter().position(Option::is_none) {
                return Ok(self.only_start(0, a, own[alone]));
            } else if let Some(&alone) = others.iter().find(|&&it| !matched.contains(&Some(it))) {
                return Ok(self.only_start(1, b, alone));
            } else if starts.len() * own.len() > MOST_STARTS {
                return Err(TooLarge);
            }
            let choices = own.iter().zip(matched.iter().flatten());
            let fixed = |plan: &Plan, (&x, &y): (&u32, &u32)| {
                let mut plan = plan.clone();
                start_at(&mut plan, &names[0], a, x);
                start_at(&mut plan, &names[1], b, y);
                plan
            };
            starts =
                starts.iter().flat_map(|plan| choices.clone().map(|it| fixed(plan, it))).collect();
        }

        // What the agents do says more than where they are, so that comes first.
        if let Some((trace, is_shortest)) = self.reach(&starts, &self.twin.disagreement)? {
            let [old_run, new_run] = [0, 1].map(|side| project(&trace, &names[side]));
            let is_new = new_run.as_ref().is_some_and(|run| run.replays(new));
            let trace = if is_new { new_run } else { old_run }.ok_or(TooLarge)?;
            return Ok(Run::Only { is_new, trace, is_shortest });
        }
        let apart = pairs.iter().map(|&pair| self.apart(pair, &names, &across));
        let apart = Condition::any(apart.collect::<Result<_, _>>()?)?;
        let Some((trace, is_shortest)) = self.reach(&starts, &self.twin.at_a_step(&apart)?)? else {
            return Ok(Run::None);
        };
        let mut trace = project(&trace, &names[1]).ok_or(TooLarge)?;
        trace.prefix.iter_mut().next_back().into_iter().for_each(|last| last.action = None);
        Ok(Run::Only { is_new: true, trace, is_shortest })
    }

    /// The shortest run of the twin, from any of `starts`, to a step with `goal`.
    fn reach(&self, starts: &[Plan], goal: &Condition) -> Result<Option<(Trace, bool)>, TooLarge> {
        let (mut found, mut is_shortest) = (Vec::new(), true);
        for plan in starts {
            let property = Property::new("", Claim::Invariance { forbidden: goal.clone() });
            let engine =
                Engine::verify(plan.clone(), [property], self.strategy, self.budget.clone());
            match engine.verdict(0) {
                Verdict::Holds => {}
                Verdict::Violated => is_shortest &= engine.is_shortest(0),
                Verdict::Unknown if found.is_empty() => return Err(TooLarge),
                Verdict::Unknown => is_shortest = false,
            }
            found.extend(engine.counterexample(0).cloned());
        }
        Ok(found.into_iter().min_by_key(|trace| trace.prefix.len()).map(|it| (it, is_shortest)))
    }

    /// That the two copies of a state have different names, or those of a variable different values.
    fn apart(
        &self,
        [a, b]: Pair,
        names: &[Translation; 2],
        across: &Translation,
    ) -> Result<Condition, TooLarge> {
        let twin = &self.twin.plan;
        let (x, y) = names[0].variable(a).zip(names[1].variable(b)).ok_or(TooLarge)?;
        if let (VariableKind::Var(x), VariableKind::Var(y)) = (x.kind(), y.kind()) {
            return Ok(Condition::from(Expression::build(|builder| {
                let values = [x, y].map(|var| twin[var].term(var, builder));
                builder.apply(Op::Equal, &values)
            }))
            .not());
        }
        let is = |variable, number| twin.is_in(twin.owner(variable), StateId(number));
        let both = (0..twin.count(x) as u32)
            .filter_map(|it| Some(is(x, it).and(&is(y, across.number(a, it)?))));
        Ok(Condition::any(both.collect::<Result<_, _>>()?)?.not())
    }

    /// The run that stands in an initial state which the other plan lacks.
    fn only_start(&self, side: usize, variable: Variable, number: u32) -> Run {
        let mut plan = self.versions[side].clone();
        start_at(
            &mut plan,
            &Translation::by_names(self.versions[side], self.versions[side]),
            variable,
            number,
        );
        let prefix =
            plan.initial_states().take(1).map(|state| TraceStep { state, action: None }).collect();
        Run::Only { is_new: side == 1, trace: Trace { prefix, cycle: vec![] }, is_shortest: true }
    }
}

fn initial(plan: &Plan, variable: Variable) -> Result<Vec<u32>, TooLarge> {
    Ok(match variable.kind() {
        VariableKind::Var(var) => match plan[var].initial {
            Some(number) => vec![number],
            None if plan[var].count as usize > MOST_STARTS => return Err(TooLarge),
            None => (0..plan[var].count).collect(),
        },
        _ => plan[plan.owner(variable)].initial.iter().map(|state| state.0).collect(),
    })
}

/// Has the counterpart of `variable` start with `number` alone. It numbers its states alike.
fn start_at(plan: &mut Plan, names: &Translation, variable: Variable, number: u32) {
    match names.variable(variable).map(Variable::kind) {
        Some(VariableKind::Var(var)) => {
            std::sync::Arc::make_mut(&mut plan.vars)[var.index()].initial = Some(number)
        }
        Some(VariableKind::State(agent)) => {
            plan.agents[agent.index()].initial = vec![StateId(number)]
        }
        _ => {}
    }
}

/// A run of the twin as one version has it, if it has all the actions.
fn project(trace: &Trace, names: &Translation) -> Option<Trace> {
    let step = |TraceStep { state, action }: &TraceStep| {
        let action = action.as_ref()?;
        let number = |own: Variable| {
            let number = names.variable(own)?.read(state, action);
            match own.kind() {
                VariableKind::Var(_) => Some(number),
                _ => (0..names.from.count(own).max(1) as u32)
                    .find(|&it| names.number(own, it) == Some(number)),
            }
        };
        let has_all = names.from.iter().all(|(id, _)| number(Variable::action(id)).is_some());
        let own = has_all.then(|| names.from.situation(|it| number(it).unwrap_or(0)))?;
        Some(TraceStep { state: own.state, action: Some(own.action) })
    };
    Some(Trace { prefix: trace.prefix.iter().map(step).collect::<Option<_>>()?, cycle: vec![] })
}
