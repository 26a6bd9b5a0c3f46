//! What a formula still asks of a run: formula progression (Bacchus and Kabanza, 2000).
//!
//! The rest of a formula is a Boolean function of which subformulas hold from the next step on.

use rustc_hash::FxHashMap;

use crate::model::{
    Branch, Condition, Diagram, Formula, FormulaId, FormulaNode, NodeRef, TooLarge, VarId,
    Variable, VariableKind,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Obligations(Diagram);

impl Obligations {
    pub fn of(formula: &Formula) -> Self {
        Self(later(formula.root()))
    }

    /// What is left after a step in which the conditions that `holds` accepts are true.
    pub fn after(
        &self,
        formula: &Formula,
        holds: impl Fn(&Condition) -> bool,
    ) -> Result<Self, TooLarge> {
        let mut now: Vec<Diagram> = Vec::new();
        for (id, node) in formula.nodes() {
            let of = |part: &FormulaId| &now[part.index()];
            now.push(match node {
                FormulaNode::Now(condition) => Diagram::constant(holds(condition).into()),
                FormulaNode::Not(a) => of(a).map(|value| value ^ 1),
                FormulaNode::And(a, b) => and(of(a), of(b))?,
                FormulaNode::Or(a, b) => or(of(a), of(b))?,
                FormulaNode::Implies(a, b) => of(a).zip(of(b), |a, b| (a <= b).into())?,
                FormulaNode::Iff(a, b) => of(a).zip(of(b), |a, b| (a == b).into())?,
                FormulaNode::Next(a) => later(*a),
                FormulaNode::Always(a) => and(of(a), &later(id))?,
                FormulaNode::Eventually(a) => or(of(a), &later(id))?,
                FormulaNode::Until(a, b) | FormulaNode::Unless(a, b) => {
                    or(of(b), &and(of(a), &later(id))?)?
                }
                FormulaNode::Release(a, b) => and(of(b), &or(of(a), &later(id))?)?,
            });
        }
        let mut composed: FxHashMap<NodeRef, Diagram> = FxHashMap::default();
        let get = |composed: &FxHashMap<_, Diagram>, link: NodeRef| {
            link.as_leaf().map_or_else(|| composed[&link].clone(), Diagram::constant)
        };
        for (link, variable, branches) in self.0.nodes() {
            let [no, yes] = [0, 1].map(|value| get(&composed, Branch::follow(branches, value)));
            let test = &now[subformula(variable)];
            let unless = test.zip(&no, |test, no| (test ^ 1) & no)?;
            composed.insert(link, or(&and(test, &yes)?, &unless)?);
        }
        Ok(Self(get(&composed, self.0.root())))
    }

    /// Whether some `eventually` or `until` must yet come true. What a `next` asks of the very
    /// next step is not owed: the log has merely ended first.
    pub fn is_owed(&self, formula: &Formula) -> bool {
        let mut at_end: Vec<Option<bool>> = Vec::new();
        for (_, node) in formula.nodes() {
            let of = |part: &FormulaId| at_end[part.index()];
            let not = |value: Option<bool>| value.map(|it| !it);
            let or = |a: Option<bool>, b| {
                if a == Some(false) || b == Some(true) { b } else { a.filter(|&it| it) }
            };
            at_end.push(match node {
                FormulaNode::Now(_) => None,
                FormulaNode::Not(a) => not(of(a)),
                FormulaNode::And(a, b) => not(or(not(of(a)), not(of(b)))),
                FormulaNode::Or(a, b) => or(of(a), of(b)),
                FormulaNode::Implies(a, b) => or(not(of(a)), of(b)),
                FormulaNode::Iff(a, b) => of(a).zip(of(b)).map(|(a, b)| a == b),
                FormulaNode::Next(a) => of(a),
                FormulaNode::Eventually(_) | FormulaNode::Until(..) => Some(false),
                _ => Some(true),
            });
        }
        let left = self.0.restrict(|variable| at_end[subformula(variable)].map(u32::from));
        left == Diagram::constant(0)
    }
}

/// That a subformula holds from the next step on.
fn later(id: FormulaId) -> Diagram {
    Diagram::interval(Variable::var(VarId(id.0)), 1, u32::MAX)
}

fn subformula(variable: Variable) -> usize {
    let VariableKind::Var(id) = variable.kind() else { unreachable!("only `later` makes tests") };
    id.index()
}

fn and(a: &Diagram, b: &Diagram) -> Result<Diagram, TooLarge> {
    a.zip(b, |a, b| a & b)
}

fn or(a: &Diagram, b: &Diagram) -> Result<Diagram, TooLarge> {
    a.zip(b, |a, b| a | b)
}
