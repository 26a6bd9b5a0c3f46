//! Writes formulas and expressions, and now and then moves a part to a `let` or a `const`.

use rand::RngExt;

use super::Writer;
use super::names::{action_name, agent_name, family_name, flag_name, number_name, state_name};
use crate::naive::{Arithmetic, Comparison, Formula, Infix, Prefix, Set, Term, Who};

/// How tightly forms bind. Those of the infix operators lie between the first two.
const CONDITIONAL: u8 = 0;
const PREFIX: u8 = 7;
const COMPARISON: u8 = 8;
const SUM: u8 = 9;
const PRODUCT: u8 = 10;
const NEGATIVE: u8 = 11;
const ATOM: u8 = 12;

/// What may stand on either side of `~>`.
pub const OPERAND: u8 = 2;

impl Writer<'_> {
    /// `formula`, in parentheses if it binds less tightly than `context`.
    pub(super) fn formula(&mut self, formula: &Formula, context: u8) -> String {
        if self.moves_out(0.03) {
            return self.define(Vec::new(), |this| this.formula(formula, 0));
        }
        let (binding, text) = match formula {
            Formula::Constant(value) => (ATOM, value.to_string()),
            Formula::Does(who, action) => {
                let (agent, owner) = self.owner(who);
                let index = self.index(action, self.plan.agents[agent].has_action_family);
                (ATOM, owner + &action_name(self.plan, agent, index))
            }
            Formula::Is(who, state) => {
                let (agent, name) = self.who(who);
                let index = self.index(state, self.plan.agents[agent].has_state_family);
                (ATOM, format!("{name} is {}", state_name(self.plan, agent, index)))
            }
            Formula::Flag(who) => {
                let (agent, owner) = self.owner(who);
                (ATOM, owner + &flag_name(self.plan, agent))
            }
            Formula::Compare(left, comparison, right) => {
                let (left, right) = (self.term(left, SUM), self.term(right, SUM));
                (COMPARISON, format!("{left} {} {right}", comparison_symbol(*comparison)))
            }
            Formula::In(term, set) => {
                (COMPARISON, format!("{} in {}", self.term(term, SUM), self.set(set)))
            }
            Formula::Quantified { is_universal, over, body } => {
                let word = if *is_universal { "all" } else { "any" };
                (ATOM, self.fold(word, over, |this| this.formula(body, 0)))
            }
            Formula::If(parts) => {
                let [condition, yes] = [0, 1].map(|part| self.formula(&parts[part], OPERAND));
                (CONDITIONAL, format!("{condition} ? {yes} : {}", self.formula(&parts[2], 0)))
            }
            Formula::Prefix(operator, operand) => {
                let word = self.either(prefix_spellings(*operator));
                let operand = self.formula(operand, PREFIX);
                // `G -1` would subtract from `G`.
                (PREFIX, format!("{word} {}", parenthesized(operand.starts_with('-'), operand)))
            }
            Formula::Infix(left, operator, right) => {
                let (binding, groups_left, spellings) = infix_syntax(*operator);
                let left = self.formula(left, binding + u8::from(!groups_left));
                let right = self.formula(right, binding + u8::from(groups_left));
                (binding, format!("{left} {} {right}", self.either(spellings)))
            }
        };
        parenthesized(binding < context, text)
    }

    pub(super) fn term(&mut self, term: &Term, context: u8) -> String {
        if self.moves_out(0.03) {
            return self.define(Vec::new(), |this| this.term(term, 0));
        }
        let (binding, text) = match term {
            Term::Number(value) if self.moves_out(0.05) => (ATOM, self.constant(value.to_string())),
            Term::Number(value) => (if *value < 0 { NEGATIVE } else { ATOM }, value.to_string()),
            Term::Index(level) => (ATOM, self.indexes[*level].clone()),
            Term::Var(who, member) => {
                let (agent, owner) = self.owner(who);
                let index = self.index(member, self.plan.agents[agent].numbers.count > 1);
                (ATOM, owner + &number_name(self.plan, agent, index))
            }
            Term::Element(index) => (ATOM, format!("LIST[{}]", self.term(index, 0))),
            Term::Negate(operand) => (NEGATIVE, format!("-{}", self.term(operand, ATOM))),
            Term::Abs(operand) => (ATOM, format!("abs({})", self.term(operand, 0))),
            Term::Binary(left, operator, right) => match arithmetic_syntax(*operator) {
                (ATOM, name) => {
                    (ATOM, format!("{name}({}, {})", self.term(left, 0), self.term(right, 0)))
                }
                (binding, symbol) => {
                    let (left, right) = (self.term(left, binding), self.term(right, binding + 1));
                    (binding, format!("{left} {symbol} {right}"))
                }
            },
            Term::If(condition, yes, no) => {
                let (condition, yes) = (self.formula(condition, OPERAND), self.term(yes, OPERAND));
                (CONDITIONAL, format!("{condition} ? {yes} : {}", self.term(no, 0)))
            }
            Term::Count(over, body) => {
                (ATOM, self.fold("count", over, |this| this.formula(body, 0)))
            }
            Term::Sum(over, body) => (ATOM, self.fold("sum", over, |this| this.term(body, 0))),
            Term::Call { argument, body } => {
                let argument = self.term(argument, ATOM);
                match self.moves_out(1.0) {
                    true => (ATOM, self.define(vec![argument], |this| this.term(body, 0))),
                    false => (ATOM, self.with(argument, |this| this.term(body, ATOM))),
                }
            }
        };
        parenthesized(binding < context, text)
    }

    /// What picks one of several things. Unless they are a family it is a number, and part of a name.
    pub(super) fn index(&mut self, index: &Term, is_of_family: bool) -> String {
        match index {
            Term::Number(number) if !is_of_family => number.to_string(),
            _ => self.term(index, 0),
        }
    }

    /// A new index's name and set, and the text of `body` with that index in scope.
    pub(super) fn bind(
        &mut self,
        over: &Set,
        body: impl FnOnce(&mut Self) -> String,
    ) -> (String, String) {
        let name = format!("i{}", self.indexes.len());
        (format!("{name} in {}", self.set(over)), self.with(name, body))
    }

    fn fold(&mut self, word: &str, over: &Set, body: impl FnOnce(&mut Self) -> String) -> String {
        let (binder, body) = self.bind(over, body);
        format!("{word}({binder}: {body})")
    }

    fn with(&mut self, index: String, body: impl FnOnce(&mut Self) -> String) -> String {
        self.indexes.push(index);
        let text = body(self);
        self.indexes.pop();
        text
    }

    fn set(&mut self, set: &Set) -> String {
        match set {
            Set::Range(low, high) => match **high {
                Term::Number(last @ ..9) if self.random.random() => {
                    format!("{}..<{last} + 1", self.term(low, SUM))
                }
                _ => format!("{}..{}", self.term(low, SUM), self.term(high, SUM)),
            },
            Set::List(list) if self.moves_out(0.3) => self.constant(format!("{list:?}")),
            Set::List(list) => format!("{list:?}"),
        }
    }

    /// An agent with the same declaration as `who`, and the name of `who`.
    fn who(&mut self, who: &Who) -> (usize, String) {
        let plan = self.plan;
        match (who, self.own) {
            (Who::Own, Some(own)) if self.is_in_agent && plan.agents[own].family.is_some() => {
                (own, format!("{}[{}]", family_name(plan, own), self.indexes[0]))
            }
            (Who::Own, None) => panic!("only a rule or an edit has an agent"),
            (Who::Own, Some(agent)) | (&Who::Agent(agent), _) => (agent, agent_name(plan, agent)),
            (&Who::Member(first, ref index), _) => {
                (first, format!("{}[{}]", family_name(plan, first), self.term(index, 0)))
            }
        }
    }

    /// As `who`, with what goes before the name of an action or a variable.
    fn owner(&mut self, who: &Who) -> (usize, String) {
        let (agent, name) = self.who(who);
        let is_plain =
            self.plan.agents[agent].family.is_none() || matches!(who, Who::Own) && !self.is_in_let;
        (agent, if is_plain && self.random.random() { String::new() } else { name + "." })
    }

    fn moves_out(&mut self, chance: f64) -> bool {
        self.definitions.is_some() && self.random.random_bool(chance)
    }

    fn constant(&mut self, value: String) -> String {
        self.declare(|number| (format!("K{number}"), format!("const K{number} = {value};\n")))
    }

    /// A call of a new `let`, whose parameters are the indexes in scope and then `arguments`.
    fn define(&mut self, arguments: Vec<String>, body: impl FnOnce(&mut Self) -> String) -> String {
        let arguments = [self.indexes.clone(), arguments].concat();
        let parameters: Vec<_> = (0..arguments.len()).map(|level| format!("p{level}")).collect();
        let list = |items: &[String]| parenthesized(!items.is_empty(), items.join(", "));
        let (call, heading) = (list(&arguments), list(&parameters));
        let outer = std::mem::replace(&mut self.indexes, parameters);
        let was_in_let = std::mem::replace(&mut self.is_in_let, true);
        let body = body(self);
        (self.indexes, self.is_in_let) = (outer, was_in_let);
        self.declare(|it| (format!("part{it}{call}"), format!("let part{it}{heading} = {body};\n")))
    }

    fn declare(&mut self, write: impl FnOnce(usize) -> (String, String)) -> String {
        let definitions = self.definitions.as_mut().expect("a file is being written");
        let (reference, definition) = write(definitions.len());
        definitions.push(definition);
        reference
    }
}

