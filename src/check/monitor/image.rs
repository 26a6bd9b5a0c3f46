//! Where a belief leads under a line with gaps, in one pass over the slots that are in doubt.
//!
//! What the line and the belief fix is put into every guard, update and test. The pass then gives
//! each open slot its numbers in turn, and keeps one node for each distinct rest of those terms.
//! It writes a slot's next number as it goes. If that depends on a later slot, each candidate is
//! tried, with the duty to come true.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::belief::{Belief, Edges, Layer, OPEN, numbers};
use super::observer::Observer;
use super::residuals::{NO_RANK, Residuals};
use super::slots::{Slots, UNKNOWN};
use super::transitions::{RowTerms, by_cases};
use super::work::{Unfollowed, Work};
use crate::model::expression::{Op, TermId};
use crate::model::{AgentId, Letter, Plan, StateId, Variable};

/// Past this many, the remembered terms are dropped before the next line.
const MOST_RESIDUALS: usize = 1 << 18;

/// The plan and its observers, with what has been worked out about them so far.
#[derive(Clone, Debug)]
pub(super) struct System {
    pub plan: Plan,
    pub slots: Slots,
    pub observers: Vec<Observer>,
    rows: FxHashMap<(AgentId, StateId), RowTerms>,
    residuals: Residuals,
}

/// The steps that fit one line.
pub(super) struct Image {
    /// The next numbers of the slots that have no layer.
    next: Vec<u32>,
    layers: Vec<Layer>,
    /// The slots' numbers in one of the steps.
    pub example: Vec<u32>,
}

impl System {
    pub fn new(plan: Plan, observers: Vec<Observer>) -> Self {
        let observed: Vec<_> = observers.iter().map(|observer| &observer.reads[..]).collect();
        let slots = Slots::new(&plan, &observed);
        Self { plan, slots, observers, rows: FxHashMap::default(), residuals: Residuals::default() }
    }

    /// The steps from `belief` that agree with `line`, if there are any.
    pub fn image(
        &mut self,
        belief: &Belief,
        line: &[u32],
        work: &mut Work,
    ) -> Result<Option<Image>, Unfollowed> {
        let Some(mut pass) = Pass::new(self, belief, line) else { return Ok(None) };
        if !pass.add_agents(work)? {
            return Ok(None);
        }
        pass.add_observers(work)?;
        pass.run(work)
    }

    /// A situation in `belief` that agrees with `line`, be its action enabled or not.
    pub fn situation(
        &mut self,
        belief: &Belief,
        line: &[u32],
        work: &mut Work,
    ) -> Result<Option<Vec<u32>>, Unfollowed> {
        let Some(pass) = Pass::new(self, belief, line) else { return Ok(None) };
        Ok(pass.run(work)?.map(|image| image.example))
    }

    pub fn belief_after(&self, image: Image, work: &mut Work) -> Result<Belief, Unfollowed> {
        let prefers_least = |slot: usize| {
            slot.checked_sub(self.slots.memories())
                .is_some_and(|it| self.observers[it].is_monotone())
        };
        Belief::of_paths(image.next, image.layers, prefers_least, work)
    }
}

/// In place of a register, for a term that must come true.
const REQUIRED: u32 = u32::MAX;

/// All that the later slots need of the earlier ones.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Node {
    /// In the belief's next layer.
    place: u32,
    /// What is left of the terms that have begun and are still needed, by register.
    terms: SmallVec<[(u32, TermId); 6]>,
}

type Nodes = IndexSet<Node, FxBuildHasher>;

struct Pass<'a> {
    system: &'a mut System,
    belief: &'a Belief,
    /// Each slot's number as the step begins, or at least [`OPEN`].
    given: Vec<u32>,
    /// The terms from which next numbers follow: one for a state or variable, and an observer's
    /// tests for a memory.
    registers: Vec<TermId>,
    /// The registers of each slot.
    spans: Vec<(u32, u32)>,
    /// The terms that are not constant, each with the rank where it begins and its register.
    waiting: Vec<(u32, u32, TermId)>,
    candidates: FxHashMap<TermId, Vec<i64>>,
}

impl<'a> Pass<'a> {
    /// `None` if `line` contradicts what is known.
    fn new(system: &'a mut System, belief: &'a Belief, line: &[u32]) -> Option<Self> {
        if system.residuals.len() > MOST_RESIDUALS {
            system.residuals = Residuals::default();
        }
        let (mut given, slots) = (belief.known.clone(), &system.slots);
        for (slot, &said) in line.iter().enumerate() {
            match (slot < slots.agents, said) {
                (true, _) if slots.counts[slot] == 1 => {}
                (false, UNKNOWN) => {}
                (false, _) if given[slot] < OPEN && given[slot] != said => return None,
                _ => given[slot] = said,
            }
        }
        let (spans, candidates) = (vec![(0, 0); given.len()], FxHashMap::default());
        Some(Self { system, belief, given, registers: vec![], spans, waiting: vec![], candidates })
    }

