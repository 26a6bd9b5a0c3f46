//! The language's meaning, by brute force: a table entry for every joint action, and a search from
//! scratch for every question. It is written from the language reference and uses nothing in `src`.

mod edit;
mod formula;
mod plan;
mod property;
mod runs;

pub use edit::{Edit, Operation, Step};
pub use formula::{Formula, Infix, Prefix};
pub use plan::{Agent, Entry, Moment, Plan, Rule, State, Table};
pub use property::{Property, Watcher};
pub use runs::Run;
