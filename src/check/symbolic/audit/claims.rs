//! What each kind of proof claims, as questions for a SAT solver.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Doubt, require};
use crate::check::symbolic::bdd::{Certificate, Domains, Found, Set};
use crate::check::symbolic::effort::Effort;
use crate::check::symbolic::induction::InductionProof;
use crate::check::symbolic::proof::CycleProof;
use crate::check::symbolic::question::{Acceptance, Goal, Pair, either};
use crate::check::symbolic::system::{Signal, System, Values};
use crate::model::circuit::{Bit, Circuit, Solver};

/// Other bits for some signals.
type Frame = FxHashMap<Signal, Vec<Bit>>;

pub struct Auditor<'s, 'e, 'b> {
    pub system: &'s mut System,
    pub effort: &'e mut Effort<'b>,
    /// It is told nothing but gates. The claims of one certificate share what it learns.
    pub solver: Solver,
}

impl Auditor<'_, '_, '_> {
    pub fn safety(&mut self, goals: &[Goal], certificate: &Certificate) -> Result<(), Doubt> {
        let inside = self.invariant(certificate)?;
        let bad = self.bad(goals, &certificate.modules);
        self.refute(&[inside, bad], "an invariant has a state that fails")
    }

    /// Returns the invariant.
    pub fn invariant(&mut self, certificate: &Certificate) -> Result<Bit, Doubt> {
        self.solver = Solver::default();
        let [inside, stays] = self.now_and_next(certificate, &certificate.invariant)?;
        let (roots, enabled) =
            (self.roots(&certificate.modules), self.enabled(&certificate.modules));
        self.refute(&[roots, !inside], "an invariant lacks a state that runs start in")?;
        self.refute(&[inside, enabled, !stays], "a step leaves an invariant")?;
        Ok(inside)
    }

    pub fn induction(&mut self, goals: &[Goal], proof: &InductionProof) -> Result<(), Doubt> {
        let modules = &proof.modules;
        let (bad, enabled, next) =
            (self.bad(goals, modules), self.enabled(modules), self.next(modules));
        let assumed = proof.invariants.iter().map(|it| self.invariant(&it.certificate));
        let assumed = assumed.collect::<Result<Vec<_>, _>>()?;
        let assumed = self.circuit().all(assumed);
        let bits = next.values().flatten().copied().chain([bad, enabled, assumed]);
        let read = self.system.net.support(bits);
        let valid = self.valid(&read);
        let valid = self.circuit().and(valid, assumed);
        let (mut frame, mut path, mut failures) = (Frame::default(), Vec::new(), Vec::new());
        for time in 0..=proof.depth {
            let net = &mut self.system.net;
            let [bad, enabled, valid] =
                [bad, enabled, valid].map(|bit| net.substitute(bit, &frame));
            path.push(valid);
            failures.push(net.circuit.all(path.iter().copied().chain([bad])));
            path.extend([enabled, !bad]);
            let value = |signal: &Signal| match next.get(signal) {
                Some(bits) => bits.iter().map(|&bit| net.substitute(bit, &frame)).collect(),
                None => (0..net.bits(*signal).len()).map(|_| net.circuit.input()).collect(),
            };
            frame = read
                .iter()
                .copied()
                .zip(read.iter().filter(|_| time < proof.depth).map(value))
                .collect();
        }
        let roots = self.roots(modules);
        for &failure in &failures[..proof.depth] {
            self.solve(&[roots, failure], "the base of an induction fails")?;
        }
        self.solve(&[failures[proof.depth]], "the step of an induction fails")
    }

    pub fn liveness(&mut self, acceptance: &Acceptance, proof: &CycleProof) -> Result<(), Doubt> {
        let phase = self.system.modules[acceptance.guess].registers[0];
        let mut known = Domains([(phase, acceptance.phases.clone())].into());
        let assumed = acceptance.fairness.iter().map(|it| it.pair).chain(acceptance.pair);
        let mut pairs: FxHashSet<_> = assumed.collect();
        for step in &proof.propagation.steps {
            let taken =
                if let Found::Lemma(it) = &step.found { !it.pair.response } else { Bit::TRUE };
            let left = self.steps_left(taken, (&known, &pairs), &step.given, &step.certificate)?;
            let found = match &step.found {
                Found::NoCycle => return self.refute(&[left], "a cycle is left"),
                Found::Domains(found) => found,
                Found::Lemma(lemma) => {
                    self.refute(&[left, lemma.pair.trigger], "an agent may wait for ever")?;
                    pairs.insert(lemma.pair);
                    continue;
                }
            };
            let within = self.within(found.0.iter());
            self.refute(&[left, !within], "a cycle has a value that is ruled out")?;
            known.0.extend(found.0.clone());
        }
        let (given, certificate) = proof.rest.as_ref().ok_or(Doubt::Flaw("a proof stops short"))?;
        let left = self.steps_left(Bit::TRUE, (&known, &pairs), given, certificate)?;
        self.refute(&[left], "a cycle is left")
    }

    /// The steps that a fair accepting cycle could take, for all that `certificate` shows, if each
    /// of its steps has `taken`. It is known to keep to some domains and pairs.
    fn steps_left(
        &mut self,
        taken: Bit,
        (known, pairs): (&Domains, &FxHashSet<Pair>),
        given: &Domains,
        certificate: &Certificate,
    ) -> Result<Bit, Doubt> {
        let is_known = |(signal, values)| {
            known.0.get(signal).is_some_and(|own: &Values| own.is_subset(values))
        };
        require(given.0.iter().all(is_known), "a proof assumes what no earlier one shows")?;
        let start = [
            self.invariant(certificate)?,
            self.enabled(&certificate.modules),
            self.within(given.0.iter()),
            taken,
        ];
        let mut left = self.circuit().all(start);
        for wall in &certificate.walls {
            let [inside, enters] = self.now_and_next(certificate, &wall.states)?;
            self.refute(&[left, inside, !enters], "a step leads back through a wall")?;
            let mut excluded = self.circuit().and(!inside, enters);
            if let Some(pair) = wall.pair {
                require(pairs.contains(&pair), "a proof assumes too much")?;
                self.refute(&[left, inside, pair.response], "a cycle behind a wall may be fair")?;
                excluded = self.circuit().choose(inside, pair.trigger, enters);
            }
            left = self.circuit().and(left, !excluded);
        }
        Ok(left)
    }

    /// Whether the state is in `set`, and whether the next one is.
    fn now_and_next(&mut self, certificate: &Certificate, set: &Set) -> Result<[Bit; 2], Doubt> {
        let (now, next) =
            (certificate.space.bit(&mut self.system.net, set), self.next(&certificate.modules));
        let is_own = self.system.net.support([now]).iter().all(|signal| next.contains_key(signal));
        require(is_own, "a set of states reads a free signal")?;
        Ok([now, self.system.net.substitute(now, &next)])
    }

    fn bad(&mut self, goals: &[Goal], modules: &[usize]) -> Bit {
        let ([step, state], enabled) = (either(self.system, goals), self.enabled(modules));
        let step = self.circuit().and(step, enabled);
        self.circuit().or(step, state)
    }

    fn next(&mut self, modules: &[usize]) -> Frame {
        let own = |&id: &usize| {
            self.system.modules[id].registers.clone().into_iter().zip(self.system.next(id).to_vec())
        };
        modules.iter().flat_map(own).collect()
    }

    fn enabled(&mut self, modules: &[usize]) -> Bit {
        self.system.net.circuit.all(modules.iter().map(|&id| self.system.modules[id].enabled))
    }

    fn roots(&mut self, modules: &[usize]) -> Bit {
        let registers = modules.iter().flat_map(|&id| &self.system.modules[id].registers);
        let roots: Vec<_> = registers.map(|&it| (it, self.system.roots[it.0].clone())).collect();
        self.within(roots.iter().map(|(signal, values)| (signal, values)))
    }

    fn within<'a>(&mut self, domains: impl Iterator<Item = (&'a Signal, &'a Values)>) -> Bit {
        let tests: Vec<_> =
            domains.map(|(&signal, values)| self.system.net.member(signal, values)).collect();
        self.circuit().all(tests)
    }

    fn valid(&mut self, signals: &[Signal]) -> Bit {
        let tests: Vec<_> =
            signals.iter().map(|&signal| self.system.net[signal].is_valid).collect();
        self.circuit().all(tests)
    }

    fn circuit(&mut self) -> &mut Circuit {
        &mut self.system.net.circuit
    }

    /// It is a flaw if `bits` can all be true, with a value in its range for each signal.
    fn refute(&mut self, bits: &[Bit], flaw: &'static str) -> Result<(), Doubt> {
        let valid = self.valid(&self.system.net.support(bits.iter().copied()));
        self.solve(&[bits, &[valid]].concat(), flaw)
    }

    fn solve(&mut self, bits: &[Bit], flaw: &'static str) -> Result<(), Doubt> {
        let (circuit, budget) = (&self.system.net.circuit, self.effort.budget());
        let answer = self.solver.solve(circuit, bits, &mut { usize::MAX }, budget);
        budget.check()?;
        require(answer == Some(false), flaw)
    }
}
