//! Plans and automata as pictures, as tables, and as input to other checkers.
//!
//! Invariant: an export means what the plan means, or comes with a note that says how it differs.

mod automaton;
mod checkers;
mod hoa;
mod outcome;
mod picture;
mod product;
mod table;
mod text;

pub use checkers::{aiger, promela, smv};
pub use hoa::hoa;
pub use outcome::{Export, ExportError};
pub use picture::Picture;
pub use table::{Layout, agent_tables, product_table};

use outcome::{Notes, Refusal};
use text::{commented, shown};
