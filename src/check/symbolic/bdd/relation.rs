//! Each module's transition relation, kept for the version that was last asked about.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use biodivine_lib_bdd::op_function;
use rustc_hash::FxHashMap;

use super::product::cluster;
use super::set::Set;
use super::space::Space;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::System;
use crate::model::circuit::Bit;

/// The relations of this many neighbours are joined, in a cone that has more.
const GROUP: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Grain {
    /// Any agent but these moves as any state of its class can, to any state of the target's class.
    /// That adds runs. Its diagrams are far smaller, and no step within a class breaks a proof.
    Classes(Vec<usize>),
    States,
}

/// A module, its version, and whether it moves by classes.
type Key = (usize, u64, bool);

/// A relation, and the modules that it is of.
type Keyed = (Vec<Key>, Arc<Relation>);

#[derive(Clone, Debug, Default)]
pub struct Relations {
    /// By the first module of each, whether that moves by classes, and whether it is of a group.
    moves: FxHashMap<(usize, bool, bool), Keyed>,
    /// The diagrams of the conditions that were asked about in wide cones.
    conditions: FxHashMap<Bit, Arc<Relation>>,
}

#[derive(Debug)]
struct Relation {
    space: Space,
    parts: Vec<Set>,
}

impl Relations {
    /// The parts of the relations of `modules`, as sets of `space`.
    pub fn parts(
        &mut self,
        system: &mut System,
        (modules, grain): (&[usize], &Grain),
        space: &Space,
        effort: &mut Effort,
    ) -> Result<Vec<Set>, Halt> {
        let is_coarse = |id| {
            matches!(grain, Grain::Classes(fine) if !fine.contains(&id)) && system.has_classes(id)
        };
        let mut keys: Vec<_> =
            modules.iter().map(|&id| (id, system.modules[id].version, is_coarse(id))).collect();
        keys.sort_by_cached_key(|&(id, ..)| system.first_rank(id));
        let mut parts = Vec::new();
        for group in keys.chunks(if keys.len() > GROUP { GROUP } else { 1 }) {
            let relation = self.of(system, group, effort)?;
            effort.spend(relation.parts.iter().map(Set::size).sum::<usize>() / 4)?;
            parts.extend(relation.parts.iter().map(|part| space.import(part, &relation.space)));
        }
        Ok(parts)
    }

    /// Where `bit` is true, as a set of `space`.
    pub fn condition(
        &mut self,
        system: &System,
        bit: Bit,
        space: &Space,
        effort: &mut Effort,
    ) -> Result<Set, Halt> {
        if space.signals.len() <= 4 * GROUP {
            return space.set(system, bit, effort);
        }
        let known = match self.conditions.entry(bit) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let space = Space::new(system, system.net.support([bit]))?;
                unknown.insert(Arc::new(Relation {
                    parts: vec![space.set(system, bit, effort)?],
                    space,
                }))
            }
        };
        Ok(space.import(&known.parts[0], &known.space))
    }

    fn of(
        &mut self,
        system: &mut System,
        keys: &[Key],
        effort: &mut Effort,
    ) -> Result<Arc<Relation>, Halt> {
        let slot = (keys[0].0, keys[0].2, keys.len() > 1);
        if let Some((_, known)) = self.moves.get(&slot).filter(|(known, _)| known == keys) {
            return Ok(Arc::clone(known));
        }
        let relation = Arc::new(match *keys {
            [(id, _, is_coarse)] => Relation::new(system, id, is_coarse, effort)?,
            _ => {
                let space = Space::new(
                    system,
                    keys.iter().flat_map(|key| system.modules[key.0].signals()),
                )?;
                let mut parts = Vec::new();
                for key in keys.chunks(1) {
                    let own = self.of(system, key, effort)?;
                    parts.extend(own.parts.iter().map(|part| space.import(part, &own.space)));
                }
                Relation { parts: cluster(parts, effort)?, space }
            }
        });
        self.moves.insert(slot, (keys.to_vec(), Arc::clone(&relation)));
        Ok(relation)
    }
}

impl Relation {
    fn new(
        system: &mut System,
        id: usize,
        is_coarse: bool,
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let space = Space::new(system, system.modules[id].signals())?;
        let (first, registers) = (usize::from(is_coarse), system.modules[id].registers.clone());
        let mut bits =
            if registers.len() > first { system.next(id)[first..].concat() } else { Vec::new() };
        let valid = space.signals.iter().map(|&signal| system.net[signal].is_valid);
        let conditions: Vec<_> = valid.chain([system.modules[id].enabled]).collect();
        bits.push(system.net.circuit.all(conditions));
        let mut parts = space.sets(system, &bits, effort)?;
        let places = registers[first..].iter().flat_map(|&it| system.net[it].places.clone());
        for (part, place) in parts.iter_mut().zip(places) {
            *part = part.combine(
                &space.literal(space.variable(system, place) + 1),
                op_function::iff,
                effort,
            )?;
        }
        if is_coarse {
            parts.push(between_classes(system, id, &space, effort)?);
        }
        let parts = cluster(parts.into_iter().rev(), effort)?;
        Ok(Self { space, parts })
    }
}

fn between_classes(
    system: &mut System,
    id: usize,
    space: &Space,
    effort: &mut Effort,
) -> Result<Set, Halt> {
    let mut bits = system.entries(id);
    let (count, module) = (bits.len(), &system.modules[id]);
    bits.extend(
        module
            .classes
            .iter()
            .map(|class| class.is_current)
            .chain([system.net[module.registers[0]].is_valid]),
    );
    let (sets, mut moves) = (space.sets(system, &bits, effort)?, space.constant(false));
    let primed = |set: &Set| set.renamed(space.variables(), |variable| variable + 1);
    for (entry, class) in sets[..count].iter().zip(&sets[count..]) {
        moves = moves.or(&entry.and(&primed(class), effort)?, effort)?;
    }
    moves.and(&primed(&sets[2 * count]), effort)
}
