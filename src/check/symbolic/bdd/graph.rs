//! The reachable states of a small cone, listed. A search of them costs nothing for its depth,
//! where one by diagrams pays for each layer.

use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddPointer};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::builder::Builder;
use super::certificate::Certificate;
use super::cone::Cone;
use super::hull::Wall;
use super::relation::Grain;
use super::set::Set;
use crate::budget::Reservation;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::Signal;

const MOST_EDGES: usize = 1 << 18;

/// The values of a cone's state variables, of which the last is the lowest bit.
pub type Key = u64;

#[derive(Debug)]
pub struct Graph {
    pub cone: Cone,
    variables: Vec<usize>,
    pub states: Vec<Key>,
    /// Each source with a target, in the order of the sources.
    pub edges: Vec<[u32; 2]>,
    _memory: Reservation,
}

impl Graph {
    /// `None` if it would be large.
    pub fn new(cone: Cone, effort: &mut Effort) -> Result<Option<Self>, Halt> {
        let variables = cone.state_variables();
        if variables.len() > Key::BITS as usize {
            return Ok(None);
        }
        let (mut states, mut edges) = (IndexSet::<_, FxBuildHasher>::default(), Vec::new());
        let roots = cone.roots.renamed(cone.space.variables(), |variable| variable + 1);
        states.extend(Successors::of(&roots, &variables, 0, effort)?);
        let (moves, mut source) = (cone.edges(&cone.everything, effort)?, 0);
        while let Some(&key) = states.get_index(source) {
            for target in Successors::of(&moves, &variables, key, effort)? {
                edges.push([source, states.insert_full(target).0].map(|it| it as u32));
            }
            if edges.len().max(states.len()) > MOST_EDGES {
                return Ok(None);
            }
            source += 1;
        }
        let mut memory = Reservation::default();
        memory.cover(8 * states.len() + 16 * edges.len(), effort.budget())?;
        let states = states.into_iter().collect();
        Ok(Some(Self { cone, variables, states, edges, _memory: memory }))
    }

    /// The two ends of each edge.
    pub fn ends(&self) -> impl Iterator<Item = [Key; 2]> {
        self.edges.iter().map(|edge| edge.map(|end| self.states[end as usize]))
    }

    /// For each edge, whether one of `steps` takes it.
    pub fn taken_by(&self, steps: &Set, effort: &mut Effort) -> Result<Vec<bool>, Halt> {
        if steps.is_empty() || steps.is_full() {
            return Ok(vec![steps.is_full(); self.edges.len()]);
        }
        let moves = self.cone.edges(steps, effort)?;
        effort.spend(self.edges.len() * (1 + self.variables.len() / 8))?;
        let mut point = vec![false; self.cone.space.variables()];
        let is_taken = |ends: [Key; 2]| {
            for (place, &variable) in self.variables.iter().rev().enumerate() {
                [point[variable], point[variable + 1]] = ends.map(|key| key >> place & 1 != 0);
            }
            moves.contains(&point)
        };
        Ok(self.ends().map(is_taken).collect())
    }

    /// The bits of a key that belong to the `wanted` registers.
    pub fn mask(&self, wanted: impl Fn(Signal) -> bool) -> Key {
        let is_wanted = |&it: &usize| Key::from(wanted(self.cone.space.digits[it / 2].signal));
        self.variables.iter().map(is_wanted).fold(0, |high, bit| high << 1 | bit)
    }

    /// The value of `register` in each state.
    pub fn values(&self, register: Signal) -> Vec<u64> {
        let digits = self.variables.iter().rev().map(|&it| self.cone.space.digits[it / 2]);
        let own: Vec<_> = digits.enumerate().filter(|(_, it)| it.signal == register).collect();
        let value = |key: &Key| own.iter().map(|(place, it)| (key >> place & 1) << it.power).sum();
        self.states.iter().map(value).collect()
    }

