use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::model::expression::{Expression, Op};
use crate::model::random::{Dice, blank_agent};
use crate::model::{ActionId, AgentId, Condition, Var};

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

/// A plan with no entries, and a variable so that it is not one of tables.
fn blank(sizes: &[(usize, usize)]) -> Plan {
    let agents = sizes.iter().map(|&(states, actions)| blank_agent(states, actions)).collect();
    let var = Var {
        owner: AgentId(0),
        name: "n".into(),
        low: 0,
        count: 3,
        is_bool: false,
        initial: None,
    };
    Plan { vars: [var].into(), ..Plan::new(agents) }
}

/// Options that are never given a diagram.
fn searched<'a>(plan: &'a Plan, wanted: &Condition) -> Options<'a> {
    Options::within(plan, &Condition::unconverted(wanted.to_expression())).unwrap()
}

#[test]
fn the_solver_gives_the_options_that_trying_each_joint_action_does() {
    let mut dead_ends = 0;
    for seed in 0..300 {
        let dice = &mut Dice::new(seed);
        let plan = blank(&[(2, 3), (0, 2), (2, 1), (1, 5)]);
        let state = dice.joint_state(&plan);
        let wanted = dice.guard(&plan).and(&dice.condition(&plan, 6, 0.1)).unwrap().at(&state);
        let enabled: Vec<_> = plan.joint_actions().filter(|it| wanted.holds(&state, it)).collect();
        let options = searched(&plan, &wanted);
        for (id, agent) in plan.iter() {
            let used = agent.actions.ids().filter(|&own| enabled.iter().any(|it| it[id] == own));
            assert!(options.of_agent(id).eq(used));
        }
        assert_eq!(options.list().collect::<Vec<_>>(), enabled);
        dead_ends += usize::from(enabled.is_empty());
    }
    assert!((1..280).contains(&dead_ends), "{dead_ends}");
}

#[test]
fn rare_options_with_no_small_diagram_are_drawn_and_listed() {
    let plan = blank(&[(1, 3); 60]);
    let wanted = Condition::from(Expression::build(|builder| {
        let mut agree = |(agent, action): (usize, u32)| {
            let does = [agent, agent + 30].map(|it| plan.does(it.into(), ActionId(action)));
            let terms = does.map(|it| it.term(builder));
            builder.apply(Op::Equal, &terms)
        };
        let all: Vec<_> = (0..30).flat_map(|it| [(it, 0), (it, 1)]).map(&mut agree).collect();
        builder.apply(Op::And, &all)
    }));
    let (options, random) = (searched(&plan, &wanted), &mut ChaCha8Rng::seed_from_u64(1));
    let drawn: Vec<_> = (0..10).map(|_| options.draw(random).unwrap()).collect();
    let listed: Vec<_> = options.list().take(10).collect();
    assert!(listed.is_sorted_by(|a, b| a < b) && listed.len() == 10);
    assert!(drawn.iter().chain(&listed).all(|it| it.0[..30] == it.0[30..]));
    for action in 0..3 {
        let count = drawn.iter().flat_map(|it| &it.0[..30]).filter(|it| it.0 == action).count();
        assert!((70..130).contains(&count), "{count}");
    }
}
