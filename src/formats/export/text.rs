//! Names, comments and expressions as text of other languages.

use std::ops::Range;

use crate::lang::print;
use crate::model::expression::{Expression, Op, TermId};
use crate::model::{Claim, Property, Variable};
use crate::report::printable;

/// `name` as a plan writes it, with any control character spelt out.
pub fn shown(name: &str) -> String {
    printable(&print::reference(name)).into_owned()
}

/// The name of `property`, which needs no quotes if it is not the user's.
pub fn title(property: &Property) -> String {
    match property.claim {
        Claim::StaysFair | Claim::NoVeto => property.name.to_string(),
        _ => shown(&property.name),
    }
}

/// `text` made safe between `/*` and `*/`, in languages where those nest and where they do not.
pub fn commented(text: &str) -> String {
    format!("/* {} */", printable(text).replace("*/", "*\\/").replace("/*", "/\\*"))
}

/// How tightly a text holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

#[derive(Clone, Debug)]
pub struct Text {
    pub text: String,
    binding: Binding,
}

impl Text {
    pub fn new(text: impl Into<String>, binding: Binding) -> Self {
        Self { text: text.into(), binding }
    }

    pub fn atom(text: impl Into<String>) -> Self {
        Self::new(text, Binding::Atom)
    }

    /// The text where what stands must bind at least as tightly as `least`.
    pub fn operand(&self, least: Binding) -> String {
        if self.binding < least { format!("({})", self.text) } else { self.text.clone() }
    }

    /// No atom, since `!!` is an operator of its own in Promela.
    pub fn not(&self) -> Self {
        Self::new(format!("!{}", self.operand(Binding::Atom)), Binding::Product)
    }

    /// One or more `parts`, joined by an associative operator.
    pub fn join(parts: &[Self], operator: &str, binding: Binding) -> Self {
        if let [only] = parts {
            return only.clone();
        }
        let parts: Vec<_> = parts.iter().map(|part| part.operand(binding)).collect();
        Self::new(parts.join(&format!(" {operator} ")), binding)
    }
}

/// That one variable has one of some numbers.
pub struct Test {
    pub variable: Variable,
    count: u32,
    /// In order, and apart.
    pub ranges: Vec<Range<u32>>,
}

impl Test {
    /// The test that `term` is, if any. `count` gives how many numbers a variable has.
    pub fn of(
        expression: &Expression,
        term: TermId,
        count: impl Fn(Variable) -> usize,
    ) -> Option<Self> {
        let node = &expression[term];
        let leaves = if node.op == Op::Or { &node.operands[..] } else { &[term] };
        let variable = expression[leaves[0]].op.variable()?;
        let count = count(variable) as u32;
        let range = |&leaf: &TermId| match expression[leaf].op {
            Op::Within { variable: read, start, end } if read == variable => {
                Some(start..end.min(count))
            }
            _ => None,
        };
        let mut ranges = leaves.iter().map(range).collect::<Option<Vec<_>>>()?;
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        Some(Self { variable, count, ranges })
    }

    pub fn negated(&self) -> Self {
        let starts = [0].into_iter().chain(self.ranges.iter().map(|range| range.end));
        let ends = self.ranges.iter().map(|range| range.start).chain([self.count]);
        let gaps = starts.zip(ends).map(|(start, end)| start..end);
        Self { ranges: gaps.filter(|gap| !gap.is_empty()).collect(), ..*self }
    }

    /// The numbers that pass and `true`, or those that fail and `false` if they are fewer.
    pub fn shorter_list(&self) -> (Vec<u32>, bool) {
        let passes = 2 * self.size() <= self.count as usize;
        let ranges = if passes { self.ranges.clone() } else { self.negated().ranges };
        (ranges.into_iter().flatten().collect(), passes)
    }

    /// How many numbers pass.
    pub fn size(&self) -> usize {
        self.ranges.iter().map(ExactSizeIterator::len).sum()
    }
}
