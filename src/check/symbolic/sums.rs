//! An invariant made of conserved sums, such as a semaphore's value plus the clients that hold it.
//!
//! Like agents are counted by state, and their variables are added up. The equations between those
//! numbers are guessed from random runs, and weakened until no step breaks them. A sum that was
//! conserved before an edit is also tried as a bound.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bdd::{Cone, Grain, Invariant, Relations, Set, Space};
use super::effort::{Effort, Halt};
use super::equations::{Equation, Equations, value};
use super::simulation::Sampler;
use super::system::{Signal, System};

/// A register with more values than this is left out, as are those that would make too many sums.
const MOST_VALUES: u64 = 1 << 12;
const MOST_STATES: u64 = 64;
const MOST_SUMS: usize = 256;

/// What a register adds to the sums.
#[derive(Clone, Copy)]
enum Term {
    /// One to the sum that is so far after this one as its state says.
    State(usize),
    /// Its value to this sum.
    Value(usize),
}

/// For each list of registers, the two sides of each equation that was first found of them.
#[derive(Clone, Debug, Default)]
pub struct Conserved(FxHashMap<Vec<Signal>, BTreeSet<Equation>>);

pub struct Sums {
    modules: Vec<usize>,
    terms: Vec<(Signal, Term)>,
    /// The number of sums, of which the first is always 1.
    count: usize,
    equations: Equations,
    /// Each says that its sum is at most zero.
    bounds: BTreeSet<Equation>,
    sampler: Option<Sampler>,
    /// For how many steps the runs have shown nothing new.
    quiet: usize,
    cone: Option<Cone>,
}

impl Sums {
    pub fn new(system: &System, modules: &[usize], conserved: &Conserved) -> Self {
        let (mut kinds, mut terms, mut count) = (BTreeMap::new(), Vec::new(), 1);
        for module in
            modules.iter().filter(|&&id| id < system.agents).map(|&id| &system.modules[id])
        {
            let shape: Vec<_> = module
                .input
                .iter()
                .chain(&module.registers)
                .map(|&it| system.net[it].count)
                .collect();
            for (place, &register) in module.registers.iter().enumerate() {
                let values = system.net[register].count;
                let (most, sums) =
                    if place == 0 { (MOST_STATES, values as usize) } else { (MOST_VALUES, 1) };
                let kind = (shape.clone(), place);
                if (2..=most).contains(&values)
                    && (kinds.contains_key(&kind) || count + sums <= MOST_SUMS)
                {
                    let first = *kinds.entry(kind).or_insert_with(|| {
                        count += sums;
                        count - sums
                    });
                    terms.push((
                        register,
                        if place == 0 { Term::State(first) } else { Term::Value(first) },
                    ));
                }
            }
        }
        let (modules, equations) = (modules.to_vec(), Equations::new(count));
        let bounds = conserved.0.get(&registers(&terms)).cloned().unwrap_or_default();
        Self { modules, terms, count, equations, bounds, sampler: None, quiet: 0, cone: None }
    }

    /// `None` if no sum is conserved. After a halt it can go on.
    pub fn run(
        &mut self,
        system: &mut System,
        relations: &mut Relations,
        conserved: &mut Conserved,
        effort: &mut Effort,
    ) -> Result<Option<Invariant>, Halt> {
        self.sample(system, effort)?;
        let space = Space::new(system, registers(&self.terms))?;
        loop {
            let mut guess = space.constant(true);
            let opposite = |equation: &Equation| equation.iter().map(|it| -it).collect();
            let sides = self.equations.0.iter().flat_map(|it| [it.clone(), opposite(it)]);
            let bounds: BTreeSet<_> = sides.chain(self.bounds.iter().cloned()).collect();
            for bound in &bounds {
                guess = guess.and(&self.set(system, &space, bound, effort)?, effort)?;
            }
            if guess.is_full() {
                return Ok(None);
            }
            let cone = match &mut self.cone {
                Some(cone) => cone,
                none => {
                    let modules = (self.modules.clone(), &Grain::States);
                    none.insert(Cone::new(system, relations, modules, &[], effort)?)
                }
            };
            let states = cone.space.import(&guess, &space);
            let next = cone.after(&states, &cone.everything, effort)?.or(&cone.roots, effort)?;
            let Some(outside) = next.without(&states, effort)?.first() else {
                conserved.0.entry(registers(&self.terms)).or_insert(bounds);
                return Ok(Some(Invariant { space: Arc::clone(&cone.space), states }));
            };
            let values: FxHashMap<_, _> =
                cone.space.decode(&outside, |_| true).into_iter().collect();
            assert!(self.include(|register| values[&register]), "the state breaks a guess");
        }
    }

    /// Goes on until the runs have shown nothing new for as long as it takes to cross the plan.
    fn sample(&mut self, system: &mut System, effort: &mut Effort) -> Result<(), Halt> {
        while self.quiet < 64 + 4 * self.modules.len() {
            let mut sampler =
                self.sampler.take().map_or_else(|| Sampler::new(system, effort), Ok)?;
            sampler.step();
            let work =
                sampler.cost() + 4 * self.terms.len() + self.count * self.equations.0.len() / 2;
            let is_news = |&lane: &u32| self.include(|it| sampler.value(system, it, lane));
            let news = (0..64).step_by(8).filter(is_news).count();
            (self.sampler, self.quiet) = (Some(sampler), if news > 0 { 0 } else { self.quiet + 1 });
            effort.spend(work)?;
        }
        Ok(())
    }

    fn include(&mut self, value_of: impl Fn(Signal) -> u64) -> bool {
        let mut sums = vec![0; self.count];
        sums[0] = 1;
        for &(register, term) in &self.terms {
            match term {
                Term::State(first) => sums[first + value_of(register) as usize] += 1,
                Term::Value(sum) => sums[sum] += value_of(register) as i64,
            }
        }
        let known = self.bounds.len();
        self.bounds.retain(|bound| value(bound, &sums) <= 0);
        self.equations.include(&sums) || self.bounds.len() < known
    }

    /// Where the sum of `equation` is at most zero.
    fn set(
        &self,
        system: &System,
        space: &Space,
        equation: &Equation,
        effort: &mut Effort,
    ) -> Result<Set, Halt> {
        let weights = |&(register, term): &(Signal, Term)| {
            let values = 0..system.net[register].count as usize;
            let weights: Vec<_> = match term {
                Term::State(first) => values.map(|state| equation[first + state]).collect(),
                Term::Value(sum) => values.map(|value| equation[sum] * value as i64).collect(),
            };
            (register, weights)
        };
        space.at_most(system, self.terms.iter().map(weights).collect(), -equation[0], effort)
    }
}

fn registers(terms: &[(Signal, Term)]) -> Vec<Signal> {
    terms.iter().map(|&(register, _)| register).collect()
}