    /// The states that agree with one of `keys` on the bits of `mask`.
    pub fn set(
        &self,
        keys: impl IntoIterator<Item = Key>,
        mask: Key,
        effort: &mut Effort,
    ) -> Result<Set, Halt> {
        let places = (0..self.variables.len()).rev().zip(&self.variables);
        let (places, variables): (Vec<_>, Vec<usize>) =
            places.filter(|(place, _)| mask >> place & 1 != 0).unzip();
        let packed = |key: Key| {
            places.iter().fold(0, |high, place| high << 1 | u128::from(key >> place & 1))
        };
        self.builder().of_keys(&variables, keys.into_iter().map(packed), effort)
    }

    /// That with the reachable states as its invariant.
    pub fn certificate(
        &self,
        grain: Grain,
        walls: Vec<Wall>,
        effort: &mut Effort,
    ) -> Result<Certificate, Halt> {
        let invariant = self.set(self.states.iter().copied(), Key::MAX, effort)?;
        let (modules, space) = (self.cone.modules.clone(), Arc::clone(&self.cone.space));
        Ok(Certificate { modules, grain, space, invariant, walls, layers: Vec::new() })
    }

    /// The `wanted` edges, as a set that tests states and their next values.
    pub fn edge_set(&self, wanted: &[bool], effort: &mut Effort) -> Result<Set, Halt> {
        let variables: Vec<_> = self.variables.iter().flat_map(|&it| [it, it + 1]).collect();
        let woven = |ends: [Key; 2]| {
            let bits = (0..self.variables.len()).rev().flat_map(|at| ends.map(|it| it >> at & 1));
            bits.fold(0, |high, bit| high << 1 | u128::from(bit))
        };
        let ends = self.ends().zip(wanted).filter(|&(_, &is_wanted)| is_wanted);
        self.builder().of_keys(&variables, ends.map(|(ends, _)| woven(ends)), effort)
    }

    fn builder(&self) -> Builder {
        Builder::new(self.cone.space.variables())
    }
}

/// A walk down a set that tests states and their next values, with the state given.
struct Successors<'a> {
    moves: &'a Bdd,
    variables: &'a [usize],
    source: Key,
    /// Nodes that allow no next value. A bit of the source may be tested after many next ones.
    dead: FxHashSet<BddPointer>,
    found: Vec<Key>,
    work: usize,
}

impl<'a> Successors<'a> {
    /// The next values that `moves` gives `variables` where they spell `source`, or too many of them.
    fn of(
        moves: &'a Set,
        variables: &'a [usize],
        source: Key,
        effort: &mut Effort,
    ) -> Result<Vec<Key>, Halt> {
        let (moves, dead) = (moves.diagram(), FxHashSet::default());
        let mut walk = Self { moves, variables, source, dead, found: Vec::new(), work: 0 };
        walk.descend(moves.root_pointer(), 0, 0);
        effort.spend(walk.found.len() + walk.work / 8)?;
        Ok(walk.found)
    }

    /// `target` has the next values of the first `done` variables. Recurses no deeper than a key has bits.
    fn descend(&mut self, node: BddPointer, done: usize, target: Key) {
        self.work += 1;
        if node.is_zero() || self.found.len() > MOST_EDGES || self.dead.contains(&node) {
            return;
        }
        let Some(&variable) = self.variables.get(done) else { return self.found.push(target) };
        let (known, is_set) =
            (self.found.len(), self.source >> (self.variables.len() - 1 - done) & 1 != 0);
        let given = self.follow(node, variable, is_set);
        for bit in [false, true] {
            self.descend(
                self.follow(given, variable + 1, bit),
                done + 1,
                target << 1 | Key::from(bit),
            );
        }
        if self.found.len() == known {
            self.dead.insert(node);
        }
    }

    fn follow(&self, node: BddPointer, variable: usize, is_set: bool) -> BddPointer {
        match self.moves.var_of(node).to_index() {
            tested if tested != variable => node,
            _ if is_set => self.moves.high_link_of(node),
            _ => self.moves.low_link_of(node),
        }
    }
}
