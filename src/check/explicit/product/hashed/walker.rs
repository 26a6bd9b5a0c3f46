//! Finds the joint actions that several diagrams all allow, without listing joint actions.
//!
//! The walk goes through the agents in order with a cursor in each diagram, and splits an agent's
//! actions only where some cursor tells them apart.

use rustc_hash::FxHashSet;

use crate::budget::{Meter, Reservation, Stop};
use crate::model::{ActionId, Diagram, JointAction, NodeRef, Variable, View};

const NONE: u32 = u32::MAX;

/// What the caller made of a path.
pub enum Found {
    New,
    Again,
    Enough,
}

/// A place in one diagram, waiting for the action of `agent`.
#[derive(Clone, Copy, Debug)]
struct Cursor {
    diagram: u32,
    link: NodeRef,
    agent: u32,
    /// The cursor that began to wait for the same agent before this one.
    earlier: u32,
}

#[derive(Clone, Debug)]
enum Backtrack {
    /// Try `agent`'s actions from `action` on, with the first `cursors` cursors.
    Choice { agent: usize, action: u32, cursors: usize },
    /// These waiting cursors lead nowhere if `paths` is still the count of paths.
    Probe { waiting: Waiting, paths: u64 },
}

type Waiting = Vec<(u32, NodeRef)>;

/// The situations met so far, kept only once a walk has begun to repeat itself.
#[derive(Default)]
struct Memory {
    /// The sets of waiting cursors that lead nowhere.
    dead: FxHashSet<Waiting>,
    /// Waiting cursors, with the leaves that the other diagrams had reached.
    seen: FxHashSet<(Waiting, Vec<u32>)>,
    bytes: usize,
    reservation: Reservation,
}

#[derive(Clone, Debug, Default)]
pub struct Walker {
    cursors: Vec<Cursor>,
    /// The latest cursor that waits for each agent.
    latest: Vec<u32>,
    backtrack: Vec<Backtrack>,
    leaves: Vec<u32>,
    actions: Vec<u32>,
}

impl Walker {
    /// The leaf that each diagram has reached on the current path.
    pub fn leaves(&self) -> &[u32] {
        &self.leaves
    }

    /// The first joint action on the current path.
    pub fn joint_action(&self) -> JointAction {
        self.actions.iter().map(|&action| ActionId(action)).collect()
    }

    /// Calls `visit` at least once for each combination of nonzero leaves that some joint action
    /// of `agents` agents leads to. `state` gives the value of a state variable.
    pub fn walk(
        &mut self,
        diagrams: &[&Diagram],
        agents: usize,
        state: impl Fn(Variable) -> Option<u32>,
        meter: &mut Meter,
        mut visit: impl FnMut(&Self) -> Result<Found, Stop>,
    ) -> Result<(), Stop> {
        self.reset(diagrams.len(), agents);
        for (index, diagram) in diagrams.iter().enumerate() {
            if !self.place(diagrams, index as u32, diagram.root(), &state) {
                return Ok(());
            }
        }
        let (mut agent, mut action, mut paths) = (0, 0, 0);
        let (mut credit, mut memory) = (4096 + 4 * agents, None);
        loop {
            let goes_on = if agent == agents {
                paths += 1;
                match visit(self)? {
                    Found::New => credit += 4 * agents,
                    Found::Again => {}
                    Found::Enough => return Ok(()),
                }
                false
            } else if self.latest[agent] == NONE {
                self.actions[agent] = 0;
                true
            } else {
                meter.work(1)?;
                credit = credit.saturating_sub(1);
                let is_known = action == 0
                    && (credit == 0 || memory.is_some())
                    && self.recall(memory.get_or_insert_default(), agent, &mut paths, meter)?;
                !is_known && self.choose(diagrams, agent, action, &state)
            };
            (agent, action) = match goes_on {
                true => (agent + 1, 0),
                false => match self.back_up(&mut memory, paths) {
                    Some(choice) => choice,
                    None => return Ok(()),
                },
            };
        }
    }

