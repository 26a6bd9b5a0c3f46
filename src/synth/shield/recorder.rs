//! The moves of a position, each with its choice, from the checker's compiled product.
//!
//! That product lists successors and not joint actions. So the plan gets a watcher for each player
//! and for each condition of the objective, whose next state records what the step did. Positions
//! have all these in state 0.

use std::sync::Arc;

use super::objective::{self, Objective};
use crate::budget::{Meter, Stop};
use crate::check::{Field, Key, Layout, Moves};
use crate::model::learn::RowId;
use crate::model::{ActionId, Agent, AgentId, Condition, Plan, Row, Rule, StateId, TooLarge};

/// The most successors of one position that are listed.
const MOST_MOVES: usize = 1 << 16;

#[derive(Clone, Debug)]
pub struct Recorder {
    moves: Moves,
    /// Where each player's action is recorded, and how many it has.
    actions: Vec<(Field, u64)>,
    forbidden: Vec<Field>,
    goals: Vec<Field>,
    /// The bits that are part of a position.
    position_bits: Key,
}

/// The moves of one position.
#[derive(Default)]
pub struct Listing {
    /// The number of each move's choice, and where its record begins. In order.
    pub moves: Vec<(u64, usize)>,
    records: Vec<u64>,
}

impl Recorder {
    /// With the layout that positions must have. `None` if there are too many choices to number.
    pub fn new(
        monitored: &Plan,
        objective: &Objective,
        players: &[AgentId],
    ) -> Result<Option<(Self, Arc<Layout>)>, TooLarge> {
        let count = |&player: &AgentId| monitored[player].actions.len() as u64;
        if players.iter().map(count).try_fold(1, u64::checked_mul).is_none() {
            return Ok(None);
        }
        let actions = |&player: &AgentId| {
            monitored[player].actions.ids().map(|action| monitored.does(player, action)).collect()
        };
        let clauses = objective.forbidden.iter().chain(&objective.goals);
        let cases = players
            .iter()
            .map(actions)
            .chain(clauses.map(|it| vec![it.when.not(), it.when.clone()]));
        let mut recorded = monitored.clone();
        for cases in cases {
            recorded.agents.push(watcher(cases)?);
        }
        let layout = Arc::new(Layout::last_agent_lowest(&recorded));
        let mut fields: Vec<_> = (monitored.agents.len()..recorded.agents.len())
            .map(|id| layout.field(id.into()))
            .collect();
        let mut position_bits = Key::from_elem(u64::MAX, layout.words());
        fields.iter().for_each(|field| position_bits[field.word] &= !(field.mask << field.shift));
        let recorder = Self {
            goals: fields.split_off(players.len() + objective.forbidden.len()),
            forbidden: fields.split_off(players.len()),
            actions: fields.into_iter().zip(players.iter().map(count)).collect(),
            moves: Moves::new(&recorded, Arc::clone(&layout)),
            position_bits,
        };
        Ok(Some((recorder, layout)))
    }

    /// Reads the row of `state` from `plan` again.
    pub fn update(&mut self, plan: &Plan, agent: AgentId, state: StateId) {
        self.moves.update(plan, RowId::Agent(agent, state));
    }

    /// False if `from` has too many moves.
    #[inline]
    pub fn list(
        &mut self,
        from: &[u64],
        out: &mut Listing,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        out.records.clear();
        let is_full = |records: &[u64]| records.len() > MOST_MOVES * from.len();
        let listed = self.moves.successors(from, &[], meter, |records, _| {
            out.records.extend_from_slice(records);
            if is_full(&out.records) { Err(Stop::Memory) } else { Ok(()) }
        });
        if is_full(&out.records) {
            return Ok(false);
        }
        listed?;
        let number = |record: &[u64]| {
            self.actions
                .iter()
                .fold(0, |number, (field, count)| number * count + field.get(record) as u64)
        };
        out.moves.clear();
        out.moves.extend(
            out.records.chunks_exact(from.len()).map(number).zip((0..).step_by(from.len())),
        );
        out.moves.sort_unstable();
        Ok(true)
    }

    pub fn choice_count(&self) -> u64 {
        self.actions.iter().map(|&(_, count)| count).product()
    }

    /// The action of each player in the choice with `number`.
    pub fn choice(&self, mut number: u64) -> Vec<ActionId> {
        let action = |&(_, count): &(Field, u64)| {
            let action = ActionId((number % count) as u32);
            number /= count;
            action
        };
        let mut choice: Vec<_> = self.actions.iter().rev().map(action).collect();
        choice.reverse();
        choice
    }

    #[inline]
    pub fn is_forbidden(&self, listing: &Listing, record: usize) -> bool {
        self.forbidden.iter().any(|field| field.get(&listing.records[record..]) != 0)
    }

    #[inline]
    pub fn goals(&self, listing: &Listing, record: usize) -> impl Iterator<Item = usize> {
        (0..self.goals.len())
            .filter(move |&goal| self.goals[goal].get(&listing.records[record..]) != 0)
    }

    /// Writes the position that the move leads to.
    #[inline]
    pub fn target(&self, listing: &Listing, record: usize, key: &mut [u64]) {
        let words = listing.records[record..].iter().zip(&self.position_bits);
        key.iter_mut().zip(words).for_each(|(out, (word, bits))| *out = word & bits);
    }
}

/// Goes to the state that has the number of the case that holds.
fn watcher(cases: Vec<Condition>) -> Result<Agent, TooLarge> {
    let count = cases.len();
    let rules = cases.into_iter().enumerate().map(|(nth, on)| Rule::goto(on, nth.into()));
    let row = Row::from_rules(rules.collect(), Condition::TRUE)?;
    Ok(objective::watcher(vec![row; count]))
}
