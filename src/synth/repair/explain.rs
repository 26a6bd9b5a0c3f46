//! A failed repair, in words that claim only what was proved.

use super::error::NotFound;
use super::{Editable, RepairError, codes};
use crate::check::engine::Engine;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::SourceMap;
use crate::model::Claim;
use crate::report::{claim_table, counted};

const MOST_NAMED: usize = 8;

impl RepairError {
    pub fn diagnostic(&self, engine: &Engine, map: &SourceMap) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(&codes::NO_REPAIR, self.to_string());
        let Self::NotFound(failure) = self else { return diagnostic };
        let NotFound { fault, is_unavoidable, agents, trials } = &**failure;
        let plan = engine.plan();
        match fault.property {
            Some(property) => {
                diagnostic.message += &format!(" for `{}`", engine.properties()[property].name);
                diagnostic = diagnostic.primary(map.properties[property].claim, "still violated");
            }
            None => diagnostic.message += " that adds no dead end",
        }
        let names: Vec<_> = agents.iter().map(|&agent| format!("`{}`", plan[agent].name)).collect();
        let names = match names.len() {
            0 => "no agent".to_owned(),
            1..=MOST_NAMED => names.join(", "),
            count => counted(count, "agent"),
        };
        if let Some(trace) = &fault.trace {
            diagnostic = diagnostic.note(match is_unavoidable {
                true => format!("giving up actions of {names} cannot help: whichever are left, some run such as this one remains"),
                false => "this run remains".into(),
            });
            let claim = fault.property.map(|property| &engine.properties()[property].claim);
            diagnostic =
                diagnostic.note(claim_table(plan, trace, claim.unwrap_or(&Claim::NeverDeadlock)));
        }
        if *trials > 0 {
            let tried = counted(*trials, "set");
            diagnostic = diagnostic.note(format!("{tried} of edits to {names} failed; the search is bounded, so a repair may still exist"));
        }
        diagnostic.help(match agents.len() < Editable::default().agents(plan).len() {
            _ if agents.is_empty() => "only an agent that has states and is not `fixed` can be edited; `asimovian shield` restricts one that has none",
            true => "let more agents be edited",
            false => "an agent may need another state or action, or the property may ask for what no agent controls",
        })
    }
}
