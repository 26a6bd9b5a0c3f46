//! Terms that read only the joint state, as straight-line code over its packed form.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::explicit::product::layout::{Field, Layout};
use crate::model::Variable;
use crate::model::expression::{Arithmetic, Bounds, Expressions, Op, TermId};

/// A term of one variable with at most this many values is looked up in a table.
const LONGEST_TABLE: usize = 256;

pub type Register = u32;

/// How many states [`Code::run_many`] takes.
pub const MANY: usize = 64;

/// A register's value in each of those states.
pub type Vector = [i32; MANY];

/// What a term depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reads {
    Nothing,
    One(Variable),
    State,
    Actions,
}

#[derive(Debug)]
enum Instruction {
    Read { field: Field, low: i64 },
    Within { field: Field, start: u32, end: u32 },
    Lookup { field: Field, table: Box<[i64]> },
    Not(Register),
    And(Register, Register),
    Or(Register, Register),
    Add(Register, Register),
    Subtract(Register, Register),
    Equal(Register, Register),
    Less(Register, Register),
    If(Register, Register, Register),
    All(Box<[Register]>),
    Any(Box<[Register]>),
    Other(Op, Box<[Register]>),
}

#[derive(Debug, Default)]
pub struct Code {
    instructions: Vec<Instruction>,
    /// The constants, and then the result of each instruction.
    registers: Vec<i64>,
}

impl Code {
    /// The code that computes `roots`, which read no action, and the register of each.
    pub fn new(terms: &Expressions, roots: &[TermId], layout: &Layout) -> (Self, Vec<Register>) {
        Self::with_tables(terms, roots, layout, |_| true)
    }

    /// As [`new`](Self::new), for [`run_many`](Self::run_many), unless some value needs 64 bits.
    pub fn for_many(
        terms: &Expressions,
        roots: &[TermId],
        layout: &Layout,
    ) -> Option<(Self, Vec<Register>)> {
        let is_narrow = |term: TermId| {
            let Bounds { low, high } = terms.bounds(term);
            i32::try_from(low).is_ok() && i32::try_from(high).is_ok()
        };
        // A lookup takes as long as several operations on vectors.
        let is_dear = |term| {
            let expression = terms.extract(term);
            let mut ops = expression.nodes().iter().map(|node| node.op);
            ops.len() > 8 || ops.any(|op| matches!(op, Op::Arithmetic(_) | Op::Select))
        };
        let fits = subterms(terms, roots, |_| true).into_iter().all(is_narrow);
        fits.then(|| Self::with_tables(terms, roots, layout, is_dear))
    }

    fn with_tables(
        terms: &Expressions,
        roots: &[TermId],
        layout: &Layout,
        is_worth_a_table: impl Fn(TermId) -> bool,
    ) -> (Self, Vec<Register>) {
        let reads = classify(terms, roots);
        let tabulated = |term: TermId| match reads[&term] {
            Reads::One(variable) if !terms[term].operands.is_empty() => {
                let field = layout.field_of(variable);
                field.filter(|field| field.values() <= LONGEST_TABLE && is_worth_a_table(term))
            }
            _ => None,
        };
        let mut needed = subterms(terms, roots, |term| tabulated(term).is_none());
        needed.sort_by_key(|&term| terms.as_constant(term).is_none());
        let register: FxHashMap<_, _> = needed.iter().copied().zip(0..).collect();
        let registers = needed.iter().map(|&term| terms.as_constant(term).unwrap_or(0)).collect();
        let instruction = |&term: &TermId| {
            if let Some(field) = tabulated(term) {
                let expression = terms.extract(term);
                let values = (0..field.values() as u32).map(|it| expression.evaluate(|_| it));
                return Instruction::Lookup { field, table: values.collect() };
            }
            let operands = terms[term].operands.iter().map(|operand| register[operand]);
            Instruction::new(terms[term].op, operands.collect(), layout)
        };
        let computed = needed.iter().filter(|&&term| terms.as_constant(term).is_none());
        let code = Self { instructions: computed.map(instruction).collect(), registers };
        (code, roots.iter().map(|root| register[root]).collect())
    }

    /// Roughly what it takes of the heap.
    pub fn bytes(&self) -> usize {
        let table = |instruction: &Instruction| match instruction {
            Instruction::Lookup { table, .. } => size_of_val(&**table),
            _ => 0,
        };
        64 * self.registers.len() + self.instructions.iter().map(table).sum::<usize>()
    }

