//! An expression as text, with no parentheses to spare.

use super::TooLong;
use super::names::{self, atom, in_range};
use crate::model::expression::{Arithmetic, Expression, Node, Op, TermId};
use crate::model::{AgentId, Plan, Updates, VarId, VariableKind};

/// A shared part is written wherever it is used, so the text can be exponential in the nodes.
const MAX_BYTES: usize = 1 << 24;
/// Well within the parser's limit.
const MAX_DEPTH: usize = 400;

pub fn truth_value(
    plan: &Plan,
    speaker: Option<AgentId>,
    expression: &Expression,
) -> Result<String, TooLong> {
    write(plan, speaker, expression, true)
}

/// ` do x := x + 1, y := 0`, or nothing.
pub fn updates(plan: &Plan, updates: &Updates) -> Result<String, TooLong> {
    let assignment = |(var, value): (VarId, _)| {
        let speaker = Some(plan[var].owner);
        let value = write(plan, speaker, value, plan[var].is_bool)?;
        Ok(format!("{} := {value}", names::var(plan, speaker, var)))
    };
    let all = updates.iter().map(assignment).collect::<Result<Vec<_>, TooLong>>()?;
    Ok(if all.is_empty() { String::new() } else { format!(" do {}", all.join(", ")) })
}

fn write(
    plan: &Plan,
    speaker: Option<AgentId>,
    expression: &Expression,
    is_truth: bool,
) -> Result<String, TooLong> {
    let (mut writer, mut bytes) = (Writer { plan, speaker, expression, texts: Vec::new() }, 0);
    for node in expression.nodes() {
        let mut text = writer.node(node);
        text.depth +=
            node.operands.iter().map(|it| writer.texts[it.index()].depth).max().unwrap_or(0);
        bytes += text.text.len();
        if bytes > MAX_BYTES || text.depth > MAX_DEPTH {
            return Err(TooLong);
        }
        writer.texts.push(text);
    }
    Ok(writer.operand(expression.root(), is_truth, Level::Conditional))
}

/// How tightly the outermost operator binds, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Conditional,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Atom,
}

struct Text {
    text: String,
    level: Level,
    is_truth: bool,
    depth: usize,
}

impl Text {
    fn new(is_truth: bool, level: Level, text: String) -> Self {
        Self { text, level, is_truth, depth: 1 }
    }
}

struct Writer<'a> {
    plan: &'a Plan,
    speaker: Option<AgentId>,
    expression: &'a Expression,
    texts: Vec<Text>,
}

