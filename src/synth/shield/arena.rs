//! The game of a plan, as far as runs from the positions that were asked about can go.
//!
//! Invariant: between calls, every position that is held has its choices in the plan that was last
//! given, and the game is solved.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::choices::Choices;
use super::error::ShieldError;
use super::game::{Game, Label, NodeId, VIOLATION};
use super::objective::Objective;
use super::outcomes::{Outcomes, by_choice};
use super::positions::Positions;
use super::recorder::{Listing, Recorder};
use super::touched::touched;
use crate::budget::{Budget, List, Meter, Stop};
use crate::check::{Key, Layout};
use crate::model::{AgentId, Condition, Edit, JointState, Plan, Property, TooLarge, Variable};

/// The most positions and moves, together. They take some gigabytes.
const MAX_SIZE: usize = 1 << 27;
/// The most nodes and branches that one call may make of diagrams: some seconds' worth.
pub const MAX_DIAGRAM_WORK: usize = 1 << 27;

/// Where a position has more choices than this, they are better taken in classes.
const MOST_SINGLE_CHOICES: usize = if cfg!(test) { 8 } else { 1024 };

const FEW_CHOICES: u64 = 64;

/// The label of the one choice at a dead end, which holds no action.
pub const HALT: Label = 0;

/// After an error it must be dropped.
#[derive(Clone, Debug)]
pub struct Shield {
    pub(super) players: Vec<AgentId>,
    pub(super) objective: Objective,
    pub(super) monitored: Plan,
    pub(super) game: Game,
    pub(super) positions: Positions,
    labels: IndexSet<Choices, FxBuildHasher>,
    /// `None` once some position has had too many moves to list one by one.
    recorder: Option<Box<Recorder>>,
    /// The labels of the choices that the recorder has listed, by its numbers.
    single_labels: FxHashMap<u64, Label>,
    /// Whether it also holds the positions that a run meets only after it has broken a property.
    pub(super) is_exhaustive: bool,
    /// How many times a position has been given its choices anew.
    mended: usize,
}

/// Buffers that serve one position after another.
#[derive(Default)]
struct Room {
    listing: Listing,
    key: Key,
    targets: Vec<NodeId>,
}

impl Shield {
    /// It holds no position yet. `players` are in order.
    pub fn new(
        plan: &Plan,
        properties: &[Property],
        players: &[AgentId],
        budget: &Budget,
    ) -> Result<Self, ShieldError> {
        let objective = Objective::new(plan, properties)?;
        let monitored = objective.monitored(plan)?;
        let (recorder, layout) = match Recorder::new(&monitored, &objective, players) {
            Ok(Some((recorder, layout))) => (Some(Box::new(recorder)), layout),
            Ok(None) | Err(TooLarge) => (None, Arc::new(Layout::last_agent_lowest(&monitored))),
        };
        Ok(Self {
            recorder,
            single_labels: FxHashMap::default(),
            players: players.to_vec(),
            game: Game::new(objective.goals.len(), budget)?,
            positions: Positions::new(layout, monitored.agents.len()),
            labels: [Choices::none()].into_iter().collect(),
            is_exhaustive: false,
            mended: 0,
            objective,
            monitored,
        })
    }

    #[inline]
    pub fn find(&self, position: &JointState) -> Option<NodeId> {
        self.positions.find(&self.positions.pack(position)).map(|place| self.node_at(place))
    }

    /// The number of `variable`, which is no action, in the position of `node`.
    #[inline]
    pub fn number(&self, node: NodeId, variable: Variable) -> u32 {
        let key = self.positions.key((node - self.game.first_position()) as usize);
        self.positions.layout.number(key, variable).unwrap_or_default()
    }

    /// As [`position`](Self::position), in place of another.
    pub fn unpack(&self, node: NodeId, position: &mut JointState) {
        for (id, _) in self.monitored.stateful() {
            position[id].0 = self.number(node, Variable::state(id));
        }
        for var in self.monitored.var_ids() {
            position[var] = self.number(node, Variable::var(var));
        }
    }

    pub fn position(&self, node: NodeId) -> JointState {
        self.positions.get((node - self.game.first_position()) as usize)
    }

    #[inline]
    pub fn label(&self, label: Label) -> &Choices {
        &self.labels[label as usize]
    }

    pub fn safe(&self, node: NodeId) -> Result<Condition, TooLarge> {
        let parts = self.game.safe_choices(node).map(|(label, _)| self.label(label).condition());
        Condition::any(parts.collect())
    }