    /// Every register's value in the joint state `key`.
    #[inline]
    pub fn run(&mut self, key: &[u64]) -> &[i64] {
        let registers = &mut self.registers[..];
        let first = registers.len() - self.instructions.len();
        for (place, instruction) in (first..).zip(&self.instructions) {
            let at = |register: &Register| registers[*register as usize];
            registers[place] = match instruction {
                Instruction::Read { field, low } => low.wrapping_add(field.get(key) as i64),
                Instruction::Within { field, start, end } => {
                    ((field.get(key) as u32).wrapping_sub(*start) < end - start).into()
                }
                Instruction::Lookup { field, table } => table[field.get(key)],
                Instruction::Not(a) => at(a) ^ 1,
                Instruction::And(a, b) => at(a) & at(b),
                Instruction::Or(a, b) => at(a) | at(b),
                Instruction::Add(a, b) => at(a).wrapping_add(at(b)),
                Instruction::Subtract(a, b) => at(a).wrapping_sub(at(b)),
                Instruction::Equal(a, b) => (at(a) == at(b)).into(),
                Instruction::Less(a, b) => (at(a) < at(b)).into(),
                Instruction::If(test, yes, no) => {
                    std::hint::select_unpredictable(at(test) != 0, at(yes), at(no))
                }
                Instruction::All(operands) => operands.iter().fold(1, |all, it| all & at(it)),
                Instruction::Any(operands) => operands.iter().fold(0, |any, it| any | at(it)),
                Instruction::Other(op, operands) => {
                    op.apply(operands.len(), |nth| at(&operands[nth]))
                }
            };
        }
        registers
    }

    /// About how many operations on vectors [`run_many`](Self::run_many) takes.
    pub fn cost(&self) -> usize {
        let cost = |instruction: &Instruction| match instruction {
            Instruction::Read { .. } | Instruction::Within { .. } => 2,
            Instruction::Lookup { .. } => 6,
            Instruction::All(operands) | Instruction::Any(operands) => operands.len(),
            Instruction::Other(Op::Sum | Op::Select | Op::Min | Op::Max, all) => 2 * all.len(),
            Instruction::Other(..) => 30,
            _ => 1,
        };
        self.instructions.iter().map(cost).sum()
    }

    /// Registers for [`run_many`](Self::run_many).
    pub fn vectors(&self) -> impl ExactSizeIterator<Item = Vector> {
        self.registers.iter().map(|&value| [value as i32; MANY])
    }

    /// As [`run`](Self::run), for joint states of one word. Each loop here becomes a few vector
    /// instructions, and what it costs to choose the loop is shared.
    pub fn run_many(&self, keys: &[u64; MANY], registers: &mut [Vector]) {
        let first = registers.len() - self.instructions.len();
        for (place, instruction) in (first..).zip(&self.instructions) {
            let (earlier, later) = registers.split_at_mut(place);
            instruction.run_many(keys, earlier, &mut later[0]);
        }
    }
}

#[inline(always)]
fn fill(out: &mut Vector, value: impl Fn(usize) -> i32) {
    out.iter_mut().enumerate().for_each(|(nth, out)| *out = value(nth));
}

#[inline(always)]
fn zip(out: &mut Vector, a: &Vector, b: &Vector, op: impl Fn(i32, i32) -> i32) {
    fill(out, |nth| op(a[nth], b[nth]));
}

#[inline(always)]
fn fold(out: &mut Vector, operands: &[Register], earlier: &[Vector], op: impl Fn(i32, i32) -> i32) {
    *out = earlier[operands[0] as usize];
    for &operand in &operands[1..] {
        out.iter_mut().zip(&earlier[operand as usize]).for_each(|(out, &it)| *out = op(*out, it));
    }
}

