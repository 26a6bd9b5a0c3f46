//! The monitor against a naive one, which lists every run that fits.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::*;
use crate::lang::source::Source;
use crate::model::random::{Dice, all_states};
use crate::model::{
    AgentId, Claim, Condition, Edit, Formula, FormulaNode, JointAction, JointState, Operation,
    Progress, Variable, buchi, learn,
};
use crate::session::Document;

/// What one run has shown of one property.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Past {
    progress: Progress,
    has_forbidden: bool,
    has_triggered: bool,
    owes: bool,
}

impl Past {
    fn after(&self, property: &Property, state: &JointState, action: &JointAction) -> Self {
        let (mut next, holds) = (self.clone(), |it: &Condition| it.holds(state, action));
        next.progress.advance(property, state, action);
        match &property.claim {
            Claim::Invariance { forbidden } => next.has_forbidden |= holds(forbidden),
            Claim::Response { trigger, response } | Claim::Deadline { trigger, response, .. } => {
                next.owes = (self.owes || holds(trigger)) && !holds(response);
            }
            Claim::FirstResponse { trigger, response } => {
                next.owes =
                    (self.owes || holds(trigger) && !self.has_triggered) && !holds(response);
                next.has_triggered |= holds(trigger);
            }
            _ => {}
        }
        next
    }

    fn standing(&self, property: &Property) -> Standing {
        match () {
            () if self.has_forbidden || self.progress.is_hopeless(property) => Standing::Violated,
            () if self.owes => Standing::Pending,
            () => Standing::Kept,
        }
    }
}

/// Follows the plan and one property. Past a departure, any state may come next.
struct Naive<'a> {
    plan: &'a Plan,
    property: &'a Property,
    runs: FxHashSet<(JointState, Past)>,
    has_departed: bool,
}

impl<'a> Naive<'a> {
    fn new(plan: &'a Plan, property: &'a Property) -> Self {
        let progress = Progress::start(property);
        let past = Past { progress, has_forbidden: false, has_triggered: false, owes: false };
        let runs = plan.initial_states().map(|state| (state, past.clone())).collect();
        Self { plan, property, runs, has_departed: false }
    }

    fn observe(&mut self, said: &[(Variable, u32)]) -> Standing {
        let actions: Vec<_> = self.plan.joint_actions().collect();
        let agrees = |state: &_, action: &_| said.iter().all(|it| it.0.read(state, action) == it.1);
        let mut next = FxHashSet::default();
        for (state, past) in self.runs.iter().filter(|_| !self.has_departed) {
            for action in actions.iter().filter(|action| agrees(state, action)) {
                let target = self.plan.next(state, action);
                next.extend(target.map(|it| (it, past.after(self.property, state, action))));
            }
        }
        if next.is_empty() {
            self.has_departed = true;
            let states = all_states(self.plan);
            for past in self.runs.iter().map(|(_, past)| past).collect::<FxHashSet<_>>() {
                for (state, action) in
                    states.iter().flat_map(|it| actions.iter().map(move |a| (it, a)))
                {
                    let after =
                        agrees(state, action).then(|| past.after(self.property, state, action));
                    next.extend(after.map(|past| (states[0].clone(), past)));
                }
            }
        }
        self.runs = next;
        self.runs.iter().map(|(_, past)| past.standing(self.property)).min().unwrap()
    }
}

fn random_property(dice: &mut Dice, plan: &Plan) -> Property {
    let mut condition = || loop {
        let it = if dice.chance(0.5) { dice.guard(plan) } else { dice.condition(plan, 2, 0.4) };
        if !it.is_false() {
            break it;
        }
    };
    let (trigger, response, third) = (condition(), condition(), condition());
    let claim = match dice.below(6) {
        0 => Claim::Invariance { forbidden: trigger.and(&response).unwrap() },
        1 => Claim::Response { trigger, response },
        2 => Claim::FirstResponse { trigger, response },
        3 | 4 => Claim::Deadline { trigger, response, within: dice.below(4) as u64 },
        _ => {
            // `always (trigger -> next (response unless third))`, which never owes anything.
            let mut formula = Formula::default();
            let [p, q, r] = [trigger, response, third].map(|it| formula.add(FormulaNode::Now(it)));
            let waits = formula.add(FormulaNode::Unless(q, r));
            let then = formula.add(FormulaNode::Next(waits));
            let body = formula.add(FormulaNode::Implies(p, then));
            formula.add(FormulaNode::Always(body));
            Claim::Ltl(formula)
        }
    };
    let mut property = Property::new("P", claim);
    buchi::translate(&mut property, plan, &Default::default()).unwrap();
    property
}

