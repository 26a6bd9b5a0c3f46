//! Verify agents' plans once, then admit or refuse each learning step exactly.
//!
//! A [`Session`] holds a verified plan. Each step that a learner proposes is judged at the cost of
//! what it touches, and is kept only if every property that held still holds.
//!
//! ```
//! use asimovian::{Edit, Guard, Outcome, Session};
//!
//! let mut session = Session::load(
//!     "agent Door {
//!          actions open, close;
//!          initial state SHUT { on open & Key.turn goto AJAR; on close goto SHUT; else block; }
//!          state AJAR { allow close; else goto SHUT; }
//!      }
//!      agent Key { actions turn, rest; }
//!      property Locked: never (Door.open & Key.rest);",
//! )?;
//! assert!(session.holds());
//!
//! // A step is text…
//! let judgement = session.learn("Door: add SHUT -> AJAR on open;")?;
//! assert!(matches!(judgement.outcome, Outcome::Refused { .. }));
//!
//! // …or data.
//! let linger = Edit::stay("Door", "AJAR", "SHUT").on(Guard::does("Key", "turn"));
//! assert!(session.learn(linger)?.is_admitted());
//! assert!(session.to_text()?.contains("on Key.rest goto SHUT;"));
//! # Ok::<(), asimovian::Error>(())
//! ```
//!
//! With `default-features = false` the crate leaves out the command line and its terminal stack.

// The commands use more of the core than the API does. The default build finds what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

pub use api::{
    Counterexample, Diagnostic, Edit, Error, Evolution, Guard, Joint, Judgement, Loader, Moment,
    Outcome, Property, Session, State, Step,
};
pub use budget::{Budget, Stop};
pub use engine::{Method, Mode, Verdict};
pub use learn::Operator;
pub use model::Class;

mod api;
mod behaviour;
mod buchi;
mod budget;
mod diagnostic;
mod engine;
mod evolve;
mod learn;
mod lower;
mod model;
mod print;
mod product;
mod repair;
mod report;
mod reverify;
mod session;
mod source;
mod syntax;
mod verify;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod complete;
#[cfg(feature = "cli")]
mod formats;
#[cfg(feature = "cli")]
mod io;
#[cfg(feature = "cli")]
mod lsp;
#[cfg(feature = "cli")]
mod paper;
#[cfg(feature = "cli")]
mod repl;
#[cfg(feature = "cli")]
mod serve;

#[cfg(all(feature = "cli", any(test, fuzzing)))]
#[doc(hidden)]
pub mod fuzzing;
