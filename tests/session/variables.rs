//! Variables, families and watchers in the library.

use asimovian::{Edit, EngineKind, Error, Guard, Joint, Loader, Outcome, Repair, Session};

use crate::CARTS;

fn mismatch<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    match result {
        Err(Error::Mismatch(message)) => message,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_state_has_the_variables_and_an_action_no_watcher() {
    let mut session = Session::load(CARTS).unwrap();
    let first = session.start(None).unwrap();
    assert_eq!((first.integer("Lamp.tint"), first.truth("Lamp.lit")), (Some(-1), Some(false)));
    assert_eq!(session.start(Some(&first)).unwrap(), first);
    let action = session.options().unwrap().last().unwrap();
    assert_eq!(action.to_string(), "Cart[0]: go[2], Cart[1]: go[2]");
    assert_eq!(session.act(&action).unwrap().integer("Cart[1].at"), Some(2));

    let mut start = |name, value| {
        let pairs = [("Cart[0]", "ON"), ("Cart[1]", "ON"), ("Lamp", "ON"), (name, value)];
        session.start(Some(&Joint::from(pairs)))
    };
    assert_eq!(start("Lamp.tint", "1").unwrap().integer("Lamp.tint"), Some(1));
    assert_eq!(start("Lamp.lit", "true").unwrap().truth("Lamp.lit"), Some(true));
    assert_eq!(mismatch(start("Lamp.tint", "2")), "`Lamp.tint` is from -1 to 1, and cannot be `2`");
    assert!(mismatch(start("Lamp.tnit", "0")).ends_with("did you mean `Lamp.tint`?"));
}

#[test]
fn an_edit_with_variables_means_what_its_text_does() {
    let (mut built, mut written) = (Session::load(CARTS).unwrap(), Session::load(CARTS).unwrap());
    let (rests, stay) = (|| Guard::does("Cart[0]", "rest"), || Edit::goto("Cart[0]", "ON", "ON"));
    let here = Joint::from([("Cart[1].at", "3"), ("Lamp", "ON")]);
    for (edit, text, is_admitted) in [
        (stay().on(rests()).set("at", 3), "rest do at := 3", false),
        (stay().on(Guard::equals("at", 2)).increase("at", 1), "at == 2 do at := at + 1", false),
        (
            stay().on(Guard::in_range("at", 1..=9) & Guard::equals("lit", true)).increase("at", -1),
            "at in 1..9 & lit do at := at - 1",
            true,
        ),
        (stay().on(Guard::at(&here)).set("at", 0), "Cart[1].at == 3 do at := 0", true),
    ] {
        let judgement = built.learn(edit).unwrap();
        assert_eq!(judgement.is_admitted(), is_admitted, "{text}");
        let same = written.learn(format!("Cart[0]: change ON on {text};")).unwrap();
        assert_eq!((judgement.outcome, judgement.operator), (same.outcome, same.operator));
    }
    assert!(Session::load(&built.to_text().unwrap()).unwrap().holds());
}

#[test]
fn an_edit_that_a_text_could_not_make_is_an_error() {
    let mut session = Session::load(CARTS).unwrap();
    let stay = || Edit::goto("Cart[0]", "ON", "ON");
    for (edit, expected) in [
        (stay().increase("at", 1), "would be 4 when it is 3"),
        (stay().increase("at", i64::MIN), "would be -9223372036854775808 when it is 0"),
        (stay().set("at", -1), "would be -1"),
        (stay().set("at", 0).set("at", 1), "assigned twice"),
        (stay().set("Cart[1].at", 0), "only its owner writes it"),
        (Edit::block("Cart[0]", "ON").set("at", 0), "can assign"),
        (Edit::block("Cart", "ON"), "that is a family"),
        (Edit::block("Lamp", "ON"), "`Lamp` is `fixed`"),
    ] {
        let message = mismatch(session.learn(edit));
        assert!(message.contains(expected), "{message}");
    }
    assert!(mismatch(session.repair(&Repair::new().agent("Lamp"))).contains("`fixed`"));
}

#[test]
fn every_engine_gives_a_witness_and_evidence_that_passes_an_audit() {
    for engine in [EngineKind::Auto, EngineKind::Explicit, EngineKind::Symbolic] {
        let mut session = Loader::new().engine(engine).constant("N", 3).load(CARTS).unwrap();
        let [short, lights, _] = &session.properties()[..] else { panic!("{engine:?}") };
        let witness = lights.witness.as_ref().unwrap();
        let mut states = witness.prefix.iter().chain(&witness.cycle).map(|moment| &moment.state);
        assert!(states.any(|it| it.truth("Lamp.lit") == Some(true) && it.get("Cart[2]").is_some()));
        assert!(short.witness.is_none() && !short.proof.is_empty());
        let outcome = session.learn("Cart[0]: change ON on rest do at := 3;").unwrap().outcome;
        assert!(matches!(outcome, Outcome::Refused { .. }));
        session.audit().unwrap();
    }
    assert!(matches!(Loader::new().constant("M", 3).load(CARTS), Err(Error::Invalid(_))));
}

#[test]
fn a_plan_includes_only_what_it_is_lent() {
    let plan = r#"include "../lib/./carts.plan"; include "../lib/bad.plan";"#;
    assert!(matches!(Session::load(plan), Err(Error::Invalid(_))));
    let loader = Loader::new().name("plans/a.plan").includes(|path| match path {
        "lib/carts.plan" => Ok(CARTS.into()),
        "lib/bad.plan" => Ok("include \"carts.plan\";\nproperty P: never lost;".into()),
        _ => Err(std::io::ErrorKind::NotFound.into()),
    });
    let Err(Error::Invalid(faults)) = loader.load(plan) else { panic!() };
    let places: Vec<_> = faults.iter().map(|fault| (fault.file(), fault.line())).collect();
    assert_eq!(places, [(Some("lib/bad.plan"), Some(2))]);
}
