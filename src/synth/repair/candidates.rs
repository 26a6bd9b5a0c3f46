//! The single edits that would change a faulty run. A repair must hold at least one edit that does.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::error::{Fault, RepairError};
use super::judge::Judge;
use crate::lang::lower::SourceMap;
use crate::model::{
    ActionId, AgentId, Claim, Condition, Edit, JointAction, JointState, Plan, Rule, StateId,
    TooLarge, TraceStep, Variable,
};
use crate::synth::behaviour::{AgentRow, Behaviour, Editable, observed, thresholds};

/// The most edits that are drawn from one fault.
const MAX_CANDIDATES: usize = 50_000;

/// The most moments of a run that are looked at, from its end.
const MAX_MOMENTS: usize = 256;

/// In a plan with more agents than this, only those nearest to the fault are tried.
const MAX_AGENTS: usize = 12;

/// The most tests of variables that edits are narrowed by.
const MAX_THRESHOLDS: usize = 1024;

/// Edits against `fault` in `plan`, the plainest and the latest in the run first. None blocks
/// another agent.
pub fn candidates(
    judge: &Judge,
    plan: &Plan,
    map: &SourceMap,
    editable: &Editable,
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
    let agents = suspects(judge, plan, editable, fault);
    for TraceStep { state, action } in &moments {
        judge.engine.budget().check()?;
        for &agent in &agents {
            let agent_row = editable.agent_row(agent, state);
            let is_stuck = action.as_ref().is_none_or(|action| plan.next(state, action).is_none());
            if lacks_behaviour && (is_stuck || fault.trace.is_none()) {
                list.fill(&agent_row, state)?;
            }
            let Some(action) = action else { continue };
            list.give_up(&agent_row, state, action, editable)?;
            list.redirect(&agent_row, state, action, vec![Condition::TRUE])?;
            narrow_redirects.push((agent_row, state, action));
        }
    }
    for (agent_row, state, action) in &narrow_redirects {
        judge.engine.budget().check()?;
        let mut guards = cubes(plan, agent_row.agent, state, action)?;
        guards.splice(0..0, written_guard(map, agent_row, state, action));
        list.redirect(agent_row, state, action, guards)?;
    }
    let mut tests_left = MAX_THRESHOLDS;
    for (agent_row, state, action) in narrow_redirects {
        judge.engine.budget().check()?;
        for variable in observed(plan, agent_row.agent) {
            let tests = thresholds(plan, variable, state).into_iter();
            let new =
                tests.filter(|it| list.is_new(Kind::Test(action[agent_row.agent]), &agent_row, it));
            let tests: Vec<_> = new.take(tests_left).collect();
            tests_left -= tests.len();
            list.give_up_within(&agent_row, action, &tests)?;
            list.redirect(&agent_row, state, action, tests)?;
        }
    }
    Ok(list.edits)
}

/// The agents to try.
fn suspects(judge: &Judge, plan: &Plan, editable: &Editable, fault: &Fault) -> Vec<AgentId> {
    let agents = editable.agents(plan);
    let Some(trace) = fault.trace.as_ref().filter(|_| agents.len() > MAX_AGENTS) else {
        return agents;
    };
    let claim = fault.property.map_or(&Claim::NeverDeadlock, |property| judge.claim(property));
    let mut relevant = trace.relevant_agents(plan, claim, MAX_AGENTS);
    relevant.retain(|agent| agents.contains(agent));
    if relevant.is_empty() { agents } else { relevant }
}

/// A moment for each edge and each dead end of the plan, since `possibly` has no run to blame.
fn every_edge(judge: &Judge, plan: &Plan) -> Result<Vec<TraceStep>, RepairError> {
    let mut behaviour = judge.explore(plan)?;
    if behaviour.successors.is_empty() {
        behaviour = Behaviour::explore(plan, MAX_MOMENTS, judge.engine.budget())?;
    }
    let mut moments = Vec::new();
    for (state, successors) in behaviour.iter().take(MAX_MOMENTS) {
        if successors.edges.is_empty() {
            moments.push(TraceStep { state: state.clone(), action: None });
        }
        for target in successors.targets() {
            let action =
                successors.leading_to(|other| other == target).some_action(plan.agents.len())?;
            moments.push(TraceStep { state: state.clone(), action });
        }
    }
    Ok(moments)
}

/// What the rule that the author wrote for `action` covers. A wrong `goto` is wrong on just that,
/// which the table no longer shows if another rule has the same target.
fn written_guard(
    map: &SourceMap,
    agent_row: &AgentRow,
    state: &JointState,
    action: &JointAction,
) -> Option<Condition> {
    let written = map.state(agent_row.agent, state[agent_row.agent]);
    written.covered_by(map.rule_at(agent_row.agent, state, action)?)
}

/// Conjunctions of the parts of `action`, the shortest first: all of them for a few agents, and
/// for more those of one part, two parts, and every part. Among many agents, only those count that
/// `agent` heeds in `state`.
pub fn cubes(
    plan: &Plan,
    agent: AgentId,
    state: &JointState,
    action: &JointAction,
) -> Result<Vec<Condition>, TooLarge> {
    let heeded = plan[agent].rows[state[agent].index()].variables();
    let counts = |&(other, _): &(AgentId, _)| {
        plan.agents.len() <= MAX_AGENTS
            || other == agent
            || heeded.contains(&Variable::action(other))
    };
    let parts = action.iter().filter(counts).map(|(agent, own)| plan.does(agent, own));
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
    /// A test of a variable, for the entries with this action.
    Test(ActionId),
}

