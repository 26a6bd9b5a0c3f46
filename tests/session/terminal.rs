//! `asimovian repl`, through a real pseudo-terminal.

use rexpect::process::WaitStatus;
use rexpect::session::{PtySession, spawn_command};

use crate::common::{self, Folder};
use crate::{CLOSE_THE_DOOR, ERRAND};

/// Long enough for the slowest machine. No test waits for it unless it fails.
const PATIENCE_MS: u64 = 60_000;

struct Terminal(PtySession);

impl Terminal {
    fn open(folder: &Folder, colors: bool) -> Self {
        let mut command = common::command(&["repl", "a.plan"]);
        command
            .current_dir(folder.path("."))
            .env("TERM", "xterm")
            .env("ASIMOVIAN_HISTORY", "history");
        command.env("NO_COLOR", if colors { "" } else { "1" });
        let mut terminal = Self(spawn_command(command, Some(PATIENCE_MS)).unwrap());
        terminal.sees(">> ");
        terminal
    }

    fn types(&mut self, keys: &str) -> &mut Self {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        self.0.exp_string(text).unwrap();
        self
    }

    /// Types a line, and waits for `answer` and the next prompt.
    #[track_caller]
    fn asks(&mut self, keys: &str, answer: &str) -> &mut Self {
        self.types(keys).types("\r").sees(answer).sees(">> ")
    }

    #[track_caller]
    fn ends(&mut self) {
        self.0.exp_eof().unwrap();
        assert!(matches!(self.0.process().wait().unwrap(), WaitStatus::Exited(_, 0)));
    }
}

#[test]
fn words_are_completed_and_history_outlives_the_process() {
    let folder = Folder::with("a.plan", ERRAND);
    let mut terminal = Terminal::open(&folder, false);
    terminal.asks(":tr\t A: del\t HO\t -> AW\t", "admitted  delete").types("\x04").ends();
    Terminal::open(&folder, false).asks("\x1b[A", "admitted  delete").types(":quit\r").ends();
}

#[test]
fn lines_that_arrive_together_are_all_read() {
    let folder = Folder::with("a.plan", ERRAND);
    let lines = format!("learn {{\r{CLOSE_THE_DOOR}\r}}\r:undo\r:quit\r");
    Terminal::open(&folder, false).types(&lines).sees("admitted").sees("undone").ends();
}

#[test]
fn what_is_typed_is_highlighted() {
    let folder = Folder::with("a.plan", ERRAND);
    Terminal::open(&folder, true)
        .types("learn A: delete HOME -> AWAY")
        .sees("\x1b[35mdelete\x1b[0m \x1b[36mHOME\x1b[0m");
}

#[test]
fn ctrl_c_drops_an_unfinished_input() {
    let folder = Folder::with("a.plan", ERRAND);
    let mut terminal = Terminal::open(&folder, false);
    terminal.types("learn {\r").sees(".. ").types(CLOSE_THE_DOOR).types("\x03").sees(">> ");
    terminal.asks(":history", "no step is kept").types("\x04").ends();
}

#[test]
fn ctrl_c_ends_a_check_and_leaves_the_plan_as_it_was() {
    // Each counter goes round at will once `A` walks, which makes far too many joint states.
    let counter = |number| {
        let state = |at: usize| {
            format!("state S{at} {{ on tick & A.walk goto S{}; else goto S{at}; }}", (at + 1) % 9)
        };
        format!(
            "agent C{number} {{ actions tick, wait; initial {} }}\n",
            (0..9).map(state).collect::<String>()
        )
    };
    let counters: String = (0..12).map(counter).collect();
    let home_bound = ERRAND.replace("on leave goto AWAY", "on leave goto HOME");
    let folder = Folder::with(
        "a.plan",
        format!(
            "{home_bound}{counters}property Far: always eventually (C0 is S0 -> A is HOME | C11.tick | C5.wait | next A is HOME);"
        ),
    );
    let mut terminal = Terminal::open(&folder, false);
    terminal.types("A: change HOME on leave goto AWAY;\r").sees("judging the step");
    terminal.types("\x03").sees("interrupted; the plan is unchanged").sees(">> ");
    terminal.asks(":history", "no step is kept").asks(":try A: delete AWAY -> HOME", "admitted");
}

#[test]
fn leaving_with_unsaved_steps_asks_first() {
    let folder = Folder::with("a.plan", ERRAND);
    let mut terminal = Terminal::open(&folder, false);
    terminal
        .asks(CLOSE_THE_DOOR, "admitted")
        .types("\x04")
        .sees("unsaved changes. Leave")
        .types("\r")
        .sees(">> ");
    terminal.types(":load a.plan\r").sees("unsaved changes. Load").types("n\r").sees(">> ");
    terminal
        .asks(":save", "saved")
        .asks(":undo", "undone")
        .types(":quit\r")
        .sees("[y/N]")
        .types("y\r")
        .ends();
    assert!(folder.read("a.plan").contains("allow rest; else"));

    let mut terminal = Terminal::open(&folder, false);
    terminal
        .asks("A: delete AWAY -> HOME;", "admitted")
        .asks(":undo", "undone")
        .types("\x04")
        .ends();
}
