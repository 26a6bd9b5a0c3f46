//! The evidence for each property, and how to take back changes to it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::proof::Proof;
use super::question::Question;
use super::search::Broken;
use crate::model::Trace;

/// A question that a property needs answered.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub property: usize,
    pub question: Question,
    pub status: Status,
    /// Whether it depends on which situations have entries.
    pub is_changing: bool,
}

#[derive(Clone, Debug)]
pub enum Status {
    Open(Option<Broken>),
    Proved(Proof),
    /// It is part of another, or no longer asked.
    Retired,
}

/// A run that answers one of a property's questions.
#[derive(Debug)]
pub struct Run {
    pub trace: Trace,
    pub kind: RunKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunKind {
    /// Its last step is a goal.
    Step,
    Lasso,
    DeadEnd,
    Trap,
    /// Its last action is not enabled.
    Veto,
}

#[derive(Clone, Debug, Default)]
pub struct Evidence {
    obligations: Vec<Obligation>,
    /// For each property, the obligations that are open.
    open: Vec<BTreeSet<usize>>,
    runs: Vec<Option<Arc<Run>>>,
    /// For each agent, at least the obligations whose proofs speak of it.
    users: Vec<BTreeSet<usize>>,
    log: Vec<Undo>,
}

#[derive(Clone, Debug)]
enum Undo {
    Added,
    Status(usize, Status),
    Run(usize, Option<Arc<Run>>),
}

impl Evidence {
    pub fn new(properties: usize, agents: usize) -> Self {
        let (open, users) = (vec![BTreeSet::new(); properties], vec![BTreeSet::new(); agents]);
        Self { open, users, runs: vec![None; properties], ..Self::default() }
    }

    pub fn obligations(&self) -> &[Obligation] {
        &self.obligations
    }

    pub fn open(&self, property: usize) -> &BTreeSet<usize> {
        &self.open[property]
    }

    pub fn run(&self, property: usize) -> Option<&Run> {
        self.runs[property].as_deref()
    }

    /// The obligations whose proofs speak of `agent`, with those proofs.
    pub fn users(&self, agent: usize) -> Vec<(usize, Proof)> {
        let proof = |&id: &usize| match self.obligations.get(id).map(|it| &it.status) {
            Some(Status::Proved(proof)) if proof.includes(agent) => Some((id, proof.clone())),
            _ => None,
        };
        self.users[agent].iter().filter_map(proof).collect()
    }

    /// Adds an open obligation, and returns its number.
    pub fn add(&mut self, property: usize, question: Question, is_changing: bool) -> usize {
        let id = self.obligations.len();
        self.obligations.push(Obligation {
            property,
            question,
            status: Status::Open(None),
            is_changing,
        });
        self.open[property].insert(id);
        self.log.push(Undo::Added);
        id
    }

    pub fn set_status(&mut self, id: usize, status: Status) {
        if let Status::Proved(proof) = &status {
            for agent in proof.modules() {
                self.users.get_mut(agent).map(|users| users.insert(id));
            }
        }
        let before = self.replace(id, status);
        self.log.push(Undo::Status(id, before));
    }

    fn replace(&mut self, id: usize, status: Status) -> Status {
        let obligation = &mut self.obligations[id];
        match status {
            Status::Open(_) => self.open[obligation.property].insert(id),
            _ => self.open[obligation.property].remove(&id),
        };
        std::mem::replace(&mut obligation.status, status)
    }

    pub fn set_run(&mut self, property: usize, run: Option<Run>) {
        let before = std::mem::replace(&mut self.runs[property], run.map(Arc::new));
        self.log.push(Undo::Run(property, before));
    }

    /// Exchanges all the runs for `runs`, which no rollback undoes.
    pub fn swap_runs(&mut self, runs: &mut Vec<Option<Arc<Run>>>) {
        std::mem::swap(&mut self.runs, runs);
    }

    pub fn commit(&mut self) {
        self.log.clear();
    }

    pub fn roll_back(&mut self) {
        while let Some(undo) = self.log.pop() {
            match undo {
                Undo::Added => {
                    self.replace(self.obligations.len() - 1, Status::Retired);
                    self.obligations.pop();
                }
                Undo::Status(id, status) => drop(self.replace(id, status)),
                Undo::Run(property, run) => self.runs[property] = run,
            }
        }
    }
}
