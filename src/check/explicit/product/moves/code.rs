//! Terms that read only the joint state, as straight-line code over its packed form.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::explicit::product::layout::{Field, Layout};
use crate::model::Variable;
use crate::model::expression::{Arithmetic, Expressions, Op, TermId};

/// A term of one variable with at most this many values is looked up in a table.
const LONGEST_TABLE: usize = 256;

pub type Register = u32;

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
        let reads = classify(terms, roots);
        let tabulated = |term: TermId| match reads[&term] {
            Reads::One(variable) if !terms[term].operands.is_empty() => {
                layout.field_of(variable).filter(|field| field.values() <= LONGEST_TABLE)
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
}

impl Instruction {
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
            waiting.extend(terms[term].operands.iter().filter(|_| opens(term)));
        }
    }
    found.sort_unstable();
    found
}
