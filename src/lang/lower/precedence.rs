//! Warns of formulas that group otherwise than they seem to: `always a -> b` is `(always a) -> b`.

use rustc_hash::FxHashSet;

use super::codes;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{Formula, Infix, Node, NodeKind, Prefix};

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
        let NodeKind::Infix { operator, operator_span, left, right } = node.kind else { continue };
        if operator == Infix::LeadsTo {
            let sides = [(left, right), (right, left)].into_iter();
            warnings.extend(sides.filter_map(|(side, other)| {
                beside_leads_to(&formula[side], operator_span, formula[other].span)
            }));
        }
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
    Diagnostic::warning(&codes::UNCLEAR_PRECEDENCE, message)
        .primary(reach, format!("`{word}` reaches only this far"))
        .help(format!("write `{word} (a {sign} b)`, or `({word} a) {sign} b` if that is meant"))
        .enclose(format!("Put all that follows `{word}` in parentheses"), rest, "(", ")")
}

/// The warning for `side`, an operand of the `~>` at `arrow`, if it is another arrow. `other` is
/// the other operand.
fn beside_leads_to(side: &Node, arrow: Span, other: Span) -> Option<Diagnostic> {
    let NodeKind::Infix { operator, operator_span, .. } = side.kind else { return None };
    let sign = match operator {
        Infix::LeadsTo => {
            let message = "`a ~> b ~> c` is read as `a ~> (b ~> c)`, which is no sequence";
            let warning = Diagnostic::warning(&codes::CHAINED_LEADS_TO, message)
                .primary(operator_span, "this asks for no `b` at all")
                .secondary(side.span, "the response to the first trigger");
            return Some(warning.help(
                "for one after the other, write `a ~> (b & eventually c)`, or two properties",
            ));
        }
        Infix::Implies => "->",
        Infix::Iff => "<->",
        _ => return None,
    };
    let (written, read, meant) = match side.span < other {
        true => {
            (format!("a {sign} b ~> c"), format!("(a {sign} b) ~> c"), format!("a {sign} (b ~> c)"))
        }
        false => {
            (format!("a ~> b {sign} c"), format!("a ~> (b {sign} c)"), format!("(a ~> b) {sign} c"))
        }
    };
    let warning = Diagnostic::warning(
        &codes::AMBIGUOUS_PRECEDENCE,
        format!("`{written}` is read as `{read}`"),
    )
    .primary(
        side.span,
        format!("this is the {}", if side.span < other { "trigger" } else { "response" }),
    )
    .secondary(arrow, "binds last")
    .help(format!("write `{read}`, or `{meant}` if that is meant"));
    Some(warning.enclose("Put in the parentheses that it is read with", side.span, "(", ")"))
}
