//! How the world forces a violation from a position that loses.

use super::arena::{HALT, Shield};
use super::game::{NodeId, VIOLATION};
use super::outcomes::Outcomes;
use crate::lang::print;
use crate::model::{AgentId, Condition, Plan, Property, TooLarge, Trace, TraceStep};
use crate::report::Table;

/// A run on which the players hold out for as long as they can.
#[derive(Clone, Debug)]
pub struct Defeat {
    pub property: usize,
    pub trace: Trace,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The last step breaks the property.
    Breaks,
    DeadEnd,
    /// No safe choices lead from the last state to the property's goal.
    OutOfReach,
}

impl Shield {
    /// `node` must lose.
    pub fn defeat(&self, plan: &Plan, mut node: NodeId) -> Result<Defeat, TooLarge> {
        let (game, mut trace) = (&self.game, Trace::default());
        let (property, ending) = loop {
            let position = self.position(node);
            let state = self.objective.state_in(&position);
            trace.prefix.push(TraceStep { state, action: None });
            if let Some(goal) = game.lost_goal(node) {
                break (self.objective.goals[goal].property, Ending::OutOfReach);
            }
            let replies = game.choices(node).filter_map(|(label, targets)| {
                Some((label, targets.min_by_key(|&target| game.lost_at(target))?))
            });
            let best = replies.min_by_key(|&(_, reply)| std::cmp::Reverse(game.lost_at(reply)));
            let (label, reply) = best.expect("a position has a choice, even at a dead end");
            if label == HALT {
                let broken = self.objective.broken_by_halting(&position)?;
                break (broken.expect("it has lost"), Ending::DeadEnd);
            }
            let outcomes = Outcomes::at(&position, plan, &self.monitored, &self.objective)?;
            let is_reply = |leaf| match outcomes.get(leaf) {
                _ if leaf == 0 => false,
                outcome if reply == VIOLATION => outcome.broken.is_some(),
                outcome => self.find(&outcomes.position_after(outcome)) == Some(reply),
            };
            let actions = Condition::where_value(&outcomes.diagram, is_reply);
            let action =
                actions.and(&self.label(label).condition())?.some_action(plan.agents.len())?;
            let action = action.expect("an edge of the game is a move of the plan");
            let leaf = outcomes.diagram.evaluate(|variable| action[variable.actor()].0);
            let last = trace.prefix.len() - 1;
            trace.prefix[last].action = Some(action);
            match outcomes.get(leaf).broken {
                Some(property) => break (property, Ending::Breaks),
                None => node = reply,
            }
        };
        Ok(Defeat { property, trace, ending })
    }
}

impl Defeat {
    /// A line that says what is lost, and then the run.
    pub fn explain(&self, plan: &Plan, properties: &[Property], players: &[AgentId]) -> String {
        let (name, last) = (&properties[self.property].name, self.trace.prefix.len() - 1);
        let mut table = Table::new(plan, &self.trace);
        table.feature(players.iter().copied());
        table.remark(
            last,
            &match self.ending {
                Ending::Breaks => {
                    format!("breaks `{name}`, as any other choice may break a property")
                }
                Ending::DeadEnd => format!("breaks `{name}`"),
                Ending::OutOfReach => {
                    format!("no safe choices lead from here to the goal of `{name}`")
                }
            },
        );
        let start = print::joint_state(plan, &self.trace.prefix[0].state);
        let who = named(plan, players);
        format!(
            "from {start}, the world can force a violation of `{name}` or another property, \
            whatever is chosen for {who}\n{}",
            table.text()
        )
    }
}

/// Such as "`A`, `B`, `C` and 7 more".
pub fn named(plan: &Plan, players: &[AgentId]) -> String {
    const MOST_NAMED: usize = 4;
    let mut names: Vec<_> =
        players.iter().take(MOST_NAMED).map(|&id| format!("`{}`", plan[id].name)).collect();
    names.extend(
        (players.len() > MOST_NAMED).then(|| format!("{} more", players.len() - MOST_NAMED)),
    );
    match names.split_last() {
        Some((last, earlier @ [_, ..])) => format!("{} and {last}", earlier.join(", ")),
        _ => names.concat(),
    }
}
