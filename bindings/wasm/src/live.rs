//! The live run: where it stands, what it may do, and what it had better not.

use std::collections::HashSet;

use asimovian::{Error, Joint, Session};
use serde_json::{Value, json};

use crate::protocol::{Run, pairs};

const MOST_OPTIONS: usize = 256;
const MOST_SAFE_CHOICES: usize = 1 << 16;

pub fn snapshot(session: &Session) -> Option<Run> {
    session.run_snapshot().map(|numbers| json!(numbers).to_string())
}

/// Makes `run` the live run. That verifies the plan anew, unless it is live already.
pub fn resume(session: &mut Session, run: Option<Run>) -> Result<(), Error> {
    match run {
        run if run == snapshot(session) => Ok(()),
        None => session.stop(),
        Some(run) => session.resume_run(&serde_json::from_str::<Vec<_>>(&run).unwrap_or_default()),
    }
}

pub fn position(session: &Session) -> Result<Value, Error> {
    let mut options = session.options()?;
    let listed: Value = options.by_ref().take(MOST_OPTIONS).map(|it| pairs(&it)).collect();
    Ok(json!({
        "run": snapshot(session),
        "state": session.position().as_ref().map(pairs),
        "options": listed,
        "more": options.next().is_some(),
    }))
}

/// For each option that [`position`] lists, whether the shield forbids the players' part in it.
pub fn unsafe_options(session: &mut Session) -> Result<Value, Error> {
    let players = session.agents().filter(|it| !it.is_fixed && !it.actions.is_empty());
    let players: HashSet<_> = players.map(|it| it.name).collect();
    let safe: HashSet<_> = session.safe(&[], None)?.take(MOST_SAFE_CHOICES + 1).collect();
    if safe.len() > MOST_SAFE_CHOICES {
        return Err(Error::NoShield("there are too many choices to list".into()));
    }
    let is_unsafe = |option: Joint| {
        !safe.contains(
            &option.iter().filter(|(agent, _)| players.contains(*agent)).collect::<Joint>(),
        )
    };
    Ok(session.options()?.take(MOST_OPTIONS).map(is_unsafe).collect())
}
