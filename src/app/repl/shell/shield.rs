//! `:safe`.

use super::{Answer, Turn, mistake};
use crate::lang::print::qualified_action;
use crate::model::{ActionId, AgentId};
use crate::synth::shield::{self, ShieldError};

/// The most choices that are listed.
const MOST_ROWS: usize = 30;

impl Turn<'_> {
    pub fn safe(&mut self, argument: &str) -> Answer {
        let session = self.work.session()?;
        let plan = session.plan();
        let players = shield::players(plan, &shield::names_in(plan, argument))?;
        self.host.begin("solving the game", &self.budget);
        let safe = match self.shields.safe(session, &players, None) {
            Err(error @ ShieldError::NoRun) => {
                return mistake(format!("{error}; `:start` begins one"));
            }
            safe => safe?,
        };
        let line = |choice: Vec<(AgentId, ActionId)>| {
            let actions = choice.into_iter().map(|(id, own)| qualified_action(plan, id, own));
            actions.collect::<Vec<_>>().join(" & ")
        };
        let mut lines: Vec<_> =
            shield::list(plan, &players, &safe)?.take(MOST_ROWS + 1).map(line).collect();
        if lines.is_empty() {
            lines.push("no choice is safe here".into());
        } else if let Some(beyond) = lines.get_mut(MOST_ROWS) {
            *beyond = "and more; name fewer players, as in `:safe A, B`".into();
        }
        self.say(&lines.join("\n"));
        Ok(())
    }
}
