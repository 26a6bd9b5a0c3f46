//! The most permissive shield: what the players may do now, so that no later move of the world can
//! force a violation. `docs/shields.md` has the definitions.
//!
//! `objective` turns the properties into conditions on steps, `arena` lists the positions with
//! their choices, and `game` solves and mends what that gives. `shields` keeps it all in step with
//! a session.

mod arena;
mod choices;
mod defeat;
mod episode;
mod error;
mod game;
mod objective;
mod outcomes;
mod positions;
mod recorder;
mod shields;
mod synthesis;
#[cfg(test)]
mod tests;
mod touched;
mod watcher;

pub use choices::{list, names_in, players};
pub use episode::{Episode, EpisodeError, Observed};
pub use error::ShieldError;
pub use objective::{Enforcement, Objective};
pub use shields::Shields;
pub use synthesis::{SynthesisError, synthesize};
