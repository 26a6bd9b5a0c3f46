//! `diff`, and revisions and new states in the commands.

use serde_json::json;

use crate::common::Folder;

const CLERK: &str = "agent Clerk {
    actions ask, erase;
    initial state ASKING { allow ask; else goto ERASING; }
    state ERASING { allow erase; else goto ASKING; }
}
";
const CLAIMS: &str = "let rash = Clerk is ASKING & erase;\nproperty Careful: never rash;\n";

#[test]
fn a_weakened_let_passes_check_and_fails_diff() {
    let folder = Folder::with("old.plan", format!("{CLERK}{CLAIMS}"));
    let new =
        CLERK.replace("allow ask;", "allow ask, erase;") + &CLAIMS.replace("& erase", "& false");
    folder.write("new.plan", new);
    folder.run(&["check", "new.plan"]).exits(0);
    folder.run(&["diff", "old.plan", "old.plan"]).exits(0);

    let run = folder.run(&["diff", "old.plan", "new.plan"]).exits(1);
    insta::assert_snapshot!(run.stderr + &run.stdout);
    let report = folder.run(&["diff", "old.plan", "new.plan", "--format", "json"]).exits(1).json();
    let step = json!({"state": {"Clerk": "ASKING"}, "action": {"Clerk": "erase"}});
    let counterexample = json!({"prefix": [step], "cycle": []});
    assert_eq!(
        report["properties"],
        json!([{"name": "Careful", "old": "holds", "new": "violated", "counterexample": counterexample}])
    );
    assert_eq!((&report["format"], &report["ok"]), (&json!(1), &json!(false)));
    let log = folder.run(&["diff", "old.plan", "new.plan", "--format", "sarif"]).exits(1).json();
    assert_eq!(log["runs"][0]["results"][0]["ruleId"], "lost-property");
}

#[test]
fn serve_judges_saves_and_undoes_a_revision_of_an_included_agent() {
    let text = format!("include \"clerk.plan\";\n{CLAIMS}");
    let folder = Folder::with("a.plan", &text);
    folder.write("clerk.plan", CLERK);
    let thinks = |rule: &str| {
        format!("agent Clerk {{ // Revised.\n actions think, ask, erase;
            initial state THINKING {{ allow think; else goto ASKING; }} state ASKING {{ {rule} }} }}")
    };
    let requests = [
        json!({"op": "revise", "text": thinks("allow erase; else goto THINKING;")}),
        json!({"op": "revise", "text": "agent Clerk { actions erase; }"}),
        json!({"op": "revise", "text": thinks("allow ask; else goto THINKING;")}),
        json!({"op": "save", "path": "revised.plan"}),
        json!({"op": "start"}),
        json!({"op": "undo"}),
        json!({"op": "stop"}),
        json!({"op": "undo"}),
        json!({"op": "save", "path": "undone.plan"}),
    ];
    let input: String = requests.iter().map(|request| format!("{request}\n")).collect();
    let replies = folder.run_with_input(&["serve", "a.plan"], input).exits(0).json_lines();
    assert_eq!(
        (&replies[0]["operator"], &replies[0]["violated"]),
        (&json!("revision"), &json!("Careful"))
    );
    assert_eq!(replies[0]["counterexample"]["prefix"][0]["action"]["Clerk"], "think");
    assert!(replies[1]["error"].as_str().unwrap().contains("no state `ASKING`"), "{}", replies[1]);
    assert_eq!(replies[2]["outcome"], "admitted");
    assert_eq!((&replies[5]["outcome"], &replies[5]["live"]), (&json!("refused"), &json!(true)));
    assert!(folder.read("revised.plan").contains("// Revised."));
    folder.run(&["check", "revised.plan"]).exits(0);
    assert_eq!((folder.read("undone.plan"), folder.read("clerk.plan")), (text, CLERK.into()));
}

#[test]
fn a_new_state_is_checked_told_of_and_applied() {
    let steps = "learn Clerk: new state RESTING { allow ask; else goto ASKING; }
learn Clerk: move ERASING -> ASKING to RESTING;
learn {
    Clerk: new state HASTY { allow erase; else goto HASTY; }
    Clerk: move RESTING -> ASKING to HASTY;
}
";
    let folder = Folder::with("a.plan", format!("{CLERK}property Asks: erase ~> ask;\n{steps}"));
    let run = folder.run(&["check", "a.plan"]).exits(1);
    let applied = folder.run(&["apply", "a.plan"]).stdout;
    insta::assert_snapshot!(run.stderr + &run.stdout + &applied);
    folder.run_with_input(&["check", "-"], applied).exits(0);
}

#[test]
fn the_repl_revises_undoes_and_redoes() {
    let folder = Folder::with("a.plan", format!("{CLERK}{CLAIMS}"));
    let [rash, slow] =
        [("allow ask;", ""), ("goto ERASING", "goto ASKING")].map(|(a, b)| CLERK.replace(a, b));
    let typed = format!(
        ":revise {rash}:why 1\n:revise {slow}:undo\n:redo\nproperty P: never erase;\n:save b.plan\n"
    );
    let run = folder.run_with_input(&["repl", "a.plan"], typed);
    assert!(run.stderr.contains("this step would break `Careful`"), "{run:?}");
    assert_eq!(run.stdout.matches("admitted  revision").count(), 2, "{run:?}");
    assert_eq!(folder.read("b.plan"), format!("{slow}{CLAIMS}\nproperty P: never erase;\n"));
}
