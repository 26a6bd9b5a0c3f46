//! The public API, as a program sees it.

use std::time::Instant;

use asimovian::{
    Budget, Class, Edit, Error, Guard, Joint, Loader, Method, Mode, Outcome, Repair, Session, Step,
    Stop, Verdict,
};

use crate::{CLOSE_THE_DOOR, DAWDLE, ERRAND, ROVERS};

fn rovers_before_their_steps() -> Session {
    Session::load(ROVERS.split("// A lander that goes on").next().unwrap()).unwrap()
}

#[test]
fn a_typed_edit_does_what_its_text_does() {
    let (t, r, p) = ("TRANSMITTING", "RECEIVING", "PAUSING");
    let joint = |lander| Joint::from([("L", lander), ("F", "COLLECTING"), ("I", r)]);
    let (collect, pause) = (|| Guard::does("F", "collect"), || Guard::does("L", "pause"));
    let pairs: [(Step, &str); 11] = [
        (Edit::delete("L", t, p).into(), "L: delete TRANSMITTING -> PAUSING;"),
        (
            Edit::delete("L", t, t).on(!collect()).into(),
            "L: specialize TRANSMITTING -> TRANSMITTING without F.deliver;",
        ),
        (
            Edit::add("L", r, p).on(pause()).on(collect()).into(),
            "L: add RECEIVING -> PAUSING on pause & collect;",
        ),
        (Edit::redirect("L", t, p, r).into(), "L: move TRANSMITTING -> PAUSING to RECEIVING;"),
        (Edit::stay("L", p, r).into(), "L: stay PAUSING -> RECEIVING;"),
        (
            Edit::goto("L", p, r).on(pause() | collect()).into(),
            "L: change PAUSING on pause | collect goto RECEIVING;",
        ),
        (Edit::delete_action("L", "pause", None).into(), "L: delete action pause;"),
        (
            Edit::delete_action("L", "pause", Some(t)).into(),
            "L: delete action pause in TRANSMITTING;",
        ),
        (
            Edit::add_action("L", "receive", p, t).into(),
            "L: add action receive in PAUSING { else goto TRANSMITTING; }",
        ),
        (
            [Edit::block("L", p), Edit::goto("L", p, r).on(&Joint::from([("L", "pause")]))].into(),
            "{ L: change PAUSING on true block; L: change PAUSING on pause goto RECEIVING; }",
        ),
        (
            Edit::block(Edit::JOINT, &joint(p)).on(collect()).into(),
            "joint: change (COLLECTING, RECEIVING, PAUSING) on F.collect block;",
        ),
    ];
    let session = rovers_before_their_steps();
    for (typed, text) in pairs {
        let (mut by_data, mut by_text) = (session.clone(), session.clone());
        let judgement = by_data.learn(typed).unwrap();
        assert_ne!(judgement.outcome, Outcome::Inapplicable, "{text}");
        assert_eq!(judgement, by_text.learn(text).unwrap(), "{text}");
        assert_eq!(by_data.to_text().unwrap(), by_text.to_text().unwrap());
    }
}

#[test]
fn bad_input_is_a_typed_error_and_changes_nothing() {
    let mut session = rovers_before_their_steps();
    let before = session.to_text().unwrap();
    let Err(Error::Invalid(faults)) = session.learn("L: stay\n PAUSNG -> RECEIVING;") else {
        panic!()
    };
    assert_eq!(
        (faults[0].code(), faults[0].line(), faults[0].column()),
        ("unknown-state", Some(2), Some(2))
    );
    assert!(faults[0].to_string().contains("did you mean `PAUSING`?"));
    let half = Joint::from([("F", "COLLECTING")]);
    for (step, message) in [
        (Step::from(Edit::block("l", "PAUSING")), "there is no agent `l`; did you mean `L`?"),
        (
            Edit::block("L", "PAUSING").on(Guard::does("I", "pause")).into(),
            "`I` has no action `pause`",
        ),
        (Edit::block(Edit::JOINT, &half).into(), "no state is given for `I`"),
        (Edit::block("L", &half).into(), "an agent's state is a name, not a joint state"),
        (Vec::new().into(), "a step needs an edit"),
    ] {
        assert!(
            matches!(session.learn(step), Err(Error::Mismatch(found)) if found == message),
            "{message}"
        );
    }
    assert!(matches!(session.undo(), Err(Error::NothingToUndo)));
    assert!(matches!(session.options().map(drop), Err(Error::NotLive)));
    let partial = Joint::from([("F", "DELIVERING"), ("L", "PAUSING")]);
    assert!(matches!(session.start(Some(&partial)), Err(Error::Mismatch(_))));
    let start = session.start(None).unwrap();
    let forbidden = Joint::from([("F", "collect"), ("I", "deliver"), ("L", "transmit")]);
    assert!(matches!(session.act(&forbidden), Err(Error::NotEnabled)));
    assert_eq!((session.position(), session.to_text().unwrap()), (Some(start), before));
    for bytes in [&b""[..], b"\0\0\x01binary", b"agent A { actions a; }"] {
        assert!(
            matches!(Loader::new().load(bytes), Err(Error::Invalid(faults)) if !faults.is_empty())
        );
    }
}

