//! Joint states and joint actions, by name.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::lang::print::value;
use crate::model::{JointAction, JointState, Plan};

/// A name for each agent: its action in a joint action, or its state in a joint state. Either leaves
/// out the agents that have none. A joint state then pairs each variable, such as `Lift.floor`, with
/// its value as text. Those from a session are in file order, but order plays no part in equality.
///
/// ```
/// let action = asimovian::Joint::from([("F", "collect"), ("L", "pause")]);
/// assert_eq!(action.get("L"), Some("pause"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Joint(Vec<(String, String)>);

impl Joint {
    pub(crate) fn of_state(plan: &Plan, state: &JointState) -> Self {
        let states = plan.stateful().map(|(id, it)| (&*it.name, &it.states[state[id]]));
        let mut joint: Self = states.collect();
        joint.0.extend(plan.var_ids().map(|it| (plan.var_name(it), value(plan, it, state[it]))));
        joint
    }

    pub(crate) fn of_action(plan: &Plan, action: &JointAction) -> Self {
        let actors = plan.iter().filter(|(_, agent)| !agent.is_watcher);
        actors.map(|(id, agent)| (&*agent.name, &agent.actions[action[id]])).collect()
    }

    /// The state or action of `agent`.
    pub fn get(&self, agent: &str) -> Option<&str> {
        self.iter().find(|&(owner, _)| owner == agent).map(|(_, name)| name)
    }

    /// The value of an integer variable, such as `Robot[0].cell`.
    pub fn integer(&self, variable: &str) -> Option<i64> {
        self.get(variable)?.parse().ok()
    }

    /// The value of a `bool` variable.
    pub fn truth(&self, variable: &str) -> Option<bool> {
        self.get(variable)?.parse().ok()
    }

    /// Each agent with its state or action, and each variable with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(agent, name)| (agent.as_str(), name.as_str()))
    }

    fn by_agent(&self) -> BTreeMap<&str, &str> {
        self.iter().collect()
    }
}

impl<Agent: Into<String>, Name: Into<String>> FromIterator<(Agent, Name)> for Joint {
    fn from_iter<I: IntoIterator<Item = (Agent, Name)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(agent, name)| (agent.into(), name.into())).collect())
    }
}

impl<const N: usize> From<[(&str, &str); N]> for Joint {
    fn from(pairs: [(&str, &str); N]) -> Self {
        pairs.into_iter().collect()
    }
}

impl PartialEq for Joint {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.by_agent() == other.by_agent()
    }
}

impl Eq for Joint {}

impl Hash for Joint {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.by_agent().hash(hasher);
    }
}

/// `F: collect, L: pause`.
impl fmt::Display for Joint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> = self.iter().map(|(agent, name)| format!("{agent}: {name}")).collect();
        formatter.pad(&pairs.join(", "))
    }
}
