//! Runs the code of a plan's columns on many states at once.

use super::code::{Code, MANY, Register, Vector};
use crate::budget::{List, Meter, Reservation, Stop};

#[derive(Debug)]
pub struct Kernel {
    pub(super) code: Code,
    /// Whether some column is enabled, and satisfies the guard.
    pub(super) any: Register,
    pub(super) flips: Vec<Flips<Register>>,
    /// For each distinct column that changes the state: whether it is enabled, and its flips.
    pub(super) moves: Vec<(Register, usize)>,
    pub(super) _reservation: Reservation,
}

/// Some bits of the state that change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flips<Value> {
    /// Those where `value - low`, moved up by `shift`, differs from the bits of `old`.
    Field { value: Value, low: i64, shift: u32, old: u64 },
    /// Those of two earlier ones.
    Both(usize, usize),
}

impl Kernel {
    /// Shows `visit` the states of `keys` some at a time, with whether each enables a joint action,
    /// and with all their other successors if it was compiled with moves.
    pub fn run(
        &self,
        mut keys: impl Iterator<Item = u64>,
        meter: &mut Meter,
        mut visit: impl FnMut(&[i32], &[u64]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (mut registers, mut flips, mut next) =
            <(List<Vector>, List<[u64; MANY]>, List<u64>)>::default();
        registers.extend(self.code.vectors(), meter.budget())?;
        flips.pad_to(self.flips.len(), [0; MANY], meter.budget())?;
        next.pad_to((self.moves.len() + 1) * MANY, 0, meter.budget())?;
        let mut block = [0; MANY];
        loop {
            let count = block.iter_mut().zip(&mut keys).map(|(slot, key)| *slot = key).count();
            if count == 0 {
                return Ok(());
            }
            self.code.run_many(&block, &mut registers);
            self.flip(&block, &registers, &mut flips);
            let (next, mut found) = (&mut next[..], 0);
            for &(enabled, own) in &self.moves {
                let each = block[..count].iter().zip(&flips[own]).zip(&registers[enabled as usize]);
                for ((key, &flipped), &is_enabled) in each {
                    next[found] = key ^ flipped;
                    found += is_enabled as usize & usize::from(flipped != 0);
                }
            }
            meter.work(count + found / 4)?;
            visit(&registers[self.any as usize][..count], &next[..found])?;
        }
    }

    fn flip(&self, keys: &[u64; MANY], registers: &[Vector], flips: &mut [[u64; MANY]]) {
        for (place, own) in self.flips.iter().enumerate() {
            let (earlier, later) = flips.split_at_mut(place);
            let out = later[0].iter_mut();
            match *own {
                Flips::Field { value, low, shift, old } => {
                    for ((out, key), new) in out.zip(keys).zip(&registers[value as usize]) {
                        *out = u64::from(new.wrapping_sub(low as i32) as u32) << shift ^ key & old;
                    }
                }
                Flips::Both(one, other) => out
                    .zip(&earlier[one])
                    .zip(&earlier[other])
                    .for_each(|((out, a), b)| *out = a | b),
            }
        }
    }
}
