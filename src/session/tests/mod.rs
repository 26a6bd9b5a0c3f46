mod amend;
mod cliffs;
mod fold;
mod fold_families;
mod observe;
mod options;
mod revise;
mod summary;

use super::*;
use crate::check::engine::Mode;
use crate::model::learn::Forbidden;

const ROVERS: &str = include_str!("../../../tests/cases/rovers.plan");

/// The session after the steps of `text`, each of which must go as written.
fn load(text: &str) -> Session {
    let document = Document::read(Source::new("test.plan", text));
    let document = document.unwrap_or_else(|invalid| panic!("{:?}\n{text}", invalid.diagnostics));
    let mut session = Session::verify(document, Mode::Incremental, Budget::unlimited());
    let as_written = |_: &Session, written: &WrittenStep, judgement: Judgement| {
        let is_admitted = matches!(judgement.outcome, Outcome::Admitted);
        assert_eq!(is_admitted, written.kind == StepKind::Learn, "{:?} in\n{text}", written.span);
    };
    session.judge_file(as_written).unwrap();
    session
}

/// Whether the step is admitted.
fn learn(session: &mut Session, text: &str) -> bool {
    let (written, _) = session.read_step(Source::new("step", text)).unwrap();
    matches!(session.judge(&written).unwrap().outcome, Outcome::Admitted)
}

#[test]
fn a_step_that_is_not_kept_leaves_no_text_behind() {
    let mut session = load(ROVERS);
    assert!(learn(&mut session, "L: change PAUSING on false block;"));
    assert!(!learn(&mut session, "L: stay PAUSING -> RECEIVING;"));
    let after_one = session.sources().next_id();
    for _ in 0..3 {
        assert!(!learn(&mut session, "L: stay PAUSING -> RECEIVING;"));
        assert!(session.read_step(Source::new("step", "nonsense")).is_err());
        assert!(learn(&mut session, "L: delete PAUSING -> RECEIVING;"));
        session.undo().unwrap();
    }
    assert_eq!(session.sources().next_id(), after_one);
    let last = session.kept().next().unwrap();
    assert_eq!(session.text_of(last).unwrap(), "learn L: change PAUSING on false block;");
}

#[test]
fn no_agent_is_edited_while_a_joint_step_is_kept() {
    let mut session = load(ROVERS);
    let edit = "L: delete PAUSING -> RECEIVING;";
    let (written, _) = session.read_step(Source::new("step", edit)).unwrap();
    assert!(learn(&mut session, "joint: change (COLLECTING, RECEIVING, PAUSING) on false block;"));
    assert_eq!(
        session.learn(&written.step).unwrap_err(),
        StepError::Forbidden(Forbidden::AgentEditAfterJoint)
    );
    let faults = session.read_step(Source::new("step", edit)).unwrap_err();
    assert_eq!(faults[0].code.name, "agent-edit-after-joint");
    session.undo().unwrap();
    assert!(learn(&mut session, edit));
}
