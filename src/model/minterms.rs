//! The kinds of situation that some conditions tell apart.

use smallvec::SmallVec;

use super::{Condition, TooLarge};

/// The most kinds that are listed.
const MOST_MINTERMS: usize = 1 << 12;

/// The value of each of some conditions.
pub type Letter = SmallVec<[bool; 16]>;

/// Each way in which `tests` can come out together in a situation of `within`, and where they do.
pub fn minterms(
    within: Condition,
    tests: impl IntoIterator<Item = Condition>,
) -> Result<Vec<(Condition, Letter)>, TooLarge> {
    let mut parts = vec![(within, Letter::new())];
    for test in tests {
        for (part, letter) in std::mem::take(&mut parts) {
            for (half, holds) in [(part.without(&test)?, false), (part.and(&test)?, true)] {
                if half.is_satisfiable()? {
                    parts.push((half, letter.iter().copied().chain([holds]).collect()));
                }
            }
        }
        if parts.len() > MOST_MINTERMS {
            return Err(TooLarge);
        }
    }
    Ok(parts)
}
