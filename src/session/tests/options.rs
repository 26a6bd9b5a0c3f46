use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::model::random::Dice;

#[test]
fn the_options_are_the_joint_actions_that_lead_somewhere() {
    for seed in 0..200 {
        let dice = &mut Dice::new(seed);
        let density = dice.pick(&[0.2, 0.7, 1.0]);
        let plan = dice.plan(&[(2, 3), (0, 2), (2, 1), (1, 4)], density);
        let state = dice.joint_state(&plan);
        let enabled: Vec<_> =
            plan.joint_actions().filter(|it| plan.next(&state, it).is_some()).collect();
        let options = Options::at(&plan, &state).unwrap();
        for (id, agent) in plan.iter() {
            let used = agent.actions.ids().filter(|&own| enabled.iter().any(|it| it[id] == own));
            assert!(options.of_agent(id).eq(used));
        }
        let drawn = options.draw(&mut ChaCha8Rng::seed_from_u64(seed));
        assert!(drawn.map_or(enabled.is_empty(), |drawn| enabled.contains(&drawn)));
        assert_eq!(options.list().collect::<Vec<_>>(), enabled);
    }
}

#[test]
fn each_option_is_as_likely_to_be_drawn() {
    // Choosing agent by agent would give the one option with `b` half of the draws.
    let session = load(
        "agent A { actions a, b; initial state S { on a | x & p goto S; else block; } }
         agent B { actions x, y; } agent C { actions p, q, r; }",
    );
    let options =
        Options::at(session.plan(), &session.plan().initial_states().next().unwrap()).unwrap();
    let (mut counts, random) =
        (std::collections::BTreeMap::new(), &mut ChaCha8Rng::seed_from_u64(1));
    for _ in 0..7000 {
        *counts.entry(options.draw(random).unwrap()).or_insert(0) += 1;
    }
    assert_eq!(counts.len(), 7);
    assert!(counts.values().all(|count| (880..1120).contains(count)), "{counts:?}");
}
