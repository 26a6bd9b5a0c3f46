//! The modules that follow a run for a property or an assumption.

use std::sync::Arc;

use super::question::{Acceptance, Assumption, Pair};
use super::system::{Kind, Signal, System, Values, sorted};
use crate::model::circuit::{Bit, Word};
use crate::model::expression::Arithmetic;
use crate::model::{Automaton, Fairness, PrefixMonitor, Transition};

/// No search can tell a longer deadline from this one.
const LONGEST_DEADLINE: u64 = 1 << 62;

/// What `fairness` asks of a cycle.
pub fn pair(system: &mut System, fairness: &Fairness) -> Pair {
    let trigger = fairness.trigger().map_or(Bit::TRUE, |trigger| system.net.condition(trigger));
    Pair { trigger, response: system.net.condition(fairness.response()) }
}

pub fn assumption(system: &mut System, fairness: &Fairness) -> Assumption {
    let pair = pair(system, fairness);
    let agents = system.net.owners([pair.trigger, pair.response]);
    if !matches!(fairness, Fairness::Response { .. }) {
        return Assumption { pair, agents, monitor: None };
    }
    let id = system.add_module(Kind::Monitor, Some(2), None);
    let was_pending = system.net.bits(system.modules[id].registers[0])[0];
    let is_due = system.net.circuit.or(was_pending, pair.trigger);
    let is_pending = system.net.circuit.and(is_due, !pair.response);
    system.define(id, Bit::TRUE, vec![is_pending]);
    Assumption { pair: Pair::justice(!is_pending), agents, monitor: Some(id) }
}

/// Counts the steps since the oldest unanswered trigger, up to one more than `within`. Returns the
/// counter, and whether the deadline is missed before a step and after it.
pub fn deadline(
    system: &mut System,
    trigger: Bit,
    response: Bit,
    within: u64,
) -> (Signal, [Bit; 2]) {
    let within = within.min(LONGEST_DEADLINE);
    let id = system.add_module(Kind::Monitor, Some(within + 2), None);
    let (net, counter) = (&mut system.net, system.modules[id].registers[0]);
    let [is_idle, is_last, was_missed] = [0, within, within + 1].map(|it| net.equals(counter, it));
    let bits = net.bits(counter).to_vec();
    let circuit = &mut net.circuit;
    let is_due = circuit.or(!is_idle, trigger);
    let waits = circuit.and(is_due, !response);
    let more =
        circuit.arithmetic(Arithmetic::Add, &Word::unsigned(bits.clone()), &Word::constant(1));
    let next = bits.iter().enumerate().map(|(digit, &bit)| {
        let counted = circuit.and(waits, more.bit(digit));
        circuit.choose(was_missed, bit, counted)
    });
    let (next, misses) = (next.collect(), circuit.and(waits, is_last));
    let is_missed = circuit.or(was_missed, misses);
    system.define(id, Bit::TRUE, next);
    (counter, [was_missed, is_missed])
}

/// The register has the monitor's state, or one more than the last once the run is out of danger.
pub fn prefixes(system: &mut System, monitor: &PrefixMonitor) -> Signal {
    let safe = monitor.automaton.transitions.len() as u64;
    let id = system.add_module(Kind::Monitor, Some(safe + 1), None);
    let (net, register, mut cases) = (&mut system.net, system.modules[id].registers[0], Vec::new());
    for (source, leaving) in (0..).zip(&monitor.automaton.transitions) {
        for Transition { on, target, .. } in leaving {
            let (is_in, on) = (net.equals(register, source), net.condition(on));
            cases.push((target.0.into(), net.circuit.and(is_in, on)));
        }
    }
    cases.push((safe, !net.circuit.any(cases.iter().map(|&(_, bit)| bit))));
    let next = system.by_cases(register, &cases);
    system.define(id, Bit::TRUE, next);
    register
}

/// One for each component of `automaton` that has an accepting cycle. Each reads only what the
/// paths into its component do, so a conjunction of formulas falls into its parts.
pub fn acceptances(
    system: &mut System,
    automaton: &Automaton,
    fairness: &Arc<[Assumption]>,
) -> Vec<Acceptance> {
    let components = automaton.components();
    let (mut sources, mut accepting) = (vec![Vec::new(); components.len()], Vec::new());
    for (source, leaving) in automaton.transitions.iter().enumerate() {
        for Transition { target, accepting: is_accepting, .. } in leaving {
            sources[target.index()].push(source);
            let is_inside = components[source] == components[target.index()];
            accepting.extend((*is_accepting && is_inside).then_some(components[source]));
        }
    }
    let of_component = |component| {
        let mut waiting: Vec<_> =
            (0..components.len()).filter(|&it| components[it] == component).collect();
        let (phases, mut leads_there) =
            (waiting.iter().map(|&it| it as u64).collect(), vec![false; components.len()]);
        while let Some(state) = waiting.pop() {
            if !std::mem::replace(&mut leads_there[state], true) {
                waiting.extend(&sources[state]);
            }
        }
        let useful = |all: &Vec<Transition>| {
            all.iter().filter(|it| leads_there[it.target.index()]).cloned().collect()
        };
        let transitions = automaton.transitions.iter().map(useful).collect();
        guess(
            system,
            Automaton { initial: automaton.initial.clone(), transitions },
            phases,
            fairness,
        )
    };
    sorted(accepting).into_iter().map(of_component).collect()
}

fn guess(
    system: &mut System,
    automaton: Automaton,
    phases: Values,
    fairness: &Arc<[Assumption]>,
) -> Acceptance {
    let choices = automaton.transitions.iter().map(Vec::len).max().unwrap_or(1) as u64;
    let guess =
        system.add_module(Kind::Guess, Some(automaton.transitions.len() as u64), Some(choices));
    let (net, module) = (&mut system.net, &system.modules[guess]);
    let (register, input) = (module.registers[0], module.input.expect("it was given one"));
    let (mut labels, mut cases, mut enabled, mut accepts) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut always_accepts = true;
    for (source, leaving) in (0..).zip(&automaton.transitions) {
        for (choice, Transition { on, target, accepting }) in (0..).zip(leaving) {
            let (is_in, is_chosen, on) =
                (net.equals(register, source), net.equals(input, choice), net.condition(on));
            let is_taken = net.circuit.and(is_in, is_chosen);
            labels.push(on);
            cases.push((target.0.into(), is_taken));
            enabled.push(net.circuit.and(is_taken, on));
            accepts.extend(accepting.then_some(is_taken));
            always_accepts &= *accepting || !phases.contains(source);
        }
    }
    let (enabled, accepts) = (net.circuit.any(enabled), net.circuit.any(accepts));
    let next = system.by_cases(register, &cases);
    system.define(guess, enabled, next);
    let pair = (!always_accepts).then_some(Pair::justice(accepts));
    Acceptance { automaton, labels, guess, phases, pair, fairness: Arc::clone(fairness) }
}
