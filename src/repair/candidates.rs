//! The single edits that would change a faulty run. A repair must hold at least one edit that does.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::RepairError;
use super::judge::{Fault, Judge};
use crate::behaviour::{Freedom, Seat};
use crate::lower::SourceMap;
use crate::model::{Condition, Edit, JointAction, JointState, Moment, Plan, StateId, TooLarge};

/// The most edits that are drawn from one fault.
const MAX_CANDIDATES: usize = 50_000;

/// The most moments of a run that are looked at, from its end.
const MAX_MOMENTS: usize = 256;

/// Edits against `fault` in `plan`, the plainest and the latest in the run first. None blocks
/// another agent.
pub fn candidates(
    judge: &Judge,
    plan: &Plan,
    map: &SourceMap,
    freedom: &Freedom,
    fault: &Fault,
) -> Result<Vec<Edit>, RepairError> {
    let moments = match &fault.trace {
        Some(trace) => {
            let backwards = trace.cycle.iter().rev().chain(trace.prefix.iter().rev());
            backwards.take(MAX_MOMENTS).cloned().collect()
        }
        None => every_edge(judge, plan)?,
    };
    // New entries are behaviour that nobody wrote, so only a lack of behaviour calls for them.
    let lacks_behaviour = fault.property.is_some_and(|property| judge.lacks_behaviour(property));
    let mut list = Candidates {
        plan,
        baseline: &judge.baseline,
        edits: Vec::new(),
        seen: FxHashSet::default(),
    };
    let mut narrow_redirects = Vec::new();
    for Moment { state, action } in &moments {
        for agent in freedom.agents(plan) {
            let seat = freedom.seat(agent, state);
            if lacks_behaviour && (action.is_none() || fault.trace.is_none()) {
                list.fill(&seat, state)?;
            }
            let Some(action) = action else { continue };
            list.give_up(&seat, action, freedom)?;
            list.redirect(&seat, state, action, vec![Condition::TRUE])?;
            narrow_redirects.push((seat, state, action));
        }
    }
    for (seat, state, action) in narrow_redirects {
        let mut guards = cubes(plan, action)?;
        guards.splice(0..0, written_guard(map, &seat, state, action));
        list.redirect(&seat, state, action, guards)?;
    }
    Ok(list.edits)
}

/// A moment for each edge and each dead end of the plan, since `possibly` has no run to blame.
fn every_edge(judge: &Judge, plan: &Plan) -> Result<Vec<Moment>, RepairError> {
    let behaviour = judge.explore(plan)?;
    let mut moments = Vec::new();
    for (state, fan) in behaviour.iter().take(MAX_MOMENTS) {
        if fan.edges.is_empty() {
            moments.push(Moment { state: state.clone(), action: None });
        }
        for target in fan.targets() {
            let action = fan.leading_to(|other| other == target).example(plan.agents.len());
            moments.push(Moment { state: state.clone(), action });
        }
    }
    Ok(moments)
}

/// What the rule that the author wrote for `action` covers. A wrong `goto` is wrong on just that,
/// which the table no longer shows if another rule has the same target.
fn written_guard(
    map: &SourceMap,
    seat: &Seat,
    state: &JointState,
    action: &JointAction,
) -> Option<Condition> {
    let written = map.state(seat.agent, state[seat.agent]);
    let rule = map.rule_for(seat.agent, state[seat.agent], action)?;
    written.covered_by(written.rules.iter().position(|&span| span == rule)?)
}

/// Conjunctions of the parts of `action`, the shortest first: all of them for a few agents, and
/// for more those of one part, two parts, and every part.
pub fn cubes(plan: &Plan, action: &JointAction) -> Result<Vec<Condition>, TooLarge> {
    let parts = action.iter().map(|(agent, own)| plan.does(agent, own));
    let parts: Vec<_> = parts.filter(|part| !part.is_true()).collect();
    let longest = match parts.len() {
        0..=4 => parts.len(),
        5..=12 => 2,
        _ => 1,
    };
    let mut cubes: IndexSet<Condition, FxBuildHasher> = parts.iter().cloned().collect();
    for _ in 1..longest {
        for shorter in 0..cubes.len() {
            for part in &parts {
                cubes.insert(cubes[shorter].and(part)?);
            }
        }
    }
    cubes.insert(Condition::all(parts)?);
    Ok(cubes.into_iter().collect())
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    GiveUp,
    Redirect,
    Fill,
}

