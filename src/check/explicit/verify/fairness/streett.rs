//! Whether a component has a fair, accepting cycle, and if not, why.

use std::rc::Rc;

use crate::budget::{List, Stop};
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{Components, Edge, Graph, Node};
use crate::model::{Assumption, Condition};

/// One strongly connected component, under the steps that satisfy `allowed`.
#[derive(Clone)]
pub struct Part {
    pub components: Rc<Components>,
    pub at: usize,
    pub allowed: Condition,
}

/// Why no fair, accepting run stays in a set of nodes by its allowed steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Excuse {
    /// No step within the set satisfies this; or, if `only_accepting`, no accepting one.
    pub unseen: Condition,
    pub only_accepting: bool,
    /// If `unseen` are responses, the steps without their triggers. A fair run takes no others in
    /// the end, and the set is split again under these.
    pub rest: Option<Condition>,
}

pub enum Finding {
    Unfair(Excuse),
    /// A cycle through all its steps is fair. It has no response to these assumptions, and so
    /// none of their triggers.
    Fair {
        unanswered: Vec<usize>,
    },
}

impl Excuse {
    pub fn never(unseen: Condition) -> Self {
        Self { unseen, only_accepting: false, rest: None }
    }
}

impl Part {
    /// Each of `components`, in order.
    pub fn all(components: Components, allowed: Condition) -> impl Iterator<Item = Self> {
        let (count, components) = (components.len(), Rc::new(components));
        let part =
            move |at| Self { components: Rc::clone(&components), at, allowed: allowed.clone() };
        (0..count).map(part)
    }

    pub fn members(&self) -> &[Node] {
        self.components.members(self.at)
    }

    pub fn level(&self) -> u32 {
        self.components.get(self.at).level
    }

    pub fn has(&self, node: Node) -> bool {
        self.components.of(node) == Some(self.at)
    }

    /// The allowed steps that satisfy `condition`.
    pub fn steps_with(&self, condition: &Condition) -> Result<Condition, Stop> {
        self.allowed.and(condition).map_err(|_| Stop::Memory)
    }

    pub fn examine<P: Product>(
        &self,
        graph: &mut Graph<P>,
        fairness: &[Assumption],
    ) -> Result<Finding, Stop> {
        let unfair = |excuse| Ok(Finding::Unfair(excuse));
        if !self.components.get(self.at).is_cyclic {
            return unfair(Excuse::never(self.allowed.clone()));
        } else if !self.has_step(graph, &self.allowed, true)? {
            return unfair(Excuse { only_accepting: true, ..Excuse::never(self.allowed.clone()) });
        }
        let (mut unanswered, mut starved, mut triggers) = (Vec::new(), Vec::new(), Vec::new());
        for (at, Assumption { form, .. }) in fairness.iter().enumerate() {
            let responses = self.steps_with(form.response())?;
            if self.has_step(graph, &responses, false)? {
                continue;
            }
            match form.trigger() {
                None => return unfair(Excuse::never(responses)),
                Some(trigger) if self.has_step(graph, &self.steps_with(trigger)?, false)? => {
                    starved.push(at);
                    triggers.push(trigger.clone());
                }
                Some(_) => unanswered.push(at),
            }
        }
        if starved.is_empty() {
            return Ok(Finding::Fair { unanswered });
        }
        let rest = self.steps_with(&Condition::any(triggers).map_err(|_| Stop::Memory)?.not())?;
        unfair(Excuse {
            rest: Some(rest),
            ..Excuse::never(answering(&self.allowed, fairness, &starved)?)
        })
    }

    /// Its components under the steps that satisfy `rest`.
    pub fn split<P: Product>(
        &self,
        graph: &mut Graph<P>,
        rest: Condition,
    ) -> Result<impl Iterator<Item = Self> + use<P>, Stop> {
        let monitor = graph.restriction(&rest)?;
        let components =
            Components::new(&mut graph.under(&monitor), self.members(), |node| self.has(node))?;
        Ok(Self::all(components, rest))
    }

    /// A fair component within this one.
    pub fn find_fair<P: Product>(
        self,
        graph: &mut Graph<P>,
        fairness: &[Assumption],
    ) -> Result<Option<Self>, Stop> {
        let mut waiting = vec![self];
        while let Some(part) = waiting.pop() {
            match part.examine(graph, fairness)? {
                Finding::Fair { .. } => return Ok(Some(part)),
                Finding::Unfair(Excuse { rest: Some(rest), .. }) => {
                    waiting.extend(part.split(graph, rest)?)
                }
                Finding::Unfair(_) => {}
            }
        }
        Ok(None)
    }

    fn has_step<P: Product>(
        &self,
        graph: &mut Graph<P>,
        condition: &Condition,
        only_accepting: bool,
    ) -> Result<bool, Stop> {
        let monitor = graph.restriction(condition)?;
        let mut graph = graph.under(&monitor);
        for &node in self.members() {
            if successor_in(&mut graph, node, only_accepting, |next| self.has(next))?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Those of `steps` that answer one of the assumptions at `places`.
pub fn answering(
    steps: &Condition,
    fairness: &[Assumption],
    places: &[usize],
) -> Result<Condition, Stop> {
    let responses = places.iter().map(|&at| fairness[at].form.response().clone());
    Condition::any(responses.collect()).and_then(|any| steps.and(&any)).map_err(|_| Stop::Memory)
}

/// A node that `wanted` accepts, and that a ranked edge leads to from `node`.
pub fn successor_in<P: Product>(
    graph: &mut Graph<P>,
    node: Node,
    only_accepting: bool,
    wanted: impl Fn(Node) -> bool,
) -> Result<Option<Node>, Stop> {
    let mut neighbours = List::default();
    let counts = |edge: &Edge<P::Guard>| edge.fall >= Some(only_accepting.into());
    graph.successors(node, counts, &mut neighbours)?;
    Ok(neighbours.iter().map(|neighbour| neighbour.node).find(|&next| wanted(next)))
}
