//! What a file's claims say of another version's actions, states and values.
//!
//! Only the text can tell: with two actions, `never A.a` and `always A.b` lower alike. So the text
//! is lowered again, against its own declarations with the other version's added.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Scope;
use super::context::{Context, Setting};
use super::family::Indexes;
use crate::budget::Budget;
use crate::lang::source::Sources;
use crate::lang::syntax::File;
use crate::model::{Claim, Plan, Var};

/// Whatever has an error under the wider declarations is left out.
pub struct Restated {
    /// With the names of both versions and the assumptions. Only its `fixed` agents have rows.
    pub plan: Plan,
    pub claims: FxHashMap<Arc<str>, Claim>,
}

impl Scope {
    /// This is the scope of `file`.
    pub fn restate(
        &self,
        file: &File,
        sources: &Sources,
        other: &Self,
        budget: &Budget,
    ) -> Restated {
        let (mut declared, other) = ((*self.declared).clone(), &other.declared);
        let mut vars = declared.plan.vars.to_vec();
        for (agent, own) in declared.plan.agents.iter_mut().zip(&mut declared.own) {
            let Some(id) = other.agents.names.find(&agent.name) else { continue };
            let (own, theirs) = (Arc::make_mut(own), &other[id]);
            if !agent.is_watcher {
                own.actions = own.actions.joined(&theirs.actions);
                agent.actions = own.actions.names.clone();
            }
            if !agent.is_environment() {
                own.states = own.states.joined(&theirs.states);
                agent.states = own.states.names.clone();
            }
            for (member, name) in own.vars.names.iter() {
                let Some(namesake) = theirs.vars.names.find(name) else { continue };
                let (var, Var { low, count, is_bool, initial, .. }) =
                    (&mut vars[own.var(member).index()], other.plan[theirs.var(namesake)].clone());
                if var.is_bool == is_bool {
                    (var.low, var.count, var.initial) = (low, count, initial);
                }
            }
        }
        declared.plan.vars = vars.into();

        let setting =
            Setting { declared: &declared, overrides: &self.overrides, settled: &[], budget };
        let (mut context, mut plan) =
            (Context::for_file(setting, sources, file), declared.plan.clone());
        let fairness = context.fairness(&file.fairness).into_iter().map(|(it, _)| it).collect();
        let claims = context
            .properties(&file.properties)
            .into_iter()
            .map(|(it, _)| (it.name, it.claim))
            .collect();
        for (id, agent) in self.declared.plan.iter().filter(|(_, agent)| agent.is_fixed) {
            let is_alike = (agent.actions.len(), agent.states.len())
                == (plan[id].actions.len(), plan[id].states.len());
            if is_alike {
                plan.agents[id.index()] = context.agent(id, &file.agents[declared[id].item]).0;
                context.enter(None, &Indexes::default());
            }
        }
        Restated { plan: Plan { fairness, ..plan }, claims }
    }
}
