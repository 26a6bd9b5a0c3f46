//! Quantifying over the joint action, which the questions about dead ends need.

use rustc_hash::FxHashMap;

use super::product::Product;
use super::space::Space;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::System;
use crate::model::circuit::Bit;

/// Remembers the sets of states in which some inputs can make some bits true together.
#[derive(Clone, Debug, Default)]
pub struct Projections(FxHashMap<Vec<Bit>, Bit>);

impl Projections {
    /// The states in which `bit` is true whatever the inputs are.
    pub fn for_all_inputs(
        &mut self,
        system: &mut System,
        bit: Bit,
        effort: &mut Effort,
    ) -> Result<Bit, Halt> {
        let reads_inputs =
            |&it: &Bit| system.net.support([it]).iter().any(|&it| !system.net[it].is_register);
        let (others, mut by_state): (Vec<_>, Vec<_>) =
            system.net.disjuncts(bit).into_iter().partition(reads_inputs);
        by_state.push(!self.exists_inputs(
            system,
            others.into_iter().map(|it| !it).collect(),
            effort,
        )?);
        Ok(system.net.circuit.any(by_state))
    }

    /// The states in which some values of the inputs make all of `bits` true.
    pub fn exists_inputs(
        &mut self,
        system: &mut System,
        bits: Vec<Bit>,
        effort: &mut Effort,
    ) -> Result<Bit, Halt> {
        if let Some(&known) = self.0.get(&bits) {
            return Ok(known);
        }
        let signals = system.net.support(bits.iter().copied());
        let inputs: Vec<_> =
            signals.iter().copied().filter(|&it| !system.net[it].is_register).collect();
        if inputs.is_empty() {
            return Ok(system.net.circuit.all(bits));
        }
        let zeros =
            inputs.iter().map(|&it| (it, vec![Bit::FALSE; system.net.bits(it).len()])).collect();
        let all = system.net.circuit.all(bits.iter().copied());
        if system.net.substitute(all, &zeros) == Bit::TRUE {
            return Ok(Bit::TRUE);
        }
        let space = Space::new(system, signals)?;
        let tests: Vec<_> =
            inputs.iter().map(|&it| system.net[it].is_valid).chain(bits.clone()).collect();
        let mut parts = space.sets(system, &tests, effort)?;
        parts.sort_by_cached_key(|part| part.nodes().map(|(variable, ..)| variable).max());
        let is_input = |variable: usize| !system.net[space.digits[variable / 2].signal].is_register;
        let states = Product::new(parts, &space).apply(&space.constant(true), is_input, effort)?;
        let bit = space.bit(&mut system.net, &states);
        self.0.insert(bits, bit);
        Ok(bit)
    }
}
