//! The values that signals can have on an accepting cycle.

use std::collections::BTreeMap;

use super::cone::Cone;
use super::set::Set;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::Acceptance;
use crate::check::symbolic::system::{Signal, System, Values, sorted};

/// A signal with more values than this is left as it is.
const MOST_VALUES: u64 = 256;

/// A signal that is not here can have any.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Domains(pub BTreeMap<Signal, Values>);

impl Domains {
    /// What holds of every accepting cycle by definition.
    pub fn of(system: &System, acceptance: &Acceptance) -> Self {
        let phase = system.modules[acceptance.guess].registers[0];
        Self([(phase, acceptance.phases.clone())].into())
    }

    pub fn among(&self, signals: &[Signal]) -> impl Iterator<Item = (Signal, &Values)> {
        signals.iter().filter_map(|&signal| Some((signal, self.0.get(&signal)?)))
    }

    pub fn only(&self, signals: &[Signal]) -> Self {
        Self(self.among(signals).map(|(signal, values)| (signal, values.clone())).collect())
    }

    /// Those of the signals that `modules` have or read.
    pub fn about(
        &self,
        system: &System,
        modules: &[usize],
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let signals = signals_of(system, modules);
        effort.spend(16 + signals.len())?;
        Ok(self.only(&signals))
    }

    pub fn imply(&self, other: &Self) -> bool {
        other
            .0
            .iter()
            .all(|(signal, values)| self.0.get(signal).is_some_and(|own| own.is_subset(values)))
    }

    /// The domains that are smaller in `steps`, of the signals of `modules` that others can see.
    pub fn narrowed(
        &self,
        system: &System,
        modules: &[usize],
        cone: &Cone,
        steps: &Set,
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let mut found = Self::default();
        let tested = sorted(steps.nodes().map(|(it, ..)| cone.space.digits[it / 2].signal));
        for signal in signals_of(system, modules) {
            let (declared, all) = (&system.net[signal], system.net.all_values(signal));
            let reads = |&id: &usize| system.modules[id].reads.binary_search(&signal).is_ok();
            let is_shown =
                !declared.is_register || system.readers(declared.module).iter().any(reads);
            let is_small = declared.module < system.agents && declared.count <= MOST_VALUES;
            if is_shown && is_small && tested.binary_search(&signal).is_ok() {
                let known = self.0.get(&signal).unwrap_or(&all);
                let values = values_in(steps, cone, system, signal, effort)?.and(known);
                if values != *known {
                    found.0.insert(signal, values);
                }
            }
        }
        Ok(found)
    }
}

fn signals_of(system: &System, modules: &[usize]) -> Vec<Signal> {
    sorted(modules.iter().flat_map(|&id| system.modules[id].signals()))
}

/// The values that `signal` has in some of `steps`.
fn values_in(
    steps: &Set,
    cone: &Cone,
    system: &System,
    signal: Signal,
    effort: &mut Effort,
) -> Result<Values, Halt> {
    let own = steps.exists(|variable| cone.space.digits[variable / 2].signal != signal, effort)?;
    let mut point = vec![false; cone.space.variables()];
    let occurs = |&value: &u64| {
        cone.space
            .spell(system, signal, value)
            .for_each(|(variable, digit)| point[variable] = digit);
        own.contains(&point)
    };
    Ok((0..system.net[signal].count).filter(occurs).collect())
}
