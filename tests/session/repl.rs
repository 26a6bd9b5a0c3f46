//! `asimovian repl`, through a pipe.

use std::io::Write;
use std::process::Stdio;

use crate::common::{self, Folder, Run};
use crate::{CARTS, CLOSE_THE_DOOR, DAWDLE, ERRAND, ROVERS};

fn on_errand(input: &str) -> (Run, Folder) {
    let folder = Folder::with("a.plan", ERRAND);
    (folder.run_with_input(&["repl", "a.plan"], input).exits(0), folder)
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    parts.iter().fold(text, |rest, part| {
        rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in\n{rest}")).1
    });
}

#[test]
fn a_whole_file_can_be_typed_though_its_agents_speak_of_each_other() {
    let folder = Folder::with("rovers.plan", ROVERS);
    let run = folder.run_with_input(&["repl"], format!("{ROVERS}:save typed.plan\n")).exits(0);
    assert_eq!(run.stderr, "");
    assert_in_order(
        &run.stdout,
        &[
            "waiting  agent `F`",
            "defined  agent `F`, agent `I`, agent `L`",
            "holds  P2",
            "refused",
            "refused",
            "admitted",
            "admitted",
            "saved",
        ],
    );
    assert!(!run.stdout.contains(">>"));
    let tables = |file| {
        folder
            .run_with_input(&["repl", file], ":table")
            .stdout
            .split_once("agent F")
            .unwrap()
            .1
            .to_owned()
    };
    assert_eq!(tables("typed.plan"), tables("rovers.plan"));
}

#[test]
fn a_refusal_points_into_the_file_and_into_what_was_typed() {
    let (run, _) = on_errand(&format!(":history\nlearn\n  {DAWDLE}\n:why 2\n:why next\n:why 9"));
    assert_in_order(
        &run.stderr,
        &[
            "error[refused-step]: this step would break `Returns`",
            "<input 2>:1:1",
            "a.plan:",
            "`:repair`",
            "the run has steps 1 to 2",
        ],
    );
    assert_in_order(
        &run.stdout,
        &[
            "no step is kept",
            "refused  stay",
            "step 2 of 2, and then step 2 again",
            "else goto AWAY;  <- the refused change",
            "step 2 of 2",
        ],
    );
}

#[test]
fn undo_and_redo_walk_the_history_and_a_new_step_ends_the_redoing() {
    let input = format!(
        "{CLOSE_THE_DOOR}\n{DAWDLE}\n:undo\n:undo\n:undo\n:diff\n:redo\n:history\n:diff\n:try {DAWDLE}\nA: delete AWAY -> HOME;\n:redo\n"
    );
    let (run, _) = on_errand(&input);
    assert_eq!(run.stderr, "error: there is no step to undo\nerror: there is no step to redo\n");
    let diff = "  A: state HOME\n-     allow rest, leave;\n-     on leave goto AWAY;\n+     allow rest;\n      else goto HOME;\n";
    assert_in_order(
        &run.stdout,
        &[
            "undone  learn A: stay",
            "undone  learn A: delete",
            "as it was written",
            "1  delete  learn A: delete HOME -> AWAY;\n",
            diff,
            "not kept",
        ],
    );
}

#[test]
fn a_live_run_is_steered_and_protected() {
    let input = format!(
        ":options\n:start\n:options\n:act 2\n{CLOSE_THE_DOOR}\n{DAWDLE}\n:act rest\n:act A.walk\n{DAWDLE}\n:run 100\n:stop"
    );
    let (run, _) = on_errand(&input);
    assert_in_order(
        &run.stdout,
        &[
            "at (HOME)",
            "2  A.leave  -> (AWAY)",
            "at (AWAY)",
            "admitted",
            "refused",
            "at (HOME)",
            "admitted",
            "70 steps",
            "100   HOME rest",
            "ended",
        ],
    );
    assert_in_order(&run.stderr, &["no run is live", "in the live run", "not enabled"]);
}

#[test]
fn a_mistake_never_ends_the_session_or_changes_the_plan() {
    let mistakes = [
        ":nonsense",
        ":show B",
        ":load missing.plan",
        ":save .",
        ":why",
        ":run many",
        ":act 1",
        ":start NOWHERE",
        "}",
        "A: dance;",
        "agent A { actions a a; }",
        "property Q: never fly;",
        "learn A: delete HOME -> NOWHERE;",
        "let x = ",
        "\"\u{1b}[2J",
    ];
    for mistake in mistakes {
        let (run, folder) = on_errand(&format!("{mistake}\n:save b.plan"));
        assert!(
            run.stderr.starts_with("error") && !run.stderr.contains('\x1b'),
            "{mistake}: {}",
            run.stderr
        );
        assert_eq!(folder.read("b.plan"), ERRAND, "{mistake}");
    }
}

#[test]
fn an_agent_that_waits_in_vain_holds_nothing_up_and_can_be_typed_again() {
    let agent = |owner| {
        format!(
            "agent B {{ actions b; initial state S {{ on {owner}.rest goto S; else block; }} }}\n"
        )
    };
    let (run, folder) =
        on_errand(&format!("{}let lazy = rest;\n:save\n{}:save", agent("a"), agent("A")));
    assert_in_order(
        &run.stdout,
        &[
            "waiting  agent `B`",
            "did you mean `A`?",
            "defined  let `lazy`\n",
            "still waiting",
            "defined  agent `B`\n",
        ],
    );
    assert_eq!(folder.read("a.plan"), format!("{ERRAND}\nlet lazy = rest;\n\n{}", agent("A")));
}

