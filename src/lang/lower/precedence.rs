//! Warns of `always a -> b`, which means `(always a) -> b` and is seldom meant to.

use rustc_hash::FxHashSet;

use super::codes;
use crate::lang::diagnostic::{Diagnostic, Fix, Replacement};
use crate::lang::source::Span;
use crate::lang::syntax::{Formula, Infix, NodeKind, Prefix};

/// `always eventually a -> b` is how fairness is written, and `always a & always b` is plain
/// enough, so neither is warned of.
pub fn warnings(formula: &Formula, temporal_names: &FxHashSet<Span>) -> Vec<Diagnostic> {
    let nodes = formula.nodes();
    let mut is_temporal: Vec<bool> = Vec::with_capacity(nodes.len());
    for node in nodes {
        is_temporal.push(match node.kind {
            NodeKind::Group(part) | NodeKind::Fold { body: part, .. } => is_temporal[part.index()],
            NodeKind::Prefix { operator, operand, .. } => {
                operator.is_temporal() || is_temporal[operand.index()]
            }
            NodeKind::Infix { operator, left, right, .. } => {
                operator.is_temporal() || is_temporal[left.index()] || is_temporal[right.index()]
            }
            NodeKind::Conditional { then, otherwise, .. } => {
                is_temporal[then.index()] || is_temporal[otherwise.index()]
            }
            _ => temporal_names.contains(&node.span),
        });
    }

    // For each node, the widest Boolean formula that begins with it.
    let mut widest: Vec<Span> = nodes.iter().map(|node| node.span).collect();
    let mut warnings = Vec::new();
    for (at, node) in nodes.iter().enumerate().rev() {
        let NodeKind::Infix { operator, left, right, .. } = node.kind else { continue };
        if operator.is_temporal() {
            continue;
        }
        widest[left.index()] = widest[at];
        if let NodeKind::Prefix { operator: prefix, operand, .. } = formula[left].kind
            && matches!(prefix, Prefix::Always | Prefix::Never)
            && !is_temporal[operand.index()]
            && (operator == Infix::Implies || !is_temporal[right.index()])
        {
            let word = if prefix == Prefix::Always { "always" } else { "never" };
            let rest = formula[operand].span.to(widest[at]);
            warnings.push(warning(word, operator, formula[left].span, rest));
        }
    }
    warnings
}

fn warning(word: &str, operator: Infix, reach: Span, rest: Span) -> Diagnostic {
    let sign = match operator {
        Infix::And => "&",
        Infix::Or => "|",
        Infix::Implies => "->",
        _ => "<->",
    };
    let message = format!("`{word}` binds tighter than `{sign}`");
    let mut warning = Diagnostic::warning(&codes::UNCLEAR_PRECEDENCE, message)
        .primary(reach, format!("`{word}` reaches only this far"))
        .help(format!("write `{word} (a {sign} b)`, or `({word} a) {sign} b` if that is meant"));
    let insert = |span, text: &str| Replacement { span, text: text.into() };
    warning.fix = Some(Fix {
        title: format!("Put all that follows `{word}` in parentheses"),
        replacements: vec![insert(rest.before(), "("), insert(rest.after(), ")")],
    });
    warning
}