fn random_plan(dice: &mut Dice) -> Plan {
    let mut sizes = vec![(2 + dice.below(2), 2)];
    sizes.extend((0..1 + dice.below(2)).map(|_| (dice.below(4), 1 + dice.below(2))));
    if dice.chance(0.5) {
        let vars = 1 + dice.below(2);
        return dice.plan_with_vars(&sizes, vars, 0.85);
    }
    let mut plan = dice.plan(&sizes, 0.85);
    for _ in 0..dice.below(3) {
        let entry = dice.chance(0.7).then(|| dice.joint_state(&plan));
        let operation = Operation::change(dice.condition(&plan, 1, 0.0), entry);
        let edit = Edit::Joint { state: dice.joint_state(&plan), operation };
        learn::apply(&mut plan, &edit.into()).unwrap();
    }
    plan
}

fn variables(plan: &Plan) -> Vec<Variable> {
    let actions = plan.iter().map(|(id, _)| Variable::action(id));
    let states = plan.stateful().map(|(id, _)| Variable::state(id));
    actions.chain(states).chain(plan.var_ids().map(Variable::var)).collect()
}

fn observation(plan: &Plan, said: &[(Variable, u32)]) -> Observation {
    let mut observation = Observation::new(plan);
    said.iter().for_each(|&(variable, number)| observation.set(variable, number));
    observation
}

/// A run that now and then strays, with gaps.
fn random_log(dice: &mut Dice, plan: &Plan) -> Vec<Vec<(Variable, u32)>> {
    let initial: Vec<_> = plan.initial_states().collect();
    let mut state = initial[dice.below(initial.len())].clone();
    let (shown, strays) = (dice.pick(&[0.2, 0.5, 0.8, 1.0]), dice.pick(&[0.0, 0.1]));
    let line = |_| {
        if dice.chance(strays) {
            state = dice.joint_state(plan);
        }
        let enabled: Vec<_> =
            plan.joint_actions().filter(|it| plan.next(&state, it).is_some()).collect();
        let action = match enabled.is_empty() || dice.chance(strays) {
            true => dice.joint_action(plan),
            false => enabled[dice.below(enabled.len())].clone(),
        };
        let seen = variables(plan).into_iter().filter(|_| dice.chance(shown));
        let said = seen.map(|it| (it, it.read(&state, &action))).collect();
        state = plan.next(&state, &action).unwrap_or(state.clone());
        said
    };
    (0..14).map(line).collect()
}

#[test]
fn it_agrees_with_a_monitor_that_lists_every_run() {
    let mut seen = BTreeSet::new();
    for seed in 0..150 {
        let dice = &mut Dice::new(seed);
        let plan = &random_plan(dice);
        let properties: Vec<_> = (0..3).map(|_| random_property(dice, plan)).collect();
        let mut monitor = Monitor::new(plan, &properties, Budget::unlimited());
        let mut naive: Vec<_> = properties.iter().map(|it| Naive::new(plan, it)).collect();
        for (line, said) in (1..).zip(random_log(dice, plan)) {
            let before: BTreeSet<_> = naive[0].runs.iter().map(|it| it.0.clone()).collect();
            monitor.observe(line, &observation(plan, &said)).unwrap();
            let expected: Vec<_> = naive.iter_mut().map(|it| it.observe(&said)).collect();
            let found: Vec<_> = monitor.findings().iter().map(|it| it.standing).collect();
            assert_eq!(found, expected, "seed {seed}, line {line}");
            assert_eq!(monitor.departure().is_some(), naive[0].has_departed, "seed {seed}");
            seen.extend(found.iter().map(|&standing| (standing, naive[0].has_departed)));
            if let Some((_, why)) = monitor.departure().filter(|it| it.0 == line) {
                assert_explains(why, plan, &before, &said);
            }
        }
    }
    assert_eq!(seen.len(), 6);
}

