//! The language's meaning, by brute force: a table entry for every situation, and a search from
//! scratch for every question. It is written from the language reference and uses nothing in `src`.

mod agent;
mod edit;
mod expression;
mod finite;
mod formula;
mod plan;
mod property;
mod runs;
mod tableau;

pub use agent::{Agent, Assignment, Effect, Entry, Numbers, Rule, State, Target};
pub use edit::{Edit, Operation, Step};
pub use expression::{Fault, Local, Scope};
pub use finite::Monitor;
pub use formula::{Arithmetic, Comparison, Formula, Infix, LIST, Prefix, Set, Term, Who};
pub use plan::{Moment, Plan, Table};
pub use property::{AutomatonState, Property};
pub use runs::{Assumption, Run};