fn parenthesized(is_needed: bool, text: String) -> String {
    if is_needed { format!("({text})") } else { text }
}

fn comparison_symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::Unequal => "!=",
        Comparison::Less => "<",
        Comparison::AtMost => "<=",
        Comparison::Greater => ">",
        Comparison::AtLeast => ">=",
    }
}

fn arithmetic_syntax(operator: Arithmetic) -> (u8, &'static str) {
    match operator {
        Arithmetic::Add => (SUM, "+"),
        Arithmetic::Subtract => (SUM, "-"),
        Arithmetic::Multiply => (PRODUCT, "*"),
        Arithmetic::Divide => (PRODUCT, "/"),
        Arithmetic::Remainder => (PRODUCT, "%"),
        Arithmetic::Min => (ATOM, "min"),
        Arithmetic::Max => (ATOM, "max"),
    }
}

fn prefix_spellings(operator: Prefix) -> &'static [&'static str] {
    match operator {
        Prefix::Not => &["!", "¬"],
        Prefix::Always => &["always", "G", "[]", "□"],
        Prefix::Eventually => &["eventually", "F", "<>", "◇"],
        Prefix::Next => &["next", "X"],
        Prefix::Never => &["never"],
    }
}

/// How tightly an operator binds, whether it groups to the left, and its spellings.
fn infix_syntax(operator: Infix) -> (u8, bool, &'static [&'static str]) {
    match operator {
        Infix::Until => (6, false, &["until", "U"]),
        Infix::Unless => (6, false, &["unless", "W"]),
        Infix::Release => (6, false, &["R"]),
        Infix::And => (5, true, &["&", "&&", "∧"]),
        Infix::Or => (4, true, &["|", "||", "∨"]),
        Infix::Implies => (3, false, &["->", "→"]),
        Infix::Iff => (2, true, &["<->", "↔"]),
        Infix::LeadsTo => (1, false, &["~>"]),
    }
}
