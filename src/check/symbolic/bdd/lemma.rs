//! That an agent does not stand still for ever, but in some of its states.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::graph::{Graph, Key};
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::Pair;
use crate::check::symbolic::system::{System, sorted};
use crate::model::circuit::Bit;

/// The steps in which an agent keeps its class, or else its state and all its variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Standstill {
    pub agent: usize,
    is_by_class: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lemma {
    pub standstill: Standstill,
    /// The values of the agent's registers on a cycle that is all standstill, in order.
    pub exceptions: Arc<[Key]>,
    /// It holds of every accepting cycle: one that has other values is not all standstill.
    pub pair: Pair,
}

impl Standstill {
    /// The kinds that differ for a module.
    pub fn of(system: &System, agent: usize) -> impl Iterator<Item = Self> + use<> {
        let module = &system.modules[agent];
        let has_details = module.classes.len() < module.rows.len() || module.registers.len() > 1;
        let kinds = [(true, module.classes.len() > 1), (false, has_details)];
        kinds.into_iter().filter(|it| it.1).map(move |(is_by_class, _)| Self { agent, is_by_class })
    }

    /// For each edge, whether it is not of this kind.
    pub fn is_ended_by(self, system: &System, graph: &Graph) -> Vec<bool> {
        let module = &system.modules[self.agent];
        let looks = match self.is_by_class {
            true => {
                let mut classes = vec![0; module.rows.len()];
                for (number, class) in (0..).zip(module.classes.iter()) {
                    class.states.iter().for_each(|state| classes[state as usize] = number);
                }
                graph.values(module.registers[0]).iter().map(|&it| classes[it as usize]).collect()
            }
            false => self.own_values(system, graph),
        };
        graph.edges.iter().map(|&[from, to]| looks[from as usize] != looks[to as usize]).collect()
    }

    /// For each state, the bits of the agent's registers. They are the same in every graph.
    pub fn own_values(self, system: &System, graph: &Graph) -> Vec<Key> {
        let mask = self.mask(system, graph);
        let places: Vec<_> = (0..Key::BITS).rev().filter(|place| mask >> place & 1 != 0).collect();
        let packed = |key: &Key| places.iter().fold(0, |high, place| high << 1 | key >> place & 1);
        graph.states.iter().map(packed).collect()
    }

    /// The lemma that a cycle which is all standstill has only the agent's values in `states`.
    pub fn lemma(
        self,
        system: &mut System,
        graph: &Graph,
        states: &[usize],
        effort: &mut Effort,
    ) -> Result<Lemma, Halt> {
        let (own, keys) =
            (self.own_values(system, graph), states.iter().map(|&it| graph.states[it]));
        let excepted = graph.set(keys, self.mask(system, graph), effort)?;
        let trigger = !graph.cone.space.bit(&mut system.net, &excepted);
        Ok(Lemma {
            standstill: self,
            exceptions: sorted(states.iter().map(|&it| own[it])).into(),
            pair: Pair { trigger, response: self.ends(system) },
        })
    }

    fn mask(self, system: &System, graph: &Graph) -> Key {
        graph.mask(|register| system.net[register].module == self.agent)
    }

    /// Whether a step is not of this kind.
    fn ends(self, system: &mut System) -> Bit {
        let next = system.next(self.agent);
        let (module, net) = (&system.modules[self.agent], &mut system.net);
        let looks: Vec<_> = match self.is_by_class {
            true => module.classes.iter().map(|class| class.is_current).collect(),
            false => module.registers.iter().flat_map(|&it| net.bits(it)).copied().collect(),
        };
        let after: FxHashMap<_, _> = module.registers.iter().copied().zip(next.to_vec()).collect();
        let changes = |now| {
            let then = net.substitute(now, &after);
            net.circuit.xor(now, then)
        };
        let changes: Vec<_> = looks.into_iter().map(changes).collect();
        net.circuit.any(changes)
    }
}