    /// Whether it packs the joint states of `plan`, to which a step may have added a state.
    pub fn fits(&self, plan: &Plan) -> bool {
        plan.iter().all(|(id, agent)| agent.states.len() == self.monitored[id].states.len())
    }

    /// Whether so much has been replaced that building it again has been paid for.
    pub fn is_worn(&self) -> bool {
        self.mended > 2 * self.positions.len() + 4096
    }

    /// Solves the game from `roots` too.
    pub fn extend(
        &mut self,
        plan: &Plan,
        roots: impl IntoIterator<Item = JointState>,
        meter: &mut Meter,
    ) -> Result<(), ShieldError> {
        let fresh = self.positions.len();
        for root in roots {
            meter.visit(1)?;
            self.intern(&self.positions.pack(&root), meter.budget())?;
        }
        self.explore(plan, &[], fresh, meter)
    }

    /// Catches up with `plan`, in which `edits` have been made or taken back.
    pub fn mend<'a>(
        &mut self,
        plan: &Plan,
        edits: impl IntoIterator<Item = &'a Edit>,
        meter: &mut Meter,
    ) -> Result<(), ShieldError> {
        let mut places = List::default();
        for edit in edits {
            touched(edit, &self.monitored, &self.positions, &mut places, meter)?;
            self.update_recorder(plan, edit);
            places.sort_unstable();
            let mut last = None;
            places.retain_from(0, |place| last.replace(place) != Some(place));
        }
        self.mended += places.len();
        self.explore(plan, &places, self.positions.len(), meter)
    }

    fn update_recorder(&mut self, plan: &Plan, edit: &Edit) {
        let Some(recorder) = &mut self.recorder else { return };
        match *edit {
            Edit::Agent { agent, state, .. } => recorder.update(plan, agent, state),
            Edit::DeleteActionEverywhere { agent, .. } | Edit::Rows { agent, .. } => {
                plan[agent].states.ids().for_each(|state| recorder.update(plan, agent, state));
            }
            Edit::Joint { .. } => {}
        }
    }

    /// Gives their choices to the positions at `places` and to all from `fresh` on, and solves the game.
    fn explore(
        &mut self,
        plan: &Plan,
        places: &[u32],
        fresh: usize,
        meter: &mut Meter,
    ) -> Result<(), ShieldError> {
        let (mut work, mut room) = (MAX_DIAGRAM_WORK, Room::default());
        let mut recorder = self.recorder.take();
        for place in places.iter().map(|&place| place as usize).chain(fresh..) {
            if place == self.positions.len() {
                break;
            }
            meter.visit(1)?;
            let is_edited = |state| plan.overlay.contains_key(&self.objective.state_in(&state));
            if let Some(own) = &mut recorder
                && (plan.overlay.is_empty() || !is_edited(self.positions.get(place)))
            {
                if self.expand_singly(own, place, &mut room, meter)? {
                    continue;
                }
                recorder = None;
            }
            self.expand_in_classes(plan, place, &mut work, meter)?;
        }
        self.recorder = recorder;
        Ok(self.game.solve(meter)?)
    }

    /// False, with nothing done, if there are too many choices or moves for that.
    #[inline]
    fn expand_singly(
        &mut self,
        recorder: &mut Recorder,
        place: usize,
        Room { listing, key, targets }: &mut Room,
        meter: &mut Meter,
    ) -> Result<bool, ShieldError> {
        let (node, budget) = (self.node_at(place), meter.budget());
        if !recorder.list(self.positions.key(place), listing, meter)? {
            // With few choices it is the world that has so many moves, and classes would too.
            return if recorder.choice_count() <= FEW_CHOICES {
                Err(ShieldError::TooLarge)
            } else {
                Ok(false)
            };
        }
        let choices = || listing.moves.chunk_by(|a, b| a.0 == b.0);
        if listing.moves.len() > MOST_SINGLE_CHOICES && choices().count() > MOST_SINGLE_CHOICES {
            return Ok(false);
        }
        self.begin(node, budget)?;
        if listing.moves.is_empty() {
            self.halt(node, budget)?;
        }
        key.resize(self.positions.layout.words(), 0);
        for moves in choices() {
            let breaks = moves.iter().any(|&(_, record)| recorder.is_forbidden(listing, record));
            targets.clear();
            for &(_, record) in if breaks && !self.is_exhaustive { &[] } else { moves } {
                recorder.target(listing, record, key);
                targets.push(self.intern(key, budget)?);
                targets.extend(recorder.goals(listing, record).map(Game::goal));
            }
            let label = match self.single_labels.get(&moves[0].0) {
                Some(&label) => label,
                None => self.add_single_label(recorder, moves[0].0)?,
            };
            self.add_choice(node, label, (!breaks).then_some(targets), budget)?;
        }
        Ok(true)
    }

    #[cold]
    fn add_single_label(&mut self, recorder: &Recorder, number: u64) -> Result<Label, TooLarge> {
        let actions = self.players.iter().zip(recorder.choice(number));
        let choice =
            Condition::all(actions.map(|(&id, own)| self.monitored.does(id, own)).collect())?;
        let label = self.add_label(&choice)?;
        self.single_labels.insert(number, label);
        Ok(label)
    }

    fn add_label(&mut self, choices: &Condition) -> Result<Label, TooLarge> {
        Ok(self.labels.insert_full(choices.to_diagram()?.into_owned().into()).0 as Label)
    }

    /// Readies `node` for its choices.
    #[inline]
    fn begin(&mut self, node: NodeId, budget: &Budget) -> Result<(), ShieldError> {
        if self.game.size() > MAX_SIZE {
            return Err(ShieldError::TooLarge);
        }
        Ok(self.game.clear(node, budget)?)
    }

    /// With no `targets`, the choice can break a property.
    #[inline]
    fn add_choice(
        &mut self,
        node: NodeId,
        label: Label,
        targets: Option<&mut Vec<NodeId>>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Some(targets) = targets else {
            return self.game.add_choice(node, label, &[VIOLATION], budget);
        };
        targets.sort_unstable();
        targets.dedup();
        self.game.add_choice(node, label, targets, budget)
    }

    /// Choices that leave the world the same moves are one choice of the game.
    fn expand_in_classes(
        &mut self,
        plan: &Plan,
        place: usize,
        work: &mut usize,
        meter: &mut Meter,
    ) -> Result<(), ShieldError> {
        let (node, position, budget) =
            (self.node_at(place), self.positions.get(place), meter.budget());
        let outcomes = Outcomes::at(&position, plan, &self.monitored, &self.objective)?;
        let before = *work;
        *work = work.checked_sub(256 + outcomes.diagram.size()).ok_or(TooLarge)?;
        let classes = by_choice(&outcomes.diagram, plan, &self.players, work)?;
        meter.work(before - *work)?;
        self.begin(node, budget)?;
        if classes.is_empty() {
            return self.halt(node, budget);
        }
        for (rest, choices) in classes {
            let (mut leaves, mut targets) = (rest.leaves().collect::<Vec<_>>(), Vec::new());
            leaves.sort_unstable();
            leaves.dedup();
            let possible =
                || leaves.iter().filter(|&&leaf| leaf != 0).map(|&leaf| outcomes.get(leaf));
            let breaks = possible().any(|outcome| outcome.broken.is_some());
            if !breaks || self.is_exhaustive {
                for outcome in possible() {
                    let key = self.positions.pack(&outcomes.position_after(outcome));
                    targets.push(self.intern(&key, budget)?);
                    targets.extend(outcome.goals.iter().map(|&goal| Game::goal(goal)));
                }
            }
            let label = self.add_label(&choices)?;
            self.add_choice(node, label, (!breaks).then_some(&mut targets), budget)?;
        }
        Ok(())
    }

    /// Gives a dead end the one choice that says whether it wins.
    fn halt(&mut self, node: NodeId, budget: &Budget) -> Result<(), ShieldError> {
        let targets: Vec<_> = match self.objective.broken_by_halting(&self.position(node))? {
            Some(_) => vec![VIOLATION],
            None => (0..self.objective.goals.len()).map(Game::goal).collect(),
        };
        Ok(self.game.add_choice(node, HALT, &targets, budget)?)
    }

    #[inline]
    fn intern(&mut self, key: &[u64], budget: &Budget) -> Result<NodeId, ShieldError> {
        let node = self.positions.intern(key, budget).map(|place| self.node_at(place))?;
        if node == self.game.positions().end {
            self.game.add_node(budget)?;
        }
        Ok(node)
    }

    #[inline]
    fn node_at(&self, place: usize) -> NodeId {
        self.game.first_position() + place as NodeId
    }
}
