//! What random runs tell of the reachable states.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::search::restless;
use super::simulator::{ALL_LANES, Lanes, Simulator};
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::System;
use crate::model::circuit::Bit;

/// By the birthday bound, runs that pass this many states without meeting have about its square to
/// choose from.
const ENOUGH: usize = 12_000;

/// Runs start alike, so they are compared anew from each of these times up to the next.
const TIMES: [usize; 4] = [24, 400, 1000, 2000];

/// Whether the runs meet so seldom that there are many millions.
pub fn is_vast(system: &mut System, effort: &mut Effort) -> Result<bool, Halt> {
    let mut simulator = Simulator::new(system, &[], effort)?;
    simulator.start(system);
    simulator.draw_policies(|_| ALL_LANES, |_| 0);
    let own = simulator.registers.iter().filter(|&&it| system.net[it].module < system.agents);
    let digits = own.map(|&register| system.net.bits(register).len()).sum();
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
        let enabled = simulator.choose(|_, random| restless(random));
        simulator.advance(enabled);
    }
    Ok(false)
}

/// Those `pairs` of sets of states that runs do not show together, until they show no more.
pub fn unseen(
    system: &mut System,
    pairs: Vec<[Bit; 2]>,
    effort: &mut Effort,
) -> Result<Vec<[Bit; 2]>, Halt> {
    let mut simulator = Simulator::new(system, &[], effort)?;
    let wired = |pair: [Bit; 2]| (pair, pair.map(|bit| simulator.program.add(&system.net, bit)));
    let mut pairs: Vec<_> = pairs.into_iter().map(wired).collect();
    simulator.start(system);
    simulator.draw_policies(|_| ALL_LANES, |_| 0);
    let mut quiet = 0;
    while quiet < 64 + 2 * system.agents {
        let before = pairs.len();
        effort.spend(simulator.cost() + pairs.len() / 8)?;
        let enabled = simulator.choose(|_, random| restless(random));
        pairs.retain(|&(_, [a, b])| simulator.program.get(a) & simulator.program.get(b) == 0);
        quiet = if pairs.len() < before { 0 } else { quiet + 1 };
        simulator.advance(enabled);
    }
    Ok(pairs.into_iter().map(|(pair, _)| pair).collect())
}

/// A linear hash of each lane's bits.
fn hashes(bits: impl Iterator<Item = Lanes>) -> [u64; 64] {
    let mut sums = [0; 64];
    for (place, lanes) in bits.enumerate() {
        let scattered = FxBuildHasher.hash_one(FxBuildHasher.hash_one(place));
        (0..3).for_each(|part| sums[(scattered >> (8 * part)) as usize % 64] ^= lanes);
    }
    std::array::from_fn(|lane| sums.iter().fold(0, |hash, sum| hash << 1 | sum >> lane & 1))
}