impl Writer<'_> {
    /// `term` as a truth value or an integer, fit to stand where `level` is the loosest allowed.
    fn operand(&self, term: TermId, is_truth: bool, level: Level) -> String {
        let own = &self.texts[term.index()];
        let (text, has) = match self.expression.bounds(term).as_constant() {
            Some(value) if is_truth => ((value != 0).to_string(), Level::Atom),
            _ if own.is_truth == is_truth => (own.text.clone(), own.level),
            _ if is_truth => (self.integer(term, Level::Sum) + " == 1", Level::Comparison),
            _ => (self.truth(term, Level::Or) + " ? 1 : 0", Level::Conditional),
        };
        if has < level { format!("({text})") } else { text }
    }

    fn truth(&self, term: TermId, level: Level) -> String {
        self.operand(term, true, level)
    }

    fn integer(&self, term: TermId, level: Level) -> String {
        self.operand(term, false, level)
    }

    /// Whether `terms` read best as truth values.
    fn are_truths(&self, terms: &[TermId]) -> bool {
        terms.iter().any(|term| self.texts[term.index()].is_truth)
            && terms.iter().all(|&term| self.expression.bounds(term).is_truth_value())
    }

    fn node(&self, node @ Node { op, operands }: &Node) -> Text {
        let join = |separator, level| {
            let parts: Vec<_> = operands.iter().map(|&it| self.truth(it, level)).collect();
            // A connective inside itself adds no nesting.
            Text {
                depth: usize::from(
                    level == Level::And
                        && operands.iter().any(|it| self.texts[it.index()].level < level),
                ),
                ..Text::new(true, level, parts.join(separator))
            }
        };
        match *op {
            Op::Constant(i64::MIN) => Text::new(false, Level::Sum, format!("{} - 1", -i64::MAX)),
            Op::Constant(value) => Text::new(false, Level::Atom, value.to_string()),
            Op::Var { var, .. } => {
                let name = names::var(self.plan, self.speaker, var);
                Text::new(self.plan[var].is_bool, Level::Atom, name)
            }
            Op::Within { .. } | Op::Equal | Op::Less => {
                self.test(node, true).expect("it is a test")
            }
            Op::Not => self.test(&self.expression[operands[0]], false).unwrap_or_else(|| {
                Text::new(true, Level::Not, format!("!{}", self.truth(operands[0], Level::Atom)))
            }),
            Op::And => join(" & ", Level::And),
            Op::Or => join(" | ", Level::Or),
            Op::Sum | Op::Arithmetic(Arithmetic::Add) => self.sum(operands),
            Op::If => {
                let is_truth = self.are_truths(&operands[1..]);
                let yes = self.operand(operands[1], is_truth, Level::Or);
                let no = self.operand(operands[2], is_truth, Level::Conditional);
                let text = format!("{} ? {yes} : {no}", self.truth(operands[0], Level::Or));
                Text::new(is_truth, Level::Conditional, text)
            }
            Op::Select => self.member_of_family(operands).unwrap_or_else(|| self.cases(operands)),
            Op::Min | Op::Max => {
                let [a, b] = [0, 1].map(|nth| self.integer(operands[nth], Level::Conditional));
                let name = if *op == Op::Min { "min" } else { "max" };
                Text::new(false, Level::Atom, format!("{name}({a}, {b})"))
            }
            Op::Arithmetic(arithmetic) => {
                let (symbol, level, right) = match arithmetic {
                    Arithmetic::Add | Arithmetic::Subtract => ("-", Level::Sum, Level::Product),
                    Arithmetic::Multiply => ("*", Level::Product, Level::Atom),
                    Arithmetic::Divide => ("/", Level::Product, Level::Atom),
                    Arithmetic::Remainder => ("%", Level::Product, Level::Atom),
                };
                let (a, b) = (self.integer(operands[0], level), self.integer(operands[1], right));
                Text::new(false, level, format!("{a} {symbol} {b}"))
            }
            // No text can ask this, and no plan overflows where it is evaluated.
            Op::Overflows(_) => Text::new(true, Level::Atom, "false".into()),
        }
    }

    /// That the test `node` has the value `holds`.
    fn test(&self, Node { op, operands }: &Node, holds: bool) -> Option<Text> {
        let (plan, speaker) = (self.plan, self.speaker);
        let (level, text) = match *op {
            Op::Within { variable, start, end } => {
                if let VariableKind::Var(var) = variable.kind() {
                    let text = in_range(plan, speaker, var, start..end, holds);
                    return Some(Text::new(true, Level::Not, text));
                }
                let count = plan.count(variable) as u32;
                let names_inside = match 2 * (end.min(count) - start) {
                    half if half == count => holds,
                    half => half < count,
                };
                let named = (0..count).filter(|it| (start..end).contains(it) == names_inside);
                let atoms: Vec<_> = named.map(|it| atom(plan, speaker, variable, it)).collect();
                match (names_inside == holds, &atoms[..]) {
                    (true, [only]) => (Level::Atom, only.clone()),
                    (true, _) => (Level::Or, atoms.join(" | ")),
                    (false, [only]) => (Level::Not, format!("!{only}")),
                    (false, _) => (Level::Not, format!("!({})", atoms.join(" | "))),
                }
            }
            Op::Equal => {
                let is_truth = self.are_truths(operands);
                let [a, b] = [0, 1].map(|nth| self.operand(operands[nth], is_truth, Level::Sum));
                (Level::Comparison, format!("{a} {} {b}", if holds { "==" } else { "!=" }))
            }
            Op::Less => {
                let [a, b] = [0, 1].map(|nth| self.integer(operands[nth], Level::Sum));
                let text = match self.expression.bounds(operands[0]).as_constant() {
                    Some(_) => format!("{b} {} {a}", if holds { ">" } else { "<=" }),
                    None => format!("{a} {} {b}", if holds { "<" } else { ">=" }),
                };
                (Level::Comparison, text)
            }
            _ => return None,
        };
        Some(Text::new(true, level, text))
    }

    fn sum(&self, operands: &[TermId]) -> Text {
        let later =
            operands[1..].iter().map(|&it| match self.expression.bounds(it).as_constant() {
                Some(value) if (-i64::MAX..0).contains(&value) => format!(" - {}", -value),
                _ => format!(" + {}", self.integer(it, Level::Product)),
            });
        Text::new(
            false,
            Level::Sum,
            self.integer(operands[0], Level::Sum) + &later.collect::<String>(),
        )
    }

    /// `Panel.lit[floor]`, if the options are a family of variables in order from 0.
    fn member_of_family(&self, operands: &[TermId]) -> Option<Text> {
        let family = |(nth, &option): (i64, &TermId)| {
            let Op::Var { var, .. } = self.expression[option].op else { return None };
            let var = &self.plan[var];
            let (family, indexes) = names::member(&var.name)?;
            (indexes == [nth]).then_some((var.owner, family, var.is_bool))
        };
        let mut families = (0..).zip(&operands[1..]).map(family);
        let first @ (owner, family, is_truth) = families.next()??;
        let index = self.integer(operands[0], Level::Conditional);
        let text = format!("{}[{index}]", names::owned(self.plan, self.speaker, owner, family));
        families.all(|it| it == Some(first)).then(|| Text::new(is_truth, Level::Atom, text))
    }

    fn cases(&self, operands: &[TermId]) -> Text {
        let (index, options) = (self.integer(operands[0], Level::Sum), &operands[1..]);
        let is_truth = self.are_truths(options);
        let case = |(nth, &option): (usize, &TermId)| match nth + 1 < options.len() {
            true => format!("{index} == {nth} ? {} : ", self.operand(option, is_truth, Level::Or)),
            false => self.operand(option, is_truth, Level::Conditional),
        };
        let text = options.iter().enumerate().map(case).collect();
        Text { depth: options.len(), ..Text::new(is_truth, Level::Conditional, text) }
    }
}
