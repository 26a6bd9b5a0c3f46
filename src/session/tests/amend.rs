use super::*;
use crate::check::engine::Verdict;

const SWITCH: &str = "// The switch.
agent A { actions a, b; initial state S { allow a; else goto S; } }
agent B { actions x, y; initial state T { else goto T; } }
";

fn amend(session: &Session, text: &str) -> Result<Session, AmendError> {
    session.amended([Source::new("typed", text)])
}

#[test]
fn a_new_property_is_judged_on_the_plan_as_it_stands_and_undo_still_works() {
    let mut session = load(SWITCH);
    assert!(learn(&mut session, "A: add S -> S on b;"));
    let mut session = amend(&session, "property P: never b;").unwrap();
    assert_eq!(session.engine().verdict(0), Verdict::Violated);
    assert_eq!(load(&session.folded().unwrap().text).engine().verdict(0), Verdict::Violated);
    session.undo().unwrap().unwrap();
    assert_eq!(session.engine().verdict(0), Verdict::Holds);
    assert!(!learn(&mut session, "A: add S -> S on b;"));
    assert_eq!(session.folded().unwrap().text, format!("{SWITCH}\nproperty P: never b;\n"));
}

#[test]
fn a_retyped_agent_takes_its_old_place_and_drops_only_its_own_steps() {
    let mut session = load(SWITCH);
    assert!(learn(&mut session, "A: add S -> S on b;"));
    assert!(learn(&mut session, "B: specialize T -> T without y & A.a;"));
    let session = amend(&session, "agent A { actions a; }").unwrap();
    let session = amend(&session, "agent A { actions c, b, a; }").unwrap();
    assert_eq!(session.kept().count(), 1);
    let expected = "// The switch.
agent A { actions c, b, a; }
agent B { actions x, y; initial state T { on A.a & y block; else goto T; } }
";
    assert_eq!(session.folded().unwrap().text, expected);
}

#[test]
fn a_definition_is_turned_down_if_a_step_would_be_lost() {
    let mut session = load(SWITCH);
    assert!(learn(&mut session, "B: specialize T -> T without y & A.a;"));
    assert!(learn(&mut session, "joint: add (S, T) -> (S, T) on A.b;"));
    for (typed, lost) in [
        ("agent A { actions b; initial state S { else block; } }", "learn B: specialize"),
        ("property P: never b;", "learn joint: add"),
        ("agent C { actions c; initial state U { else goto U; } }", "learn joint: add"),
    ] {
        let Err(AmendError::LosesStep(step)) = amend(&session, typed) else { panic!("{typed}") };
        assert!(step.starts_with(lost), "{step}");
    }
    assert!(amend(&session, "property P: possibly true;").unwrap().has_joint_edits());
}

#[test]
fn a_dropped_agent_takes_its_own_steps_along_and_leaves_the_others() {
    let mut session = load(SWITCH);
    assert!(learn(&mut session, "A: add S -> S on b;"));
    assert!(learn(&mut session, "B: delete action y;"));
    let session = session.without(&session.definitions()[0]).unwrap();
    let left =
        "// The switch.\nagent B { actions x, y; initial state T { allow x; else goto T; } }\n";
    assert_eq!(session.folded().unwrap().text, left);
}

#[test]
fn a_definition_can_be_dropped_wherever_it_came_from() {
    let session = load(&format!("{SWITCH}property P: never b;\nproperty Q: never b;\n"));
    let mut session = amend(&session, "property Q: never a; property R: never a;").unwrap();
    while let [_, _, last, ..] = session.definitions() {
        session = session.without(last).unwrap();
    }
    assert_eq!(session.folded().unwrap().text, SWITCH);
}