impl Instruction {
    #[inline]
    fn run_many(&self, keys: &[u64; MANY], earlier: &[Vector], out: &mut Vector) {
        let at = |register: &Register| &earlier[*register as usize];
        let number = |field: &Field, nth: usize| (keys[nth] >> field.shift & field.mask) as u32;
        match self {
            Self::Read { field, low } => {
                fill(out, |nth| (*low as i32).wrapping_add(number(field, nth) as i32))
            }
            Self::Within { field, start, end } => {
                fill(out, |nth| (number(field, nth).wrapping_sub(*start) < end - start).into())
            }
            Self::Lookup { field, table } => {
                fill(out, |nth| table[number(field, nth) as usize] as i32)
            }
            Self::Not(a) => zip(out, at(a), at(a), |a, _| a ^ 1),
            Self::And(a, b) => zip(out, at(a), at(b), |a, b| a & b),
            Self::Or(a, b) => zip(out, at(a), at(b), |a, b| a | b),
            Self::Add(a, b) => zip(out, at(a), at(b), i32::wrapping_add),
            Self::Subtract(a, b) => zip(out, at(a), at(b), i32::wrapping_sub),
            Self::Equal(a, b) => zip(out, at(a), at(b), |a, b| (a == b).into()),
            Self::Less(a, b) => zip(out, at(a), at(b), |a, b| (a < b).into()),
            Self::If(test, yes, no) => {
                let (test, yes, no) = (at(test), at(yes), at(no));
                fill(out, |nth| no[nth] ^ (yes[nth] ^ no[nth]) & test[nth].wrapping_neg());
            }
            Self::All(operands) => fold(out, operands, earlier, |a, b| a & b),
            Self::Any(operands) => fold(out, operands, earlier, |a, b| a | b),
            Self::Other(Op::Sum, operands) => fold(out, operands, earlier, i32::wrapping_add),
            Self::Other(Op::Min, operands) => fold(out, operands, earlier, i32::min),
            Self::Other(Op::Max, operands) => fold(out, operands, earlier, i32::max),
            Self::Other(Op::Select, operands) => {
                *out = *at(&operands[1]);
                for (place, option) in (1..).zip(&operands[2..]) {
                    let each = out.iter_mut().zip(at(&operands[0])).zip(at(option));
                    each.for_each(|((out, &index), &it)| {
                        *out = if index >= place { it } else { *out }
                    });
                }
            }
            Self::Other(op, operands) => fill(out, |nth| {
                op.apply(operands.len(), |operand| at(&operands[operand])[nth].into()) as i32
            }),
        }
    }

    fn new(op: Op, operands: Box<[Register]>, layout: &Layout) -> Self {
        let field = |variable| layout.field_of(variable).expect("code reads no action");
        match (op, &*operands) {
            (Op::Var { var, low, .. }, _) => Self::Read { field: field(Variable::var(var)), low },
            (Op::Within { variable, start, end }, _) => {
                Self::Within { field: field(variable), start, end }
            }
            (Op::Not, &[a]) => Self::Not(a),
            (Op::And, &[a, b]) => Self::And(a, b),
            (Op::Or, &[a, b]) => Self::Or(a, b),
            (Op::Sum, &[a, b]) => Self::Add(a, b),
            (Op::Arithmetic(Arithmetic::Subtract), &[a, b]) => Self::Subtract(a, b),
            (Op::Equal, &[a, b]) => Self::Equal(a, b),
            (Op::Less, &[a, b]) => Self::Less(a, b),
            (Op::If, &[test, yes, no]) => Self::If(test, yes, no),
            (Op::And, _) => Self::All(operands),
            (Op::Or, _) => Self::Any(operands),
            _ => Self::Other(op, operands),
        }
    }
}

/// The largest parts of `roots` that read the joint state and no action. Their values are all
/// that the state decides of `roots`.
pub fn state_terms(terms: &Expressions, roots: &[TermId]) -> Vec<TermId> {
    let reads = classify(terms, roots);
    let mut found = subterms(terms, roots, |term| reads[&term] == Reads::Actions);
    found.retain(|term| matches!(reads[term], Reads::One(_) | Reads::State));
    found
}

fn classify(terms: &Expressions, roots: &[TermId]) -> FxHashMap<TermId, Reads> {
    let mut reads = FxHashMap::default();
    for term in subterms(terms, roots, |_| true) {
        let own = match terms[term].op.variable() {
            Some(variable) if variable.as_action().is_some() => Reads::Actions,
            Some(variable) => Reads::One(variable),
            None => Reads::Nothing,
        };
        let all =
            terms[term].operands.iter().fold(own, |all, operand| match (all, reads[operand]) {
                (Reads::Nothing, other) | (other, Reads::Nothing) => other,
                (Reads::Actions, _) | (_, Reads::Actions) => Reads::Actions,
                (one, other) if one == other => one,
                _ => Reads::State,
            });
        reads.insert(term, all);
    }
    reads
}

/// `roots`, and the operands of each term found that `opens` accepts. Operands come first.
fn subterms(terms: &Expressions, roots: &[TermId], opens: impl Fn(TermId) -> bool) -> Vec<TermId> {
    let (mut seen, mut found, mut waiting) = (FxHashSet::default(), Vec::new(), roots.to_vec());
    while let Some(term) = waiting.pop() {
        if seen.insert(term) {
            found.push(term);
            waiting.extend(if opens(term) { &terms[term].operands[..] } else { &[] });
        }
    }
    found.sort_unstable();
    found
}
