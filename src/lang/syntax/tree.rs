//! The syntax tree: what was written, and where.
//!
//! A node's `span` runs from its first token to its last, with any closing `;` or `}`, and takes
//! in no comment or space outside them.

use super::{Formula, Name};
use crate::lang::source::Span;

/// Each list is in the order of the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct File {
    pub agents: Vec<Agent>,
    pub lets: Vec<Let>,
    pub properties: Vec<Property>,
    pub rewards: Vec<Reward>,
    pub steps: Vec<Step>,
    /// Where a syntax error left text out of the tree, or a part missing from it. Sorted.
    pub gaps: Vec<Span>,
}

impl File {
    /// Whether the tree has all that was written in `span`. If not, what seems to be missing
    /// there (a state, an action, a rule) may only be misspelt, and has had its error.
    pub fn is_intact(&self, span: Span) -> bool {
        let next = self.gaps.partition_point(|gap| gap.end <= span.start);
        self.gaps.get(next).is_none_or(|gap| gap.start > span.end)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Agent {
    pub span: Span,
    pub name: Name,
    /// From `{` to `}`.
    pub body: Span,
    /// One for each `actions …;`.
    pub actions: Vec<NameList>,
    pub states: Vec<State>,
}

/// `actions a, b;` or `allow a, b;`.
#[derive(Clone, Debug, PartialEq)]
pub struct NameList {
    pub span: Span,
    pub names: Vec<Name>,
}

/// A state of an agent, which is never `bad`, or of a `forbids` automaton, which has no `allow`.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub span: Span,
    pub initial: bool,
    pub bad: bool,
    pub name: Name,
    /// From `{` to `}`.
    pub body: Span,
    pub allow: Option<NameList>,
    pub rules: Vec<Rule>,
}

/// The parser reports an `else` that is not the last rule, and keeps it.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub span: Span,
    pub guard: Guard,
    pub target: Target,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Guard {
    On(Formula),
    /// The span is the keyword's.
    Else(Span),
}

/// Where a rule leads, or with a [`StateRef`] where a `change` does.
#[derive(Clone, Debug, PartialEq)]
pub enum Target<S = Name> {
    Goto(S),
    /// The span is the keyword's.
    Block(Span),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Let {
    pub span: Span,
    pub name: Name,
    pub formula: Formula,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Property {
    pub span: Span,
    pub name: Name,
    /// What follows the `:`, less the `;`; or from `forbids` to its `}`.
    pub claim_span: Span,
    pub claim: Claim,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Formula(Formula),
    /// `first f`, whatever the shape of `f`.
    First(Formula),
    Possibly(Formula),
    NeverDeadlock,
    Forbids(Vec<State>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reward {
    pub span: Span,
    pub formula: Formula,
    /// Always finite.
    pub amount: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub span: Span,
    pub kind: StepKind,
    /// The span of `learn` or `refuse`, which a lone step may leave out.
    pub keyword: Option<Span>,
    pub name: Option<Name>,
    /// From `{` to `}`, if the step is a block.
    pub body: Option<Span>,
    /// A block may have none.
    pub edits: Vec<Edit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Learn,
    Refuse,
}

/// The grammar lets either subject have either kind of [`StateRef`] and [`ActionRef`].
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub span: Span,
    pub subject: Subject,
    pub operator: Operator,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Agent(Name),
    /// The span is the keyword's.
    Joint(Span),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operator {
    /// `delete A -> B`
    Delete { from: StateRef, to: StateRef },
    /// `specialize A -> B without g`
    Specialize { from: StateRef, to: StateRef, guard: Formula },
    /// `add A -> B on g`, or `generalize A -> B with g`
    Add { from: StateRef, to: StateRef, guard: Formula },
    /// `move A -> B to C [on g]`
    Move { from: StateRef, to: StateRef, new_target: StateRef, guard: Option<Formula> },
    /// `stay A -> B [on g]`
    Stay { from: StateRef, to: StateRef, guard: Option<Formula> },
    /// `change A on g goto C`, or `change A on g block`
    Change { state: StateRef, guard: Formula, target: Target<StateRef> },
    /// `delete action a [in A]`
    DeleteAction { action: ActionRef, state: Option<StateRef> },
    /// `add action a in A { rules }`
    AddAction { action: ActionRef, state: StateRef, rules: Vec<EditRule> },
}

/// A rule of `add action`, whose target may be a joint state.
#[derive(Clone, Debug, PartialEq)]
pub struct EditRule {
    pub span: Span,
    pub guard: Guard,
    pub target: Target<StateRef>,
}

/// A state as a step names it.
#[derive(Clone, Debug, PartialEq)]
pub enum StateRef {
    Name(Name),
    /// `(A, B, C)`, with at least one name.
    Tuple {
        span: Span,
        names: Vec<Name>,
    },
}

impl StateRef {
    pub fn span(&self) -> Span {
        match self {
            Self::Name(name) => name.span,
            Self::Tuple { span, .. } => *span,
        }
    }

    pub fn names(&self) -> &[Name] {
        match self {
            Self::Name(name) => std::slice::from_ref(name),
            Self::Tuple { names, .. } => names,
        }
    }
}

/// `transmit` or `L.transmit`.
#[derive(Clone, Debug, PartialEq)]
pub struct ActionRef {
    pub agent: Option<Name>,
    pub action: Name,
}

impl ActionRef {
    pub fn span(&self) -> Span {
        self.agent.as_ref().unwrap_or(&self.action).span.to(self.action.span)
    }
}
