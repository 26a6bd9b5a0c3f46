//! Loading, saving, and not losing work.

use std::path::{Path, PathBuf};

use super::{Answer, Flow, Host, Mistake, Shell, Turn, Work, mistake};
use crate::app::io::{Exit, encode_for};
use crate::budget::Budget;
use crate::lang::diagnostic::{self, Diagnostic};
use crate::lang::lower;
use crate::lang::source::{Source, Sources};
use crate::report::{self, Options, Status, human};

/// How the plan stands to what was last loaded or saved.
#[derive(Default)]
pub struct Saved {
    /// The steps kept since, less those undone.
    steps_since: isize,
    /// Whether undoing and redoing can no longer lead back to it.
    is_left_behind: bool,
}

impl Saved {
    pub fn note_new_step(&mut self) {
        self.is_left_behind |= self.steps_since < 0;
        self.note_redo();
    }

    pub fn note_undo(&mut self) {
        self.steps_since -= 1;
    }

    pub fn note_redo(&mut self) {
        self.steps_since += 1;
    }

    pub fn note_definition(&mut self) {
        self.is_left_behind = true;
    }
}

impl Shell {
    /// Loads the file that the shell was started on, or says why not.
    pub fn open(&mut self, path: &Path, host: &mut dyn Host, budget: Budget) -> Result<(), Exit> {
        let constants = self.reading.constants.clone();
        self.turn(host, budget).open(path, constants)
    }
}

impl Turn<'_> {
    pub fn load(&mut self, argument: &str) -> Answer {
        let path = path_in(argument);
        if path == Path::new("-") {
            return mistake("`-` is where the input comes from; name a file");
        }
        if !self.may_discard("Load") {
            return Ok(());
        }
        let is_same = self.work.path.as_ref() == Some(&path);
        let constants = if is_same { self.work.constants.clone() } else { Vec::new() };
        self.open(&path, constants).map_err(|_| Mistake::Shown)
    }

    pub fn save(&mut self, argument: &str) -> Answer {
        let path =
            if argument.is_empty() { self.work.path.clone() } else { Some(path_in(argument)) };
        let Some(path) = path else { return mistake("write `:save FILE`") };
        self.show_drafts();
        let tests = self.work.tests.clone();
        let session = self.work.session()?;
        self.host.begin("saving", &self.budget);
        let folded = session.folded_with(tests)?;
        self.host.show(&folded.warnings, &folded.sources);
        let bytes = encode_for(&path, session.file(), &folded.text);
        self.host.write(&path, &bytes).map_err(Mistake::Message)?;
        let left_out =
            if self.work.drafts.is_empty() { "" } else { ", without what is still waiting" };
        self.say(&format!("saved `{}`{left_out}", path.display()));
        (self.work.path, self.work.saved) = (Some(path), Saved::default());
        Ok(())
    }

    pub fn quit(&mut self) -> Flow {
        self.show_drafts();
        if self.may_discard("Leave") { Flow::Quit } else { Flow::Continue }
    }

    fn may_discard(&mut self, verb: &str) -> bool {
        let Work { saved: Saved { steps_since, is_left_behind }, drafts, .. } = &self.work;
        (*steps_since == 0 && !is_left_behind && drafts.is_empty())
            || self.host.confirm(&format!("There are unsaved changes. {verb} all the same?"))
    }

    /// Checks a file as `check` does. One that has no plan yet is a place to begin.
    fn open(&mut self, path: &Path, constants: Vec<(String, i64)>) -> Result<(), Exit> {
        let mut work = Work { path: Some(path.into()), constants, ..Work::default() };
        match self.host.read(path) {
            Err(fault) if *fault.code == diagnostic::codes::EMPTY_FILE => {
                work.bare_file = Some(Source::new(path.display().to_string(), ""));
            }
            Err(fault) => {
                self.host.show(&[*fault], &Sources::default());
                return Err(Exit::BadInput);
            }
            Ok(source) => self.check_file(source, &mut work)?,
        }
        *self.work = work;
        Ok(())
    }

    fn check_file(&mut self, source: Source, work: &mut Work) -> Result<(), Exit> {
        self.host.begin(&format!("checking {}", source.name()), &self.budget);
        let reading = self.reading(work.constants.clone());
        let options = Options { strategy: self.strategy, ..Options::default() };
        let report = report::check(source.clone(), options, &reading);
        let lacks_only_plan =
            |fault: &Diagnostic| !fault.is_error() || *fault.code == lower::codes::NO_PLAN;
        if report.checked.is_none() && report.diagnostics.iter().all(lacks_only_plan) {
            work.bare_file = Some(source);
            return Ok(());
        }
        self.host.show(&report.diagnostics, &report.sources);
        self.host.print(&human::report(&report, self.host.paint()));
        match report.status() {
            Status::Invalid => return Err(Exit::BadInput),
            Status::Stopped(_) | Status::FailedAudit => return Err(Exit::NoVerdict),
            Status::Ok | Status::Failed => {
                work.session = report.checked.map(|checked| checked.session)
            }
        }
        work.why = work.session.as_ref().and_then(super::Why::of_first_violation);
        Ok(())
    }
}

/// The rest of a line as a path, which may be in quotes, or have the escapes that completion puts in.
fn path_in(argument: &str) -> PathBuf {
    let within =
        |quote| argument.strip_prefix(quote).map(|it: &str| it.strip_suffix(quote).unwrap_or(it));
    let text = match within('\'') {
        Some(text) => text.to_owned(),
        None => unescaped(within('"').unwrap_or(argument)),
    };
    match text.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => text.into(),
    }
}

fn unescaped(text: &str) -> String {
    let is_special = |c: &char| !cfg!(windows) && (c.is_ascii_punctuation() || c.is_whitespace());
    let mut chars = text.chars().peekable();
    let next =
        || chars.next().map(|c| if c == '\\' { chars.next_if(is_special).unwrap_or(c) } else { c });
    std::iter::from_fn(next).collect()
}

#[cfg(all(test, unix))]
mod tests {
    use rustyline::completion::FilenameCompleter;

    use super::*;

    #[test]
    fn a_completed_path_is_read_as_the_file_it_came_from() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join(r#"plan (1) & $it's "a\b".plan"#);
        std::fs::write(&file, "").unwrap();
        for quote in ["", "\""] {
            let typed = format!("{quote}{}/pl", folder.path().display());
            let (start, found) =
                FilenameCompleter::new().complete_path(&typed, typed.len()).unwrap();
            assert_eq!(
                path_in(&format!("{}{}{quote}", &typed[..start], found[0].replacement)),
                file
            );
        }
    }
}
