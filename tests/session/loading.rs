//! `--const`, `--engine` and `include`, in each command that loads a plan.

use crate::CARTS;
use crate::common::Folder;

const COMMANDS: [&[&str]; 8] = [
    &["check"],
    &["apply"],
    &["simulate"],
    &["repl"],
    &["serve"],
    &["repair"],
    &["evolve", "--generations", "1", "--population", "2"],
    &["export", "--to", "smv"],
];

/// `plans/a.plan`, which includes `lib/carts.plan`.
fn project() -> Folder {
    let folder = Folder::empty();
    ["plans", "lib"].iter().for_each(|it| std::fs::create_dir(folder.path(it)).unwrap());
    folder.write("plans/a.plan", "include \"../lib/carts.plan\";\nreward Lamp.lit: 1;\n");
    folder.write("lib/carts.plan", CARTS);
    folder
}

#[test]
fn every_command_takes_constants_an_engine_and_includes() {
    let folder = project();
    for command in COMMANDS {
        let run = |more: &[&str]| folder.run(&[command, &["plans/a.plan"], more].concat());
        run(&["--const", "N=1", "--engine", "explicit"]).exits(0);
        assert!(run(&["--const", "M=1"]).exits(2).stderr.contains("`M`"), "{command:?}");
    }
    let heading =
        |value| folder.run(&["simulate", "plans/a.plan", "--const=N=1", "--const", value]);
    assert!(heading("N = 3").exits(0).stdout.contains("Cart[2]"));
    for wrong in ["N", "N=", "=1", "N=1.5", "N=99999999999999999999"] {
        assert!(heading(wrong).exits(2).stderr.contains("such as N=16"), "{wrong}");
    }
}

#[test]
fn a_plan_that_is_written_elsewhere_still_finds_its_includes() {
    let folder = project();
    folder.run(&["apply", "plans/a.plan", "-o", "b.plan"]).exits(0);
    folder.run_with_input(&["repl", "plans/a.plan"], ":save lib/c.plan").exits(0);
    folder.run_with_input(&["serve", "b.plan"], r#"{"op": "save", "path": "plans/d.plan"}"#);
    assert!(folder.read("b.plan").starts_with("include \"lib/carts.plan\";"));
    folder.run(&["check", "b.plan", "lib/c.plan", "plans/d.plan"]).exits(0);
}

#[test]
fn nothing_writes_over_an_included_file() {
    let folder = project();
    for command in [&["apply"][..], &["repair"], &["export", "--to", "dot"]] {
        let run = folder.run(&[command, &["plans/a.plan", "-o", "lib/carts.plan"]].concat());
        assert!(run.exits(2).stderr.contains("the plan includes it"));
    }
    folder.run_with_input(&["repl", "plans/a.plan"], ":save lib/carts.plan");
    assert_eq!(folder.read("lib/carts.plan"), CARTS);
    let typed = ":load lib/carts.plan\nconst M = 1;\n:save";
    folder.run_with_input(&["repl", "plans/a.plan"], typed);
    assert!(folder.read("lib/carts.plan").contains("const M = 1;"));
}

#[test]
fn an_include_names_a_regular_file_and_never_the_input() {
    let folder = Folder::with("empty.plan", "");
    let check = |path| folder.run_with_input(&["check", "-"], format!("include {path:?};{CARTS}"));
    check("empty.plan").exits(0);
    for wrong in ["lost.plan", ".", "-", "/dev/zero"] {
        assert!(check(wrong).exits(2).stderr.contains("-include]"), "{wrong}");
    }
}

#[test]
fn a_typed_include_is_saved_as_one_and_its_definitions_stay() {
    let folder = project();
    folder.write("plans/b.plan", "");
    let typed = "include \"../lib/carts.plan\";\n:drop Short\nconst N = 3;\n:show N\n:save";
    let run = folder.run_with_input(&["repl", "plans/b.plan"], typed).exits(0);
    assert!(run.stdout.contains("holds  Short") && run.stdout.contains("const N = 2;"));
    assert!(run.stderr.contains("remove it there") && run.stderr.contains("error[duplicate"));
    assert_eq!(folder.read("plans/b.plan").trim(), "include \"../lib/carts.plan\";");
}
