//! Runs of a plan: finite, or ending in a cycle.

use super::{Condition, JointAction, JointState, Plan};

/// A joint state, and the joint action taken in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceStep {
    pub state: JointState,
    /// `None` at a dead end, which ends the trace.
    pub action: Option<JointAction>,
}

impl TraceStep {
    /// False if it has no action.
    pub fn satisfies(&self, condition: &Condition) -> bool {
        self.action.as_ref().is_some_and(|action| condition.holds(&self.state, action))
    }
}

/// The run that follows `prefix`, and then repeats `cycle`, if there is one, for ever.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    pub prefix: Vec<TraceStep>,
    pub cycle: Vec<TraceStep>,
}

impl Trace {
    /// The prefix, then the cycle once.
    pub fn moments(&self) -> impl Iterator<Item = &TraceStep> + Clone {
        self.prefix.iter().chain(&self.cycle)
    }

    /// Whether each action is enabled in `plan` and leads to the state that follows it. Where
    /// the trace starts, and whether a dead end is one, are not looked at.
    pub fn replays(&self, plan: &Plan) -> bool {
        let following = self.moments().skip(1).chain(self.cycle.first()).map(Some).chain([None]);
        self.moments().zip(following).all(|(moment, following)| match &moment.action {
            None => following.is_none(),
            Some(action) => plan
                .next(&moment.state, action)
                .is_some_and(|next| following.is_none_or(|following| following.state == next)),
        })
    }

    /// Writes the same infinite run with as short a cycle and prefix as it can have.
    pub fn shorten(&mut self) {
        let length = self.cycle.len();
        let repeats = |&period: &usize| {
            length.is_multiple_of(period) && self.cycle[period..] == self.cycle[..length - period]
        };
        let Some(period) = (1..=length).find(repeats) else { return };
        self.cycle.truncate(period);
        let backwards = self.prefix.iter().rev().zip(self.cycle.iter().rev().cycle());
        let absorbed = backwards.take_while(|(early, cyclic)| early == cyclic).count();
        self.prefix.truncate(self.prefix.len() - absorbed);
        self.cycle.rotate_right(absorbed % period);
    }
}
