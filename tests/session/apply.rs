//! `asimovian apply`.

use crate::common::{self, Folder};
use crate::{DAWDLE, ERRAND, ROVERS};

#[test]
fn only_the_changed_state_and_the_steps_are_rewritten() {
    let folded = common::run_with_input(&["apply", "-"], ROVERS).exits(0).stdout;
    let old = "        allow transmit, pause;
        on I.receive & transmit goto RECEIVING;
        on I.receive & pause goto PAUSING;
";
    let new = "        allow pause;\n        on I.receive goto RECEIVING;\n";
    let rewritten = ROVERS.replace(old, new);
    let is_step = |line: &&str| line.starts_with("learn");
    assert_eq!(
        folded,
        rewritten.split_inclusive('\n').filter(|line| !is_step(line)).collect::<String>()
    );
}

#[test]
fn every_case_ends_with_the_same_verdicts_once_it_is_folded() {
    for case in common::plans_in("tests/cases") {
        let path = case.to_str().unwrap();
        let original = common::run(&["check", "--format=json", path]);
        let folded = common::run(&["apply", path]).exits(original.code).stdout;
        let again = common::run_with_input(&["check", "--format=json", "-"], &folded).json();
        let finals = |report: &serde_json::Value| -> Vec<_> {
            report["properties"].as_array().unwrap().iter().map(|it| it["final"].clone()).collect()
        };
        assert_eq!(finals(&again), finals(&original.json()), "{folded}");
        let steps = again["steps"].as_array().unwrap();
        let count = |outcome| steps.iter().filter(|step| step["outcome"] == outcome).count();
        let written = ["\nlearn joint", "\nrefuse"].map(|start| folded.matches(start).count());
        assert_eq!([count("admitted"), count("refused")], written, "{folded}");
        assert_eq!(steps.len(), written.iter().sum::<usize>(), "{folded}");
    }
}

#[test]
fn a_refused_step_is_dropped_with_a_warning() {
    let run =
        common::run_with_input(&["apply", "-"], format!("{ERRAND}\nlearn {DAWDLE}\n")).exits(1);
    assert_eq!(run.stdout, ERRAND);
    assert!(run.stderr.starts_with("warning[refused-step]"), "{}", run.stderr);
}

#[test]
fn a_file_is_replaced_in_its_own_form_and_only_if_it_is_sound() {
    let in_form = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let folder = Folder::with("a.plan", in_form(ROVERS));
    folder.run(&["apply", "a.plan", "-o", "a.plan"]).exits(0);
    assert_eq!(
        folder.read("a.plan"),
        in_form(&common::run_with_input(&["apply", "-"], ROVERS).stdout)
    );

    let unsound = format!("{ROVERS}learn L: delete NOWHERE -> PAUSING;");
    folder.write("a.plan", &unsound);
    folder.run(&["apply", "a.plan", "-o", "a.plan"]).exits(2);
    assert_eq!(folder.read("a.plan"), unsound);
}
