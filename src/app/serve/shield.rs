//! The ops `start`, `safe` and `act`.

use serde_json::{Map, Value, json};

use super::reply::Fault;
use super::request::{Names, Values, pairs};
use crate::model::{ActionId, AgentId, JointState};
use crate::report::json::Named;
use crate::session::{self, Session};
use crate::synth::shield::{self, Shields};

/// From a state that is not initial, it also names the properties that some run from there violates.
pub fn start(session: &mut Session, state: Option<&Values>) -> Result<Value, Fault> {
    let state = state.map(|state| session::starting_state(session.plan(), pairs(state)));
    let state = session.start(state.transpose()?)?;
    let mut reply = json!({"state": Named(session.plan(), &state)});
    if !session.plan().is_initial(&state) {
        reply["violated"] = session.engine().violated_by_run().collect();
    }
    Ok(reply)
}

/// At most `limit` choices, and at most `most_actions` actions in all.
pub fn safe(
    session: &Session,
    shields: &mut Shields,
    players: &[String],
    state: Option<&Values>,
    [limit, most_actions]: [usize; 2],
) -> Result<Value, Fault> {
    let plan = session.plan();
    let players = shield::players(plan, players)?;
    let state = state.map(|state| session::starting_state(plan, pairs(state))).transpose()?;
    let safe = shields.safe(session, &players, state.as_ref())?;
    let entry =
        |(id, own): (AgentId, ActionId)| (plan[id].name.to_string(), plan[id].actions[own].into());
    let mut all = shield::list(plan, &players, &safe)?;
    let listed = all.by_ref().take(limit.min(most_actions / players.len()));
    let choices: Vec<Map<_, _>> =
        listed.map(|choice| choice.into_iter().map(entry).collect()).collect();
    Ok(json!({"choices": choices, "more": all.next().is_some()}))
}

pub fn act(session: &mut Session, action: &Names, state: &Values) -> Result<JointState, Fault> {
    let named = session::actions(session.plan(), pairs(action))?;
    let observed = session::observations(session.plan(), pairs(state))?;
    Ok(session.act_in_part(&named, &observed)?)
}
