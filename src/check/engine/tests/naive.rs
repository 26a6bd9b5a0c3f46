//! The classes that look at finite runs, at ways back or at fairness, decided from their definitions.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::*;
use crate::model::{
    Assumption, Fairness, Formula, FormulaId, FormulaNode, JointAction, Progress, TraceStep,
};

type Moves = Vec<(JointAction, JointState)>;

/// The reachable part of a plan's product.
pub struct Naive<'a> {
    plan: &'a Plan,
    actions: &'a [JointAction],
    moves: BTreeMap<JointState, Moves>,
}

impl<'a> Naive<'a> {
    pub fn new(plan: &'a Plan, actions: &'a [JointAction]) -> Self {
        let (mut moves, mut waiting) = (BTreeMap::new(), plan.initial_states().collect::<Vec<_>>());
        while let Some(state) = waiting.pop() {
            moves.entry(state).or_insert_with_key(|state| {
                let taken =
                    actions.iter().filter_map(|it| Some((it.clone(), plan.next(state, it)?)));
                let taken: Moves = taken.collect();
                waiting.extend(taken.iter().map(|(_, next)| next.clone()));
                taken
            });
        }
        Self { plan, actions, moves }
    }

    pub fn holds(&self, property: &Property) -> bool {
        let mut states = self.moves.keys();
        match &property.claim {
            Claim::Invariance { forbidden } => !states.any(|state| self.has(state, forbidden)),
            Claim::NeverDeadlock => self.moves.values().all(|moves| !moves.is_empty()),
            Claim::Recovery { .. } | Claim::StaysFair => self.traps(property).is_empty(),
            Claim::NoVeto => {
                !states.any(|state| self.actions.iter().any(|b| self.vetoes(state, b)))
            }
            Claim::Deadline { .. } => !self.has_hopeless_run(property),
            Claim::Possibly(formula) => self.has_fair_run(formula.clone()),
            _ => !self.has_hopeless_run(property) && !self.has_fair_run(violation(&property.claim)),
        }
    }

    /// Panics unless `trace` is evidence for `property`'s verdict.
    pub fn check(&self, property: &Property, trace: &Trace) {
        assert!(self.plan.is_initial(&trace.moments().next().unwrap().state));
        if !trace.cycle.is_empty() {
            let formula = match &property.claim {
                Claim::Possibly(formula) => formula.clone(),
                claim => violation(claim),
            };
            return assert!(satisfies(trace, &and_fair(formula, &self.plan.fairness)));
        }
        let TraceStep { state, action } = trace.prefix.last().unwrap();
        match &property.claim {
            Claim::Invariance { .. } | Claim::NeverDeadlock => {}
            Claim::NoVeto => assert!(self.vetoes(state, action.as_ref().unwrap())),
            Claim::Recovery { .. } | Claim::StaysFair => {
                assert!(action.is_none() && self.traps(property).contains(state));
            }
            _ => {
                let mut progress = Progress::start(property);
                for TraceStep { state, action } in &trace.prefix {
                    assert!(
                        action.is_none()
                            || !progress.is_hopeless(property)
                            || trace.prefix.len() == 1
                    );
                    action.iter().for_each(|action| progress.advance(property, state, action));
                }
                let ends_badly = || {
                    self.moves[state].is_empty()
                        && progress.fails_at_dead_end(property, self.plan, state)
                };
                assert!(progress.is_hopeless(property) || action.is_none() && ends_badly());
            }
        }
    }

    fn has(&self, state: &JointState, condition: &Condition) -> bool {
        self.moves[state].iter().any(|(action, _)| condition.holds(state, action))
            || self.actions.iter().all(|action| condition.holds(state, action))
    }

    fn vetoes(&self, state: &JointState, b: &JointAction) -> bool {
        let is_like =
            |a: &JointAction| self.plan.iter().all(|(id, agent)| agent.is_fixed || a[id] == b[id]);
        let mut world = self.plan.stateful().filter(|(_, agent)| agent.is_fixed);
        self.moves[state].iter().any(|(a, _)| is_like(a))
            && world.all(|(id, agent)| agent.rows[state[id].index()].get(state, b).is_some())
            && self.plan.next(state, b).is_none()
    }

    fn traps(&self, property: &Property) -> BTreeSet<&JointState> {
        let mut traps: BTreeSet<_> = self.moves.keys().collect();
        match &property.claim {
            Claim::Recovery { goal } => traps.retain(|state| !self.has(state, goal)),
            _ => traps = &traps - &self.on_fair_cycles(),
        }
        while let Some(&state) = traps
            .iter()
            .find(|&&state| self.moves[state].iter().any(|(_, next)| !traps.contains(next)))
        {
            traps.remove(state);
        }
        traps
    }

