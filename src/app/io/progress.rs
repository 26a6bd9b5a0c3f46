//! A line on the terminal that shows that long work is going on.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::budget::Budget;
use crate::report::printable;

/// Work that ends sooner than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// Shows a task and the states visited for it, until dropped. Drop it before printing anything.
pub struct Progress {
    /// Closing the channel ends the thread. `None` if standard error is no terminal.
    painter: Option<(mpsc::Sender<String>, JoinHandle<()>)>,
}

impl Progress {
    pub fn start(task: impl Into<String>, budget: &Budget) -> Self {
        if !io::stderr().is_terminal() {
            return Self { painter: None };
        }
        let (task, budget) = (task.into(), budget.clone());
        let (sender, tasks) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || paint(task, &tasks, &budget));
        Self { painter: thread.ok().map(|thread| (sender, thread)) }
    }

    /// Changes the words. Cheap enough for each generation, not for each step.
    pub fn set_task(&self, task: impl Into<String>) {
        if let Some((sender, _)) = &self.painter {
            let _ = sender.send(task.into());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.painter.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

fn paint(mut task: String, tasks: &mpsc::Receiver<String>, budget: &Budget) {
    let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
    let line = ProgressBar::new_spinner()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    let visited_before = budget.progress();
    loop {
        match tasks.recv_timeout(TICK) {
            Ok(next) => task = next,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if line.elapsed() >= PATIENCE {
            let task = printable(&task);
            line.set_message(match budget.progress() - visited_before {
                0 => task.into_owned(),
                visited => format!("{task}: {} states visited", HumanCount(visited)),
            });
            line.tick();
        }
    }
    if line.elapsed() >= PATIENCE {
        line.finish_and_clear();
    }
}
