//! `init`, `explain`, `completions`, and a wrong command line.

use crate::common::{Folder, run};

#[test]
fn the_starter_plan_is_clean_and_formatted() {
    let folder = Folder::empty();
    folder.run(&["init"]).exits(0);
    folder.run(&["check", "--deny-warnings", "starter.plan"]).exits(0);
    folder.run(&["fmt", "--check", "starter.plan"]).exits(0);
    assert_eq!(folder.run(&["init", "-"]).exits(0).stdout, folder.read("starter.plan"));
}

#[test]
fn init_overwrites_nothing() {
    let folder = Folder::with("mine.plan", "// a week's work");
    let refusal = folder.run(&["init", "mine.plan"]).exits(2).stderr;
    assert!(refusal.starts_with("error: cannot write `mine.plan`: "), "{refusal}");
    assert_eq!(folder.read("mine.plan"), "// a week's work");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn explain_shows_the_meaning_an_example_and_its_message() {
    let text = run(&["explain", "refused-step"]).exits(0).stdout;
    assert_eq!(run(&["explain", "error[refused-step]:"]).exits(0).stdout, text);
    insta::assert_snapshot!(text);
}

#[test]
fn explain_lists_the_codes_and_guesses_at_a_wrong_one() {
    assert!(run(&["explain"]).exits(0).stdout.lines().any(|line| line.starts_with("deadlock ")));
    let guess = run(&["explain", "refused_stop"]).exits(2).stderr;
    assert_eq!(guess, "error: there is no code `refused_stop`; did you mean `refused-step`?\n");
}

#[test]
fn completions_know_the_commands_and_their_options() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = run(&["completions", shell]).exits(0).stdout;
        assert!(script.contains("explain") && script.contains("deny-warnings"), "{shell}");
    }
}

#[test]
fn a_wrong_command_line_is_exit_2() {
    let wrong = [
        &[][..],
        &["chekc"],
        &["check"],
        &["check", "-", "--format", "xml"],
        &["check", "-", "--timeout", "soon"],
        &["check", "-", "--max-memory", "lots"],
    ];
    for args in wrong {
        assert_eq!(run(args).exits(2).stdout, "");
    }
}
