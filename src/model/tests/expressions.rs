//! Simplification, bounds, diagrams, circuits and the solver, each against plain evaluation.

use crate::budget::Budget;
use crate::model::circuit::{Bit, Circuit, Inputs, Word, satisfy};
use crate::model::expression::{Arithmetic, Expression, Expressions, Op, TermId};
use crate::model::random::Dice;
use crate::model::{Condition, TooLarge, VarId, Variable};

/// A term as a tree that nothing has simplified.
struct Tree(Op, Vec<Tree>);

const ARITHMETIC: [Arithmetic; 5] = [
    Arithmetic::Add,
    Arithmetic::Subtract,
    Arithmetic::Multiply,
    Arithmetic::Divide,
    Arithmetic::Remainder,
];

/// The lowest value of each variable. Each has five.
const LOWS: [i64; 4] = [-2, 0, i64::MAX - 4, i64::MIN];

fn integer(dice: &mut Dice, depth: usize) -> Tree {
    let (op, truths, integers) = match dice.below(if depth == 0 { 3 } else { 12 }) {
        0 => (Op::Constant(dice.pick(&[-7, -1, 0, 0, 1, 1, 2, 3, 100, i64::MAX, i64::MIN])), 0, 0),
        1 | 2 => {
            let var = dice.pick(&[0, 0, 0, 1, 1, 1, 2, 3]);
            (Op::Var { var: VarId::from(var), low: LOWS[var], count: 5 }, 0, 0)
        }
        3 => (Op::Sum, dice.below(2), 2),
        4 => (dice.pick(&[Op::Min, Op::Max]), 0, 2),
        5 => (Op::If, 1, 2),
        6 => (Op::Select, 0, 4),
        _ => (Op::Arithmetic(dice.pick(&ARITHMETIC)), 0, 2),
    };
    with_operands(op, truths, integers, dice, depth)
}

fn truth(dice: &mut Dice, depth: usize) -> Tree {
    let (op, truths, integers) = match dice.below(if depth == 0 { 1 } else { 8 }) {
        0 => {
            let (start, end) = dice.pick(&[(0, 1), (1, 3), (2, u32::MAX), (4, u32::MAX)]);
            (Op::Within { variable: Variable::var(dice.below(2).into()), start, end }, 0, 0)
        }
        1 => (Op::Not, 1, 0),
        2 | 3 => (dice.pick(&[Op::And, Op::Or]), dice.below(4), 0),
        4 => (Op::Overflows(dice.pick(&ARITHMETIC)), 0, 2),
        _ => (dice.pick(&[Op::Equal, Op::Less]), 0, 2),
    };
    with_operands(op, truths, integers, dice, depth)
}

fn with_operands(op: Op, truths: usize, integers: usize, dice: &mut Dice, depth: usize) -> Tree {
    let operand =
        |nth| if nth < truths { truth(dice, depth - 1) } else { integer(dice, depth - 1) };
    Tree(op, (0..truths + integers).map(operand).collect())
}

impl Tree {
    fn value(&self, numbers: &Numbers) -> i64 {
        match self.0.variable() {
            Some(variable) => self.0.read(numbers.of(variable)),
            None => self.0.apply(self.1.len(), |nth| self.1[nth].value(numbers)),
        }
    }

    fn term(&self, builder: &mut Expressions) -> TermId {
        let operands: Vec<_> = self.1.iter().map(|operand| operand.term(builder)).collect();
        builder.apply(self.0, &operands)
    }
}

/// A number for each variable, as the digits of one in base five.
struct Numbers(u32);

impl Numbers {
    fn all() -> impl Iterator<Item = Self> {
        (0..625).map(Self)
    }

    fn of(&self, variable: Variable) -> u32 {
        self.0 / 5_u32.pow(variable.rank() - Variable::var(VarId(0)).rank()) % 5
    }
}

/// Constant inputs, which fold the whole circuit.
impl Inputs for Numbers {
    fn number(&mut self, _: &mut Circuit, variable: Variable) -> Word {
        Word::constant(self.of(variable).into())
    }
}

