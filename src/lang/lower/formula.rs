//! Formulas in their three places: guards, conditions on a step, and temporal formulas.
//!
//! A formula's names are resolved first. That gives a list of operations which no longer depends
//! on spelling or place, so a guard that a file repeats is worked out once.

use std::hash::{Hash, Hasher};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::codes;
use super::context::Context;
use super::evaluate::{Evaluation, Meaning};
use super::resolve::Bare;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{self, Formula, Infix, NodeKind, Prefix};
use crate::model::{ActionId, AgentId, Condition, Reward, StateId};

/// A node of a formula, with its names resolved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Op {
    Constant(bool),
    Does(AgentId, ActionId),
    IsIn(AgentId, StateId),
    Let(usize),
    Group,
    Prefix(Prefix),
    Infix(Infix),
}

impl Op {
    /// Whether this is a temporal operator.
    pub fn is_temporal(self) -> bool {
        match self {
            Self::Prefix(operator) => operator != Prefix::Not,
            Self::Infix(operator) => {
                !matches!(operator, Infix::And | Infix::Or | Infix::Implies | Infix::Iff)
            }
            _ => false,
        }
    }
}

/// One word for each operation, since every guard of a file is hashed.
impl Hash for Op {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let (kind, high, low) = match *self {
            Self::Constant(value) => (0, 0, value.into()),
            Self::Does(agent, action) => (1, agent.0, action.0),
            Self::IsIn(agent, state) => (2, agent.0, state.0),
            Self::Let(binding) => (3, 0, binding as u32),
            Self::Group => (4, 0, 0),
            Self::Prefix(operator) => (5, 0, operator as u32),
            Self::Infix(operator) => (6, 0, operator as u32),
        };
        hasher.write_u64(u64::from(high) << 35 | u64::from(low) << 3 | kind);
    }
}

/// The first place where a formula, with its `let`s put in, has what some places forbid.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    pub temporal: Option<Span>,
    pub state: Option<Span>,
}

/// Where a formula stands, which decides what it may say.
#[derive(Clone, Copy)]
pub enum Usage {
    /// Speaks of actions alone. A bare name is first an action of the agent, if there is one.
    Guard(Option<AgentId>),
    /// A reward, or a rule of an automaton, which may also use `is`.
    Condition,
    Formula,
}

/// A formula with no temporal operator, by its place in [`Guards`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GuardId(u32);

#[derive(Default)]
pub struct Guards {
    /// Each guard's condition, and its nodes that nothing satisfies.
    known: IndexMap<Box<[Op]>, (Condition, Vec<usize>), FxBuildHasher>,
    /// The operations of the formula last resolved.
    ops: Vec<Op>,
}

impl std::ops::Index<GuardId> for Guards {
    type Output = Condition;

    fn index(&self, id: GuardId) -> &Condition {
        &self.known[id.0 as usize].0
    }
}

