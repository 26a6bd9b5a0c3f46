//! Tells when a lane has come back to an earlier state by a fair cycle that an automaton accepts.

use super::program::{Lanes, Wire};
use super::simulator::{ALL_LANES, Simulator};
use crate::check::symbolic::question::Acceptance;
use crate::check::symbolic::system::System;

/// A cycle is looked for through only so many states of the automaton.
const MOST_PHASES: usize = 8;

/// How often the state is noted for short cycles. For long ones it is noted at each power of two.
const INTERVAL: usize = 64;

#[derive(Debug)]
pub struct Lassos {
    /// Each one's source, label, target, and whether it is accepting.
    transitions: Vec<(usize, Wire, usize, bool)>,
    pairs: Vec<[Wire; 2]>,
    initial: Vec<Lanes>,
    recurrent: Vec<usize>,
    /// For each state of the automaton, the lanes in which it can be there.
    phases: Vec<Lanes>,
    marks: [Option<Mark>; 2],
}

/// An earlier state, and what has happened since.
#[derive(Debug)]
struct Mark {
    time: usize,
    state: Vec<Lanes>,
    /// The lanes that have had each pair's trigger, and its response.
    seen: Vec<[Lanes; 2]>,
    /// For each recurrent phase that the automaton could be in, where it can be by now: by any
    /// path, and by one with an accepting transition.
    paths: Vec<[Vec<Lanes>; 2]>,
}

impl Lassos {
    pub fn new(system: &System, acceptance: &Acceptance, simulator: &mut Simulator) -> Self {
        let mut wire = |bit| simulator.program.add(&system.net, bit);
        let transitions = acceptance.transitions().zip(&acceptance.labels);
        let transitions = transitions
            .map(|((source, it), &on)| (source, wire(on), it.target.index(), it.accepting))
            .collect();
        let roots = &system.roots[system.modules[acceptance.guess].registers[0].0];
        let phases = 0..acceptance.automaton.transitions.len() as u64;
        Self {
            transitions,
            pairs: acceptance
                .fairness
                .iter()
                .map(|it| [it.pair.trigger, it.pair.response].map(&mut wire))
                .collect(),
            initial: phases
                .map(|phase| if roots.contains(phase) { ALL_LANES } else { 0 })
                .collect(),
            recurrent: acceptance.phases.iter().take(MOST_PHASES).map(|it| it as usize).collect(),
            phases: Vec::new(),
            marks: [None, None],
        }
    }

    pub fn cost(&self) -> usize {
        (self.transitions.len() * (1 + 4 * self.recurrent.len()) + 2 * self.pairs.len()) / 4
    }

    /// The lanes whose state at `time` closes such a cycle, and the time at which that began.
    pub fn closed(&mut self, simulator: &Simulator, time: usize) -> Option<(Lanes, usize)> {
        if time == 0 {
            (self.phases, self.marks) = (self.initial.clone(), [None, None]);
        }
        for mark in self.marks.iter().flatten() {
            let returned = mark
                .paths
                .iter()
                .zip(&self.recurrent)
                .map(|([_, accepting], &phase)| accepting[phase]);
            let accepted = returned.fold(0, |any, lanes| any | lanes);
            let fair = mark
                .seen
                .iter()
                .fold(accepted, |all, [trigger, response]| all & (!trigger | response));
            let same = |lanes: Lanes, (now, then): (Lanes, &Lanes)| {
                Some(lanes & !(now ^ then)).filter(|&it| it != 0)
            };
            if let Some(lanes) =
                simulator.state().zip(&mark.state).try_fold(fair, same).filter(|&it| it != 0)
            {
                return Some((lanes, mark.time));
            }
        }
        let is_due = [
            time.is_multiple_of(if time < INTERVAL { 8 } else { INTERVAL }),
            time.is_power_of_two(),
        ];
        for slot in (0..2).filter(|&slot| is_due[slot]) {
            let path = |&phase: &usize| {
                let mut path = [(); 2].map(|()| vec![0; self.phases.len()]);
                path[0][phase] = self.phases[phase];
                path
            };
            let (seen, paths) =
                (vec![[0; 2]; self.pairs.len()], self.recurrent.iter().map(path).collect());
            self.marks[slot] = Some(Mark { time, state: simulator.state().collect(), seen, paths });
        }
        None
    }

    /// Follows the step that `simulator` has chosen, in the lanes that take it.
    pub fn follow(&mut self, simulator: &Simulator, lanes: Lanes) {
        let get = |wire| simulator.program.get(wire) & lanes;
        let advance = |from: &[Lanes], if_accepting: &[Lanes]| {
            let mut next: Vec<_> = from.iter().map(|stays| stays & !lanes).collect();
            for &(source, on, target, is_accepting) in &self.transitions {
                next[target] |=
                    get(on) & if is_accepting { if_accepting[source] } else { from[source] };
            }
            next
        };
        self.phases = advance(&self.phases, &self.phases);
        for mark in self.marks.iter_mut().flatten() {
            for [any, accepting] in &mut mark.paths {
                (*any, *accepting) = (advance(any, any), advance(accepting, any));
            }
            for (seen, pair) in mark.seen.iter_mut().zip(&self.pairs) {
                *seen = [seen[0] | get(pair[0]), seen[1] | get(pair[1])];
            }
        }
    }
}
