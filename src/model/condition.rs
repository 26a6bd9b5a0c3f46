//! Propositional conditions on a step: guards, and the parts of formulas that have no temporal operator.

use super::{
    ActionId, AgentId, Branch, Diagram, JointAction, JointState, NodeRef, StateId, TooLarge,
    Variable, View,
};

/// A set of steps, each a joint state and a joint action. Equal sets compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition(pub(super) Diagram);

impl Condition {
    pub const FALSE: Self = Self(Diagram::constant(0));
    pub const TRUE: Self = Self(Diagram::constant(1));

    /// `agent`, which has `count` actions, does one of `actions`.
    pub fn does(agent: AgentId, count: usize, actions: impl IntoIterator<Item = ActionId>) -> Self {
        let values = actions.into_iter().map(|action| action.0);
        Self(Diagram::indicator(Variable::action(agent), count as u32, values))
    }

    /// `agent`, which has `count` states, begins the step in one of `states`.
    pub fn is_in(agent: AgentId, count: usize, states: impl IntoIterator<Item = StateId>) -> Self {
        let values = states.into_iter().map(|state| state.0);
        Self(Diagram::indicator(Variable::state(agent), count as u32, values))
    }

    /// Where `diagram` has a value that `wanted` accepts.
    pub fn where_value(diagram: &Diagram, mut wanted: impl FnMut(u32) -> bool) -> Self {
        Self(diagram.map(|value| wanted(value).into()))
    }

    /// The diagram, whose leaves are 0 for false and 1 for true.
    pub fn diagram(&self) -> &Diagram {
        &self.0
    }

    pub fn is_false(&self) -> bool {
        self.0.root() == NodeRef::leaf(0)
    }

    pub fn is_true(&self) -> bool {
        self.0.root() == NodeRef::leaf(1)
    }

    pub fn not(&self) -> Self {
        Self(self.0.map(|value| value ^ 1))
    }

    pub fn and(&self, other: &Self) -> Result<Self, TooLarge> {
        match (self.0.root().as_leaf(), other.0.root().as_leaf()) {
            (Some(1), _) | (_, Some(0)) => Ok(other.clone()),
            (Some(0), _) | (_, Some(1)) => Ok(self.clone()),
            _ => self.combine(other, |a, b| a && b),
        }
    }

    pub fn or(&self, other: &Self) -> Result<Self, TooLarge> {
        self.combine(other, |a, b| a || b)
    }

    /// `self & !other`.
    pub fn without(&self, other: &Self) -> Result<Self, TooLarge> {
        self.combine(other, |a, b| a && !b)
    }

    /// Any Boolean operator.
    pub fn combine(
        &self,
        other: &Self,
        operator: impl Fn(bool, bool) -> bool,
    ) -> Result<Self, TooLarge> {
        self.0.zip(&other.0, |a, b| operator(a != 0, b != 0).into()).map(Self)
    }

    pub fn all(conditions: Vec<Self>) -> Result<Self, TooLarge> {
        Self::in_pairs(conditions, Self::TRUE, Self::and)
    }

    pub fn any(conditions: Vec<Self>) -> Result<Self, TooLarge> {
        Self::in_pairs(conditions, Self::FALSE, Self::or)
    }

    /// Joins neighbours round by round, since a fold would copy its growing result each time.
    fn in_pairs(
        mut round: Vec<Self>,
        unit: Self,
        join: impl Fn(&Self, &Self) -> Result<Self, TooLarge>,
    ) -> Result<Self, TooLarge> {
        while round.len() > 1 {
            let joined = round.chunks(2).map(|pair| match pair {
                [first, second] => join(first, second),
                _ => Ok(pair[0].clone()),
            });
            round = joined.collect::<Result<_, _>>()?;
        }
        Ok(round.pop().unwrap_or(unit))
    }

    pub fn holds(&self, state: &JointState, action: &JointAction) -> bool {
        let value_of = |variable: Variable| match variable.agent() {
            agent if variable.is_state() => state[agent].0,
            agent => action[agent].0,
        };
        self.0.evaluate(value_of) != 0
    }

    /// Whether this depends on some agent's state.
    pub fn mentions_states(&self) -> bool {
        self.0.nodes().any(|(_, variable, _)| variable.is_state())
    }

    /// The joint actions that satisfy this in `state`.
    pub fn at(&self, state: &JointState) -> Self {
        Self(self.0.restrict(|variable| variable.is_state().then(|| state[variable.agent()].0)))
    }

    /// The first joint action of `agents` agents that satisfies this in some state.
    pub fn example(&self, agents: usize) -> Option<JointAction> {
        let mut action: JointAction = (0..agents).map(|_| ActionId(0)).collect();
        let mut link = self.0.root();
        // In a reduced diagram every branch but those to the false leaf can be satisfied.
        while let View::Test(variable, branches) = self.0.view(link) {
            let &Branch { first, link: next } =
                branches.iter().find(|branch| branch.link != NodeRef::leaf(0))?;
            if !variable.is_state() {
                action[variable.agent()] = ActionId(first);
            }
            link = next;
        }
        (link == NodeRef::leaf(1)).then_some(action)
    }
}
