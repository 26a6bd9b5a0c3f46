//! What follows one position under each joint action, however many of those there are.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::objective::{Objective, with_monitor};
use crate::model::{AgentId, Condition, Diagram, JointState, Plan, TooLarge, Variable};

/// What an enabled joint action leads to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Outcome {
    /// The entries of the plan's row and of the monitor's.
    entries: [u32; 2],
    /// The first property that the step breaks.
    pub broken: Option<usize>,
    pub goals: SmallVec<[usize; 2]>,
}

pub struct Outcomes {
    /// Over the joint actions: 0 where one is not enabled, and else a place in `outcomes`.
    pub diagram: Diagram,
    outcomes: IndexSet<Outcome, FxBuildHasher>,
    states: Vec<JointState>,
    memories: Vec<Box<[u32]>>,
}

impl Outcomes {
    /// `monitored` is `plan` with the monitor of `objective`.
    pub fn at(
        position: &JointState,
        plan: &Plan,
        monitored: &Plan,
        objective: &Objective,
    ) -> Result<Self, TooLarge> {
        let row = plan.joint_row(&objective.state_in(position))?;
        let memory = monitored.local_row(objective.monitor, position)?;
        let mut this = Self {
            diagram: row.row.diagram().map(|entry| entry.min(1)),
            outcomes: [[u32::MAX; 2], [0; 2]]
                .map(|entries| Outcome { entries, ..Outcome::default() })
                .into_iter()
                .collect(),
            states: row.targets,
            memories: memory.targets,
        };
        for (nth, table) in [row.row, memory.table].iter().enumerate() {
            this.refine(table.diagram(), |outcome, leaf| outcome.entries[nth] = leaf - 1)?;
        }
        for clause in &objective.forbidden {
            this.refine(&*clause.when.at(position).to_diagram()?, |outcome, _| {
                outcome.broken.get_or_insert(clause.property);
            })?;
        }
        for (goal, clause) in objective.goals.iter().enumerate() {
            let met = clause.when.at(position);
            this.refine(&*met.to_diagram()?, |outcome, _| outcome.goals.push(goal))?;
        }
        Ok(this)
    }

    /// The outcome that a leaf other than 0 stands for.
    pub fn get(&self, leaf: u32) -> &Outcome {
        &self.outcomes[leaf as usize]
    }

    pub fn position_after(&self, outcome: &Outcome) -> JointState {
        let [state, memory] = outcome.entries.map(|entry| entry as usize);
        with_monitor(&self.states[state], self.memories[memory][1..].iter().copied())
    }

    /// Changes the outcome of each enabled joint action for which `by` is not 0.
    fn refine(&mut self, by: &Diagram, change: impl Fn(&mut Outcome, u32)) -> Result<(), TooLarge> {
        self.diagram = self.diagram.zip(by, |own, leaf| {
            if own == 0 || leaf == 0 {
                return own;
            }
            let mut outcome = self.outcomes[own as usize].clone();
            change(&mut outcome, leaf);
            self.outcomes.insert_full(outcome).0 as u32
        })?;
        Ok(())
    }
}

/// Sorts the choices of `players` by what is left of `diagram`, which tests only actions, once they
/// are made. Those that leave only 0 are dropped. `work` is counted down.
pub fn by_choice(
    diagram: &Diagram,
    plan: &Plan,
    players: &[AgentId],
    work: &mut usize,
) -> Result<Vec<(Diagram, Condition)>, TooLarge> {
    let nothing = Diagram::constant(0);
    let mut classes = vec![(diagram.clone(), Condition::TRUE)];
    classes.retain(|(rest, _)| *rest != nothing);
    for &player in players {
        let variable = Variable::action(player);
        let mut next: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
        for (rest, choices) in classes {
            let mut actions: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
            for action in plan[player].actions.ids() {
                *work = work.checked_sub(1 + rest.size() + choices.size()).ok_or(TooLarge)?;
                let rest = rest.restrict(|tested| (tested == variable).then_some(action.0));
                actions.entry(rest).or_default().push(action);
            }
            for (rest, actions) in actions.into_iter().filter(|(rest, _)| *rest != nothing) {
                let does = Condition::does(player, plan[player].actions.len(), actions);
                next.entry(rest).or_default().push(choices.and(&does)?);
            }
        }
        let join = |(rest, choices)| Ok((rest, Condition::any(choices)?));
        classes = next.into_iter().map(join).collect::<Result<_, _>>()?;
    }
    Ok(classes)
}