impl Context<'_> {
    /// Lowers a formula that may be temporal.
    pub fn formula(&mut self, formula: &Formula) -> Option<(Meaning, Uses)> {
        let uses = self.resolve(formula, Usage::Formula)?;
        self.diagnostics.extend(super::precedence::warnings(
            formula,
            &self.guards.ops,
            &self.bindings,
        ));
        let (meaning, contradictions) = self.evaluate(formula)?;
        self.diagnostics.extend(contradictions.iter().map(|&node| unsatisfiable(formula, node)));
        Some((meaning, uses))
    }

    /// Lowers a formula that may not be temporal.
    pub fn condition(&mut self, formula: &Formula, place: Usage) -> Option<Condition> {
        let guard = self.guard(formula, place)?;
        self.warn_of_contradictions(formula, guard);
        Some(self.guards[guard].clone())
    }

    pub fn reward(&mut self, reward: &syntax::Reward) -> Option<Reward> {
        let when = self.condition(&reward.formula, Usage::Condition)?;
        Some(Reward { when, amount: reward.amount })
    }

    /// Lowers the guard of a rule. If nothing satisfies it, the warning is left to the rule.
    pub fn rule_guard(&mut self, formula: &Formula, place: Usage) -> Option<GuardId> {
        let guard = self.guard(formula, place)?;
        if !self.guards[guard].is_false() {
            self.warn_of_contradictions(formula, guard);
        }
        Some(guard)
    }

    fn guard(&mut self, formula: &Formula, place: Usage) -> Option<GuardId> {
        self.resolve(formula, place)?;
        if let Some(known) = self.guards.known.get_index_of(&self.guards.ops[..]) {
            return Some(GuardId(known as u32));
        }
        let (Meaning::Now(condition, _), contradictions) = self.evaluate(formula)? else {
            return None;
        };
        let Guards { known, ops } = &mut self.guards;
        Some(GuardId(known.insert_full(ops[..].into(), (condition, contradictions)).0 as u32))
    }

    fn warn_of_contradictions(&mut self, formula: &Formula, guard: GuardId) {
        let (_, contradictions) = &self.guards.known[guard.0 as usize];
        self.diagnostics.extend(contradictions.iter().map(|&node| unsatisfiable(formula, node)));
    }

    /// Works out the formula last resolved.
    fn evaluate(&mut self, formula: &Formula) -> Option<(Meaning, Vec<usize>)> {
        let evaluation = Evaluation {
            plan: &self.declared.plan,
            bindings: &self.bindings,
            work: &self.work,
            terms: &mut self.terms,
            nodes: formula.nodes(),
            contradictions: Vec::new(),
        };
        let result = evaluation.run(&self.guards.ops);
        self.within_limits(formula.span(), result)
    }

    /// Resolves every name in `formula`, and checks that it may stand in `place`.
    fn resolve(&mut self, formula: &Formula, place: Usage) -> Option<Uses> {
        let speaker = if let Usage::Guard(speaker) = place { speaker } else { None };
        let (mut uses, mut resolved) = (Uses::default(), true);
        self.guards.ops.clear();
        for node in formula.nodes() {
            let Some(op) = self.op(&node.kind, speaker) else {
                resolved = false;
                continue;
            };
            match (op, &node.kind) {
                (Op::IsIn(..), _) => uses.state = uses.state.or(Some(node.span)),
                (Op::Let(binding), _) => match &self.bindings[binding] {
                    Some((_, inner)) => {
                        uses.state = uses.state.or(inner.state);
                        uses.temporal = uses.temporal.or(inner.temporal);
                    }
                    None => resolved = false,
                },
                (
                    _,
                    NodeKind::Prefix { operator_span, .. } | NodeKind::Infix { operator_span, .. },
                ) if op.is_temporal() => {
                    uses.temporal = uses.temporal.or(Some(*operator_span));
                }
                _ => {}
            }
            self.guards.ops.push(op);
        }
        match misplaced(formula.span(), uses, place) {
            Some(error) => self.fail(error),
            None => resolved.then_some(uses),
        }
    }

    fn op(&mut self, node: &NodeKind, speaker: Option<AgentId>) -> Option<Op> {
        Some(match node {
            NodeKind::Constant(value) => Op::Constant(*value),
            NodeKind::Name(name) => match self.bare_name(speaker, &name.name)? {
                Bare::Action(agent, action) => Op::Does(agent, action),
                Bare::Let(binding) => Op::Let(binding),
            },
            NodeKind::Member { agent, member } => {
                let agent = self.agent_named(&agent.name)?;
                Op::Does(agent, self.action_named(agent, &member.name)?)
            }
            NodeKind::Is { agent, state } => {
                let agent = self.agent_named(&agent.name)?;
                Op::IsIn(agent, self.state_named(agent, &state.name)?)
            }
            NodeKind::Group(_) => Op::Group,
            NodeKind::Prefix { operator, .. } => Op::Prefix(*operator),
            NodeKind::Infix { operator, .. } => Op::Infix(*operator),
            _ => return None,
        })
    }
}

/// The error of a formula that says what `place` forbids.
fn misplaced(formula: Span, uses: Uses, place: Usage) -> Option<Diagnostic> {
    let (error, span, label) = match (place, uses.temporal, uses.state) {
        (Usage::Guard(_) | Usage::Condition, Some(span), _) => {
            let message = "a guard or reward cannot have a temporal operator";
            let error = Diagnostic::error(&codes::TEMPORAL_GUARD, message)
                .help("it speaks of one step; say what must happen over time in a `property`");
            (error, span, "a temporal operator")
        }
        (Usage::Guard(_), _, Some(span)) => {
            let error = Diagnostic::error(&codes::STATE_IN_GUARD, "a guard cannot use `is`")
                .help("agents see actions, not states: test an action that is taken in that state");
            (error, span, "tests a state")
        }
        _ => return None,
    };
    Some(match formula.contains(span) {
        true => error.primary(span, label),
        false => error.primary(formula, "by way of a `let`").secondary(span, label),
    })
}

fn unsatisfiable(formula: &Formula, node: usize) -> Diagnostic {
    Diagnostic::warning(&codes::UNSATISFIABLE_CONDITION, "no joint action satisfies this condition")
        .primary(formula.nodes()[node].span, "always false")
        .help("at each step an agent is in exactly one state and takes exactly one action")
}
