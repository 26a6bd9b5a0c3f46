//! The model's expressions in a checker's language.
//!
//! A part that is long, or that is used often, is given a name. So the text is linear in the
//! expression and never deep, however much the expression shares.

use std::ops::Range;

use super::identifiers::{Identifiers, Names};
use crate::formats::export::Refusal;
use crate::formats::export::text::{Binding, Test, Text};
use crate::model::expression::{Arithmetic, Expression, Node, Op, TermId};
use crate::model::{Condition, Plan, Variable, VariableKind};

/// Parsers recurse on the length of a chain of operators.
const MAX_OPERANDS: usize = 64;
/// More states or actions than this are tested by their ranges, where they are numbers.
const MAX_LISTED: usize = 4;

/// What differs between SMV and Promela. Both have integers of 32 bits, and divide as C does.
pub struct Syntax {
    pub and: &'static str,
    pub or: &'static str,
    pub equal: &'static str,
    pub remainder: &'static str,
    /// What stands between a test and the value that it chooses.
    pub then: &'static str,
    /// False, then true.
    pub constants: [&'static str; 2],
    /// Whether truth values, states and actions are no numbers.
    pub is_typed: bool,
    pub max_unnamed_length: usize,
    /// A longer part is named if it is used more than once.
    pub max_repeated_length: usize,
}

/// Gives names to the parts of expressions.
pub trait Parts {
    /// A name that stands for `text` in the rest of the expression.
    fn name(&mut self, text: String, identifiers: &mut Identifiers) -> String;
}

pub struct Writer<'a, P> {
    pub plan: &'a Plan,
    pub syntax: &'static Syntax,
    pub names: &'a Names,
    pub identifiers: &'a mut Identifiers,
    pub parts: P,
}

/// A term's text, and the type that it has there.
struct Term {
    text: Text,
    is_truth: bool,
}

/// An expression, with its terms as far as they are written.
struct Terms<'a> {
    expression: &'a Expression,
    written: Vec<Term>,
}