#[test]
fn a_new_property_is_checked_at_once_and_can_be_repaired() {
    let (run, _) = on_errand("property Lazy: never walk;\n:why\n:repair");
    assert_in_order(&run.stdout, &["violated  Lazy", "`Lazy` is broken by this run", "learn A:"]);
    let repair = &run.stdout[run.stdout.rfind("learn A:").unwrap()..];
    assert_in_order(
        &on_errand(&format!("property Lazy: never walk;\n{repair}:undo")).0.stdout,
        &["admitted", "holds  Lazy", "violated  Lazy"],
    );
}

#[test]
fn a_file_with_no_plan_is_a_place_to_begin_and_a_broken_one_is_not() {
    let agent = "agent A { actions a; initial state S { else goto S; } }\n";
    for (start, kept) in [("", ""), ("// To do.\n", "// To do.\n\n")] {
        let folder = Folder::with("a.plan", start);
        folder.run_with_input(&["repl", "a.plan"], format!("{agent}:save")).exits(0);
        assert_eq!(folder.read("a.plan"), format!("{kept}{agent}"));
    }
    Folder::with("a.plan", "agent {").run(&["repl", "a.plan"]).exits(2);
    common::run(&["repl", "missing.plan"]).exits(2);
}

#[test]
fn a_property_can_be_dropped_and_what_the_plan_needs_cannot() {
    let input =
        format!(":drop Return\n:drop A\n{DAWDLE}\n:drop Returns\n{DAWDLE}\n:save\nexit\n:undo");
    let (run, folder) = on_errand(&input);
    assert_in_order(&run.stderr, &["did you mean `Returns`?", "needs agent `A`", "refused-step"]);
    assert_in_order(&run.stdout, &["refused", "dropped  property `Returns`", "admitted", "saved"]);
    assert!(!run.stdout.contains("undone") && !folder.read("a.plan").contains("property"));
}

#[test]
fn a_typed_test_is_saved_while_the_plan_refuses_it() {
    let input = format!("refuse {DAWDLE}\n:save b.plan\n{CLOSE_THE_DOOR}\n:save c.plan");
    let (run, folder) = on_errand(&input);
    assert_eq!(folder.read("b.plan"), format!("{ERRAND}\nrefuse {DAWDLE}\n"));
    assert!(!folder.read("c.plan").contains("refuse"));
    assert_in_order(&run.stderr, &["warning[dropped-test]", "<input 1>", "would be admitted"]);
}

#[test]
fn it_ends_when_no_one_reads_its_output() {
    let mut command = common::command(&["repl"]);
    let mut repl = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = repl.stdin.take().unwrap();
    drop(repl.stdout.take());
    // Far more than a pipe holds, so that writing fails only if the REPL has ended.
    assert!((0..100_000).any(|_| input.write_all(b":help\n").is_err()));
    assert!(repl.wait().unwrap().success());
}

fn on_carts(options: &[&str], input: &str) -> Run {
    let args = [&["repl", "a.plan"], options].concat();
    Folder::with("a.plan", CARTS).run_with_input(&args, input).exits(0)
}

#[test]
fn a_live_run_has_members_and_variables() {
    let typed = ":start tint=1\n:act Cart[0].go[2] Cart[1].rest\n:options\n:act rest go[ 1 ]
        :act go[1] rest\n:start Lamp.tint == 5\n:start at=0\n:show Cart\n:show Lamp";
    let run = on_carts(&[], typed);
    assert_in_order(
        &run.stdout,
        &[
            "at (ON at=0, ON at=0, ON lit=false tint=1)",
            "1  Cart[0].rest & Cart[1].rest ",
            "at (ON at=2, ON at=1, ON lit=true tint=1)",
            "var at: 0..3 = 0;",
            "var at: 0..3 = 0;",
            "fixed agent Lamp {\n    var lit: bool = false;\n    var tint: -1..1;",
        ],
    );
    let blocked = "`Cart[0]` in `ON` blocks it by `else block;` (a.plan:8)";
    assert_in_order(&run.stderr, &[blocked, "from -1 to 1", "such as `Cart[0].at`"]);
}

#[test]
fn why_shows_values_and_witnesses() {
    let typed = ":check\n:why Short\nCart[0]: change ON on rest do at := 3;\n:why 1\n:why Lights";
    let run = on_carts(&[], typed);
    let witness = "`Lights` holds by this run:";
    assert_in_order(&run.stdout, &[witness, "in ON at=0", "at := 3;", "<- the refused", witness]);
    assert!(run.stderr.contains("`Short` holds, so no run breaks it"));
}

#[test]
fn a_typed_constant_outranks_the_command_line() {
    let typed = ":show N\n:start\nconst N = 1;\n:start\n:load a.plan\n:start
        fairness Moves: always eventually Cart[0].go;\n:why stays fair\n:drop Moves\n:drop N";
    let run = on_carts(&["--const", "N=3"], typed);
    let [one, three] = ["at (ON at=0, ON lit", "at (ON at=0, ON at=0, ON at=0, ON lit"];
    let unfair = ["`stays fair` is broken", "dropped  fairness `Moves`"];
    assert_in_order(&run.stdout, &[&["which is 3", three, one, three][..], &unfair].concat());
    assert!(run.stderr.contains("the plan needs const `N`"));
}
