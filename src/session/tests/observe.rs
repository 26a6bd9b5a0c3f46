//! Steps that are known in part, against a list of every joint action.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::load;
use crate::lang::print;
use crate::model::random::Dice;
use crate::session::ActError;

#[test]
fn a_part_of_a_step_is_taken_if_all_that_fit_lead_to_one_position() {
    let mut seen = BTreeSet::new();
    for seed in 0..40 {
        let dice = &mut Dice::new(seed);
        let mut plan = dice.plan_with_vars(&[(3, 2), (0, 3), (2, 2)], 2, 0.8);
        plan.agents.iter_mut().zip(["A", "B", "C"]).for_each(|(it, name)| it.name = name.into());
        let deadline = "property Soon: A.a0 & B.a1 ~> C.a1 within 2;";
        let mut session = load(&(print::agents(&plan).unwrap() + deadline));
        let (plan, property) = (session.plan().clone(), session.engine().properties()[0].clone());
        session.start(Some(dice.joint_state(&plan))).unwrap();
        for _ in 0..30 {
            let live = session.engine().live_position().unwrap().clone();
            let (action, next) = (dice.joint_action(&plan), dice.joint_state(&plan));
            let named: Vec<_> = action.iter().filter(|_| dice.chance(0.6)).collect();
            let observed = plan.state_variables().filter(|_| dice.chance(0.2));
            let observed: Vec<_> = observed.map(|it| (it, it.in_state(&next).unwrap())).collect();

            let with_named =
                plan.joint_actions().filter(|it| named.iter().all(|&(id, own)| it[id] == own));
            let enabled: Vec<_> =
                with_named.filter_map(|it| Some((plan.next(&live.state, &it)?, it))).collect();
            let fitting = enabled.iter().filter(|(next, _)| {
                observed.iter().all(|&(it, seen)| it.in_state(next) == Some(seen))
            });
            let position = |(next, action): &(_, _)| {
                let mut progress = live.progress[0].clone();
                progress.advance(&property, &live.state, action);
                (Clone::clone(next), progress)
            };
            let positions: FxHashSet<_> = fitting.map(position).collect();

            let result = session.act_in_part(&named, &observed);
            let now = session.engine().live_position().unwrap();
            let now = (now.state.clone(), now.progress[0].clone());
            assert!(result.is_ok() || now == (live.state.clone(), live.progress[0].clone()));
            seen.insert(match result {
                Ok(_) if positions == FxHashSet::from_iter([now]) => "taken",
                Err(ActError::Blocked(_)) if enabled.is_empty() => "blocked",
                Err(ActError::Departure(_)) if positions.is_empty() && !enabled.is_empty() => {
                    "departs"
                }
                Err(ActError::Ambiguous(why)) if positions.len() > 1 && why.contains("Soon") => {
                    "owed"
                }
                Err(ActError::Ambiguous(_)) if positions.len() > 1 => "ambiguous",
                other => panic!("seed {seed}: {other:?}, but these fit: {positions:?}"),
            });
        }
    }
    assert_eq!(seen.len(), 5, "{seen:?}");
}
