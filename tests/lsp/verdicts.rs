//! What the background check says, and its repairs.

use serde_json::{Value, json};

use crate::editor::{Editor, URI, strings};
use crate::{DOOR, ROVERS, common};

/// Counters whose periods are coprime, so that their one run has 10¹² states.
fn endless_plan() -> String {
    let counter = |period: usize| {
        let state = |at| format!("state s{at} {{ else goto s{}; }}", (at + 1) % period);
        let states: String = (0..period).map(state).collect();
        format!("agent C{period} {{ actions tick; initial {states} }}\n")
    };
    let periods = [53, 59, 61, 67, 71, 73, 79];
    let last = periods.map(|period| format!("C{period} is s{}", period - 1)).join(" & ");
    format!("{}property Far: never ({last});\n", periods.map(counter).concat())
}

fn errors(editor: &mut Editor) -> Vec<Value> {
    editor.checked().into_iter().filter(|diagnostic| diagnostic["severity"] == 1).collect()
}

#[test]
fn each_property_and_step_has_its_verdict_beside_it() {
    let mut editor = Editor::open(ROVERS);
    let hints = editor.ask("inlayHint", json!({ "range": editor.whole() }));
    let labels = strings(&hints, "label");
    assert_eq!(labels.len(), 6);
    assert_eq!(labels[..2], ["holds", "holds"]);
    assert!(labels[2].starts_with("refused, stay, would break P1"), "{labels:?}");
    assert_eq!(labels[5], "admitted, delete-action, a-priori");
    assert_eq!(hints[0]["position"], editor.at("L.transmit);‸"));

    let line = json!({ "start": editor.at("‸property P2"), "end": editor.at("L.receive);‸") });
    assert_eq!(strings(&editor.ask("inlayHint", json!({ "range": line })), "label"), ["holds"]);
    let mut hover = |marked| editor.ask_at("hover", marked)["contents"]["value"].clone();
    assert_eq!(hover("property ‸P2"), "`P2`, response: **holds**");
    assert_eq!(
        hover("‸learn L: delete"),
        "**admitted**\n\noperator: `delete-action`\n\nmethod: a-priori"
    );
}

#[test]
fn a_refusal_names_the_property_and_shows_the_trace_and_its_rules() {
    let mut editor = Editor::open(&ROVERS.replacen("refuse L", "learn L", 1));
    let [error] = &errors(&mut editor)[..] else { panic!() };
    assert_eq!(editor.covered(&error["range"]), "learn L: stay TRANSMITTING -> RECEIVING;");
    let message = error["message"].as_str().unwrap();
    assert!(message.lines().next().unwrap().contains("`P1`"), "{message}");
    assert!(message.lines().any(|line| line.contains("DELIVERING") && line.contains("transmit")));
    let related = error["relatedInformation"].as_array().unwrap();
    let related: Vec<_> =
        related.iter().map(|it| editor.covered(&it["location"]["range"])).collect();
    assert!(related.contains(&"(I.deliver & L.transmit)"), "{related:?}");
    assert!(related.iter().any(|text| text.contains("goto")), "{related:?}");
}

#[test]
fn the_diagnostics_are_those_of_check() {
    for path in common::plans_in("tests/cases") {
        let report = common::run(&["check", "--format", "json", path.to_str().unwrap()]).json();
        let mut expected = strings(&report["diagnostics"], "code");
        let published = Editor::open(&std::fs::read_to_string(&path).unwrap()).checked();
        let mut found = strings(&published.into(), "code");
        expected.sort();
        found.sort();
        assert_eq!(found, expected, "{path:?}");
    }
}

#[test]
fn each_repair_leaves_a_file_without_errors() {
    let broken = DOOR.replace("on pushed goto OPEN", "on pushed goto SHUT") + "// no line end";
    // The ways out are for the plan as it was before the step that follows.
    let refused = ROVERS[..ROVERS.find("refuse L").unwrap()].to_owned()
        + "learn L: stay TRANSMITTING -> RECEIVING; // too eager\n\
           learn L: delete action transmit in TRANSMITTING;";
    for text in [broken, refused] {
        let mut editor = Editor::open(&text);
        let range = errors(&mut editor)[0]["range"].clone();
        let fixes = editor.fixes(&range);
        assert!(!fixes.is_empty(), "{text}");
        for fix in fixes {
            editor.replace_all(&text);
            editor.apply(&fix["edit"]["changes"][URI]);
            let errors = errors(&mut editor);
            assert!(errors.is_empty(), "{}\n{errors:?}", editor.text);
        }
    }
}

#[test]
fn a_long_check_holds_up_nothing_and_an_edit_cancels_it() {
    let mut editor =
        Editor::open_with(&["--timeout", "1e9", "--max-memory", "1T"], &endless_plan());
    assert!(editor.published().is_empty());
    let hints =
        [(); 2].map(|()| editor.send_about("inlayHint", json!({ "range": editor.whole() })));
    let hover = editor.ask_at("hover", "‸Far");
    assert!(hover["contents"]["value"].as_str().unwrap().contains("being checked"));

    editor.notify("$/cancelRequest", json!({ "id": hints[0] }));
    assert_eq!(editor.response(hints[0]).unwrap_err().code, -32800);
    editor.replace_all(DOOR);
    assert_eq!(editor.response(hints[1]).unwrap_err().code, -32801);
    assert_eq!(editor.hints(), ["holds"]);
    assert!(editor.published().is_empty());
}

#[test]
fn a_check_that_runs_out_of_budget_says_so() {
    for (limit, code) in
        [(["--timeout", "0.05"], "out-of-time"), (["--max-memory", "100K"], "out-of-memory")]
    {
        let mut editor = Editor::open_with(&limit, &endless_plan());
        assert_eq!(editor.hints(), ["unknown"]);
        assert_eq!(strings(&editor.published().into(), "code"), [code]);
    }
}
