//! Conditions as Boolean expressions in another language.
//!
//! The expression follows the decision diagram. A part that grows long is given a name, so the
//! text is linear in the diagram and never deep, however much the diagram shares.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::model::{Branch, Condition, NodeRef, Plan, Variable};

const MAX_UNNAMED_LENGTH: usize = 200;

pub trait Dialect {
    const AND: &str;
    const OR: &str;
    /// False, then true.
    const CONSTANTS: [&str; 2];

    /// Says that `variable` has `value`, or that it has not. It binds tighter than `AND`.
    fn test(&mut self, variable: Variable, value: u32, has: bool) -> String;

    /// A name that stands for `expression` in the rest of the condition.
    fn define(&mut self, expression: String) -> String;
}

/// An expression for `condition`, which needs parentheses as an operand.
pub fn expression<D: Dialect>(plan: &Plan, condition: &Condition, dialect: &mut D) -> String {
    let diagram = condition.to_diagram().expect("an export takes only diagrams");
    let (no, yes) = (NodeRef::leaf(0), NodeRef::leaf(1));
    let constant = |value: usize| Text { text: D::CONSTANTS[value].into(), is_disjunction: false };
    let mut texts: FxHashMap<NodeRef, Text> =
        [(no, constant(0)), (yes, constant(1))].into_iter().collect();
    for (node, variable, branches) in diagram.nodes() {
        let count = plan.count(variable) as u32;
        let mut groups: IndexMap<NodeRef, Vec<Range<u32>>> = IndexMap::new();
        for (values, link) in Branch::ranges(branches, count).filter(|(_, link)| *link != no) {
            groups.entry(link).or_default().push(values);
        }
        // `a | !a & rest` is `a | rest`.
        let absorbs = groups.len() == 2 && groups.contains_key(&yes);
        let absorbs = absorbs && branches.iter().all(|branch| branch.link != no);
        let cases = groups.iter().map(|(link, values)| match *link == yes {
            true => one_of(variable, count, values, dialect),
            false if absorbs => texts[link].clone(),
            false => {
                Text::all::<D>(vec![one_of(variable, count, values, dialect), texts[link].clone()])
            }
        });
        let mut text = Text::any::<D>(cases.collect());
        if text.text.len() > MAX_UNNAMED_LENGTH && node != diagram.root() {
            text = Text { text: dialect.define(text.text), is_disjunction: false };
        }
        texts.insert(node, text);
    }
    texts[&diagram.root()].text.clone()
}

/// Lists `values`, or else the others if they are fewer.
fn one_of<D: Dialect>(
    variable: Variable,
    count: u32,
    values: &[Range<u32>],
    dialect: &mut D,
) -> Text {
    let mut test =
        |value, has| Text { text: dialect.test(variable, value, has), is_disjunction: false };
    let inside: usize = values.iter().map(ExactSizeIterator::len).sum();
    if 2 * inside <= count as usize {
        Text::any::<D>(values.iter().cloned().flatten().map(|value| test(value, true)).collect())
    } else {
        let others = (0..count).filter(|value| !values.iter().any(|range| range.contains(value)));
        Text::all::<D>(others.map(|value| test(value, false)).collect())
    }
}

#[derive(Clone)]
struct Text {
    text: String,
    is_disjunction: bool,
}

impl Text {
    fn any<D: Dialect>(parts: Vec<Self>) -> Self {
        let is_disjunction = parts.len() > 1 || parts.iter().any(|part| part.is_disjunction);
        let parts: Vec<_> = parts.into_iter().map(|part| part.text).collect();
        Self { text: parts.join(D::OR), is_disjunction }
    }

    fn all<D: Dialect>(parts: Vec<Self>) -> Self {
        let operand = |part: Self| match part.is_disjunction {
            true => format!("({})", part.text),
            false => part.text,
        };
        let parts: Vec<_> = parts.into_iter().map(operand).collect();
        Self { text: parts.join(D::AND), is_disjunction: false }
    }
}