struct Candidates<'a> {
    plan: &'a Plan,
    baseline: &'a Plan,
    edits: Vec<Edit>,
    /// The entries that edits of each kind have been drawn for.
    seen: FxHashSet<(Kind, Seat, Condition)>,
}

impl Candidates<'_> {
    fn is_new(&mut self, kind: Kind, seat: &Seat, entries: &Condition) -> bool {
        self.edits.len() < MAX_CANDIDATES
            && !entries.is_false()
            && self.seen.insert((kind, seat.clone(), entries.clone()))
    }

    fn give_up(
        &mut self,
        seat: &Seat,
        action: &JointAction,
        freedom: &Freedom,
    ) -> Result<(), TooLarge> {
        let (agent, own) = (seat.agent, action[seat.agent]);
        let (entries, does) = (seat.entries(self.plan)?, self.plan.does(agent, own));
        let spare = seat.spare(&entries, &entries.and(&does)?)?;
        if spare == entries.and(&does)? && self.is_new(Kind::GiveUp, seat, &spare) {
            self.edits.push(seat.give_up(own));
            let everywhere = Edit::DeleteActionEverywhere { agent, action: own };
            if !freedom.joint
                && !self.edits.contains(&everywhere)
                && self.is_always_spare(seat, &does)?
            {
                self.edits.push(everywhere);
            }
        }
        if seat.reacts(self.baseline)? {
            for cube in cubes(self.plan, action)? {
                let part = spare.and(&cube)?;
                if self.is_new(Kind::GiveUp, seat, &part) {
                    self.edits.push(seat.block(part));
                }
            }
        }
        Ok(())
    }

    /// Whether every row has another answer wherever it has the action that the agent `does`.
    fn is_always_spare(&self, seat: &Seat, does: &Condition) -> Result<bool, TooLarge> {
        for row in &self.plan[seat.agent].rows {
            let column = row.enabled().and(does)?;
            if seat.spare(&row.enabled(), &column)? != column {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn redirect(
        &mut self,
        seat: &Seat,
        state: &JointState,
        action: &JointAction,
        guards: Vec<Condition>,
    ) -> Result<(), TooLarge> {
        let Some((edge, from)) = seat.edge(self.plan, action)? else { return Ok(()) };
        for guard in guards {
            if self.is_new(Kind::Redirect, seat, &edge.and(&guard)?) {
                let targets =
                    self.targets(seat, state).into_iter().filter(|&to| to != from[seat.agent]);
                self.edits.extend(targets.map(|to| seat.redirect(&from, to, guard.clone())));
            }
        }
        Ok(())
    }

    fn fill(&mut self, seat: &Seat, state: &JointState) -> Result<(), TooLarge> {
        let (entries, answered) = (seat.entries(self.plan)?, seat.answered(self.plan)?);
        for own in self.plan[seat.agent].actions.ids() {
            let does = self.plan.does(seat.agent, own);
            let gaps = does.without(&entries)?;
            for on in [gaps.without(&answered)?, gaps] {
                if !self.is_new(Kind::Fill, seat, &on) {
                    continue;
                }
                for to in self.targets(seat, state) {
                    let mut target = state.clone();
                    target[seat.agent] = to;
                    let is_whole_action = on == does;
                    self.edits.push(match is_whole_action {
                        true => seat.take_up(own, vec![(on.clone(), target)]),
                        false => seat.fill(on.clone(), &target),
                    });
                }
            }
        }
        Ok(())
    }

    /// Every state of the agent: first those that the row leads to already, then the row's own.
    fn targets(&self, seat: &Seat, state: &JointState) -> IndexSet<StateId, FxBuildHasher> {
        let (agent, here) = (&self.plan[seat.agent], state[seat.agent]);
        agent.rows[here.index()]
            .targets()
            .into_iter()
            .chain([here])
            .chain(agent.states.ids())
            .collect()
    }
}
