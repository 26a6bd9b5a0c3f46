//! A plan as a sequential circuit, in modules that can be looked at and replaced one at a time.

mod edit;
mod links;
mod module;
mod netlist;
mod order;
mod sketch;
mod transition;
mod values;

pub use edit::Edit;
pub use module::{Class, Kind, Module};
pub use netlist::{Netlist, Signal, sorted};
pub use sketch::{End, Sketch};
pub use transition::System;
pub use values::Values;