#[test]
fn a_violated_property_has_its_counterexample_until_a_step_mends_it() {
    let mut session = Session::load(&format!("{ERRAND} property Lazy: never walk;")).unwrap();
    let lazy = session.properties().remove(1);
    assert_eq!(
        (session.holds(), lazy.class, lazy.verdict),
        (false, Class::Invariance, Verdict::Violated)
    );
    let last = lazy.counterexample.unwrap().prefix.remove(1);
    assert_eq!(
        (last.state, last.action),
        (Joint::from([("A", "AWAY")]), Some(Joint::from([("A", "walk")])))
    );
    session.learn(CLOSE_THE_DOOR).unwrap();
    assert!(session.holds());
}

#[test]
fn a_live_run_is_protected_until_it_has_moved_on() {
    let mut session = Session::load(ERRAND).unwrap();
    session.start(None).unwrap();
    session.act(&Joint::from([("A", "leave")])).unwrap();
    assert!(session.learn(CLOSE_THE_DOOR).unwrap().is_admitted());
    assert!(matches!(session.learn(DAWDLE).unwrap().outcome, Outcome::Refused { live: true, .. }));
    session.act(&Joint::from([("A", "walk")])).unwrap();
    assert!(session.learn(DAWDLE).unwrap().is_admitted());
}

#[test]
fn a_fork_goes_its_own_way_on_another_thread() {
    let mut session = Session::load(ERRAND).unwrap();
    let mut fork = session.clone();
    let learn =
        move || [CLOSE_THE_DOOR, DAWDLE].map(|step| fork.learn(step).unwrap().is_admitted());
    assert_eq!(std::thread::spawn(learn).join().unwrap(), [true, true]);
    assert!(!session.try_step(DAWDLE).unwrap().is_admitted());
    assert_eq!(session.to_text().unwrap(), ERRAND);
}

#[test]
fn a_spent_budget_gives_no_verdict_and_a_new_one_goes_on() {
    let spent = || Budget::unlimited().with_deadline(Instant::now());
    let mut session = Session::load(ERRAND).unwrap();
    session.set_budget(spent());
    assert!(matches!(session.learn(CLOSE_THE_DOOR), Err(Error::Stopped(Stop::Timeout))));
    session.set_budget(Budget::unlimited());
    assert!(session.learn(CLOSE_THE_DOOR).unwrap().is_admitted());
    assert!(matches!(
        Loader::new().budget(spent()).load(ROVERS),
        Err(Error::Stopped(Stop::Timeout))
    ));
}

#[test]
fn the_mode_decides_how_much_work_a_step_is() {
    let deletion = |mode| Loader::new().mode(mode).check(ROVERS).unwrap().1.pop().unwrap();
    let (incremental, total) = (deletion(Mode::Incremental), deletion(Mode::Total));
    assert_eq!((incremental.methods[0].1, incremental.visited), (Method::APriori, 0));
    assert!(total.methods[0].1 == Method::Total && total.visited > 0);
}

#[test]
fn what_repair_offers_can_be_learned() {
    let mut session = Session::load(ERRAND).unwrap();
    assert!(session.repair(&Repair::new()).unwrap().is_empty());
    let ways = session.ways_out(Edit::stay("A", "AWAY", "HOME"), &Repair::new()).unwrap();
    assert!(session.learn(ways.repaired.unwrap()).unwrap().is_admitted());

    let mut session = Session::load(&format!("{ERRAND}property Lazy: never walk;")).unwrap();
    assert!(matches!(session.repair(&Repair::new().agent("B")), Err(Error::Mismatch(_))));
    for step in session.repair(&Repair::new().agent("A").restrict()).unwrap() {
        session.learn(step).unwrap();
    }
    assert!(session.holds());
    let hopeless = Session::load(&format!("{ERRAND}property Out: never A is HOME;")).unwrap();
    assert!(matches!(hopeless.repair(&Repair::new()), Err(Error::Broken)));
}
