//! Decides whether an expression can be true, by the cheapest of three means that can tell.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::blast::Inputs;
use super::graph::{Bit, Circuit};
use super::solver::Solver;
use super::word::Word;
use crate::budget::Budget;
use crate::model::expression::{Expression, Op};
use crate::model::{TooLarge, Variable};

/// A number for some variables. The others make no difference.
pub type Valuation = BTreeMap<Variable, u32>;

const SAMPLES: u64 = 24;

/// Numbers that make `expression` true, if there are any. It is too large if `work`, which is
/// counted down in gates, or `budget` runs out. The answer is the same on every run.
pub fn satisfy(
    expression: &Expression,
    work: &mut usize,
    budget: &Budget,
) -> Result<Option<Valuation>, TooLarge> {
    let counts = counts(expression);
    *work = work.checked_sub(expression.nodes().len()).ok_or(TooLarge)?;
    for round in 0..SAMPLES {
        let number_of = |variable| sample(round, variable, counts[&variable]);
        if expression.evaluate(number_of) != 0 {
            return Ok(Some(counts.keys().map(|&it| (it, number_of(it))).collect()));
        }
    }
    let has_arithmetic = expression.nodes().iter().any(|node| is_comparison(node.op));
    if has_arithmetic && solve(expression, &counts, true, work, budget)?.is_none() {
        return Ok(None);
    }
    let found = solve(expression, &counts, false, work, budget)?;
    let is_right = |found: &Valuation| expression.evaluate(|variable| found[&variable]) != 0;
    assert!(found.iter().all(is_right), "a circuit must agree with its expression");
    Ok(found)
}

/// How many numbers of each variable the expression tells apart. The variable has all of those.
fn counts(expression: &Expression) -> FxHashMap<Variable, u32> {
    let mut counts = FxHashMap::default();
    for node in expression.nodes() {
        let (variable, count) = match node.op {
            Op::Within { variable, start, end: u32::MAX } => (variable, start + 1),
            Op::Within { variable, end, .. } => (variable, end + 1),
            Op::Var { var, count, .. } => (Variable::var(var), count),
            _ => continue,
        };
        counts
            .entry(variable)
            .and_modify(|most: &mut u32| *most = count.max(*most))
            .or_insert(count);
    }
    counts
}

/// The lowest numbers come first, since they make the plainest example.
fn sample(round: u64, variable: Variable, count: u32) -> u32 {
    let seed = round << 32 | u64::from(variable.rank());
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    if round == 0 { 0 } else { (mix(mix(seed)) >> 32) as u32 % count }
}

fn is_comparison(op: Op) -> bool {
    matches!(op, Op::Equal | Op::Less | Op::Overflows(_))
}

/// With `is_abstract` each comparison is a free input and no arithmetic is encoded, which can
/// show only that there is no solution.
fn solve(
    expression: &Expression,
    counts: &FxHashMap<Variable, u32>,
    is_abstract: bool,
    work: &mut usize,
    budget: &Budget,
) -> Result<Option<Valuation>, TooLarge> {
    let (mut circuit, mut solver) = (Circuit::default(), Solver::default());
    let (mut inputs, mut words) = (Binary { counts, bits: BTreeMap::new() }, Vec::new());
    for (term, node) in expression.nodes().iter().enumerate() {
        let bounds = expression.bounds(term.into());
        let is_logic = matches!(node.op, Op::Not | Op::And | Op::Or | Op::Within { .. });
        words.push(match is_abstract && !is_logic {
            true => Word::unsigned([circuit.input()]),
            false => circuit.blast_node(node, &words, &mut inputs).within(bounds),
        });
        if circuit.gates().len() > *work || term % 1024 == 1023 && budget.check().is_err() {
            return Err(TooLarge);
        }
    }
    *work -= circuit.gates().len();
    let mut required = vec![words[expression.root().index()].bit(0)];
    for (variable, bits) in &inputs.bits {
        let count = Word::constant(counts[variable].into());
        required.push(circuit.less(&Word::unsigned(bits.iter().copied()), &count));
    }
    required.into_iter().for_each(|bit| solver.add_clause(&circuit, &[bit]));
    let is_satisfiable = solver.solve(&circuit, &[], work, budget).ok_or(TooLarge)?;
    let number =
        |bits: &[Bit]| bits.iter().rfold(0, |high, &it| high << 1 | u32::from(solver.value(it)));
    Ok(is_satisfiable.then(|| inputs.bits.iter().map(|(&it, bits)| (it, number(bits))).collect()))
}

struct Binary<'a> {
    counts: &'a FxHashMap<Variable, u32>,
    bits: BTreeMap<Variable, Vec<Bit>>,
}

impl Inputs for Binary<'_> {
    fn number(&mut self, circuit: &mut Circuit, variable: Variable) -> Word {
        let width = u32::BITS - (self.counts[&variable] - 1).leading_zeros();
        let fresh = || (0..width).map(|_| circuit.input()).collect();
        Word::unsigned(self.bits.entry(variable).or_insert_with(fresh).iter().copied())
    }
}
