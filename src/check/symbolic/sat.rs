//! A SAT solver whose work is counted.

use super::effort::{Effort, Halt};
use crate::model::circuit::{Bit, Circuit, Solver};

const WORK_PER_PROPAGATION: usize = 6;

#[derive(Default)]
pub struct Sat {
    pub solver: Solver,
    /// The work that the next call of the solver may take. It counts only conflicts, so it is asked
    /// for a few at a time.
    portion: usize,
}

impl Sat {
    /// Whether all that is `assumed` can be true. After a halt it keeps what it has learnt.
    pub fn solve(
        &mut self,
        circuit: &Circuit,
        assumed: &[Bit],
        effort: &mut Effort,
    ) -> Result<bool, Halt> {
        loop {
            let (before, mut allowed) = (self.solver.propagations(), self.portion.max(1 << 10));
            self.portion = (allowed + allowed / 4).min(1 << 17);
            let answer = self.solver.solve(circuit, assumed, &mut allowed, effort.budget());
            let work = WORK_PER_PROPAGATION * (self.solver.propagations() - before) as usize;
            match (effort.spend(work + circuit.gates().len() / 8), answer) {
                (Ok(()) | Err(Halt::Spent), Some(answer)) => return Ok(answer),
                (result, _) => result?,
            }
            effort.budget().check()?;
        }
    }
}
