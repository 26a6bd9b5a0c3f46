//! What the searches of one system share.

use super::bdd::Relations;
use super::sums::Conserved;
use super::system::System;

#[derive(Clone, Debug)]
pub struct Context {
    pub system: System,
    pub relations: Relations,
    pub conserved: Conserved,
}

impl Context {
    pub fn new(system: System) -> Self {
        Self { system, relations: Relations::default(), conserved: Conserved::default() }
    }
}
