//! Validates the evidence, and shares no code with the searches that found it.
//!
//! It encodes the rows again, asks each property's questions again, and puts what each proof
//! claims to a SAT solver. Only a proof about a trap is checked with diagrams.

mod claims;
mod runs;
mod traps;

use self::claims::Auditor;
use super::bdd::Projections;
use super::effort::{Effort, Halt};
use super::evidence::Status;
use super::proof::Proof;
use super::prover::Prover;
use super::question::Question;
use super::system::System;
use super::translation;
use crate::check::checker::Position;
use crate::check::verdict::{Flaw, Verdict};
use crate::model::Plan;

/// Why evidence is not known to be valid.
enum Doubt {
    Flaw(&'static str),
    Halt(Halt),
}

impl<T: Into<Halt>> From<T> for Doubt {
    fn from(halt: T) -> Self {
        Self::Halt(halt.into())
    }
}

fn require(holds: bool, flaw: &'static str) -> Result<(), Doubt> {
    if holds { Ok(()) } else { Err(Doubt::Flaw(flaw)) }
}

/// The first flaw in the evidence for a known verdict.
pub fn audit(
    prover: &Prover,
    plan: &Plan,
    position: Option<&Position>,
    effort: &mut Effort,
) -> Result<Option<Flaw>, Halt> {
    let mut system = prover.context.system.clone();
    prover.translation.set_roots(&mut system, position);
    let has_rows = has_rows_of(&system, plan);
    system.encode_again();
    let mut projections = Projections::default();
    let dead_ends = translation::dead_ends(&mut system, &mut projections, effort)?;
    for property in
        (0..prover.properties().len()).filter(|&it| prover.verdict(it) != Verdict::Unknown)
    {
        let result = match prover.evidence.run(property) {
            Some(run) => {
                runs::validate(run, plan, (property, &prover.properties()[property]), position)
            }
            None => {
                let mut asked = prover.translation.lasting(&mut system, property);
                let known = (&dead_ends[..], &mut projections);
                asked.extend(prover.translation.changing(
                    &mut system,
                    (plan, property),
                    known,
                    effort,
                )?);
                require(has_rows, "the proofs are about other rows than the plan has")
                    .and_then(|()| validate(prover, property, asked, &mut system, effort))
            }
        };
        match result {
            Ok(()) => {}
            Err(Doubt::Flaw(reason)) => {
                return Ok(Some(Flaw { property, reason: reason.to_owned() }));
            }
            Err(Doubt::Halt(halt)) => return Err(halt),
        }
    }
    Ok(None)
}

/// Whether `system` has the rows of `plan` in every state that a run could come to.
fn has_rows_of(system: &System, plan: &Plan) -> bool {
    plan.stateful().all(|(id, agent)| {
        let module = &system.modules[id.index()];
        let mut states: Vec<_> =
            system.roots[module.registers[0].0].iter().map(|it| it as usize).collect();
        let mut is_seen = vec![false; agent.rows.len()];
        while let Some(state) = states.pop() {
            if !std::mem::replace(&mut is_seen[state], true) {
                states.extend(agent.rows[state].targets().iter().map(|target| target.index()));
            }
        }
        (0..is_seen.len()).all(|it| !is_seen[it] || module.rows[it] == agent.rows[it])
    })
}

/// Validates each proof of `property`, and that together they answer all that is `asked`.
fn validate(
    prover: &Prover,
    property: usize,
    mut asked: Vec<Question>,
    system: &mut System,
    effort: &mut Effort,
) -> Result<(), Doubt> {
    let mut answered = rustc_hash::FxHashSet::default();
    for obligation in prover.evidence.obligations().iter().filter(|it| it.property == property) {
        let Status::Proved(proof) = &obligation.status else { continue };
        let mut auditor = Auditor { system, effort, solver: Default::default() };
        match (&obligation.question, proof) {
            (Question::Reach(goals), Proof::Sets(certificate)) => {
                auditor.safety(goals, certificate)?
            }
            (Question::Reach(goals), Proof::Induction(proof)) => auditor.induction(goals, proof)?,
            (Question::Cycle(acceptance), Proof::NoCycle(proof)) => {
                auditor.liveness(acceptance, proof)?
            }
            (
                question @ (Question::Trap(_) | Question::UnfairTrap(_)),
                Proof::Sets(certificate),
            ) => {
                auditor.invariant(certificate)?;
                traps::validate(question, certificate, system, effort)?;
            }
            _ => return Err(Doubt::Flaw("a proof is of the wrong kind")),
        }
        match &obligation.question {
            Question::Reach(goals) => answered.extend(goals.iter().copied()),
            question => asked.retain(|other| other != question),
        }
    }
    let is_answered = |it: &Question| matches!(it, Question::Reach(goals) if goals.iter().all(|goal| answered.contains(goal)));
    require(asked.iter().all(is_answered), "a part of the property has no proof")
}
