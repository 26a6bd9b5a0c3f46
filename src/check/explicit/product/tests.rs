use std::collections::BTreeSet;
use std::sync::Arc;

use super::*;
use crate::model::expression::{Arithmetic, Expression, Op};
use crate::model::random::{Dice, blank_agent, only};
use crate::model::{
    ActionId, Claim, Property, Row, Rule, StateId, Table, Var, VarId, Variable, learn,
};

fn collect(fill: impl FnOnce(&mut List<Id>) -> Result<(), Stop>) -> BTreeSet<Id> {
    let mut out = List::default();
    fill(&mut out).unwrap();
    out.iter().copied().collect()
}

/// Holds every query of `product` against the plan's tables, on the states that it has met.
fn agrees_with_the_tables(product: &mut impl Product, plan: &Plan, dice: &mut Dice) {
    let budget = Budget::unlimited();
    let meter = &mut Meter::new(&budget);
    let condition = if dice.chance(0.5) { dice.condition(plan, 3, 0.3) } else { dice.guard(plan) };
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
    members.iter().for_each(|&id| frontier.mark(id, &budget).unwrap());
    product.mark_successors(&members, &mut frontier, meter).unwrap();
    while frontier.take(&mut batch, &budget).unwrap() {
        marked.extend(batch.iter().map(|&id| product.state(id)));
    }
    let all_moves =
        |state| plan.joint_actions().filter_map(move |action| plan.next(&state, &action));
    let states = || members.iter().map(|&id| product.state(id));
    assert_eq!(marked, states().flat_map(all_moves).chain(states()).collect());
    for (agent, _) in plan.stateful() {
        let mut marks = vec![false; plan[agent].states.len()];
        product.mark_states(agent, &within, &mut marks, meter).unwrap();
        let is_met = |state| members.iter().any(|&id| product.state(id)[agent] == state);
        assert_eq!(marks, plan[agent].states.ids().map(is_met).collect::<Vec<_>>());
        let state = product.state(members[0])[agent];
        let expected =
            members.iter().copied().filter(|&id| product.state(id)[agent] == state).collect();
        assert_eq!(
            collect(|out| product.slice(
                RowId::Agent(agent, state),
                &Cube::default(),
                &mut within,
                out,
                &budget
            )),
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
        agrees_with_the_tables(&mut packed(&plan), &plan, &mut dice);
        agrees_with_the_tables(&mut hashed(&plan, &mut dice), &plan, &mut dice);
    }
}

/// With a column for every joint action.
fn packed(plan: &Plan) -> PackedProduct {
    let forbidden = only(plan, &plan.joint_actions().next().unwrap());
    let (properties, budget) =
        ([Property::new("P", Claim::Invariance { forbidden })], Budget::unlimited());
    PackedProduct::new(plan, &properties, &mut Meter::new(&budget)).unwrap().unwrap()
}

/// With any number of fields outside the hash table.
fn hashed(plan: &Plan, dice: &mut Dice) -> HashedProduct {
    let layout = layout::Layout::last_agent_lowest(plan);
    let fields = plan.stateful().map(|(agent, _)| layout.field(agent));
    let ends = fields.filter(|it| it.word == 0).map(|field| field.shift + field.width());
    let low_bits = dice.pick(&ends.filter(|&end| end <= 20).chain([0]).collect::<Vec<_>>());
    HashedProduct::with_numbering(plan, layout, low_bits)
}

/// Gives `agent` variables that nothing reads, so that its own span several words.
fn widen(plan: &mut Plan, agent: AgentId) {
    let var = |nth| Var {
        owner: agent,
        name: format!("w{nth}").into(),
        low: 0,
        count: 1 << 30,
        is_bool: false,
        initial: Some(0),
    };
    plan.vars = plan.vars.iter().cloned().chain((0..3).map(var)).collect();
}

fn moves_within<P: Product>(
    product: &mut P,
    slice: &[Id],
    difference: &P::Difference,
) -> BTreeSet<(JointState, JointState)> {
    let (budget, anything) = (Budget::unlimited(), product.guard(&Condition::TRUE));
    let (meter, room, mut shown) = (&mut Meter::new(&budget), &mut List::default(), Vec::new());
    let show = |_, moves: &[Move]| {
        shown.extend_from_slice(moves);
        Ok(())
    };
    product.differing_moves(slice, difference, &[&anything], room, meter, show).unwrap();
    shown.iter().map(|it| (product.state(it.from), product.state(it.to))).collect()
}

#[test]
fn a_slice_in_a_cube_agrees_with_a_filter() {
    let budget = Budget::unlimited();
    for seed in 0..60 {
        let mut dice = Dice::new(seed);
        let plan = Plan::new([2, 37, 5, 90, 11].map(|states| blank_agent(states, 1)).into());
        let (mut product, mut within) = (hashed(&plan, &mut dice), StateSet::default());
        let states = BTreeSet::from_iter((0..600).map(|_| dice.joint_state(&plan)));
        for state in &states {
            within.insert(product.id(state, &budget).unwrap(), &budget).unwrap();
        }
        let in_range = |agent: usize| {
            let (count, whole) = (plan.agents[agent].rows.len(), dice.chance(0.4));
            let [a, b] = if whole { [0, count - 1] } else { [(); 2].map(|()| dice.below(count)) };
            Condition::is_in(agent.into(), count, (a.min(b)..=a.max(b)).map(StateId::from))
        };
        let guard = Condition::all((1..5).map(in_range).collect()).unwrap();
        let cube = Cube::around(&guard.to_expression(), &plan, &mut Meter::new(&budget)).unwrap();
        let (place, mut slice) = (RowId::Agent(AgentId(0), StateId(1)), List::default());
        product.slice(place, &cube, &mut within, &mut slice, &budget).unwrap();
        let action = dice.joint_action(&plan);
        let is_wanted = |&id: &Id| {
            let state = product.state(id);
            state[AgentId(0)] == StateId(1) && guard.holds(&state, &action)
        };
        assert!(slice.iter().copied().eq(within.iter().filter(is_wanted)), "seed {seed}");
    }
}

#[test]
fn the_hashed_product_follows_rules_with_variables_through_edits() {
    let shapes: [&[_]; 4] = [
        &[(2, 3)],
        &[(3, 2), (0, 3), (1, 2)],
        &[(2, 2), (2, 2), (0, 2), (1, 2), (2, 2)],
        &[(0, 4), (3, 3), (2, 1)],
    ];
    let budget = Budget::unlimited();
    let meter = &mut Meter::new(&budget);
    for seed in 0..20 {
        let mut dice = Dice::new(seed);
        let mut plan = dice.plan_with_vars(shapes[seed as usize % 4], 1 + seed as usize % 5, 0.9);
        let editable = plan.clone();
        if seed % 3 == 0 {
            widen(&mut plan, (editable.agents.len() - 1).into());
        }
        let mut product = hashed(&plan, &mut dice);
        let states: Vec<_> = (0..30).map(|_| dice.joint_state(&plan)).collect();
        let ids: Vec<_> = states.iter().map(|it| product.id(it, &budget).unwrap()).collect();
        let mut within = StateSet::default();
        BTreeSet::from_iter(&ids).into_iter().for_each(|&id| within.insert(id, &budget).unwrap());
        let moves = |plan: &Plan| -> BTreeSet<_> {
            let all = states.iter().flat_map(|from| plan.joint_actions().map(move |it| (from, it)));
            all.filter_map(|(from, it)| Some((from.clone(), plan.next(from, &it)?))).collect()
        };
        for &id in &ids {
            product.successors(id, &product.guard(&Condition::TRUE), meter, |_| Ok(())).unwrap();
        }
        for _ in 0..3 {
            agrees_with_the_tables(&mut product, &plan, &mut dice);
            let before = moves(&plan);
            let Ok(change) = learn::apply(&mut plan, &dice.edit(&editable).into()) else {
                continue;
            };
            let (after, anything) = (moves(&plan), product.guard(&Condition::TRUE));
            let Some((place, guard)) = change.rows.first().map(|it| (it.place(), it.within()))
            else {
                continue;
            };
            let cube =
                guard.map(|guard| Cube::around(&guard.to_expression(), &plan, meter).unwrap());
            let (cube, mut slice) = (cube.unwrap_or_default(), List::default());
            product.slice(place, &cube, &mut within, &mut slice, &budget).unwrap();
            let loss = product.loss(&plan, place);
            let lost = moves_within(&mut product, &slice, &loss);
            assert!(lost.is_subset(&before) && (&before - &after).is_subset(&lost), "seed {seed}");
            let gain = product.update(&plan, place);
            let gained = moves_within(&mut product, &slice, &gain);
            assert!(
                gained.is_subset(&after) && (&after - &before).is_subset(&gained),
                "seed {seed}"
            );
            for (from, to) in after.iter().step_by(3) {
                let [from, to] = [from, to].map(|state| product.id(state, &budget).unwrap());
                let sources =
                    collect(|out| product.predecessors(to, &anything, &within, out, meter));
                assert!(sources.contains(&from), "seed {seed}");
            }
        }
    }
}

#[test]
fn updates_may_tell_many_joint_actions_apart() {
    for seed in 0..4 {
        let mut dice = Dice::new(seed);
        let mut plan = Plan::new([vec![blank_agent(0, 2); 9], vec![blank_agent(2, 1)]].concat());
        let (agent, name) = (AgentId(9), Arc::<str>::from("v"));
        plan.vars =
            vec![Var { owner: agent, name, low: 0, count: 4, is_bool: false, initial: None }; 3]
                .into();
        let value = |var: VarId| {
            let value = Expression::build(|builder| {
                let mut terms: Vec<_> = (0..9)
                    .map(|it| builder.within(Variable::action(AgentId(it)), 2, 1, 2))
                    .collect();
                terms.push(dice.integer(&plan, builder, 1));
                let operands = [builder.apply(Op::Sum, &terms), builder.constant(4)];
                builder.apply(Op::Arithmetic(Arithmetic::Remainder), &operands)
            });
            (var, value)
        };
        let updates = plan.var_ids().take(2).map(value).collect();
        let on = dice.condition(&plan, 1, 0.0);
        let rules =
            vec![Rule::goto(on.not(), StateId(0)), Rule { on, target: StateId(1), updates }];
        plan.agents[9].rows.fill(Row::from_rules(rules, Condition::TRUE).unwrap());
        agrees_with_the_tables(&mut hashed(&plan, &mut dice), &plan, &mut dice);
    }
}

/// The reachable states, in the order that a sweep hands them out.
fn sweep(mut product: impl Product, plan: &Plan, at_once: usize) -> Vec<JointState> {
    let budget = Budget::unlimited();
    let (mut frontier, mut batch, mut states) = (Frontier::default(), Vec::new(), Vec::new());
    for state in plan.initial_states() {
        frontier.mark(product.id(&state, &budget).unwrap(), &budget).unwrap();
    }
    while frontier.take(&mut batch, &budget).unwrap() {
        states.extend(batch.iter().map(|&id| product.state(id)));
        for part in batch.chunks(at_once) {
            product.mark_successors(part, &mut frontier, &mut Meter::new(&budget)).unwrap();
        }
    }
    states
}

#[test]
fn threads_find_the_same_states_in_the_same_order() {
    let mut dice = Dice::new(3);
    let plan = dice.plan(&[(20, 2), (17, 2), (19, 2)], 0.9);
    let alone = sweep(packed(&plan), &plan, moves::MANY);
    assert!(alone.len() > 10 * lanes::STATES_WORTH_LANES);
    assert_eq!(sweep(packed(&plan), &plan, usize::MAX), alone);
    for product in [HashedProduct::hashing_all(&plan), hashed(&plan, &mut dice)] {
        let shared_out = sweep(product.clone(), &plan, usize::MAX);
        assert_eq!(shared_out, sweep(product, &plan, moves::MANY));
        assert_eq!(BTreeSet::from_iter(&shared_out), BTreeSet::from_iter(&alone));
    }
}

#[test]
fn kernels_agree_with_the_rules() {
    let budget = Budget::unlimited();
    let (meter, mut compiled) = (&mut Meter::new(&budget), 0);
    for seed in 0..24 {
        let mut dice = Dice::new(seed);
        let plan = dice.plan_with_vars(&[(3, 2), (0, 2), (1, 2)], 1 + seed as usize % 5, 0.7);
        let (layout, guard) =
            (Arc::new(layout::Layout::last_agent_lowest(&plan)), dice.guard(&plan));
        let mut moves = moves::Moves::new(&plan, Arc::clone(&layout));
        let states: Vec<_> = (0..70).map(|_| dice.joint_state(&plan)).collect();
        for guard in [None, Some(guard)] {
            let compiled_guard = guard.as_ref().map(moves::Guard::new);
            let Some(kernel) = moves.kernel(compiled_guard.as_ref(), 70, meter).unwrap() else {
                continue;
            };
            let (mut enables, mut next) = (Vec::new(), BTreeSet::new());
            let collect = |own: &[i32], keys: &[u64]| {
                enables.extend(own.iter().map(|&it| it != 0));
                next.extend(keys.iter().map(|&key| layout.unpack(&[key])));
                Ok(())
            };
            kernel.run(states.iter().map(|state| layout.key(state)[0]), meter, collect).unwrap();
            let targets = |state: &JointState| -> Vec<_> {
                let allowed = plan
                    .joint_actions()
                    .filter(|it| guard.as_ref().is_none_or(|guard| guard.holds(state, it)));
                allowed.filter_map(|action| plan.next(state, &action)).collect()
            };
            assert!(
                enables.into_iter().eq(states.iter().map(|it| !targets(it).is_empty())),
                "seed {seed}"
            );
            let others = states
                .iter()
                .flat_map(|from| targets(from).into_iter().filter(move |to| to != from));
            assert!(guard.is_some() || next == others.collect(), "seed {seed}");
            compiled += 1;
        }
    }
    assert!(compiled > 30, "{compiled}");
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
    let (budget, mut product) = (Budget::unlimited(), HashedProduct::hashing_all(plan));
    let from = product.id(&plan.initial_states().next().unwrap(), &budget).unwrap();
    let found = collect(|out| {
        product.successors(from, &product.guard(&Condition::TRUE), &mut Meter::new(&budget), |to| {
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
fn watchers_of_many_agents_lose_no_successor() {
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
