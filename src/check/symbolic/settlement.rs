//! The searches for one property's open obligations, which take turns as their methods do.

use std::collections::VecDeque;
use std::sync::Arc;

use super::context::Context;
use super::effort::{Effort, Halt};
use super::evidence::{Evidence, RunKind, Status};
use super::question::{Goal, Question};
use super::search::{Answer, Method, Search, TURN};
use super::system::{End, Sketch, sorted};

/// Once this many searches have had a round in vain, the others wait. The parts are then probably
/// not local, and are also searched as one.
const FEW: usize = 4;

/// Parts that would take more work than this in all are also searched as one.
const LONG: u64 = 1 << 25;

pub struct Settlement {
    pub property: usize,
    /// The obligations, each with its search once that has begun.
    waiting: VecDeque<(usize, Option<Box<Search>>)>,
    /// Those of all the obligations. A run to any of them settles the property.
    goals: Arc<[Goal]>,
    /// The search for several obligations as one.
    pool: Option<(Vec<usize>, Search)>,
    /// Parts of one property tend to be alike, so what proved the last is tried first.
    favourite: Method,
    rounds: u32,
}

pub enum Settled {
    Proved,
    Run(Sketch, RunKind),
}

impl Settlement {
    pub fn new(property: usize, obligations: &[usize], evidence: &Evidence) -> Self {
        let waiting = obligations.iter().map(|&id| (id, None)).collect();
        let goals = goals_of(obligations, evidence);
        Self { property, waiting, goals, pool: None, favourite: Method::Localisation, rounds: 0 }
    }

    pub fn round(
        &mut self,
        context: &mut Context,
        evidence: &mut Evidence,
        effort: &mut Effort,
    ) -> Result<Option<Settled>, Halt> {
        let (mut failures, mut proved, start) = (0, 0, effort.spent());
        let mut is_long = false;
        while failures < FEW
            && !is_long
            && let Some((id, search)) = self.waiting.get_mut(failures)
        {
            let search = search.get_or_insert_with(|| {
                let obligation = &evidence.obligations()[*id];
                let broken = if let Status::Open(broken) = &obligation.status {
                    broken.clone()
                } else {
                    None
                };
                let mut search = Search::new(
                    &context.system,
                    obligation.question.clone(),
                    broken,
                    self.favourite,
                );
                search.watched = Some(Arc::clone(&self.goals));
                Box::new(search)
            });
            match catch_up(search, self.rounds, context, effort)? {
                Some(Answer::Run(sketch)) => return Ok(Some(found(sketch, &search.question))),
                Some(Answer::Proof(proof)) => {
                    self.favourite = Method::of(&proof);
                    evidence.set_status(*id, Status::Proved(proof));
                    self.waiting.remove(failures);
                    proved += 1;
                    // The parts about each two of many agents may be one question about invariants.
                    let (left, spent) = (self.waiting.len(), effort.spent() - start);
                    is_long = left > FEW * context.system.agents
                        && spent > (16 * TURN) << self.rounds.min(32)
                        && spent / proved * left as u64 > LONG;
                }
                None => failures += 1,
            }
        }
        if self.waiting.len() > FEW
            && let Some(run) = self.search_as_one(context, evidence, is_long, effort)?
        {
            return Ok(Some(run));
        }
        self.rounds += 1;
        Ok(self.waiting.is_empty().then_some(Settled::Proved))
    }

    /// With `is_whole` it takes in the parts that are proved too, so that no step has many to mend.
    fn search_as_one(
        &mut self,
        context: &mut Context,
        evidence: &mut Evidence,
        is_whole: bool,
        effort: &mut Effort,
    ) -> Result<Option<Settled>, Halt> {
        let is_changing = evidence.obligations()[self.waiting[0].0].is_changing;
        let (members, search) = self.pool.get_or_insert_with(|| {
            let is_alike = |&id: &usize| {
                let obligation = &evidence.obligations()[id];
                obligation.question.goals().is_some() && obligation.is_changing == is_changing
            };
            let proved = evidence.obligations().iter().enumerate().filter(|(_, it)| {
                is_whole && it.property == self.property && matches!(it.status, Status::Proved(_))
            });
            let all = proved.map(|(id, _)| id).chain(self.waiting.iter().map(|&(id, _)| id));
            let members = sorted(all.filter(is_alike));
            let question = Question::Reach(goals_of(&members, evidence));
            (members, Search::new(&context.system, question, None, Method::Localisation))
        });
        if members.is_empty() {
            return Ok(None);
        }
        match catch_up(search, self.rounds + FEW.ilog2(), context, effort)? {
            Some(Answer::Run(sketch)) => return Ok(Some(found(sketch, &search.question))),
            Some(Answer::Proof(proof)) => {
                let is_changing = evidence.obligations()[members[0]].is_changing;
                members.iter().for_each(|&id| evidence.set_status(id, Status::Retired));
                let id = evidence.add(self.property, search.question.clone(), is_changing);
                evidence.set_status(id, Status::Proved(proof));
                self.waiting.retain(|(id, _)| members.binary_search(id).is_err());
                self.pool = None;
            }
            None => {}
        }
        Ok(None)
    }

    /// For people.
    pub fn tried(&self, context: &Context) -> String {
        let mut searches = self.waiting.iter().filter_map(|(_, search)| search.as_ref());
        searches
            .next()
            .map_or_else(|| "nothing yet".to_owned(), |search| search.tried(&context.system))
    }
}

fn goals_of(obligations: &[usize], evidence: &Evidence) -> Arc<[Goal]> {
    let goals = obligations.iter().filter_map(|&id| evidence.obligations()[id].question.goals());
    goals.flatten().copied().collect()
}

/// Gives `search` every round up to `last`.
fn catch_up(
    search: &mut Search,
    last: u32,
    context: &mut Context,
    effort: &mut Effort,
) -> Result<Option<Answer>, Halt> {
    while search.rounds <= last {
        if let Some(answer) = search.round(context, effort)? {
            return Ok(Some(answer));
        }
    }
    Ok(None)
}

fn found(sketch: Sketch, question: &Question) -> Settled {
    let kind = match (question, sketch.end) {
        (Question::Trap(_) | Question::UnfairTrap(_), _) => RunKind::Trap,
        (_, End::Step) => RunKind::Step,
        (_, End::State) => RunKind::DeadEnd,
        (_, End::Loop(_)) => RunKind::Lasso,
    };
    Settled::Run(sketch, kind)
}
