//! The syntax tree: what was written, and where.
//!
//! A node's `span` runs from its first token to its last, with any closing `;` or `}`, and takes
//! in no comment or space outside them. A list that is mostly empty is thin, since a large file
//! spends much of its time on the memory for its tree.

use thin_vec::ThinVec;

use super::formula::Formula;
use super::name::Name;
use crate::lang::source::Span;

/// Each list is in the order of the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct File {
    pub includes: Vec<Include>,
    pub agents: Vec<Agent>,
    /// With the constants, which share their name space.
    pub lets: Vec<Let>,
    pub properties: Vec<Property>,
    pub fairness: Vec<Fairness>,
    pub rewards: Vec<Reward>,
    pub steps: Vec<Step>,
    /// Where a syntax error left text out of the tree, or a part missing from it. Sorted.
    pub gaps: Vec<Span>,
}

impl File {
    /// Whether the tree has all that was written in `span`. If not, what seems to be missing
    /// there (a state, an action, a rule) may only be misspelt, and has had its error.
    pub fn is_intact(&self, span: Span) -> bool {
        let is_before = |gap: &Span| (gap.source, gap.end) <= (span.source, span.start);
        let next = self.gaps.get(self.gaps.partition_point(is_before));
        next.is_none_or(|gap| (gap.source, gap.start) > (span.source, span.end))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Include {
    pub span: Span,
    /// With no quotes or escapes.
    pub path: String,
    pub path_span: Span,
}

/// `i in SET`. A declaration with binders is a family.
#[derive(Clone, Debug, PartialEq)]
pub struct Binder {
    pub name: Name,
    pub set: Formula,
}

/// `for BINDERS { … }`, which repeats the rules or edits within its span. A list of them is in the
/// order in which they begin.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    pub span: Span,
    pub binders: Vec<Binder>,
}

/// A name outside a formula, with any indexes.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub span: Span,
    pub name: Name,
    pub indexes: ThinVec<Formula>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Agent {
    pub span: Span,
    pub is_fixed: bool,
    pub name: Name,
    pub binders: Vec<Binder>,
    /// The indexes of `agent Robot[1]`, which takes the place of that member of its family.
    pub member: Vec<i64>,
    /// From `{` to `}`.
    pub body: Span,
    /// One for each `actions …;`.
    pub actions: Vec<List<Action>>,
    pub vars: Vec<Var>,
    pub lets: Vec<Let>,
    pub states: Vec<State>,
}

impl Agent {
    pub fn all_actions(&self) -> impl Iterator<Item = &Action> + Clone {
        self.actions.iter().flat_map(|list| &list.items)
    }
}

/// `actions a, b;` or `allow a, b;`.
#[derive(Clone, Debug, PartialEq)]
pub struct List<T> {
    pub span: Span,
    pub items: Vec<T>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub name: Name,
    pub binders: Vec<Binder>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Var {
    pub span: Span,
    pub name: Name,
    pub binders: Vec<Binder>,
    /// `None` for `bool`.
    pub range: Option<Formula>,
    pub initial: Option<Formula>,
}

/// A state of an agent, which is never `bad`, or of a `forbids` automaton, which has no `allow`.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub span: Span,
    pub initial: bool,
    /// The condition of `initial(…)`.
    pub only_if: Option<Formula>,
    pub bad: bool,
    pub name: Name,
    pub binders: Vec<Binder>,
    /// From `{` to `}`.
    pub body: Span,
    pub allow: Option<List<Reference>>,
    /// With those in `loops`.
    pub rules: Vec<Rule>,
    pub loops: Vec<Loop>,
}

/// The parser reports an `else` that is not the last rule, and keeps it.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub span: Span,
    pub guard: Guard,
    pub target: Target,
    pub assignments: ThinVec<Assignment>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Guard {
    On(Formula),
    /// The span is the keyword's.
    Else(Span),
}

/// Where a rule or a `change` leads.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Goto(StateRef),
    /// There is only a `do`.
    Stay,
    /// The span is the keyword's.
    Block(Span),
}

/// `x := e`. An index on the left may be a binder, which [`Formula::binder`] reads.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    pub variable: Qualified,
    pub value: Formula,
}

impl Assignment {
    pub fn span(&self) -> Span {
        self.variable.span().to(self.value.span())
    }
}

/// A `let` or a `const`.
#[derive(Clone, Debug, PartialEq)]
pub struct Let {
    pub span: Span,
    pub is_const: bool,
    pub name: Name,
    pub parameters: Vec<Name>,
    pub formula: Formula,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Property {
    pub span: Span,
    pub name: Name,
    pub binders: Vec<Binder>,
    /// What follows the `:`, less the `;`; or from `forbids` to its `}`.
    pub claim_span: Span,
    pub claim: Claim,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Formula(Formula),
    /// `first f`, whatever the shape of `f`.
    First(Formula),
    /// `f within K`, whatever the shape of `f`.
    Within(Formula, Formula),
    Possibly(Formula),
    AlwaysPossibly(Formula),
    NeverDeadlock,
    Forbids(Vec<State>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fairness {
    pub span: Span,
    pub name: Name,
    pub binders: Vec<Binder>,
    pub formula: Formula,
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
    /// With those in `loops`. A block may have none.
    pub edits: Vec<Edit>,
    pub loops: ThinVec<Loop>,
}

impl Step {
    pub fn has_new_states(&self) -> bool {
        self.edits.iter().any(|edit| matches!(edit.operator, Operator::NewState { .. }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Learn,
    Refuse,
}

/// The grammar lets either subject have either kind of [`StateRef`] and [`Qualified`].
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub span: Span,
    pub subject: Subject,
    pub operator: Operator,
    /// The `do` of an `add`, a `generalize` or a `change`.
    pub assignments: ThinVec<Assignment>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Agent(Reference),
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
    Move { from: StateRef, to: StateRef, new_target: Box<StateRef>, guard: Option<Formula> },
    /// `stay A -> B [on g]`
    Stay { from: StateRef, to: StateRef, guard: Option<Formula> },
    /// `change A on g goto C`, or `change A on g block`
    Change { state: StateRef, guard: Formula, target: Target },
    /// `delete action a [in A]`
    DeleteAction { action: Box<Qualified>, state: Option<StateRef> },
    /// `add action a in A { rules }`
    AddAction { action: Box<Qualified>, state: StateRef, rules: Vec<Rule>, loops: Vec<Loop> },
    /// `new state S { rules }`
    NewState { name: Reference, state: Box<State> },
}

/// A state as a rule or an edit names it.
#[derive(Clone, Debug, PartialEq)]
pub enum StateRef {
    Name(Reference),
    /// `(A, B, C)`, with at least one name.
    Tuple {
        span: Span,
        names: Vec<Reference>,
    },
}

impl StateRef {
    pub fn span(&self) -> Span {
        match self {
            Self::Name(Reference { span, .. }) | Self::Tuple { span, .. } => *span,
        }
    }

    pub fn names(&self) -> &[Reference] {
        match self {
            Self::Name(name) => std::slice::from_ref(name),
            Self::Tuple { names, .. } => names,
        }
    }
}

/// An action or a variable outside a formula: `transmit` or `L.transmit`.
#[derive(Clone, Debug, PartialEq)]
pub struct Qualified {
    pub agent: Option<Reference>,
    pub member: Reference,
}

impl Qualified {
    pub fn span(&self) -> Span {
        self.agent.as_ref().unwrap_or(&self.member).span.to(self.member.span)
    }
}
