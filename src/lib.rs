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

pub use api::{Agent, Episode, Shield, Variable};
pub use api::{Comparison, Departure, Diff, Finding, Monitor};
pub use api::{
    Counterexample, Diagnostic, Edit, Error, Evolution, Guard, Joint, Judgement, Loader, Moment,
    Outcome, Property, Repair, Session, State, Step, WaysOut,
};
pub use api::{Drawing, Figure, Location, Report};
pub use budget::{Budget, Stop};
pub use check::engine::{EngineKind, Method, Mode, Verdict};
pub use check::monitor::Standing;
pub use model::Class;
pub use model::learn::Operator;
pub use synth::shield::Observed;

mod api;
mod budget;
mod check;
mod formats;
mod lang;
mod log;
mod model;
mod report;
mod session;
mod synth;

#[cfg(feature = "cli")]
mod app;
#[cfg(feature = "cli")]
mod paper;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use app::cli;
#[cfg(all(feature = "cli", any(test, fuzzing)))]
#[doc(hidden)]
pub use app::fuzzing;
