//! Temporal formulas as text. Other languages cannot name a temporal part, so shared parts are
//! written out each time, and callers ask for the [`size`] first.

use crate::model::{Condition, Formula, FormulaId, FormulaNode};

/// The spellings that differ among languages.
pub struct Operators {
    pub and: &'static str,
    pub or: &'static str,
    pub always: &'static str,
    pub eventually: &'static str,
}

/// The number of operators and conditions that [`write()`] writes, at most `usize::MAX`.
pub fn size(formula: &Formula) -> usize {
    use FormulaNode::*;
    let mut sizes: Vec<usize> = Vec::new();
    for (_, node) in formula.nodes() {
        let parts = match *node {
            Now(_) => vec![],
            Not(a) | Next(a) | Always(a) | Eventually(a) => vec![a],
            And(a, b) | Or(a, b) | Implies(a, b) | Iff(a, b) | Until(a, b) | Release(a, b) => {
                vec![a, b]
            }
            Unless(a, b) => vec![b, a, b],
        };
        let parts = parts.iter().map(|part| sizes[part.index()]);
        sizes.push(parts.fold(1, usize::saturating_add));
    }
    sizes[formula.root().index()]
}

/// The formula with parentheses around every operator, since readers differ on precedence.
pub fn write<E>(
    formula: &Formula,
    operators: &Operators,
    mut atom: impl FnMut(&Condition) -> Result<String, E>,
) -> Result<String, E> {
    enum Piece {
        Word(&'static str),
        Part(FormulaId),
    }
    use FormulaNode::*;
    use Piece::*;
    let (mut text, mut pending) = (String::new(), vec![Part(formula.root())]);
    while let Some(piece) = pending.pop() {
        let id = match piece {
            Part(id) => id,
            Word(word) => {
                text += word;
                continue;
            }
        };
        let prefix = |operator, a| vec![Word(operator), Word(" "), Part(a)];
        let infix = |a, operator, b| vec![Part(a), Word(" "), Word(operator), Word(" "), Part(b)];
        let pieces = match formula[id] {
            Now(ref condition) => {
                text += &atom(condition)?;
                continue;
            }
            Not(a) => prefix("!", a),
            Next(a) => prefix("X", a),
            Always(a) => prefix(operators.always, a),
            Eventually(a) => prefix(operators.eventually, a),
            And(a, b) => infix(a, operators.and, b),
            Or(a, b) => infix(a, operators.or, b),
            Implies(a, b) => infix(a, "->", b),
            Iff(a, b) => infix(a, "<->", b),
            Until(a, b) => infix(a, "U", b),
            Release(a, b) => infix(a, "V", b),
            Unless(a, b) => {
                let either = infix(a, operators.or, b).into_iter();
                [Part(b), Word(" V (")].into_iter().chain(either).chain([Word(")")]).collect()
            }
        };
        text.push('(');
        pending.push(Word(")"));
        pending.extend(pieces.into_iter().rev());
    }
    Ok(text)
}
