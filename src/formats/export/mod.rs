//! Plans and automata as pictures, as tables, and as input to other checkers.
//!
//! Invariant: an export means what the plan means, or comes with a note that says how it differs.

mod boolean;
mod checkers;
mod hoa;
mod picture;
mod product;
mod table;

pub use checkers::{promela, smv};
pub use hoa::hoa;
pub use picture::Picture;
pub use table::{Layout, agent_tables, product_table};

use std::borrow::Cow;

use crate::lang::print::{NoTable, TooLong};
use crate::lang::syntax::quote;
use crate::model::{
    AgentId, Automaton, Claim, Condition, Property, StateId, TooLarge, Transition, Variable,
    VariableKind,
};
use crate::report::printable;

/// A file's text, and what its user must be told.
pub struct Export {
    pub text: String,
    pub notes: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    Condition(#[from] TooLarge),
    #[error(transparent)]
    Text(#[from] TooLong),
    #[error(transparent)]
    TextTable(#[from] NoTable),
    #[error("the product has more than {0} reachable {1}; export the agents one by one")]
    Product(usize, &'static str),
    #[error("the table has more than {0} cells; `--agent` picks one agent's")]
    Table(usize),
    #[error("`{0}` is about dead ends and not about infinite runs, so it has no automaton")]
    NoAutomaton(String),
}

/// `name` as a plan writes it, with any control character spelt out.
fn shown(name: &str) -> String {
    printable(&quote(name)).into_owned()
}

/// `text` made safe between `/*` and `*/`, in languages where those nest and where they do not.
fn commented(text: &str) -> String {
    format!("/* {} */", printable(text).replace("*/", "*\\/").replace("/*", "/\\*"))
}

/// The automaton that stands for `property`, and what it accepts.
fn automaton_of(property: &Property) -> Result<(Cow<'_, Automaton>, String), ExportError> {
    let name = shown(&property.name);
    match (&property.claim, property.automaton.as_deref()) {
        (Claim::Possibly(_), Some(automaton)) => {
            Ok((Cow::Borrowed(automaton), format!("the runs that {name} asks for")))
        }
        (_, Some(automaton)) => {
            Ok((Cow::Borrowed(automaton), format!("the runs that violate {name}")))
        }
        (Claim::Invariance { forbidden }, None) => {
            let to = |target, on, accepting| Transition { on, target: StateId(target), accepting };
            let mut before = vec![to(0, forbidden.not(), false), to(1, forbidden.clone(), false)];
            before.retain(|transition| !transition.on.is_false());
            let transitions = vec![before, vec![to(1, Condition::TRUE, true)]];
            let automaton = Automaton { initial: vec![StateId(0)], transitions };
            Ok((Cow::Owned(automaton), format!("the infinite runs that violate {name}")))
        }
        (_, None) => Err(ExportError::NoAutomaton(name)),
    }
}

/// The agent whose state or action `variable` is.
fn owner(variable: Variable) -> AgentId {
    match variable.kind() {
        VariableKind::State(agent) | VariableKind::Action(agent) => agent,
        VariableKind::Var(_) => unreachable!("no text declares a variable yet"),
    }
}
