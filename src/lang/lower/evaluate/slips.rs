//! What parses as an expression, but was meant in another notation.

use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::codes;
use crate::lang::lower::context::Context;
use crate::lang::lower::resolve::has;
use crate::lang::print::reference;
use crate::lang::syntax::{
    Formula, Indexed, Infix, Name, Node, NodeId, NodeKind, branching_operator, dash_in_name, quote,
};

const MAX_DASHES: usize = 8;

impl Context<'_> {
    /// The error of `node`, if it has no meaning here and a plain one elsewhere.
    pub(super) fn slip(&self, formula: &Formula, node: NodeId) -> Option<Diagnostic> {
        let span = formula[node].span;
        match &formula[node].kind {
            NodeKind::Infix { operator: Infix::Subtract, .. } => {
                let words = dashed_words(formula, node).filter(|words| !self.is_value(words[0]))?;
                let is_agent = words.len() == 2 && has(&self.declared.agents, words[0], &[]);
                let words: Vec<_> = words.into_iter().map(Name::as_str).collect();
                Some(dash_in_name(&words, span, is_agent))
            }
            &NodeKind::Infix {
                operator: it @ (Infix::Equal | Infix::NotEqual),
                left,
                right,
                ..
            } => {
                let test = self.state_test(&formula[left], word(&formula[right])?)?;
                let error = Diagnostic::error(&codes::TYPE_MISMATCH, "a state is tested with `is`");
                let test = if it == Infix::Equal { test } else { format!("!{test}") };
                Some(error.primary(span, "a state is no value").suggest(span, test))
            }
            NodeKind::Call { name, arguments } if self.find_let(name).is_none() => {
                let NodeKind::Call { name: inner, .. } = &formula[*arguments.first()?].kind else {
                    return None;
                };
                let written = format!("{} {}", name.as_str(), inner.as_str());
                branching_operator(&written, name.span.to(inner.span))
            }
            NodeKind::Name(Indexed { name, indexes }) if matches!(name.as_str(), "A" | "E") => {
                let NodeKind::Infix { operator: Infix::Until, .. } =
                    formula[*indexes.first()?].kind
                else {
                    return None;
                };
                branching_operator(&format!("{}[p U q]", name.as_str()), span)
            }
            _ => None,
        }
    }

    /// `A is S`, if `subject` is `A` or `A.state`, and `state` is one of its states and nothing else.
    fn state_test(&self, subject: &Node, state: &Name) -> Option<String> {
        let agent = match &subject.kind {
            NodeKind::Member { agent, member }
                if agent.indexes.is_empty() && !self.is_value(&member.name) =>
            {
                &agent.name
            }
            _ => word(subject).filter(|name| !self.is_value(name))?,
        };
        let own = &self.declared[self.declared.agents.names.find(agent.as_str())?];
        (has(&own.states, state, &[]) && !self.is_value(state))
            .then(|| format!("{} is {}", reference(agent.as_str()), quote(state.as_str())))
    }

    fn is_value(&self, name: &Name) -> bool {
        self.locals[self.first_local..].iter().any(|(local, _)| local == name.as_str())
            || self.find_let(name).is_some()
            || self.declared.owners.contains_key(name.as_str())
    }
}

/// The name that `node` is, if it has no indexes.
fn word(node: &Node) -> Option<&Name> {
    match &node.kind {
        NodeKind::Name(Indexed { name, indexes }) if indexes.is_empty() => Some(name),
        _ => None,
    }
}

/// The words of `node`, if it is a few with nothing but a dash between each two.
fn dashed_words(formula: &Formula, mut node: NodeId) -> Option<Vec<&Name>> {
    let mut words = Vec::new();
    while let NodeKind::Infix { operator: Infix::Subtract, left, right, .. } = formula[node].kind {
        let is_joined = formula[left].span.end + 1 == formula[right].span.start;
        words.push(word(&formula[right]).filter(|_| is_joined && words.len() < MAX_DASHES)?);
        node = left;
    }
    words.push(word(&formula[node])?);
    words.reverse();
    Some(words)
}
