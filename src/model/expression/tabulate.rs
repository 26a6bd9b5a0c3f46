//! An expression as a decision diagram, where that is small.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::builder::Expression;
use super::node::{Bounds, Node, Op, TermId};
use crate::model::{Diagram, TooLarge, Variable};

/// An expression's value at each leaf of a diagram. A 0 or 1 is its own leaf.
#[derive(Clone, Debug)]
pub struct Tabulated {
    pub diagram: Diagram,
    pub values: Vec<i64>,
}

impl Expression {
    /// How many pairs of values its comparisons of one unknown with another meet, leaving out the
    /// widest, whose sides may read one variable. It estimates the cost of tabulating.
    pub fn compared_pairs(&self) -> usize {
        let width = |term: &TermId| {
            let Bounds { low, high } = self.bounds(*term);
            usize::try_from(high.abs_diff(low)).unwrap_or(usize::MAX)
        };
        let comparisons = self.nodes().iter().filter(|it| matches!(it.op, Op::Equal | Op::Less));
        let pairs =
            comparisons.map(|it| it.operands.iter().map(width).fold(1, usize::saturating_mul));
        pairs.clone().fold(0, usize::saturating_add) - pairs.max().unwrap_or(0)
    }

    /// Gives up after about `work` nodes and branches, over all the diagrams on the way.
    pub fn tabulate(&self, work: usize) -> Result<Tabulated, TooLarge> {
        let values = [0, 1].into_iter().collect();
        let mut table = Tabulation { expression: self, diagrams: Vec::new(), values, work };
        for (term, node) in self.nodes().iter().enumerate() {
            // A variable is spelt out only if it is needed for more than a comparison.
            let is_var = matches!(node.op, Op::Var { .. });
            let diagram = if is_var { None } else { Some(table.make(term.into())?) };
            table.diagrams.push(diagram);
        }
        let diagram = table.get(self.root())?;
        Ok(Tabulated { diagram, values: table.values.into_iter().collect() })
    }
}

struct Tabulation<'a> {
    expression: &'a Expression,
    diagrams: Vec<Option<Diagram>>,
    values: IndexSet<i64, FxBuildHasher>,
    work: usize,
}

/// The leaf of a `Select` whose option has not been put in yet is this plus the option's number.
const PENDING: u32 = 1 << 30;

impl Tabulation<'_> {
    fn get(&mut self, term: TermId) -> Result<Diagram, TooLarge> {
        if let Some(known) = &self.diagrams[term.index()] {
            return Ok(known.clone());
        }
        let made = self.make(term)?;
        Ok(self.diagrams[term.index()].insert(made).clone())
    }

    fn make(&mut self, term: TermId) -> Result<Diagram, TooLarge> {
        let Node { op, operands } = &self.expression[term];
        if let Some(diagram) = self.comparison_with_constant(*op, operands) {
            return Ok(diagram);
        }
        match *op {
            Op::Constant(value) => Ok(Diagram::constant(self.leaf(value))),
            Op::Within { variable, start, end } => Ok(Diagram::interval(variable, start, end)),
            Op::Var { var, count, .. } => {
                self.spend(count as usize)?;
                let leaves = (0..count).map(|number| (number, self.leaf(op.read(number))));
                Ok(Diagram::step_function(Variable::var(var), leaves))
            }
            Op::Not => {
                let operand = self.get(operands[0])?;
                self.zip(&operand, &Diagram::constant(0), |_, leaf, _| leaf ^ 1)
            }
            Op::If | Op::Select => self.select(*op, operands),
            _ => self.fold(*op, operands),
        }
    }

    /// Takes two or three branches, whatever the variable's range.
    fn comparison_with_constant(&self, op: Op, operands: &[TermId]) -> Option<Diagram> {
        let &[left, right] = operands else { return None };
        let (var, term, constant) = match [left, right].map(|it| self.expression[it].op) {
            [Op::Var { var, .. }, Op::Constant(constant)] => (var, left, constant),
            [Op::Constant(constant), Op::Var { var, .. }] => (var, right, constant),
            _ => return None,
        };
        let Bounds { low, high } = self.expression.bounds(term);
        let is_comparison = matches!(op, Op::Equal | Op::Less) && (low..=high).contains(&constant);
        let at = is_comparison.then(|| (constant - low) as u32)?;
        let (start, end) = match op {
            Op::Equal => (at, if constant == high { u32::MAX } else { at + 1 }),
            _ if term == left => (0, at),
            _ => (at + 1, u32::MAX),
        };
        Some(Diagram::interval(Variable::var(var), start, end))
    }

    /// Joins neighbours round by round, since a fold would copy its growing result each time.
    fn fold(&mut self, op: Op, operands: &[TermId]) -> Result<Diagram, TooLarge> {
        let mut round = operands.iter().map(|&it| self.get(it)).collect::<Result<Vec<_>, _>>()?;
        while round.len() > 1 {
            let join = |pair: &[Diagram]| match pair {
                [left, right] => self.zip(left, right, |values, a, b| {
                    let value = op.apply(2, |nth| values[[a, b][nth] as usize]);
                    values.insert_full(value).0 as u32
                }),
                _ => Ok(pair[0].clone()),
            };
            round = round.chunks(2).map(join).collect::<Result<_, _>>()?;
        }
        Ok(round.swap_remove(0))
    }

    fn select(&mut self, op: Op, operands: &[TermId]) -> Result<Diagram, TooLarge> {
        let index = self.get(operands[0])?;
        let mut chosen = index.map(|leaf| {
            let at = |nth| if nth == 0 { self.values[leaf as usize] } else { nth as i64 };
            let nth = op.apply(operands.len(), at) as usize;
            match self.expression[operands[nth]].op {
                Op::Constant(value) => self.leaf(value),
                _ => PENDING + nth as u32,
            }
        });
        let pending: IndexSet<_> = chosen.leaves().filter(|&leaf| leaf >= PENDING).collect();
        for waiting in pending {
            let option = self.get(operands[(waiting - PENDING) as usize])?;
            chosen = self.zip(&chosen, &option, |_, a, b| if a == waiting { b } else { a })?;
        }
        Ok(chosen)
    }

    fn zip(
        &mut self,
        left: &Diagram,
        right: &Diagram,
        mut combine: impl FnMut(&mut IndexSet<i64, FxBuildHasher>, u32, u32) -> u32,
    ) -> Result<Diagram, TooLarge> {
        let mut calls = 0;
        let made = left.zip_within(right, self.work, |a, b| {
            calls += 1;
            combine(&mut self.values, a, b)
        })?;
        self.spend(made.size().max(calls))?;
        Ok(made)
    }

    fn leaf(&mut self, value: i64) -> u32 {
        self.values.insert_full(value).0 as u32
    }

    fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        self.work = self.work.checked_sub(work).ok_or(TooLarge)?;
        Ok(())
    }
}