    /// False if some agent plainly has no entry.
    fn add_agents(&mut self, work: &mut Work) -> Result<bool, Unfollowed> {
        for agent in (0..self.system.slots.agents).map(AgentId::from) {
            if self.system.plan[agent].is_environment() {
                continue;
            }
            let terms = self.agent_terms(agent, work)?;
            let System { plan, slots, residuals, .. } = &mut *self.system;
            match residuals.terms.as_constant(terms[0]) {
                Some(0) => return Ok(false),
                Some(_) => {}
                None => {
                    self.waiting.push((residuals.first_rank(terms[0], slots), REQUIRED, terms[0]));
                }
            }
            let own = plan.vars_of(agent).map(Variable::var);
            for (variable, &term) in
                [Variable::state(agent)].into_iter().chain(own).zip(&terms[1..])
            {
                self.add_registers(self.system.slots.of(variable), &[term]);
            }
        }
        Ok(true)
    }

    /// Whether the agent has an entry, and then its next numbers, in any state that it may be in.
    fn agent_terms(
        &mut self,
        agent: AgentId,
        work: &mut Work,
    ) -> Result<SmallVec<[TermId; 4]>, Unfollowed> {
        let System { plan, slots, rows, residuals, .. } = &mut *self.system;
        let known = |variable| Some(self.given[slots.of(variable)]).filter(|&it| it < OPEN);
        let mut terms_in = |state: u32, residuals: &mut Residuals| {
            let key = (agent, StateId(state));
            let row = rows.entry(key).or_insert_with(|| RowTerms::new(plan, agent, key.1));
            work.spend(1 + row.enabled.nodes().len() / 16)?;
            let all = [&row.enabled].into_iter().chain(&row.next);
            Ok(all.map(|expression| residuals.import(expression, known)).collect())
        };
        let variable = Variable::state(agent);
        if let Some(state) = known(variable) {
            return terms_in(state, residuals);
        }
        let slot = slots.of(variable);
        let (mut guards, mut cases) = (Vec::new(), Vec::<SmallVec<_>>::new());
        for &state in self.belief.labels(slot) {
            guards.push(residuals.terms.within(variable, slots.counts[slot], state, state + 1));
            cases.push(terms_in(state, residuals)?);
        }
        let column = |nth| cases.iter().map(|case| case[nth]).collect();
        Ok((0..cases[0].len())
            .map(|nth| by_cases(&guards, column(nth), &mut residuals.terms))
            .collect())
    }

    fn add_observers(&mut self, work: &mut Work) -> Result<(), Unfollowed> {
        for observer in 0..self.system.observers.len() {
            let System { slots, observers, residuals, .. } = &mut *self.system;
            let known = |variable| Some(self.given[slots.of(variable)]).filter(|&it| it < OPEN);
            let tests = observers[observer].expressions.iter();
            let tests: SmallVec<[_; 4]> = tests.map(|it| residuals.import(it, known)).collect();
            let slot = slots.memories() + observer;
            work.spend(tests.len())?;
            self.add_registers(slot, &tests);
        }
        Ok(())
    }

    fn add_registers(&mut self, slot: usize, terms: &[TermId]) {
        let System { slots, residuals, .. } = &mut *self.system;
        let first = self.registers.len() as u32;
        self.spans[slot] = (first, first + terms.len() as u32);
        self.registers.extend(terms);
        for (register, &term) in (first..).zip(terms) {
            let rank = residuals.first_rank(term, slots);
            if rank != NO_RANK {
                self.waiting.push((rank.min(slots.ranks[slot]), register, term));
            }
        }
    }

    fn run(mut self, work: &mut Work) -> Result<Option<Image>, Unfollowed> {
        self.waiting.sort_unstable_by(|a, b| b.cmp(a));
        let (mut next, mut layers, mut origins) = (vec![0; self.given.len()], vec![], vec![]);
        let mut nodes: Nodes = [Node::default()].into_iter().collect();
        for rank in 0..self.given.len() {
            let slot = self.system.slots.order[rank];
            let (first, end) = self.spans[slot];
            let terms = &self.system.residuals.terms;
            let is_fixed =
                |register| terms.as_constant(self.registers[register as usize]).is_some();
            if self.given[slot].max(self.belief.known[slot]) < OPEN && (first..end).all(is_fixed) {
                let mut only = None;
                self.write(slot, self.given[slot], Node::default(), work, |it, _| only = Some(it))?;
                let Some(number) = only else { return Ok(None) };
                next[slot] = number;
                continue;
            }
            let mut reached_by = Vec::new();
            layers.push(self.visit(slot, &mut nodes, &mut reached_by, work)?);
            origins.push(reached_by);
            if nodes.is_empty() {
                return Ok(None);
            }
        }
        let (mut example, mut node) = (self.given, 0);
        for (layer, reached_by) in layers.iter().zip(&origins).rev() {
            (node, example[layer.slot]) = reached_by[node as usize];
        }
        Ok(Some(Image { next, layers, example }))
    }