    fn reset(&mut self, diagrams: usize, agents: usize) {
        self.cursors.clear();
        self.backtrack.clear();
        self.latest.clear();
        self.latest.resize(agents, NONE);
        self.actions.resize(agents, 0);
        self.leaves.resize(diagrams, 0);
    }

    /// Moves a diagram's cursor to `link`. False if that blocks the path.
    #[inline]
    fn place(
        &mut self,
        diagrams: &[&Diagram],
        index: u32,
        link: NodeRef,
        state: impl Fn(Variable) -> Option<u32>,
    ) -> bool {
        let diagram = diagrams[index as usize];
        let link = diagram.descend(link, state);
        match diagram.view(link) {
            View::Leaf(leaf) => {
                self.leaves[index as usize] = leaf;
                leaf != 0
            }
            View::Test(variable, _) => {
                let agent = variable.actor();
                let earlier =
                    std::mem::replace(&mut self.latest[agent.index()], self.cursors.len() as u32);
                self.cursors.push(Cursor { diagram: index, link, agent: agent.0, earlier });
                true
            }
        }
    }

    /// Has `agent` do `action`, and notes the next action that could go otherwise.
    #[inline]
    fn choose(
        &mut self,
        diagrams: &[&Diagram],
        agent: usize,
        action: u32,
        state: impl Fn(Variable) -> Option<u32>,
    ) -> bool {
        let (cursors, mut next_action, mut is_open) = (self.cursors.len(), NONE, true);
        let mut at = self.latest[agent];
        while is_open && at != NONE {
            let Cursor { diagram, link, earlier, .. } = self.cursors[at as usize];
            let (link, end) = diagrams[diagram as usize].view(link).branch(action);
            is_open = self.place(diagrams, diagram, link, &state);
            // A diagram that blocks this action blocks all the rest of its branch.
            next_action = if is_open { next_action.min(end) } else { end };
            at = earlier;
        }
        if next_action != NONE {
            self.backtrack.push(Backtrack::Choice { agent, action: next_action, cursors });
        }
        self.actions[agent] = action;
        is_open
    }

    /// Returns to the latest choice that has an action left to try.
    fn back_up(&mut self, memory: &mut Option<Memory>, paths_now: u64) -> Option<(usize, u32)> {
        loop {
            match self.backtrack.pop()? {
                Backtrack::Choice { agent, action, cursors } => {
                    for cursor in self.cursors.drain(cursors..).rev() {
                        self.latest[cursor.agent as usize] = cursor.earlier;
                    }
                    return Some((agent, action));
                }
                Backtrack::Probe { waiting, paths } if paths == paths_now => {
                    memory.get_or_insert_default().dead.insert(waiting);
                }
                Backtrack::Probe { .. } => {}
            }
        }
    }

    /// Whether the walk from `agent` on has nothing new to show.
    #[cold]
    fn recall(
        &mut self,
        memory: &mut Memory,
        agent: usize,
        paths: &mut u64,
        meter: &Meter,
    ) -> Result<bool, Stop> {
        let ahead = self.cursors.iter().filter(|cursor| cursor.agent as usize >= agent);
        let mut waiting: Waiting = ahead.map(|cursor| (cursor.diagram, cursor.link)).collect();
        waiting.sort_unstable();
        if memory.dead.contains(&waiting) {
            return Ok(true);
        }
        let mut finished = self.leaves.clone();
        waiting.iter().for_each(|&(diagram, _)| finished[diagram as usize] = 0);
        memory.bytes += 256 + 2 * size_of_val(&waiting[..]) + size_of_val(&finished[..]);
        memory.reservation.cover(memory.bytes, meter.budget())?;
        if !memory.seen.insert((waiting.clone(), finished)) {
            *paths += 1;
            return Ok(true);
        }
        self.backtrack.push(Backtrack::Probe { waiting, paths: *paths });
        Ok(false)
    }
}