    /// Tries each choice of the assumptions whose triggers a cycle avoids.
    fn on_fair_cycles(&self) -> BTreeSet<&JointState> {
        let (states, fairness): (Vec<_>, _) = (self.moves.keys().collect(), &self.plan.fairness);
        let mut found = BTreeSet::new();
        for avoided in 0..1 << fairness.len() {
            let forms = |wanted| {
                (0..fairness.len())
                    .filter(move |at| (avoided >> at & 1 == 1) == wanted)
                    .map(|at| &fairness[at].form)
            };
            let edges_of = |&state: &&'_ JointState| {
                let moves = self.moves[state].iter().filter(|(action, _)| {
                    forms(true)
                        .all(|form| form.trigger().is_some_and(|it| !it.holds(state, action)))
                });
                moves.map(|(action, next)| (action, states.binary_search(&next).unwrap())).collect()
            };
            let edges: Vec<Vec<_>> = states.iter().map(edges_of).collect();
            let component =
                crate::model::components(states.len(), |at, nth| Some(edges[at].get(nth)?.1));
            let with = |condition: &Condition| {
                let has = |&at: &usize| {
                    edges[at].iter().any(|&(action, to)| {
                        component[to] == component[at] && condition.holds(states[at], action)
                    })
                };
                (0..states.len()).filter(has).map(|at| component[at]).collect::<BTreeSet<_>>()
            };
            let fair = forms(false)
                .fold(with(&Condition::TRUE), |fair, form| &fair & &with(form.response()));
            found.extend(
                (0..states.len()).filter(|&at| fair.contains(&component[at])).map(|at| states[at]),
            );
        }
        found
    }

    fn has_hopeless_run(&self, property: &Property) -> bool {
        let start = |state| (state, Progress::start(property));
        let (mut seen, mut waiting) =
            (HashSet::new(), self.plan.initial_states().map(start).collect::<Vec<_>>());
        while let Some((state, progress)) = waiting.pop() {
            let moves = &self.moves[&state];
            if progress.is_hopeless(property)
                || moves.is_empty() && progress.fails_at_dead_end(property, self.plan, &state)
            {
                return true;
            } else if seen.insert((state.clone(), progress.clone())) {
                for (action, next) in moves {
                    let mut progress = Progress { phases: Vec::new(), ..progress.clone() };
                    progress.advance(property, &state, action);
                    waiting.push((next.clone(), progress));
                }
            }
        }
        false
    }

    /// Writes the assumptions into the formula, and asks an engine that knows of none.
    fn has_fair_run(&self, formula: Formula) -> bool {
        let claim = Claim::Possibly(and_fair(formula, &self.plan.fairness));
        let plan = Plan { fairness: Arc::default(), ..self.plan.clone() };
        verify(&plan, vec![claim], Mode::Total).verdict(0) == Verdict::Holds
    }
}

fn violation(claim: &Claim) -> Formula {
    let mut formula =
        if let Claim::Ltl(formula) = claim { formula.clone() } else { Formula::default() };
    let root = match claim {
        Claim::Response { trigger, response } => leads_to(&mut formula, trigger, response),
        _ => formula.root(),
    };
    formula.add(FormulaNode::Not(root));
    formula
}

fn leads_to(formula: &mut Formula, trigger: &Condition, response: &Condition) -> FormulaId {
    let [trigger, response] =
        [trigger, response].map(|it| formula.add(FormulaNode::Now(it.clone())));
    let later = formula.add(FormulaNode::Eventually(response));
    let answered = formula.add(FormulaNode::Implies(trigger, later));
    formula.add(FormulaNode::Always(answered))
}

fn and_fair(mut formula: Formula, fairness: &[Assumption]) -> Formula {
    let recurs = |formula: &mut Formula, condition: &Condition| {
        leads_to(formula, &Condition::TRUE, condition)
    };
    for Assumption { form, .. } in fairness {
        let root = formula.root();
        let assumed = match form {
            Fairness::Weak(response) => recurs(&mut formula, response),
            Fairness::Response { trigger, response } => leads_to(&mut formula, trigger, response),
            Fairness::Strong { trigger, response } => {
                let [trigger, response] = [trigger, response].map(|it| recurs(&mut formula, it));
                formula.add(FormulaNode::Implies(trigger, response))
            }
        };
        formula.add(FormulaNode::And(root, assumed));
    }
    formula
}

/// Whether a lasso satisfies `formula`, by the fixpoints of its operators.
fn satisfies(trace: &Trace, formula: &Formula) -> bool {
    let steps: Vec<_> = trace.moments().collect();
    let next = |at: usize| if at + 1 == steps.len() { trace.prefix.len() } else { at + 1 };
    let mut values: Vec<Vec<bool>> = Vec::new();
    for (_, node) in formula.nodes() {
        use FormulaNode::*;
        let mut own = vec![matches!(node, Always(_) | Unless(..) | Release(..)); steps.len()];
        for at in (0..steps.len()).rev().chain((0..steps.len()).rev()) {
            let (of, later) = (|id: &FormulaId| values[id.index()][at], own[next(at)]);
            own[at] = match node {
                Now(condition) => steps[at].satisfies(condition),
                Not(a) => !of(a),
                And(a, b) => of(a) && of(b),
                Or(a, b) => of(a) || of(b),
                Implies(a, b) => !of(a) || of(b),
                Iff(a, b) => of(a) == of(b),
                Next(a) => values[a.index()][next(at)],
                Always(a) => of(a) && later,
                Eventually(a) => of(a) || later,
                Until(a, b) | Unless(a, b) => of(b) || of(a) && later,
                Release(a, b) => of(b) && (of(a) || later),
            };
        }
        values.push(own);
    }
    values[formula.root().index()][0]
}
