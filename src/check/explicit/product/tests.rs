use std::collections::BTreeSet;

use super::*;
use crate::model::random::{Dice, blank_agent};
use crate::model::{ActionId, Row, StateId, Table};

fn collect(fill: impl FnOnce(&mut List<Id>) -> Result<(), Stop>) -> BTreeSet<Id> {
    let mut out = List::default();
    fill(&mut out).unwrap();
    out.iter().copied().collect()
}

/// Holds every query of `product` against the plan's tables, on the states that it has met.
fn agrees_with_the_tables(mut product: impl Product, plan: &Plan, dice: &mut Dice) {
    let budget = Budget::unlimited();
    let meter = &mut Meter::new(&budget);
    let condition = dice.condition(plan, 3, 0.3);
    let guard = product.guard(&condition);
    let (mut within, mut moves) = (StateSet::default(), BTreeSet::new());
    for _ in 0..25 {
        let state = dice.joint_state(plan);
        let from = product.id(&state, &budget).unwrap();
        assert_eq!(product.state(from), state);
        if !within.contains(from) {
            within.insert(from, &budget).unwrap();
        }
        let mut allowed = plan.joint_actions().filter(|action| condition.holds(&state, action));
        let targets = allowed.by_ref().filter_map(|action| plan.next(&state, &action));
        let expected: BTreeSet<_> = targets.map(|to| product.id(&to, &budget).unwrap()).collect();
        assert_eq!(
            collect(|out| product.successors(from, &guard, meter, |to| out.push(to, &budget))),
            expected
        );
        assert_eq!(product.enables(from, &guard, meter), Ok(!expected.is_empty()));
        for &to in &expected {
            let action = product.action(from, &guard, Some(to), meter).unwrap().unwrap();
            assert!(condition.holds(&state, &action));
            assert_eq!(plan.next(&state, &action), Some(product.state(to)));
            moves.insert((from, to));
        }
    }
    for &(_, to) in &moves {
        let expected = moves.iter().filter(|it| it.1 == to).map(|it| it.0).collect();
        assert_eq!(collect(|out| product.predecessors(to, &guard, &within, out, meter)), expected);
    }
    let members: Vec<_> = within.iter().collect();
    for wanted in [true, false] {
        let has_move = |from| moves.iter().any(|it| it.0 == from);
        let expected = members.iter().copied().filter(|&from| has_move(from) == wanted).collect();
        assert_eq!(collect(|out| product.sift(&members, &guard, wanted, out, meter)), expected);
    }
    let (mut frontier, mut batch, mut marked) = (Frontier::default(), Vec::new(), BTreeSet::new());
    product.mark_successors(&members, &mut frontier, meter).unwrap();
    while frontier.take(&mut batch, &budget).unwrap() {
        marked.extend(batch.iter().map(|&id| product.state(id)));
    }
    let all_moves =
        |state| plan.joint_actions().filter_map(move |action| plan.next(&state, &action));
    assert_eq!(marked, members.iter().map(|&id| product.state(id)).flat_map(all_moves).collect());
    for (agent, _) in plan.stateful() {
        let mut marks = vec![false; plan[agent].states.len()];
        product.mark_states(agent, &within, &mut marks);
        let is_met = |state| members.iter().any(|&id| product.state(id)[agent] == state);
        assert_eq!(marks, plan[agent].states.ids().map(is_met).collect::<Vec<_>>());
        let state = product.state(members[0])[agent];
        let expected =
            members.iter().copied().filter(|&id| product.state(id)[agent] == state).collect();
        assert_eq!(
            collect(|out| product.slice(RowId::Agent(agent, state), &mut within, out, &budget)),
            expected
        );
    }
}

#[test]
fn both_products_agree_with_the_tables() {
    let shapes: [&[_]; 8] = [
        &[(5, 3)],
        &[(3, 2), (0, 3), (1, 2), (6, 1)],
        &[(3, 9), (2, 9)],
        &[(70, 2), (40, 1), (9, 2)],
        &[(2, 1), (400, 2)],
        &[(1000, 2), (9, 1)],
        &[(3, 1), (1100, 1)],
        &[(4100, 1), (2, 1)],
    ];
    for seed in 0..40 {
        let mut dice = Dice::new(seed);
        let plan = dice.plan(shapes[seed as usize % shapes.len()], 0.8);
        agrees_with_the_tables(
            PackedProduct::new(&plan, &Budget::unlimited()).unwrap(),
            &plan,
            &mut dice,
        );
        agrees_with_the_tables(HashedProduct::new(&plan), &plan, &mut dice);
    }
}

