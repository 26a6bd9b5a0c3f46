//! Writes the naive model as `.plan` text, in any of its spellings and with as few parentheses as
//! the language needs.

mod declarations;
mod formulas;
mod names;
mod padding;
mod steps;
mod writer;

pub use names::{action_entries, property_name, state_entries};
pub use padding::Padding;
pub use writer::Writer;
