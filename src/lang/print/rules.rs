//! The rules of a state or of `add action`.

use rustc_hash::FxHashMap;

use super::{TooLong, expression, guard_within};
use crate::model::{self, AgentId, Condition, Plan, Updates};

/// A rule's text, and the entry that it gives.
pub struct Rule<State> {
    pub entry: Option<(State, Updates)>,
    pub text: String,
}

/// A guard that someone wrote, which means `condition` wherever `within` holds.
pub struct KnownGuard<'a> {
    pub text: &'a str,
    pub condition: Condition,
    pub within: Condition,
}

/// Rules that give each of `cases`, which agree wherever they overlap, its entry, and block the rest of `care`.
/// The case that is hardest to write becomes the `else`; of equals, the last does.
pub fn rules<State>(
    plan: &Plan,
    speaker: Option<AgentId>,
    care: &Condition,
    cases: Vec<model::Rule<State>>,
    known: &[KnownGuard<'_>],
    name: impl Fn(&State) -> String,
) -> Result<Vec<Rule<State>>, TooLong> {
    let covered = Condition::any(cases.iter().map(|case| case.on.clone()).collect())?;
    let blocked = care.without(&covered)?;
    let blocked = (!blocked.is_false() || cases.is_empty()).then_some((blocked, None));
    let cases =
        cases.into_iter().map(|case| (case.on, Some((case.target, case.updates)))).chain(blocked);
    let mut reusable = FxHashMap::default();
    for guard in known {
        if care.without(&guard.within)?.is_false() {
            reusable.insert(care.and(&guard.condition)?, guard.text);
        }
    }
    let easiest_guard = |condition: &Condition| {
        let known = reusable.get(condition).map(|&text| Ok(text.to_owned()));
        let fresh = guard_within(plan, speaker, condition, care);
        known.filter(|known| difficulty(known) <= difficulty(&fresh)).unwrap_or(fresh)
    };
    let mut guarded: Vec<_> =
        cases.map(|(condition, entry)| (easiest_guard(&condition), entry)).collect();
    let hardest = (0..guarded.len()).max_by_key(|&place| difficulty(&guarded[place].0));
    let otherwise = hardest.map(|place| (Ok("else".to_owned()), guarded.remove(place).1));
    let guarded =
        guarded.into_iter().map(|(guard, entry)| (guard.map(|g| format!("on {g}")), entry));
    let write = |(head, entry): (Result<String, TooLong>, Option<(State, Updates)>)| {
        let effect = match &entry {
            Some((target, updates)) => self::effect(plan, Some(target), updates, &name)?,
            None => "block".into(),
        };
        Ok(Rule { text: format!("{} {effect};", head?), entry })
    };
    guarded.chain(otherwise).map(write).collect()
}

fn difficulty(guard: &Result<String, TooLong>) -> usize {
    match guard {
        Ok(text) => 2 * text.matches(['&', '|', '<']).count() + text.matches('!').count(),
        Err(TooLong) => usize::MAX,
    }
}

/// `goto S`, `goto S do x := 0` or `block`.
pub fn effect<State>(
    plan: &Plan,
    target: Option<&State>,
    updates: &Updates,
    name: impl Fn(&State) -> String,
) -> Result<String, TooLong> {
    let Some(target) = target else { return Ok("block".into()) };
    Ok(format!("goto {}{}", name(target), expression::updates(plan, updates)?))
}
