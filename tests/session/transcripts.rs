//! The dialogues in the manual are what the commands say.

use std::fs::{self, File};
use std::io::Write;
use std::process::Stdio;

use crate::common::{self, Folder};

/// The blocks of a page that begin with a prompt, as what is typed and what is answered.
fn dialogue(page: &str, prompts: [&str; 2]) -> (String, String) {
    let page = fs::read_to_string(common::root().join("docs").join(page)).unwrap();
    let blocks = page.split("```text\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let (mut typed, mut answered) = (String::new(), String::new());
    for line in blocks.filter(|block| block.starts_with(prompts[0])).flat_map(str::lines) {
        match prompts.iter().find_map(|prompt| line.strip_prefix(prompt)) {
            Some(input) => typed.extend([input, "\n"]),
            None => answered.extend([line, "\n"]),
        }
    }
    assert!(!typed.is_empty());
    (typed, answered)
}

/// Both output streams together, as a terminal shows them.
fn screen(folder: &Folder, args: &[&str], typed: &str, exit: i32) -> String {
    let screen = File::create(folder.path("screen")).unwrap();
    let mut command = common::command(args);
    command.current_dir(folder.path(".")).stdin(Stdio::piped());
    let mut child = command.stderr(screen.try_clone().unwrap()).stdout(screen).spawn().unwrap();
    child.stdin.take().unwrap().write_all(typed.as_bytes()).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(exit));
    folder.read("screen")
}

/// The lines that are not blank, without the time at the end of a step's.
fn timeless(text: &str) -> Vec<&str> {
    let lines = text.lines().map(|line| match line.rsplit_once("  [") {
        Some((before, time)) if time.ends_with("s]") => before,
        _ => line.trim_end(),
    });
    lines.filter(|line| !line.is_empty()).collect()
}

#[test]
fn the_tutorial_goes_from_an_empty_file_to_a_saved_plan() {
    let (folder, (typed, answered)) =
        (Folder::with("crossing.plan", ""), dialogue("tutorial.md", [">> ", ".. "]));
    assert_eq!(
        timeless(&screen(&folder, &["repl", "crossing.plan"], &typed, 0)),
        timeless(&answered)
    );
    assert!(answered.contains("error[refused-step]"));
    folder.run(&["check", "crossing.plan"]).exits(0);
}

#[test]
fn the_page_on_shields_shows_what_is_said() {
    let folder = Folder::with("lake.plan", include_str!("../../examples/lake.plan"));
    let (typed, answered) = dialogue("shields.md", ["> ", "> "]);
    assert_eq!(screen(&folder, &["serve", "lake.plan"], &typed, 0), answered);
    folder.write("cliff.plan", include_str!("../../examples/cliff.plan"));
    let shown = screen(&folder, &["shield", "cliff.plan"], "", 0);
    assert!(include_str!("../../docs/shields.md").contains(&shown), "{shown}");
}

#[test]
fn the_readme_shows_what_check_says() {
    let readme = include_str!("../../README.md");
    let block = |opening| readme.split_once(opening).unwrap().1.split("```").next().unwrap();
    let folder = Folder::with("tank.plan", block("```plan\n"));
    let shown = block("$ asimovian check tank.plan\n");
    assert_eq!(timeless(&screen(&folder, &["check", "tank.plan"], "", 1)), timeless(shown));
}

#[test]
fn serve_answers_as_its_page_says() {
    let folder = Folder::with("irrigation.plan", include_str!("../../examples/irrigation.plan"));
    let (typed, answered) = dialogue("serve.md", ["> "; 2]);
    assert_eq!(screen(&folder, &["serve", "irrigation.plan"], &typed, 0), answered);
}

#[test]
fn the_page_on_the_repl_has_every_command() {
    let page = fs::read_to_string(common::root().join("docs/repl.md")).unwrap();
    let help = common::run_with_input(&["repl"], ":help").stdout;
    let commands: Vec<_> = help.split_whitespace().filter(|word| word.starts_with(':')).collect();
    assert!(commands.len() > 15);
    commands
        .iter()
        .for_each(|command| assert!(page.contains(&format!("| `{command}")), "{command}"));
}
