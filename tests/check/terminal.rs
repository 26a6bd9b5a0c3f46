//! What only a terminal gets: colour and progress.

use rexpect::session::{PtySession, spawn_command};

use crate::common::{Folder, command, run};
use crate::limits::counters;

const PATIENCE_MILLIS: u64 = 60_000;

fn on_terminal(args: &[&str], environment: &[(&str, &str)]) -> PtySession {
    let mut command = command(args);
    command.env("TERM", "xterm").envs(environment.iter().copied());
    spawn_command(command, Some(PATIENCE_MILLIS)).unwrap()
}

#[test]
fn colour_follows_the_terminal_and_no_color() {
    let args = ["check", "tests/cases/dead-end.plan"];
    let colored = on_terminal(&args, &[]).exp_eof().unwrap();
    assert!(colored.contains("\x1b[32mholds\x1b[0m") && colored.contains("merror[violated"));
    let plain = on_terminal(&args, &[("NO_COLOR", "1")]).exp_eof().unwrap();
    assert!(plain.contains("holds") && !plain.contains("\x1b[0m"), "{plain}");
    let piped = run(&args);
    assert!(!piped.stdout.contains('\x1b') && !piped.stderr.contains('\x1b'));
}

#[test]
fn long_work_shows_progress_until_ctrl_c() {
    let folder = Folder::with("huge.plan", counters(true));
    let mut terminal = on_terminal(
        &["check", "--engine=explicit", folder.path("huge.plan").to_str().unwrap()],
        &[],
    );
    terminal.exp_string("states visited").unwrap();
    terminal.send_control('c').unwrap();
    terminal.exp_string("no verdict, interrupted").unwrap();
}
