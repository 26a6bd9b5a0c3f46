use super::*;
use crate::model::learn;
use crate::model::random::Dice;

const PLAN: &str = "agent A { actions a, b; var x: 0..3 = 0;
        initial state S { else goto T; } state T { else goto S; } }
    agent B { actions c, d; initial state S { else goto T; } state T { else goto S; } }
    property Runs: never deadlock;
    learn B: change T on d goto T;";

fn agents_step(dice: &mut Dice) -> String {
    let [state, target] = [(); 2].map(|()| dice.pick(&["S", "T"]));
    let on = dice.pick(&["a & c", "b", "d & A.x == 1"]);
    match dice.below(4) {
        0 => format!("B: change {state} on {on} block;"),
        1 => format!("B: change {state} on {on} goto {target};"),
        _ => format!("A: change {state} on {on} goto {target} do x := {};", dice.below(4)),
    }
}

fn assert_same_moves(one: &Plan, other: &Plan) {
    for state in crate::model::random::all_states(one) {
        assert!(one.joint_actions().all(|it| one.next(&state, &it) == other.next(&state, &it)));
    }
}

/// Takes many steps with a bound and without, and holds the one session against the other.
fn compare(text: &str, mut step: impl FnMut(usize) -> String) {
    let (mut bounded, mut whole, mut bound) = (load(text), load(text), HistoryBound::new(3));
    let mut sources = Sources::default();
    let twentieth = (0..20).map(|_| sources.add(Source::new("", ""))).max().unwrap();
    for turn in 0..120 {
        let step = step(turn);
        bound.enforce(&mut bounded);
        assert_eq!(learn(&mut bounded, &step), learn(&mut whole, &step));
        assert!(bounded.kept().count() < 20 && bounded.sources().next_id() < twentieth);
    }
    let mut replayed = bounded.lowered().plan.clone();
    bounded.history().iter().for_each(|kept| _ = learn::apply(&mut replayed, &kept.step).unwrap());
    assert_same_moves(&replayed, whole.plan());
    assert_same_moves(load(&bounded.folded().unwrap().text).plan(), whole.plan());
    let mut undone = 0;
    while bounded.can_undo() {
        assert!(bounded.undo().unwrap().is_some() && whole.undo().unwrap().is_some());
        assert_same_moves(bounded.plan(), whole.plan());
        undone += 1;
    }
    assert!((3..20).contains(&undone) && bounded.kept().count() > 1);
}

#[test]
fn a_bounded_history_stays_small_and_loses_nothing_of_the_plan() {
    let mut dice = Dice::new(1);
    compare(PLAN, |_| agents_step(&mut dice));
}

#[test]
fn joint_steps_are_summed_up_too() {
    let mut dice = Dice::new(2);
    compare(&PLAN.replace("var x: 0..3 = 0;", ""), |turn| {
        let [a, b, c, d] = [(); 4].map(|()| dice.pick(&["S", "T"]));
        let on = dice.pick(&["a & c", "b", "d"]);
        match turn {
            ..20 => format!("A: change {a} on {on} goto {b};"),
            _ => format!("joint: change ({a}, {b}) on {on} goto ({c}, {d});"),
        }
    });
}
