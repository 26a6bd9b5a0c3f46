//! What an agent can see of a joint state, and the tests that it could make of that.

use crate::model::{AgentId, Condition, Diagram, JointState, Plan, Variable, VariableKind};

/// A variable with more values than this is cut only at distances that double.
const MOST_CUTS: u32 = 32;

/// The agent's own variables, and then those of the others' that its rules read.
pub fn observed(plan: &Plan, agent: AgentId) -> Vec<Variable> {
    let rules = plan[agent].rows.iter().filter(|row| row.as_table().is_none());
    let mut read: Vec<_> = rules.flat_map(|row| row.variables()).collect();
    read.retain(|&it| it.as_action().is_none() && plan.owner(it) != agent);
    read.sort_unstable();
    read.dedup();
    plan.vars_of(agent).map(Variable::var).chain(read).collect()
}

/// Tests of `variable` that hold in `state`: that it is as it is, and that it is below or above
/// a threshold.
pub fn thresholds(plan: &Plan, variable: Variable, state: &JointState) -> Vec<Condition> {
    let (count, Some(here)) = (plan.count(variable) as u32, variable.in_state(state)) else {
        return Vec::new();
    };
    let mut ranges = vec![(here, here + 1)];
    if matches!(variable.kind(), VariableKind::Var(_)) {
        let further = |&it: &u32| Some(if count > MOST_CUTS { 2 * it + 1 } else { it + 1 });
        for distance in std::iter::successors(Some(0), further).take_while(|&it| it < count - 1) {
            ranges.extend((distance < count - here).then(|| (0, here + distance + 1)));
            ranges.extend(here.checked_sub(distance).map(|low| (low, count)));
        }
    }
    let test = |(start, end)| {
        let interval =
            Diagram::interval(variable, start, if end == count { u32::MAX } else { end });
        Condition::where_value(&interval, |holds| holds != 0)
    };
    ranges.into_iter().filter(|&range| range != (0, count)).map(test).collect()
}