    /// Takes `nodes` past `slot`. `reached_by` gets a node and a number that lead to each new one.
    fn visit(
        &mut self,
        slot: usize,
        nodes: &mut Nodes,
        reached_by: &mut Vec<(u32, u32)>,
        work: &mut Work,
    ) -> Result<Layer, Unfollowed> {
        let (rank, given) = (self.system.slots.ranks[slot], self.given[slot]);
        let count = self.system.slots.counts.get(slot).copied().unwrap_or(0);
        let still_waiting = self.waiting.partition_point(|&(begins, ..)| begins > rank);
        let begun: Vec<_> = self.waiting.drain(still_waiting..).map(|it| (it.1, it.2)).collect();
        let (belief, mut layer) = (self.belief, Vec::with_capacity(nodes.len()));
        for (from, node) in std::mem::take(nodes).into_iter().enumerate() {
            let (unconstrained, mut edges) = ([(given, node.place)], Edges::new());
            let choices =
                belief.layer(slot).map_or(&unconstrained[..], |it| &it.nodes[node.place as usize]);
            for &(label, place) in choices {
                let all = numbers(label, count);
                let chosen =
                    if given < OPEN { given.max(all.start)..all.end.min(given + 1) } else { all };
                for number in chosen {
                    let terms = node.terms.iter().chain(&begun);
                    let Some(left) = self.read(terms, place, (rank, number), work)? else {
                        continue;
                    };
                    self.write(slot, number, left, work, |label, node| {
                        let (to, is_new) = nodes.insert_full(node);
                        reached_by.extend(is_new.then_some((from as u32, number)));
                        edges.push((label, to as u32));
                    })?;
                }
            }
            layer.push(edges);
        }
        Ok(Layer::new(slot, layer))
    }

    /// The node that is left when a slot has its number, unless a required term is then false.
    fn read<'t>(
        &mut self,
        terms: impl Iterator<Item = &'t (u32, TermId)>,
        place: u32,
        choice: (u32, u32),
        work: &mut Work,
    ) -> Result<Option<Node>, Unfollowed> {
        let System { slots, residuals, .. } = &mut *self.system;
        let mut node = Node { place, terms: SmallVec::new() };
        work.spend(2)?;
        for &(register, term) in terms {
            let left = residuals.substitute(term, choice, slots, work)?;
            match (register, residuals.terms.as_constant(left)) {
                (REQUIRED, Some(0)) => return Ok(None),
                (REQUIRED, Some(_)) => {}
                _ => node.terms.push((register, left)),
            }
        }
        work.spend(node.terms.len() / 2)?;
        Ok(Some(node))
    }

    /// Tells `found` of each next number that `slot`, which has `number`, may get in `node`.
    fn write(
        &mut self,
        slot: usize,
        number: u32,
        mut node: Node,
        work: &mut Work,
        mut found: impl FnMut(u32, Node),
    ) -> Result<(), Unfollowed> {
        let System { plan, slots, observers, residuals, .. } = &mut *self.system;
        let (first, end) = self.spans[slot];
        let mut own = SmallVec::<[_; 4]>::from_slice(&self.registers[first as usize..end as usize]);
        node.terms.retain(|&mut (register, term)| {
            let is_own = (first..end).contains(&register);
            if is_own {
                own[(register - first) as usize] = term;
            }
            !is_own
        });
        let mut found = |label, mut node: Node| {
            node.terms.sort_unstable();
            node.terms.dedup();
            found(label, node);
        };
        let Some(&term) = own.first() else {
            found(0, node);
            return Ok(());
        };
        if let Some(observer) = slot.checked_sub(slots.memories()) {
            let letter: Letter =
                own.iter().map(|&it| residuals.terms.bounds(it).low != 0).collect();
            found(observers[observer].next(number, &letter, plan)?, node);
            return Ok(());
        }
        // A number out of range belongs to a situation that has no entry.
        let in_range = |value: i64| u32::try_from(value).ok().filter(|&it| it < slots.counts[slot]);
        if let Some(value) = residuals.terms.as_constant(term) {
            in_range(value).into_iter().zip([node]).for_each(|(label, node)| found(label, node));
            return Ok(());
        }
        if !self.candidates.contains_key(&term) {
            let possible = |slot: usize| {
                let labels =
                    if slot < slots.agents { &[UNKNOWN] } else { self.belief.labels(slot) };
                let count = slots.counts[slot];
                labels.iter().flat_map(move |&label| numbers(label, count))
            };
            self.candidates.insert(term, residuals.values(term, possible, slots, work)?);
        }
        for label in self.candidates[&term].iter().copied().filter_map(in_range) {
            work.spend(2 + node.terms.len() / 2)?;
            let (value, mut guessed) = (residuals.terms.constant(label), node.clone());
            let comes_true = residuals.terms.apply(Op::Equal, &[term, value]);
            if residuals.terms.as_constant(comes_true) != Some(0) {
                guessed.terms.push((REQUIRED, comes_true));
                found(label, guessed);
            }
        }
        Ok(())
    }
}
