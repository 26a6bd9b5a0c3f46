//! Folding steps into families, `for` and rules with variables.

use super::*;
use crate::model::random::{Dice, all_steps};

const CARTS: &str = "\
const N = 2;
const TOP = 2;

agent Cart[i in 0..<N] {
    actions wait, go[d in 0..1];
    var x: 0..TOP = i;
    let is_free(to) = Cart[1 - i].x != to;

    initial state ROLLING {
        // It never leaves the track.
        on go[1] & x < TOP & is_free(x + 1) do x := x + 1; // forwards
        on go[0] & x > 0 | wait & x == TOP goto PARKED[x % 2] do x := x - 1;
        else goto ROLLING;
    }
    state PARKED[k in 0..1] {
        allow wait, go[k];
        for d in 0..1 {
            on go[d] & x == d goto ROLLING;
        }
        else goto PARKED[k];
    }
}

agent Gate {
    actions open, shut;
    var worn: bool = false;

    initial state UP {
        allow open;
        on Cart[0].x == TOP goto DOWN do worn := true;
        else goto UP;
    }
    state DOWN {
        on shut goto UP;
        else block;
    }
}
";

/// The folded text, which must have no step and the same moves.
fn fold(session: &Session) -> String {
    let Folded { text, is_complete, .. } = session.folded().unwrap();
    assert!(is_complete, "{text}");
    let read = load(&text);
    assert_eq!(read.kept().count(), 0, "{text}");
    for (state, action) in all_steps(session.plan()) {
        assert_eq!(
            read.plan().next(&state, &action),
            session.plan().next(&state, &action),
            "{text}"
        );
    }
    text
}

#[test]
fn a_member_that_differs_gets_a_rule_in_the_words_of_its_step() {
    let step = "learn Cart[1]: change ROLLING on go[1] & x == TOP - 1 goto PARKED[0];\n";
    let exception = "is_free(x + 1) & !(i == 1 & go[1] & x == TOP - 1) do";
    let expected = CARTS.replace("is_free(x + 1) do", exception);
    let expected = expected.replace(
        "        else goto ROLLING;\n",
        "        on i == 1 & go[1] & x == TOP - 1 goto PARKED[0];\n        else goto ROLLING;\n",
    );
    assert_eq!(fold(&load(&format!("{CARTS}\n{step}"))), expected);
}

#[test]
fn constants_from_outside_are_written() {
    let options = ReadOptions { constants: vec![("TOP".into(), 3)], ..ReadOptions::default() };
    let document = Document::read_with(Source::new("test.plan", CARTS), [], &options).unwrap();
    let mut session = Session::verify(document, Mode::Incremental, Budget::unlimited());
    assert!(learn(&mut session, "Gate: change UP on Cart[1].x == 3 block;"));
    assert!(fold(&session).contains("const TOP = 3;"));
}

#[test]
fn a_guard_that_would_mean_something_else_in_its_state_stays_a_step() {
    let text = format!("{CARTS}const k = 1;\nlearn Cart[0]: change PARKED[0] on x == k block;\n");
    let folded = load(&text).folded().unwrap();
    assert_eq!((folded.is_complete, folded.text), (false, text));
}

#[test]
fn random_steps_fold_to_the_same_moves_and_keep_the_comments() {
    let guards = [
        "wait",
        "go",
        "go[0] & x == 1",
        "x < TOP",
        "Gate.worn",
        "Gate is UP | go[1]",
        "x > 0 & is_free(x - 1)",
    ];
    let states = ["ROLLING", "PARKED[0]", "PARKED[1]"];
    for seed in 0..12 {
        let (mut dice, mut session) = (Dice::new(seed), load(CARTS));
        for _ in 0..1 + 2 * seed {
            let ([a, b, c], guard) = ([(); 3].map(|()| dice.pick(&states)), dice.pick(&guards));
            let edit = match dice.below(8) {
                0 => format!("specialize {a} -> {b} without {guard}"),
                1 => format!("add {a} -> {b} on {guard} do x := TOP - x"),
                2 => format!("move {a} -> {b} to {c} on {guard}"),
                3 => format!("move {a} -> {b} to {c}"),
                4 => format!("delete action go[0] in {a}"),
                5 => format!("change {a} on {guard} do x := (x + 1) % TOP"),
                _ => format!("change {a} on {guard} goto {b}"),
            };
            learn(&mut session, &format!("Cart[{}]: {edit};", dice.below(2)));
            let (state, guard) =
                (dice.pick(&["UP", "DOWN"]), dice.pick(&["shut", "worn", "Cart[0].x == TOP"]));
            let effect = dice.pick(&["block", "goto UP", "do worn := !worn"]);
            learn(&mut session, &format!("Gate: change {state} on {guard} {effect};"));
        }
        let text = fold(&session);
        assert!(
            text.contains("// It never leaves the track.") && text.contains("// forwards"),
            "{text}"
        );
    }
}