fn assert_explains(
    why: &Departure,
    plan: &Plan,
    from: &BTreeSet<JointState>,
    said: &[(Variable, u32)],
) {
    match why {
        Departure::State(mismatches) => mismatches.iter().for_each(|it| {
            let had: BTreeSet<_> =
                from.iter().filter_map(|state| it.variable.in_state(state)).collect();
            assert!(!had.contains(&it.logged) && had.iter().eq(&it.possible));
        }),
        Departure::States => assert!(from.iter().all(|state| {
            said.iter().any(|it| it.0.in_state(state).is_some_and(|own| own != it.1))
        })),
        Departure::Action { blocked, mismatches, .. } => {
            assert!(
                from.contains(&blocked.state)
                    && plan.next(&blocked.state, &blocked.action).is_none()
            );
            assert!(said.iter().all(|it| it.0.read(&blocked.state, &blocked.action) == it.1));
            for Mismatch { variable, possible, .. } in mismatches {
                let steps =
                    from.iter().flat_map(|state| plan.joint_actions().map(move |it| (state, it)));
                let fitting = steps.filter(|(state, action)| {
                    let agrees =
                        |it: &(Variable, _)| it.0 == *variable || it.0.read(state, action) == it.1;
                    said.iter().all(agrees) && plan.next(state, action).is_some()
                });
                let had: BTreeSet<_> =
                    fitting.map(|(_, action)| action[variable.actor()].0).collect();
                assert!(had.iter().eq(possible));
            }
        }
        _ => panic!("{why:?}"),
    }
}

fn monitor_of(text: &str) -> Monitor {
    let lowered = Document::read(Source::new("a.plan", text)).unwrap().lowered;
    Monitor::new(&lowered.plan, &lowered.properties, Budget::unlimited())
}

/// The standing of `claim` after each step of `log`, by its first letter. `?` is a gap.
fn standings(claim: &str, log: &str) -> String {
    let agent = "agent A { actions a, b, c; initial state S { else goto S; } }";
    let mut monitor = monitor_of(&format!("{agent} property P{claim}"));
    let step = |(line, letter): (u64, u8)| {
        let said =
            (letter != b'?').then(|| (Variable::action(AgentId(0)), u32::from(letter - b'a')));
        monitor.observe(line, &observation(monitor.plan(), said.as_slice())).unwrap();
        &monitor.findings()[0].standing.name()[..1]
    };
    (1..).zip(log.bytes()).map(step).collect()
}

#[test]
fn a_formula_is_pending_while_it_owes_something() {
    assert_eq!(standings(": eventually c;", "abca"), "ppkk");
    assert_eq!(standings(": a until b;", "aab"), "ppk");
    assert_eq!(standings(": a until b;", "a?c"), "pkk");
    assert_eq!(standings(": a until b;", "acb"), "pvv");
    assert_eq!(standings(": (a ~> b) & (b ~> c);", "abca"), "ppkp");
    assert_eq!(standings(": always (a -> next b);", "abac"), "kkkv");
    assert_eq!(standings(": !next a;", "ba"), "kv");
    assert_eq!(standings(": a ~> b & c;", "bab"), "kvv");
}

#[test]
fn a_forbidden_automaton_is_violated_once_every_future_is_accepted() {
    let forbids = |states: &str, log| standings(&format!(" forbids {{ {states} }}"), log);
    let after_a = "initial state W { on true goto W; on a goto X; }";
    assert_eq!(forbids(&format!("{after_a} bad state X {{ on true goto X; }}"), "b?ab"), "kkvv");
    assert_eq!(forbids(&format!("{after_a} bad state X {{ on !b goto X; }}"), "aac"), "kkk");
    // Either `b` recurs or it stops, and no one state accepts both.
    let either = "state X { on true goto R; on true goto G; }
        state R { on !b goto R; on b goto B; }  bad state B { on true goto R; on b goto B; }
        state G { on true goto G; on true goto Q; }  bad state Q { on !b goto Q; }";
    assert_eq!(forbids(&format!("{after_a} {either}"), "cab"), "kvv");
}

#[test]
fn a_ring_is_followed_from_one_station_without_listing_its_states() {
    const STATIONS: usize = 40;
    let station = |i| {
        let token = format!("S{}.pass", (i + STATIONS - 1) % STATIONS);
        let [idle, holding] = if i == 0 { ["", "initial"] } else { ["initial", ""] };
        format!(
            "agent S{i} {{ actions rest, toss, pass;
                {idle} state HEADS {{ allow rest, toss; on {token} goto HOLDING; on toss & !{token} goto TAILS; else goto HEADS; }}
                state TAILS {{ allow rest; on {token} goto HOLDING; else goto TAILS; }}
                {holding} state HOLDING {{ allow pass; else goto HEADS; }} }}"
        )
    };
    let text =
        (0..STATIONS).map(station).collect::<String>() + "property P: never (S7.pass & S9.pass);";
    let mut monitor = monitor_of(&text);
    for line in 1..=50 {
        let action = if line == 21 || line == 50 { 2 } else { 0 };
        let said = observation(monitor.plan(), &[(Variable::action(AgentId(20)), action)]);
        assert_eq!(monitor.observe(line, &said), Ok(line == 50), "line {line}");
    }
    assert_eq!(monitor.findings()[0].standing, Standing::Kept);
}