#[test]
fn selection_agrees_with_a_filter() {
    let budget = Budget::unlimited();
    for seed in 0..60 {
        let (mut dice, mut set) = (Dice::new(seed), StateSet::default());
        let ids: BTreeSet<_> = (0..2000).map(|_| dice.below(1 << 17) as Id).collect();
        ids.iter().for_each(|&id| set.insert(id, &budget).unwrap());
        let mask = ((1 << dice.below(7)) - 1) << dice.below(14);
        let value = dice.below(1 << 17) as Id & mask;
        let expected = ids.iter().copied().filter(|id| id & mask == value).collect();
        assert_eq!(collect(|out| set.select(mask, value, out, &budget)), expected, "seed {seed}");
        let low_bits = 1 + dice.below(12) as u32;
        let mut ids = ids;
        for _ in 0..50 {
            let id = dice.below(1 << 17) as Id;
            if ids.insert(id) {
                set.insert(id, &budget).unwrap();
            }
            set.toggle(ids.pop_first().unwrap());
            let (value, mut out) = (id % (1 << low_bits), List::default());
            set.select_lowest((low_bits, 17 - low_bits), value, &mut out, &budget).unwrap();
            assert!(out.iter().eq(ids.iter().filter(|&id| id % (1 << low_bits) == value)));
        }
        let (mut batch, mut batched) = (Vec::new(), Vec::<Id>::new());
        while set.next_batch(&mut batch) {
            batched.extend(&batch);
        }
        assert!(batched.iter().eq(&ids));
    }
}

/// The successors of the initial state, which a listing of joint actions would never finish.
fn successors_of_the_start(plan: &Plan) -> BTreeSet<JointState> {
    let (budget, mut product) = (Budget::unlimited(), HashedProduct::new(plan));
    let from = product.id(&plan.initial_states().next().unwrap(), &budget).unwrap();
    let found = collect(|out| {
        product.successors(from, &Condition::TRUE, &mut Meter::new(&budget), |to| {
            out.push(to, &budget)
        })
    });
    found.into_iter().map(|id| product.state(id)).collect()
}

fn row(on: &Condition, target: u32, otherwise: Option<u32>) -> Row {
    let filled = Table::EMPTY.rewrite(&Condition::TRUE, |_| otherwise.map(StateId)).unwrap();
    filled.rewrite(on, |_| Some(StateId(target))).unwrap().into()
}

#[test]
fn an_agent_may_watch_the_parity_of_eighty_others() {
    let mut plan = Plan::new(vec![blank_agent(0, 2); 80]);
    let each = (0..80_usize).map(|agent| plan.does(agent.into(), ActionId(0)));
    let odd = each.reduce(|odd, one| odd.combine(&one, |a, b| a != b).unwrap()).unwrap();
    plan.agents.push(blank_agent(2, 1));
    plan.agents[80].rows[0] = row(&odd, 1, Some(0));
    assert_eq!(successors_of_the_start(&plan).len(), 2);
}

#[test]
fn a_conflict_after_eighty_free_choices_is_found_once() {
    let mut plan = Plan::new(vec![blank_agent(2, 2); 82]);
    for agent in 0..80 {
        plan.agents[agent].rows[0] = row(&plan.does(agent.into(), ActionId(0)), 1, Some(0));
    }
    plan.agents[80].rows[0] = row(&plan.does(AgentId(81), ActionId(0)), 0, None);
    plan.agents[81].rows[0] = row(&plan.does(AgentId(81), ActionId(1)), 0, None);
    assert!(successors_of_the_start(&plan).is_empty());
}

#[test]
fn remembering_situations_loses_no_successor() {
    for seed in 0..8 {
        let mut dice = Dice::new(seed);
        let mut plan =
            Plan::new([vec![blank_agent(0, 2); 14], vec![blank_agent(3, 1); 3]].concat());
        for agent in 14..17 {
            let each: Vec<_> = (0..14_usize)
                .filter(|_| dice.chance(0.8))
                .map(|it| plan.does(it.into(), ActionId(0)))
                .collect();
            let odd = each
                .into_iter()
                .reduce(|odd, one| odd.combine(&one, |a, b| a != b).unwrap())
                .unwrap();
            let late =
                plan.does(AgentId(0), ActionId(1)).and(&dice.condition(&plan, 2, 0.0)).unwrap();
            let parity = row(&odd, 1, dice.chance(0.6).then_some(0));
            plan.agents[agent].rows[0] = parity
                .as_table()
                .unwrap()
                .rewrite(&late, |old| old.map(|_| StateId(2)))
                .unwrap()
                .into();
        }
        let start = plan.initial_states().next().unwrap();
        let expected =
            plan.joint_actions().filter_map(|action| plan.next(&start, &action)).collect();
        assert_eq!(successors_of_the_start(&plan), expected, "seed {seed}");
    }
}