struct Candidates<'a> {
    plan: &'a Plan,
    baseline: &'a Plan,
    edits: Vec<Edit>,
    /// The entries that edits of each kind have been drawn for.
    seen: FxHashSet<(Kind, AgentRow, Condition)>,
}

impl Candidates<'_> {
    fn is_new(&mut self, kind: Kind, agent_row: &AgentRow, entries: &Condition) -> bool {
        self.edits.len() < MAX_CANDIDATES
            && !entries.is_false()
            && self.seen.insert((kind, agent_row.clone(), entries.clone()))
    }

    fn give_up(
        &mut self,
        agent_row: &AgentRow,
        state: &JointState,
        action: &JointAction,
        editable: &Editable,
    ) -> Result<(), TooLarge> {
        let (agent, own) = (agent_row.agent, action[agent_row.agent]);
        let (entries, does) = (agent_row.entries(self.plan)?, self.plan.does(agent, own));
        let spare = agent_row.spare(&entries, &entries.and(&does)?)?;
        if spare.is_equivalent_to(&entries.and(&does)?)
            && self.is_new(Kind::GiveUp, agent_row, &spare)
        {
            self.edits.push(agent_row.give_up(own));
            let everywhere = Edit::DeleteActionEverywhere { agent, action: own };
            if !editable.joint
                && !self.edits.contains(&everywhere)
                && self.is_always_spare(agent_row, &does)?
            {
                self.edits.push(everywhere);
            }
        }
        if agent_row.reacts(self.baseline)? {
            for cube in cubes(self.plan, agent, state, action)? {
                let part = spare.and(&cube)?;
                if self.is_new(Kind::GiveUp, agent_row, &part) {
                    self.edits.push(agent_row.block(part));
                }
            }
        } else if spare.mentions_states() && self.is_new(Kind::GiveUp, agent_row, &spare) {
            self.edits.push(agent_row.block(spare));
        }
        Ok(())
    }

    /// Gives up the agent's part in `action` where a test holds, and it has another answer.
    fn give_up_within(
        &mut self,
        agent_row: &AgentRow,
        action: &JointAction,
        tests: &[Condition],
    ) -> Result<(), TooLarge> {
        let entries = agent_row.entries(self.plan)?;
        let does = self.plan.does(agent_row.agent, action[agent_row.agent]);
        let spare = agent_row.spare(&entries, &does)?;
        for test in tests {
            let part = spare.and(test)?;
            if self.is_new(Kind::GiveUp, agent_row, &part.and(&entries)?) {
                self.edits.push(agent_row.block(part));
            }
        }
        Ok(())
    }

    /// Whether every row has another answer wherever it has the action that the agent `does`.
    fn is_always_spare(&self, agent_row: &AgentRow, does: &Condition) -> Result<bool, TooLarge> {
        for row in &self.plan[agent_row.agent].rows {
            let column = row.enabled().and(does)?;
            if !agent_row.spare(&row.enabled(), &column)?.is_equivalent_to(&column) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn redirect(
        &mut self,
        agent_row: &AgentRow,
        state: &JointState,
        action: &JointAction,
        guards: Vec<Condition>,
    ) -> Result<(), TooLarge> {
        let Some(Rule { on: edge, target: from, .. }) = agent_row.edge(self.plan, state, action)?
        else {
            return Ok(());
        };
        // A `move` takes all the rules with that target, whatever they assign.
        let row = &self.plan[agent_row.agent].rows[state[agent_row.agent].index()];
        let edge =
            if row.as_table().is_some() { edge } else { row.guard_of(Some(from[agent_row.agent])) };
        for guard in guards {
            if self.is_new(Kind::Redirect, agent_row, &edge.and(&guard)?) {
                let targets = self
                    .targets(agent_row, state)
                    .into_iter()
                    .filter(|&to| to != from[agent_row.agent]);
                self.edits.extend(targets.map(|to| agent_row.redirect(&from, to, guard.clone())));
            }
        }
        Ok(())
    }

    fn fill(&mut self, agent_row: &AgentRow, state: &JointState) -> Result<(), TooLarge> {
        let (entries, answered) = (agent_row.entries(self.plan)?, agent_row.answered(self.plan)?);
        for own in self.plan[agent_row.agent].actions.ids() {
            let does = self.plan.does(agent_row.agent, own);
            let gaps = does.without(&entries)?;
            for on in [gaps.without(&answered)?, gaps] {
                if !self.is_new(Kind::Fill, agent_row, &on) {
                    continue;
                }
                for to in self.targets(agent_row, state) {
                    let mut target = state.clone();
                    target[agent_row.agent] = to;
                    let is_whole_action = on == does && !self.plan[agent_row.agent].is_watcher;
                    self.edits.push(match is_whole_action {
                        true => agent_row.take_up(own, vec![Rule::goto(on.clone(), target)]),
                        false => agent_row.fill(on.clone(), &target),
                    });
                }
            }
        }
        Ok(())
    }

    /// Every state of the agent: first those that the row leads to already, then the row's own.
    fn targets(
        &self,
        agent_row: &AgentRow,
        state: &JointState,
    ) -> IndexSet<StateId, FxBuildHasher> {
        let (agent, here) = (&self.plan[agent_row.agent], state[agent_row.agent]);
        agent.rows[here.index()]
            .targets()
            .into_iter()
            .chain([here])
            .chain(agent.states.ids())
            .collect()
    }
}
