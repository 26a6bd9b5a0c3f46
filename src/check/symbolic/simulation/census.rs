//! What random runs tell of the reachable states.

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::Lanes;
use super::simulator::{ALL_LANES, Simulator, scatter};
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::{Signal, System};

/// By the birthday bound, runs that pass this many states without meeting have about its square to
/// choose from.
const ENOUGH: usize = 12_000;

/// Runs start alike, so they are compared anew from each of these times up to the next.
const TIMES: [usize; 4] = [24, 400, 1000, 2000];

/// How far runs that toss a coin at every step are compared, and how many times 64 of them.
const EARLY: usize = 12;
const EPISODES: usize = 128;

/// Runs from the roots, a step at a time.
pub struct Sampler(Simulator);

impl Sampler {
    pub fn new(system: &mut System, effort: &mut Effort) -> Result<Self, Halt> {
        let mut simulator = Simulator::new(system, &[], effort)?;
        simulator.start(system);
        simulator.draw_policies(|_| ALL_LANES, |_| 0);
        Ok(Self(simulator))
    }

    /// The work of one step.
    pub fn cost(&self) -> usize {
        self.0.cost()
    }

    pub fn step(&mut self) {
        let enabled = self.0.choose(|_, usual| usual);
        self.0.advance(enabled);
    }

    pub fn value(&self, system: &System, register: Signal, lane: u32) -> u64 {
        let bits = &self.0.program.words[system.net[register].places.clone()];
        bits.iter().rfold(0, |high, lanes| high << 1 | lanes >> lane & 1)
    }
}

/// Whether runs meet so seldom that there are many millions of reachable states.
pub fn is_vast(system: &mut System, effort: &mut Effort) -> Result<bool, Halt> {
    let Sampler(mut simulator) = Sampler::new(system, effort)?;
    let own = simulator.registers.iter().filter(|&&it| system.net[it].module < system.agents);
    let digits = own.map(|&register| system.net.bits(register).len()).sum();
    Ok(part_early(&mut simulator, system, digits, effort)?
        || stay_apart(&mut simulator, system, digits, effort)?)
}

/// Whether thousands of runs are all in different states after the same few steps. That shows the
/// size of a fleet whose runs come together again, as those of a barrier or a queue do.
fn part_early(
    simulator: &mut Simulator,
    system: &System,
    digits: usize,
    effort: &mut Effort,
) -> Result<bool, Halt> {
    // For each time, the states then. Once two runs have met there, none.
    let mut seen = vec![Some(FxHashSet::default()); EARLY];
    for _ in 0..EPISODES {
        simulator.start(system);
        for states in &mut seen {
            effort.spend(simulator.cost() + 256)?;
            let enabled = simulator.choose(|_, _| ALL_LANES);
            simulator.advance(enabled);
            let now = || hashes(simulator.state().take(digits)).into_iter();
            states.take_if(|states| !now().all(|hash| states.insert(hash)));
        }
        while seen.pop_if(|states| states.is_none()).is_some() {}
        if seen.is_empty() {
            return Ok(false);
        }
    }
    Ok(true)
}

fn stay_apart(
    simulator: &mut Simulator,
    system: &System,
    digits: usize,
    effort: &mut Effort,
) -> Result<bool, Halt> {
    simulator.start(system);
    let (mut finders, mut found, mut have_met) = (FxHashMap::default(), [0; 64], 0);
    for time in 0..TIMES[3] {
        effort.spend(simulator.cost() + 256)?;
        if TIMES.contains(&time) {
            (finders, found, have_met) = (FxHashMap::default(), [0; 64], 0);
        }
        for (lane, hash) in hashes(simulator.state().take(digits)).into_iter().enumerate() {
            let finder = *finders.entry(hash).or_insert_with(|| {
                found[lane] += 1;
                lane
            });
            have_met |= if finder == lane { 0 } else { 1 << lane | 1_u64 << finder };
        }
        let alone = (0..64).filter(|lane| have_met >> lane & 1 == 0);
        if alone.map(|lane| found[lane]).sum::<usize>() >= ENOUGH {
            return Ok(true);
        }
        let enabled = simulator.choose(|_, usual| usual);
        simulator.advance(enabled);
    }
    Ok(false)
}

/// A linear hash of each lane's bits.
fn hashes(bits: impl Iterator<Item = Lanes>) -> [u64; 64] {
    let mut sums = [0; 64];
    for (place, lanes) in bits.enumerate() {
        let scattered = scatter(place as u64);
        (0..3).for_each(|part| sums[(scattered >> (8 * part)) as usize % 64] ^= lanes);
    }
    std::array::from_fn(|lane| sums.iter().fold(0, |hash, sum| hash << 1 | sum >> lane & 1))
}
