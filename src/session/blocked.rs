//! Why the live run cannot take a joint action.

use super::Session;
use crate::check::engine::RunError;
use crate::lang::print;
use crate::lang::source::Span;
use crate::model::{AgentId, JointAction, JointState};

/// The most agents that one message names.
const MOST_NAMED: usize = 3;

impl Session {
    /// A message that names the agents that block `action` in `state`, each with its rule.
    pub fn why_blocked(&self, state: &JointState, action: &JointAction) -> String {
        let plan = self.plan();
        if plan.overlay.contains_key(state) {
            let state = print::joint_state(plan, state);
            return format!(
                "{}: the joint plan has no entry for it in {state}",
                RunError::NotEnabled
            );
        }
        let blocks = |&id: &AgentId| plan[id].rows[state[id].index()].get(state, action).is_none();
        let blockers: Vec<_> = plan.stateful().map(|(id, _)| id).filter(blocks).collect();
        let tell = |&id: &AgentId| {
            let (agent, rule) = (&plan[id], self.blocking_rule(id, state, action));
            let how =
                rule.map_or("has no rule for it".into(), |rule| format!("blocks it by {rule}"));
            format!("`{}` in `{}` {how}", agent.name, &agent.states[state[id]])
        };
        let mut reasons: Vec<_> = blockers.iter().take(MOST_NAMED).map(tell).collect();
        if blockers.len() > MOST_NAMED {
            reasons.push(format!("and so on, {} agents in all", blockers.len()));
        }
        format!("{}: {}", RunError::NotEnabled, reasons.join("; "))
    }

    /// As it was written and where, unless a step has taken the entry away since.
    fn blocking_rule(
        &self,
        id: AgentId,
        state: &JointState,
        action: &JointAction,
    ) -> Option<String> {
        let (lowered, own) = (self.lowered(), state[id]);
        if lowered.plan[id].rows[own.index()].get(state, action).is_some() {
            return self.blocking_step(id, state, action);
        }
        let allow = lowered.map.state(id, own).allow.filter(|_| {
            let enabled = lowered.plan[id].rows[own.index()].enabled();
            enabled.and(&lowered.plan.does(id, action[id])).is_ok_and(|both| both.is_false())
        });
        let span = lowered.map.rule_for(id, state, action).or(allow)?;
        Some(self.cite(self.sources().text(span), Some(span)))
    }

    /// The latest step before which the agent had the entry.
    fn blocking_step(
        &self,
        id: AgentId,
        state: &JointState,
        action: &JointAction,
    ) -> Option<String> {
        let mut plan = self.plan().clone();
        let (kept, _) = self.kept().zip(self.engine.history()).find(|(_, change)| {
            change.take_back(&mut plan);
            plan[id].rows[state[id].index()].get(state, action).is_some()
        })?;
        Some(self.cite(&self.text_of(kept).unwrap_or_else(|_| "learn …".into()), kept.span))
    }

    fn cite(&self, text: &str, span: Option<Span>) -> String {
        let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let place = span.filter(|span| span.source < self.document.unused_sources).map(|span| {
            let source = &self.sources()[span.source];
            format!(" ({}:{})", source.name(), source.position(span.start).line)
        });
        format!("`{words}`{}", place.unwrap_or_default())
    }
}
