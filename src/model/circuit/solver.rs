//! A SAT solver that learns of a circuit's gates as they are asked about.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, lbool};

use super::graph::{Bit, Circuit, Gate};
use crate::budget::Budget;

/// A conflict takes about as long as this many gates take to encode.
const WORK_PER_CONFLICT: usize = 32;

/// Every call must pass the same circuit, which may have grown.
#[derive(Default)]
pub struct Solver {
    sat: batsat::Solver<Limit>,
    /// For each gate that has its clauses.
    literals: Vec<Option<Lit>>,
}

#[derive(Default)]
struct Limit {
    work: usize,
    conflicts: usize,
    budget: Budget,
}

impl Callbacks for Limit {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts += 1;
            let is_stopped = self.conflicts.is_multiple_of(64) && self.budget.check().is_err();
            self.work = if is_stopped { 0 } else { self.work.saturating_sub(WORK_PER_CONFLICT) };
        }
    }

    fn stop(&self) -> bool {
        self.work == 0
    }
}

impl Solver {
    /// Requires from now on that one of `bits` is true.
    pub fn add_clause(&mut self, circuit: &Circuit, bits: &[Bit]) {
        let mut clause = bits.iter().map(|&bit| self.literal(circuit, bit)).collect();
        self.sat.add_clause_reuse(&mut clause);
    }

    /// Whether the clauses and `assumptions` can all be true. `None` if `work`, which is counted
    /// down, or `budget` runs out first.
    pub fn solve(
        &mut self,
        circuit: &Circuit,
        assumptions: &[Bit],
        work: &mut usize,
        budget: &Budget,
    ) -> Option<bool> {
        let assumptions: Vec<_> = assumptions.iter().map(|&it| self.literal(circuit, it)).collect();
        *self.sat.cb_mut() = Limit { work: *work, conflicts: 0, budget: budget.clone() };
        let answer = self.sat.solve_limited(&assumptions);
        *work = self.sat.cb().work;
        (answer != lbool::UNDEF).then(|| answer == lbool::TRUE)
    }

    /// How many literals all calls have propagated, which measures the work that is no conflict.
    pub fn propagations(&self) -> u64 {
        self.sat.num_propagations()
    }

    /// The value of `bit` in the last solution. An input that nothing has asked about is false.
    pub fn value(&self, bit: Bit) -> bool {
        let literal = self.literals.get(bit.gate()).copied().flatten();
        literal.is_some_and(|it| self.sat.value_lit(it) == lbool::TRUE) != bit.is_negated()
    }

    /// Tseitin's encoding of the gates below `bit` that have no clauses yet.
    fn literal(&mut self, circuit: &Circuit, bit: Bit) -> Lit {
        self.literals.resize(circuit.gates().len(), None);
        let mut stack = Vec::new();
        loop {
            let Some(&gate) = stack.last() else {
                match self.known(bit) {
                    Some(literal) => return literal,
                    None => stack.push(bit.gate()),
                }
                continue;
            };
            let fed_by = match circuit.gates()[gate] {
                Gate::And(a, b) => match (self.known(a), self.known(b)) {
                    (Some(a), Some(b)) => Some((a, b)),
                    (first, _) => {
                        stack.push(if first.is_none() { a } else { b }.gate());
                        continue;
                    }
                },
                Gate::False | Gate::Input => None,
            };
            let out = Lit::new(self.sat.new_var_default(), true);
            let clauses: &[&[Lit]] = match fed_by {
                Some((a, b)) => &[&[!out, a], &[!out, b], &[out, !a, !b]],
                None if circuit.gates()[gate] == Gate::False => &[&[!out]],
                None => &[],
            };
            for clause in clauses {
                self.sat.add_clause_reuse(&mut clause.to_vec());
            }
            self.literals[gate] = Some(out);
            stack.pop();
        }
    }

    fn known(&self, bit: Bit) -> Option<Lit> {
        self.literals[bit.gate()].map(|literal| if bit.is_negated() { !literal } else { literal })
    }
}
