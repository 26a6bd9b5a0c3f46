//! What an expression comes to.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::fault::Hazard;
use super::terms::TriggerId;
use crate::lang::source::Span;
use crate::model::FormulaId;
use crate::model::expression::TermId;

/// How deep lists may nest.
pub const MAX_LIST_DEPTH: usize = 32;

#[derive(Clone, Debug)]
pub struct Value {
    pub kind: Kind,
    /// How it can fail at the step at which it is evaluated.
    pub hazard: Hazard,
    /// How it can fail under a temporal operator, where no guard of this step helps.
    pub later: Hazard,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Integer(TermId),
    Truth(Truth),
    /// With the place of its first temporal operator.
    Temporal(FormulaId, Span),
    List(List),
    /// A list that depends on the situation: each item, after the condition for its being there.
    Items(Arc<[(TermId, TermId)]>),
    /// `low..high`, or `low..<high` if it is open.
    Range {
        low: TermId,
        high: TermId,
        is_open: bool,
    },
    /// What no situation evaluates without a fault. It passes for a value of any type.
    Undefined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Truth {
    pub term: TermId,
    /// Whether it is written with atoms and connectives alone, outside any family or fold. It then
    /// has a diagram, and it is not by design that it is always false.
    pub is_plain: bool,
    /// The implications that it asserts.
    pub triggers: Option<TriggerId>,
}

impl Truth {
    pub fn computed(term: TermId) -> Self {
        Self { term, is_plain: false, triggers: None }
    }
}

impl From<Kind> for Value {
    fn from(kind: Kind) -> Self {
        Self { kind, hazard: None, later: None }
    }
}

impl Kind {
    pub fn truth(term: TermId) -> Self {
        Self::Truth(Truth::computed(term))
    }

    pub fn noun(&self) -> &'static str {
        match self {
            Self::Integer(_) | Self::Undefined => "an integer",
            Self::Truth(_) => "a truth value",
            Self::Temporal(..) => "a temporal formula",
            Self::List(_) | Self::Items(_) => "a list",
            Self::Range { .. } => "a range",
        }
    }
}

/// An integer or a list that reads nothing of the situation.
#[derive(Clone, Debug)]
pub enum Constant {
    Integer(i64),
    List(List),
}

/// Lists compare by identity, which is enough to tell that a call has been made before.
#[derive(Clone, Debug)]
pub struct List {
    pub items: Arc<[Constant]>,
    pub depth: usize,
}

impl List {
    pub fn new(items: Vec<Constant>) -> Self {
        let depth = |item: &Constant| if let Constant::List(list) = item { list.depth } else { 0 };
        Self { depth: 1 + items.iter().map(depth).max().unwrap_or(0), items: items.into() }
    }

    /// Its items, unless one is a list.
    pub fn integers(&self) -> Option<Vec<i64>> {
        let integer = |item: &_| if let Constant::Integer(it) = *item { Some(it) } else { None };
        self.items.iter().map(integer).collect()
    }
}

impl PartialEq for List {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.items, &other.items)
    }
}

impl Eq for List {}

impl Hash for List {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.items).hash(state);
    }
}

impl Constant {
    /// Writes about `room` more items, and then `…`.
    fn write(&self, f: &mut fmt::Formatter<'_>, room: &mut usize) -> fmt::Result {
        *room = room.saturating_sub(1);
        let list = match self {
            Self::Integer(value) => return write!(f, "{value}"),
            Self::List(list) => list,
        };
        f.write_str("[")?;
        for (nth, item) in list.items.iter().enumerate() {
            f.write_str(if nth == 0 { "" } else { ", " })?;
            if *room == 0 {
                return f.write_str("…]");
            }
            item.write(f, room)?;
        }
        f.write_str("]")
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, &mut 100)
    }
}
