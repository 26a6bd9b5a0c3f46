//! Random states, held against direct evaluation of their guards on every joint action.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::model::{AgentId, StateId};

/// A set of the 3 × 3 × 2 joint actions, one bit for each, in the model's order.
type Set = u32;
const COLUMNS: usize = 18;
const ALL: Set = (1 << COLUMNS) - 1;

fn where_column(holds: impl Fn(usize) -> bool) -> Set {
    (0..COLUMNS).filter(|&column| holds(column)).map(|column| 1 << column).sum()
}

fn own_action(action: usize) -> Set {
    where_column(|column| column / 2 % 3 == action)
}

/// A guard's text and what it holds of. `lets` are those that it may use.
fn guard(rng: &mut ChaCha8Rng, depth: usize, lets: &[Set]) -> (String, Set) {
    let pick = rng.random_range(0..3);
    match rng.random_range(0..if depth == 0 { 4 } else { 10 }) {
        0 => (format!("E.e{pick}"), where_column(|column| column / 6 == pick)),
        1 => (format!("a{pick}"), own_action(pick)),
        2 if pick < lets.len() => (format!("l{pick}"), lets[pick]),
        2 | 3 => (format!("z{}", pick % 2), where_column(|column| column % 2 == pick % 2)),
        4 => {
            let (text, set) = guard(rng, depth - 1, lets);
            (format!("!{text}"), ALL & !set)
        }
        5 => {
            let [(a, of_a), (b, of_b)] = [(); 2].map(|()| guard(rng, depth - 1, lets));
            (format!("({a} -> {b})"), ALL & (!of_a | of_b))
        }
        kind => {
            let chain = (0..2 + pick).map(|_| guard(rng, depth - 1, lets));
            let join = |(a, of_a): (String, Set), (b, of_b): (String, Set)| match kind {
                6 => (format!("{a} | {b}"), of_a | of_b),
                7 => (format!("{a} <-> {b}"), ALL & !(of_a ^ of_b)),
                _ => (format!("{a} & {b}"), of_a & of_b),
            };
            let (text, set) = chain.reduce(join).unwrap();
            (format!("({text})"), set)
        }
    }
}

#[test]
fn a_state_lowers_to_what_its_guards_say() {
    let (mut sound, mut overlapping) = (0, 0);
    for seed in 0..2000 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (mut lets, mut definitions) = (Vec::new(), String::new());
        for index in 0..3 {
            let (text, set) = guard(rng, 1, &lets);
            definitions = format!("let l{index} = {text}; {definitions}");
            lets.push(set);
        }
        let (mut body, allowed) = match rng.random_range(0..4) {
            0 => ("allow a1;".to_owned(), own_action(1)),
            1 => ("allow a2, a0;".to_owned(), ALL & !own_action(1)),
            _ => (String::new(), ALL),
        };
        let (count, has_else) = (rng.random_range(0..5), rng.random_bool(0.5));
        let mut rules: Vec<(Set, Option<StateId>)> = Vec::new();
        let covered = |rules: &[(Set, _)]| rules.iter().fold(0, |all, (set, _)| all | set);
        for rule in 0..count + usize::from(has_else) {
            let (text, set) = guard(rng, 2, &lets);
            let (head, set) = if rule < count {
                (format!("on {text}"), set)
            } else {
                ("else".into(), !covered(&rules))
            };
            let entry = rng.random_bool(0.8).then(|| StateId(rng.random_bool(0.3).into()));
            let target = entry.map_or("block".into(), |state| format!("goto s{}", state.0));
            body += &format!("{head} {target};");
            rules.push((set & allowed, entry));
        }
        let text = format!(
            "agent E {{ actions e0, e1, e2; }}
             agent A {{ actions a0, a1, a2; initial state s0 {{ {body} }} state s1 {{ else block; }} }}
             agent Z {{ actions z0, z1; }} {definitions}"
        );

        let Outcome { lowered: Lowered { plan, map, .. }, diagnostics, .. } = lower_text(&text);
        let reported = |code| diagnostics.iter().filter(|it| it.code == code).count();
        let clash = rules.iter().any(|a| rules.iter().any(|b| a.0 & b.0 != 0 && a.1 != b.1));
        let idle = rules.iter().filter(|(set, _)| *set == 0).count();
        assert_eq!(reported(&codes::OVERLAPPING_RULES) > 0, clash, "{text}");
        assert_eq!(reported(&codes::UNCOVERED_ACTION) > 0, covered(&rules) != allowed, "{text}");
        assert_eq!(reported(&codes::RULE_NEVER_FIRES), idle, "{text}");
        if clash {
            overlapping += 1;
            continue;
        }
        sound += 1;
        let (agent, state) = (AgentId(1), StateId(0));
        for (column, action) in plan.joint_actions().enumerate() {
            let rule = rules.iter().position(|(set, _)| set >> column & 1 == 1);
            assert_eq!(
                plan[agent].rows[0].as_table().unwrap().get(&action),
                rule.and_then(|at| rules[at].1),
                "{text}"
            );
            let span = rule.map(|at| map.state(agent, state).rules[at]);
            assert_eq!(map.rule_for(agent, &plan.situation(|_| 0).state, &action), span, "{text}");
        }
    }
    assert!(sound > 500 && overlapping > 200, "{sound}, {overlapping}");
}
