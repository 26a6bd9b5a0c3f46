//! Names a step by its effect on the table, whichever keyword wrote it.

use crate::model::{Row, StateId, Table, TooLarge};

/// The paper's name for what a step did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// Removed an edge.
    Delete,
    /// Removed some joint actions from an edge.
    Spec,
    /// Made a new edge from empty entries.
    Add,
    /// Gave an edge joint actions that had no entry.
    Gen,
    /// Moved joint actions from an edge to the state's self-loop.
    Stay,
    /// Moved a whole edge to a new target.
    DeleteAdd,
    /// Merged an edge into another.
    DeleteGen,
    /// Moved part of an edge to a new target.
    SpecAdd,
    /// Moved part of an edge to another.
    SpecGen,
    /// Any other effect on one row.
    Change,
    /// No effect.
    None,
    /// `delete action`.
    DeleteAction,
    /// `add action`.
    AddAction,
    /// A block of several edits.
    Batch,
    /// `new state`.
    NewState,
    /// Replaced whole agents.
    Revision,
}

impl Operator {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Delete => "delete",
            Self::Spec => "spec",
            Self::Add => "add",
            Self::Gen => "gen",
            Self::Stay => "stay",
            Self::DeleteAdd => "delete+add",
            Self::DeleteGen => "delete+gen",
            Self::SpecAdd => "spec+add",
            Self::SpecGen => "spec+gen",
            Self::Change => "change",
            Self::None => "none",
            Self::DeleteAction => "delete-action",
            Self::AddAction => "add-action",
            Self::Batch => "batch",
            Self::NewState => "new-state",
            Self::Revision => "revision",
        }
    }
}

/// The kinds of change that a step made to entries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effect {
    /// From a target to nothing.
    pub clears: bool,
    /// From nothing to a target.
    pub fills: bool,
    /// From one target to another, or to other values.
    pub redirects: bool,
}

impl Effect {
    /// Whether the plan may have a move that it did not have before.
    pub fn adds_moves(self) -> bool {
        self.fills || self.redirects
    }

    /// Whether the plan may have lost a move.
    pub fn removes_moves(self) -> bool {
        self.clears || self.redirects
    }

    /// What it may do to put `after` in place of `before`.
    pub(super) fn between(before: &Row, after: &Row) -> Result<Self, TooLarge> {
        if let Some((before, after)) = before.as_table().zip(after.as_table()) {
            let mut tally = Tally::default();
            before.diagram().zip(after.diagram(), |old, new| {
                tally.record(Table::entry_of(old).as_ref(), Table::entry_of(new).as_ref());
                0
            })?;
            return Ok(tally.effect);
        }
        let (old, new) = (before.enabled(), after.enabled());
        let [clears, fills, redirects] =
            [old.without(&new)?, new.without(&old)?, old.and(&new)?].map(|it| !it.is_false());
        Ok(Self { clears, fills, redirects })
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            clears: self.clears || other.clears,
            fills: self.fills || other.fills,
            redirects: self.redirects || other.redirects,
        }
    }
}

/// Watches the entries of one row change.
pub(super) struct Tally<State = StateId> {
    pub effect: Effect,
    first: Option<[Option<State>; 2]>,
    mixed: bool,
}

impl<State> Default for Tally<State> {
    fn default() -> Self {
        Self { effect: Effect::default(), first: None, mixed: false }
    }
}

impl<State: Clone + Eq> Tally<State> {
    pub fn record(&mut self, old: Option<&State>, new: Option<&State>) {
        if old != new {
            self.effect.clears |= new.is_none();
            self.effect.fills |= old.is_none();
            self.effect.redirects |= old.is_some() && new.is_some();
            let first = self.first.get_or_insert_with(|| [old.cloned(), new.cloned()]);
            self.mixed |= first.each_ref().map(Option::as_ref) != [old, new];
        }
    }

    /// Records that some entry kept its target and changed its values.
    pub fn record_new_values(&mut self, target: State) {
        (self.effect.redirects, self.mixed) = (true, true);
        self.first.get_or_insert([Some(target.clone()), Some(target)]);
    }

    pub fn is_empty(&self) -> bool {
        self.first.is_none()
    }

    /// The operator that turned one of `rows` into the other, where `own` is their own state.
    pub fn operator<R>(
        &self,
        [before, after]: [&R; 2],
        own: &State,
        leads_to: impl Fn(&R, &State) -> Result<bool, TooLarge>,
    ) -> Result<Operator, TooLarge> {
        let Some([old, new]) = &self.first else { return Ok(Operator::None) };
        let keeps_old_edge = old.as_ref().map(|target| leads_to(after, target)).transpose()?;
        let had_new_edge = new.as_ref().map(|target| leads_to(before, target)).transpose()?;
        Ok(match (keeps_old_edge, had_new_edge) {
            _ if self.mixed => Operator::Change,
            (Some(_), Some(_)) if new.as_ref() == Some(own) => Operator::Stay,
            (Some(false), None) => Operator::Delete,
            (Some(true), None) => Operator::Spec,
            (None, Some(false)) => Operator::Add,
            (None, Some(true)) => Operator::Gen,
            (Some(false), Some(false)) => Operator::DeleteAdd,
            (Some(false), Some(true)) => Operator::DeleteGen,
            (Some(true), Some(false)) => Operator::SpecAdd,
            (Some(true), Some(true)) => Operator::SpecGen,
            (None, None) => Operator::None,
        })
    }
}
