//! Reports, and runs played on a drawing.

use asimovian::{Budget, Drawing, Error, Joint, Loader, Outcome, Session};

use crate::{CARTS, CLOSE_THE_DOOR, DAWDLE, ERRAND};

/// The file and line of the rule by which `A` does `action` in `state`.
fn rule(drawing: &Drawing, state: &str, action: &str) -> (String, usize) {
    let (state, action) = (Joint::from([("A", state)]), Joint::from([("A", action)]));
    let figure = drawing.figures(Some(&state), Some(&action)).unwrap().next().unwrap();
    figure.rule.map(|rule| (rule.file, rule.line)).unwrap()
}

#[test]
fn a_rule_is_located_to_the_character() {
    let drawing = Session::load(ERRAND).unwrap().drawing(None).unwrap();
    let (state, action) = (Joint::from([("A", "HOME")]), Joint::from([("A", "leave")]));
    let figure = drawing.figures(Some(&state), Some(&action)).unwrap().next().unwrap();
    let rule = figure.rule.unwrap();
    let line = ERRAND.lines().nth(rule.line - 1).unwrap();
    assert_eq!(&line[rule.column - 1..rule.end_column - 1], "on leave goto AWAY;");
}

#[test]
fn each_step_of_a_file_is_drawn_on_the_plan_that_it_met() {
    let text = format!("{ERRAND}refuse {DAWDLE}\nlearn {CLOSE_THE_DOOR}\nlearn {DAWDLE}\n");
    let report = Loader::new().name("errand").report(text);
    let lines = [0, 1, 2].map(|step| rule(&report.drawing(step).unwrap(), "AWAY", "walk").1);
    assert_eq!(lines, [7, 4, 9]);
    assert_eq!(rule(&report.drawing(0).unwrap(), "HOME", "leave"), ("errand".into(), 3));
    assert!(matches!(report.drawing(3), Err(Error::Mismatch(_))));
    assert_eq!(report.session().unwrap().steps().unwrap().len(), 2);
}

#[test]
fn a_refused_step_is_drawn_with_the_state_that_it_adds() {
    let step =
        "learn { A: new state LOST { allow walk; else goto LOST; } A: move AWAY -> HOME to LOST; }";
    let mut session = Session::load(ERRAND).unwrap();
    let Outcome::Refused { counterexample: Some(run), .. } = session.learn(step).unwrap().outcome
    else {
        panic!("it never comes home")
    };
    let (drawing, lost) = (session.drawing(Some(step)).unwrap(), &run.cycle[0]);
    let figure = drawing.figures(Some(&lost.state), lost.action.as_ref()).unwrap().next().unwrap();
    assert!(figure.svg.unwrap().contains(">LOST<"));
    assert_eq!(figure.rule.unwrap().file, "<step>");
    assert!(session.drawing(None).unwrap().figures(Some(&lost.state), None).is_err());
}

#[test]
fn a_moment_highlights_a_state_and_an_edge_and_moves_nothing() {
    let drawing = Session::load(ERRAND).unwrap().drawing(None).unwrap();
    let (home, leave) = (Joint::from([("A", "HOME")]), Joint::from([("A", "leave")]));
    let svgs =
        [(None, None), (Some(&home), None), (Some(&home), Some(&leave))].map(|(state, action)| {
            drawing.figures(state, action).unwrap().next().unwrap().svg.unwrap()
        });
    let thick = "stroke-width=\"2\"";
    assert_eq!(svgs.each_ref().map(|svg| svg.matches(thick).count()), [0, 1, 2]);
    assert_eq!(svgs[2].replace(thick, "stroke-width=\"1\"").replace("#cf222e", "#24292f"), svgs[0]);
}

#[test]
fn a_joint_action_to_draw_must_be_whole() {
    let mut session = Session::load(CARTS).unwrap();
    let (state, drawing) = (session.start(None).unwrap(), session.drawing(None).unwrap());
    let error = drawing.figures(Some(&state), Some(&Joint::from([("Cart[0]", "rest")]))).err();
    assert_eq!(error.unwrap().to_string(), "no action is given for `Cart[1]`");
}

#[test]
fn explaining_a_step_does_not_keep_it() {
    let mut session = Session::load(ERRAND).unwrap();
    assert!(session.explain(CLOSE_THE_DOOR).unwrap().is_none());
    assert_eq!(session.explain(DAWDLE).unwrap().unwrap().code(), "refused-step");
    assert!(matches!(session.explain("A: stay AWAY -> HOLM;"), Err(Error::Invalid(_))));
}

#[test]
fn a_report_with_no_verdict_has_no_session() {
    let spent = Budget::unlimited();
    spent.cancel();
    for report in [Loader::new().report("agent {"), Loader::new().budget(spent).report(ERRAND)] {
        assert!(report.to_json().contains(r#""ok":false"#));
        assert!(report.session().is_none());
    }
}