#[test]
fn division_rounds_down() {
    for (a, b, quotient, remainder) in [
        (7, 2, 3, 1),
        (-7, 2, -4, 1),
        (7, -2, -4, -1),
        (-7, -2, 3, -1),
        (-1, 5, -1, 4),
        (-6, 3, -2, 0),
    ] {
        assert_eq!(Arithmetic::Divide.exact(a, b), quotient);
        assert_eq!(Arithmetic::Remainder.exact(a, b), remainder);
    }
}

#[test]
fn every_form_of_an_expression_has_the_value_of_its_tree() {
    for seed in 0..400 {
        let mut dice = Dice::new(seed);
        let tree = if seed % 2 == 0 { integer(&mut dice, 3) } else { truth(&mut dice, 3) };
        let expression = Expression::build(|builder| tree.term(builder));
        let table = expression.tabulate(1 << 20).unwrap();
        for _ in 0..12 {
            let mut numbers = Numbers(dice.below(625) as u32);
            let value = tree.value(&numbers);
            assert_eq!(expression.evaluate(|it| numbers.of(it)), value, "seed {seed}");
            assert!(expression.bounds(expression.root()).contains(value), "seed {seed}");
            let leaf = table.diagram.evaluate(|it| numbers.of(it));
            assert_eq!(table.values[leaf as usize], value, "seed {seed}");
            let partly = expression.restrict(|it| (it.rank() % 2 == 0).then(|| numbers.of(it)));
            assert_eq!(partly.evaluate(|it| numbers.of(it)), value, "seed {seed}");
            let word = Circuit::default().blast(&expression, &mut numbers);
            let bits = (0..64).map(|place| Bit::from(value >> place & 1 != 0));
            assert_eq!(word, bits.collect(), "seed {seed}");
        }
    }
}

#[test]
fn the_solver_finds_a_solution_exactly_if_there_is_one() {
    let mut answers = [0, 0];
    for seed in 0..300 {
        let mut dice = Dice::new(seed);
        let tree = Tree(Op::And, (0..3).map(|_| truth(&mut dice, 2)).collect());
        let expression = Expression::build(|builder| tree.term(builder));
        let found = satisfy(&expression, &mut (1 << 24), &Budget::unlimited()).unwrap();
        let exists = Numbers::all().any(|numbers| tree.value(&numbers) != 0);
        assert_eq!(found.is_some(), exists, "seed {seed}");
        assert!(found.iter().flatten().all(|(_, &number)| number < 5), "seed {seed}");
        answers[usize::from(exists)] += usize::from(expression.as_constant().is_none());
    }
    assert!(answers.iter().all(|&count| count >= 15), "{answers:?}");
}

/// That `pigeons` variables with `holes` values all differ.
fn all_differ(pigeons: u32, holes: u32) -> Condition {
    Condition::from(Expression::build(|builder| {
        let mut differences = Vec::new();
        for pair in (0..pigeons).flat_map(|a| (0..a).map(move |b| [a, b])) {
            let var = |id| builder.apply(Op::Var { var: VarId(id), low: 0, count: holes }, &[]);
            let sides = pair.map(var);
            let same = builder.apply(Op::Equal, &sides);
            differences.push(builder.not(same));
        }
        builder.apply(Op::And, &differences)
    }))
}

#[test]
fn a_condition_with_no_small_diagram_is_decided_within_its_work() {
    let roomy = all_differ(20, 24);
    assert!(roomy.as_diagram().is_none());
    let found = roomy.solve().unwrap().unwrap();
    assert!(roomy.evaluate(|variable| found[&variable]));
    assert_eq!(all_differ(6, 5).solve(), Ok(None));
    assert_eq!(all_differ(21, 20).solve_within(&mut 40_000, &Budget::unlimited()), Err(TooLarge));
}

#[test]
fn a_comparison_with_a_constant_does_not_cost_the_range() {
    let large = Condition::from(Expression::build(|builder| {
        let var = builder.apply(Op::Var { var: VarId(0), low: -5, count: 1 << 31 }, &[]);
        let bound = builder.constant(1_000_000_000);
        builder.apply(Op::Less, &[bound, var])
    }));
    assert_eq!(large.as_diagram().map(|diagram| diagram.size()), Some(3));
    assert_eq!(large.solve().unwrap().unwrap()[&Variable::var(VarId(0))], 1_000_000_006);
}