impl<P: Parts> Writer<'_, P> {
    /// `expression` as a truth value, or as an integer.
    pub fn write(&mut self, expression: &Expression, as_truth: bool) -> Result<Text, Refusal> {
        let mut uses = vec![0; expression.nodes().len()];
        for Node { op, operands } in expression.nodes() {
            let times = 1 + usize::from(repeats_operands(*op));
            operands.iter().for_each(|operand| uses[operand.index()] += times);
        }
        let mut terms = Terms { expression, written: Vec::new() };
        for (term, uses) in uses.into_iter().enumerate() {
            let bounds = expression.bounds(term.into());
            // The lowest integer has no literal.
            if bounds.low < -i64::from(i32::MAX) || bounds.high > i32::MAX.into() {
                return Err(Refusal::Wide);
            }
            let Term { text, is_truth } = self.term(&terms, term.into())?;
            let text = match uses {
                0 => text,
                1 => self.at_most(self.syntax.max_unnamed_length, text),
                _ => self.at_most(self.syntax.max_repeated_length, text),
            };
            terms.written.push(Term { text, is_truth });
        }
        Ok(self.typed(&terms, expression.root(), as_truth))
    }

    /// `condition` where what stands must bind at least as tightly as `least`.
    pub fn condition(&mut self, condition: &Condition, least: Binding) -> Result<String, Refusal> {
        Ok(self.write(&condition.to_expression(), true)?.operand(least))
    }

    /// The constant for a number of `variable`.
    pub fn constant(&self, variable: Variable, number: u32) -> String {
        match variable.kind() {
            VariableKind::Var(var) if self.plan[var].is_bool => {
                self.syntax.constants[number as usize].into()
            }
            VariableKind::Var(var) => self.plan[var].value(number).to_string(),
            _ => self.names.values(variable)[number as usize].clone(),
        }
    }

    fn term(&mut self, terms: &Terms<'_>, term: TermId) -> Result<Term, Refusal> {
        let (expression, syntax) = (terms.expression, self.syntax);
        let Node { op, operands } = &expression[term];
        let all = |as_truth| -> Vec<_> {
            operands.iter().map(|&it| self.typed(terms, it, as_truth)).collect()
        };
        let is_truth = |it: &TermId| terms.written[it.index()].is_truth;
        let truth = |text| Term { text, is_truth: true };
        let integer = |text| Term { text, is_truth: false };
        if let Some(test) = Test::of(expression, term, |variable| self.plan.count(variable)) {
            return Ok(truth(self.test(&test)));
        }
        Ok(match *op {
            Op::Constant(value) => integer(literal(value)),
            Op::Var { var, .. } => Term {
                text: Text::atom(self.names.variable(Variable::var(var))),
                is_truth: self.plan[var].is_bool,
            },
            Op::Within { .. } => unreachable!("it is a test"),
            Op::Not => truth(self.negation(terms, operands[0])),
            Op::And => truth(self.chain(all(true), syntax.and, Binding::And)),
            Op::Or => truth(self.chain(all(true), syntax.or, Binding::Or)),
            Op::Sum | Op::Arithmetic(Arithmetic::Add) => {
                integer(self.chain(all(false), "+", Binding::Sum))
            }
            Op::Equal => truth(self.comparison(terms, term, syntax.equal)),
            Op::Less => truth(self.comparison(terms, term, "<")),
            Op::If | Op::Select => {
                let is_truth =
                    expression.bounds(term).is_truth_value() && operands[1..].iter().any(is_truth);
                let options: Vec<_> =
                    operands[1..].iter().map(|&it| self.typed(terms, it, is_truth)).collect();
                let chooser = self.typed(terms, operands[0], *op == Op::If);
                let text = match op {
                    Op::If => self.choice(&chooser, &options[0], &options[1]),
                    _ => self.selection(&chooser, options),
                };
                Term { text, is_truth }
            }
            Op::Min | Op::Max => {
                let (both, sign) = (all(false), if *op == Op::Min { "<" } else { ">" });
                integer(self.choice(&compare(&both[0], sign, &both[1]), &both[0], &both[1]))
            }
            Op::Arithmetic(Arithmetic::Subtract) => {
                integer(subtract(&all(false)[0], &all(false)[1]))
            }
            Op::Arithmetic(Arithmetic::Multiply) => {
                integer(product(&all(false)[0], "*", &all(false)[1]))
            }
            Op::Arithmetic(arithmetic) => integer(self.division(terms, term, arithmetic)),
            Op::Overflows(_) => return Err(Refusal::Wide),
        })
    }

    fn typed(&self, terms: &Terms<'_>, term: TermId, as_truth: bool) -> Text {
        let Term { text, is_truth } = &terms.written[term.index()];
        match terms.expression[term].op {
            Op::Constant(value) if as_truth => {
                Text::atom(self.syntax.constants[usize::from(value != 0)])
            }
            _ if *is_truth == as_truth || !self.syntax.is_typed => text.clone(),
            _ if as_truth => compare(text, self.syntax.equal, &literal(1)),
            _ => Text::atom(format!("toint({})", text.text)),
        }
    }

    fn negation(&mut self, terms: &Terms<'_>, term: TermId) -> Text {
        match Test::of(terms.expression, term, |variable| self.plan.count(variable)) {
            Some(test) => self.test(&test.negated()),
            None => match terms.expression[term].op {
                Op::Equal => self.comparison(terms, term, "!="),
                Op::Less => self.comparison(terms, term, ">="),
                _ => self.typed(terms, term, true).not(),
            },
        }
    }

    fn comparison(&self, terms: &Terms<'_>, term: TermId, sign: &str) -> Text {
        let Node { op, operands } = &terms.expression[term];
        let as_truths =
            *op == Op::Equal && operands.iter().all(|it| terms.written[it.index()].is_truth);
        compare(
            &self.typed(terms, operands[0], as_truths),
            sign,
            &self.typed(terms, operands[1], as_truths),
        )
    }

    fn test(&mut self, test: &Test) -> Text {
        let (variable, syntax) = (test.variable, self.syntax);
        let (name, count) = (Text::atom(self.names.variable(variable)), self.plan.count(variable));
        let is = |sign, number| compare(&name, sign, &Text::atom(self.constant(variable, number)));
        let var =
            if let VariableKind::Var(var) = variable.kind() { Some(&self.plan[var]) } else { None };
        let listed = test.size().min(count - test.size());
        if listed == 0 {
            return Text::atom(syntax.constants[usize::from(test.size() > 0)]);
        } else if var.is_some_and(|var| var.is_bool) {
            return if test.ranges[0].start == 1 { name } else { name.not() };
        } else if listed == 1 || var.is_none() && (syntax.is_typed || listed <= MAX_LISTED) {
            let (numbers, passes) = test.shorter_list();
            let sign = if passes { syntax.equal } else { "!=" };
            let tests = numbers.into_iter().map(|number| is(sign, number)).collect();
            let (operator, binding) =
                if passes { (syntax.or, Binding::Or) } else { (syntax.and, Binding::And) };
            return self.chain(tests, operator, binding);
        }
        let within = |&Range { start, end }: &Range<u32>| match () {
            () if end - start == 1 => is(syntax.equal, start),
            () if start == 0 => is("<=", end - 1),
            () if end as usize == count => is(">=", start),
            () => Text::join(&[is(">=", start), is("<=", end - 1)], syntax.and, Binding::And),
        };
        self.chain(test.ranges.iter().map(within).collect(), syntax.or, Binding::Or)
    }

    fn chain(&mut self, mut parts: Vec<Text>, operator: &str, binding: Binding) -> Text {
        while parts.len() > MAX_OPERANDS {
            let name = |some: &[Text]| self.at_most(0, Text::join(some, operator, binding));
            parts = parts.chunks(MAX_OPERANDS).map(name).collect();
        }
        Text::join(&parts, operator, binding)
    }

    fn choice(&self, test: &Text, yes: &Text, no: &Text) -> Text {
        Text::atom(format!("({} {} {} : {})", test.text, self.syntax.then, yes.text, no.text))
    }

    /// A binary search, which takes the nearest option for an index that is out of range.
    fn selection(&mut self, index: &Text, mut options: Vec<Text>) -> Text {
        let mut width = 1;
        while options.len() > 1 {
            let pick = |(place, pair): (usize, &[Text])| match pair {
                [lower, upper] => {
                    let is_lower = compare(index, "<", &literal((2 * place as i64 + 1) * width));
                    self.at_most(
                        self.syntax.max_unnamed_length,
                        self.choice(&is_lower, lower, upper),
                    )
                }
                _ => pair[0].clone(),
            };
            options = options.chunks(2).enumerate().map(pick).collect();
            width *= 2;
        }
        options.swap_remove(0)
    }

    /// Rounds down. A part is worked out even where the plan would not look at it, so a divisor of
    /// 0 gives 0, as in the model.
    fn division(&self, terms: &Terms<'_>, term: TermId, arithmetic: Arithmetic) -> Text {
        let operands = [0, 1].map(|nth| terms.expression[term].operands[nth]);
        let [dividend, divisor] = operands.map(|it| self.typed(terms, it, false));
        let [above, below] = operands.map(|it| terms.expression.bounds(it));
        let (zero, one) = (literal(0), literal(1));
        let is_zero = below.contains(0).then(|| compare(&divisor, self.syntax.equal, &zero));
        let unless_zero = |instead: &Text, text: Text| match &is_zero {
            Some(is_zero) => self.choice(is_zero, instead, &text),
            None => text,
        };
        let divisor = unless_zero(&one, divisor);
        // Versions of SMV differ on how tightly `mod` binds.
        let [a, b] = [&dividend, &divisor].map(|it| it.operand(Binding::Atom));
        let rest = Text::atom(format!("({a} {} {b})", self.syntax.remainder));
        let (truncated, correction) = match arithmetic {
            Arithmetic::Divide => (product(&dividend, "/", &divisor), literal(-1)),
            _ => (rest.clone(), divisor.clone()),
        };
        if above.low >= 0 && below.low >= 0 {
            return unless_zero(&zero, truncated);
        }
        let [is_below, is_above] = ["<", ">"].map(|sign| compare(&rest, sign, &zero));
        let signs_differ = match below.low >= 0 {
            true => is_below,
            false => self.choice(&compare(&divisor, "<", &zero), &is_above, &is_below),
        };
        let correction = self.choice(&signs_differ, &correction, &zero);
        unless_zero(&zero, Text::join(&[truncated, correction], "+", Binding::Sum))
    }

    fn at_most(&mut self, length: usize, text: Text) -> Text {
        if text.text.len() <= length {
            text
        } else {
            Text::atom(self.parts.name(text.text, self.identifiers))
        }
    }
}

fn repeats_operands(op: Op) -> bool {
    matches!(
        op,
        Op::Min | Op::Max | Op::Select | Op::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder)
    )
}

fn literal(value: i64) -> Text {
    Text::atom(if value < 0 { format!("({value})") } else { value.to_string() })
}

fn compare(left: &Text, sign: &str, right: &Text) -> Text {
    let [left, right] = [left, right].map(|side| side.operand(Binding::Sum));
    Text::new(format!("{left} {sign} {right}"), Binding::Comparison)
}

fn subtract(left: &Text, right: &Text) -> Text {
    Text::new(
        format!("{} - {}", left.operand(Binding::Sum), right.operand(Binding::Product)),
        Binding::Sum,
    )
}

fn product(left: &Text, operator: &str, right: &Text) -> Text {
    let (left, right) = (left.operand(Binding::Product), right.operand(Binding::Atom));
    Text::new(format!("{left} {operator} {right}"), Binding::Product)
}
