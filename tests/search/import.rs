use crate::checks;
use crate::common::{Folder, run_with_input};

const TURNSTILE: &str = r#"digraph turnstile {
    __start0 [label="" shape="none"];
    __start0 -> locked;
    locked -> open [label="coin(50) / click"];
    locked -> locked [label="push / alarm+light"];
    open -> locked [label="push / turn"];
}
"#;

const PLAN: &str = r#"agent Input {
    actions "coin(50)", push;
}

agent Machine {
    actions click, "alarm+light", turn;

    initial state locked {
        on Input."coin(50)" & click goto open;
        on Input.push & "alarm+light" goto locked;
        else block;
    }
    state open {
        on Input.push & turn goto locked;
        else block;
    }
}
"#;

#[test]
fn a_machine_becomes_a_formatted_plan_that_checks_without_warnings() {
    let run = run_with_input(&["import", "-"], TURNSTILE).exits(0);
    assert_eq!((&*run.stdout, &*run.stderr), (PLAN, ""));
    assert_eq!(checks(PLAN), "");
    run_with_input(&["fmt", "--check", "-"], PLAN).exits(0);
}

#[test]
fn it_does_not_matter_how_the_file_was_saved() {
    let windows = format!("\u{feff}{}", TURNSTILE.replace('\n', "\r\n").replace(' ', "\u{a0}"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.as_bytes(), &utf16, TURNSTILE.replace('\n', "\r").trim_end().as_bytes()] {
        assert_eq!(run_with_input(&["import", "-"], bytes).exits(0).stdout, PLAN);
    }
}

#[test]
fn an_error_shows_both_edges_and_leaves_the_output_alone() {
    let folder =
        Folder::with("m.dot", TURNSTILE.replace("}", "open -> open [label=\"push/turn\"] }"));
    folder.write("m.plan", "kept");
    let stderr = folder.run(&["import", "m.dot", "-o", "m.plan"]).exits(2).stderr;
    assert!(
        stderr.contains("to `locked` here") && stderr.contains("and to `open` here"),
        "{stderr}"
    );
    assert_eq!(folder.read("m.plan"), "kept");
}

#[test]
fn a_revised_machine_is_judged_as_one_step() {
    let named = ["import", "-", "--agent", "Gate", "--environment", "Visitor"];
    let plan = run_with_input(&named, TURNSTILE).exits(0).stdout
        + "property Paid: always (turn -> next Gate is locked); // no line end";
    let folder = Folder::with("gate.plan", &plan);
    let revise =
        |dot: &str| folder.run_with_input(&["import", "-", "--as-steps", "gate.plan"], dot);

    assert_eq!(revise(TURNSTILE).exits(0).stdout, "");
    let refund = revise(&TURNSTILE.replace("}", "open -> open [label=\"coin(50)/click\"] }"))
        .exits(0)
        .stdout;
    assert_eq!(
        refund,
        "\nlearn {\n    Gate: change open on Visitor.\"coin(50)\" & click goto open;\n}\n"
    );
    checks(&(plan.clone() + &refund));
    let free = revise(&TURNSTILE.replace("open -> locked", "open -> open")).exits(0).stdout;
    let report =
        run_with_input(&["check", "--format", "json", "-"], plan.clone() + &free).exits(1).json();
    assert_eq!(report["steps"][0]["violated"], "Paid");

    let more = "open -> jam [label=\"coin(50)/click\"] jam -> wait [label=\"coin(50)/click\"]
        wait -> jam [label=\"coin(50)/click\"] }";
    let grown = TURNSTILE.replace("}", more);
    let steps = revise(&grown).exits(0).stdout;
    assert_eq!(steps.matches("Gate: new state").count(), 2, "{steps}");
    folder.write("gate.plan", plan.clone() + &steps);
    assert_eq!(folder.run(&["check", "gate.plan"]).code, 0);
    assert_eq!(revise(&grown).exits(0).stdout, "");
    folder.write("gate.plan", plan + "\nlearn joint: stay (locked) -> (open);");
    assert!(revise(TURNSTILE).exits(2).stderr.contains("`joint`"));
}
