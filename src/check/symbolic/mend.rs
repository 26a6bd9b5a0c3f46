//! What a step leaves of the evidence.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::bdd::Certificate;
use super::effort::{Effort, Halt};
use super::evidence::{Obligation, Run, RunKind, Status};
use super::proof::Proof;
use super::prover::Prover;
use super::question::Question;
use super::search::Broken;
use super::system::Edit;
#[cfg(test)]
use super::testing::{Fault, overlooks};
use super::translation;
use crate::check::verdict::Method;
use crate::model::learn::{Change, RowId};
use crate::model::{Claim, Plan, TraceStep};

/// How each property that a step has touched must be settled.
pub type Touched = BTreeMap<usize, Method>;

impl Prover {
    /// Opens the obligations whose proofs `edits` may have broken, and drops the runs that they may
    /// have. The system has the edits already, and `plan` has `change`.
    pub fn invalidate(
        &mut self,
        plan: &Plan,
        change: &Change,
        edits: &[Edit],
        effort: &mut Effort,
    ) -> Result<Touched, Halt> {
        let mut touched = Touched::new();
        let mut note = |property, method: Method| {
            touched.entry(property).and_modify(|it| *it = method.max(*it)).or_insert(method);
        };
        for (id, proof) in edits
            .iter()
            .flat_map(|edit| self.evidence.users(edit.agent))
            .collect::<BTreeMap<_, _>>()
        {
            let broken = self.damage(id, proof, edits, effort)?;
            note(
                self.evidence.obligations()[id].property,
                if broken.is_some() { Method::Incremental } else { Method::Local },
            );
            broken.into_iter().for_each(|it| self.evidence.set_status(id, Status::Open(Some(it))));
        }
        let has_other_entries = edits.iter().any(|edit| edit.has_other_entries);
        #[cfg(test)]
        let has_other_entries = has_other_entries && !overlooks(Fault::NewDeadEnds);
        if has_other_entries {
            self.ask_again(plan, edits, effort)?
                .into_iter()
                .for_each(|it| note(it, Method::Incremental));
        }
        for property in (0..self.properties().len()).filter(|_| !edits.is_empty()) {
            if self
                .evidence
                .run(property)
                .is_some_and(|run| !survives(run, plan, change, has_other_entries))
            {
                self.evidence.set_run(property, None);
                note(property, Method::Incremental);
            }
        }
        Ok(touched)
    }

    /// `None` if the proof is still valid.
    fn damage(
        &self,
        id: usize,
        proof: Proof,
        edits: &[Edit],
        effort: &mut Effort,
    ) -> Result<Option<Broken>, Halt> {
        let system = &self.context.system;
        let mut survives = |certificate: &Certificate| {
            edits.iter().try_fold(true, |all, edit| {
                Ok::<_, Halt>(all && certificate.survives(system, edit, effort)?)
            })
        };
        let (is_valid, keeps_rest) = match (&proof, &self.evidence.obligations()[id].question) {
            // With no step in it, an induction asks of the agents only where they have entries.
            (Proof::Induction(proof), _)
                if proof.depth == 0 && !edits.iter().any(|edit| edit.has_other_entries) =>
            {
                let mut invariants = proof.invariants.iter().map(|it| &it.certificate);
                (invariants.try_fold(true, |all, it| Ok::<_, Halt>(all && survives(it)?))?, true)
            }
            (Proof::Induction(_), _) | (_, Question::UnfairTrap(_)) => (false, false),
            (Proof::Sets(certificate), _) => (survives(certificate)?, false),
            (Proof::NoCycle(proof), _) => (
                false,
                proof.rest.as_ref().map_or(Ok(false), |(_, certificate)| survives(certificate))?,
            ),
        };
        #[cfg(test)]
        let is_valid = is_valid
            || overlooks(if let Proof::NoCycle(_) = proof {
                Fault::BrokenCycleProof
            } else {
                Fault::BrokenSets
            });
        Ok((!is_valid)
            .then_some(Broken { proof, keeps_rest: keeps_rest.then_some(system.version) }))
    }

    /// Brings up to date the questions that depend on which situations have entries, and returns
    /// the properties that have new ones.
    fn ask_again(
        &mut self,
        plan: &Plan,
        edits: &[Edit],
        effort: &mut Effort,
    ) -> Result<Vec<usize>, Halt> {
        let system = &mut self.context.system;
        let dead_ends = translation::dead_ends(system, &mut self.projections, effort)?;
        let has_other_dead_ends = self.dead_ends.as_deref() != Some(&dead_ends);
        let may_block = edits.iter().any(|edit| system.blockers.contains(&edit.agent));
        let mut renewed = Vec::new();
        for (property, claim) in
            self.translation.clone().properties.iter().map(|it| &it.claim).enumerate()
        {
            let has_traps = matches!(claim, Claim::Recovery { .. } | Claim::StaysFair);
            let reads_entries = match claim {
                Claim::StaysFair => !translation::has_only_weak_fairness(plan),
                _ => matches!(claim, Claim::NoVeto),
            };
            if has_other_dead_ends || reads_entries || has_traps && may_block {
                let known = (&dead_ends[..], &mut self.projections);
                let questions = self.translation.changing(
                    &mut self.context.system,
                    (plan, property),
                    known,
                    effort,
                )?;
                renewed.extend(self.replace_questions(property, questions).then_some(property));
            }
        }
        self.dead_ends = Some(dead_ends.into());
        Ok(renewed)
    }

    /// Keeps the obligations that ask for goals which are still wanted. Says whether any is new.
    fn replace_questions(&mut self, property: usize, mut questions: Vec<Question>) -> bool {
        let mut wanted: FxHashSet<_> =
            questions.iter().filter_map(Question::goals).flatten().copied().collect();
        for id in 0..self.evidence.obligations().len() {
            let Obligation { property: own, question, status, is_changing } =
                &self.evidence.obligations()[id];
            if *own == property && *is_changing && !matches!(status, Status::Retired) {
                match question
                    .goals()
                    .filter(|goals| goals.iter().all(|goal| wanted.contains(goal)))
                {
                    Some(kept) => kept.iter().for_each(|goal| _ = wanted.remove(goal)),
                    None => self.evidence.set_status(id, Status::Retired),
                }
            }
        }
        questions.retain(|it| {
            it.goals().is_none_or(|goals| goals.iter().any(|goal| wanted.contains(goal)))
        });
        let is_renewed = !questions.is_empty();
        for question in questions {
            self.evidence.add(property, question, true);
        }
        is_renewed
    }
}

/// Whether `run` is still an answer, now that `plan` has `change`.
fn survives(run: &Run, plan: &Plan, change: &Change, has_other_entries: bool) -> bool {
    let Run { trace, kind } = run;
    #[cfg(test)]
    if overlooks(Fault::BrokenRun) {
        return true;
    }
    if *kind == RunKind::Trap
        || has_other_entries && matches!(kind, RunKind::DeadEnd | RunKind::Veto)
    {
        return false;
    }
    let is_edited = |step: &TraceStep| {
        change.places().any(|place| match place {
            RowId::Agent(agent, state) => step.state[agent] == state,
            RowId::Joint(state) => step.state == *state,
        })
    };
    let following = trace.moments().skip(1).chain(trace.cycle.first()).map(Some).chain([None]);
    trace.moments().zip(following).filter(|(step, _)| is_edited(step)).all(|(step, following)| {
        let next = step.action.as_ref().and_then(|action| plan.next(&step.state, action));
        following
            .map_or(next.is_some() || *kind != RunKind::Step, |it| next.as_ref() == Some(&it.state))
    })
}
