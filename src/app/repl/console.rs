//! The shell's surroundings: a terminal with a line editor, or a pipe.

use std::io::{BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::assist::Assistant;
use super::input::Pending;
use super::shell::{Flow, Host, Shell};
use crate::app::io::{self, Exit, Failure, Loading, Progress};
use crate::budget::Budget;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{DecodeError, MAX_SOURCE_BYTES, Source, Sources};
use crate::report::Paint;

const PROMPT: &str = ">> ";
const CONTINUATION_PROMPT: &str = ".. ";
const HISTORY_LENGTH: usize = 1000;

struct Console {
    /// `None` for a pipe.
    editor: Option<Editor<Assistant, FileHistory>>,
    progress: Option<Progress>,
    /// The first failure to write, after which there is no use in going on.
    failure: Option<Failure>,
}

enum Line {
    Typed(String),
    Cancelled,
    End,
}

pub fn run(file: Option<&Path>, seed: u64, loading: &Loading) -> Result<Exit, Failure> {
    let editor =
        std::io::stdin().is_terminal().then(new_editor).transpose().map_err(terminal_failure)?;
    let mut console = Console { editor, progress: None, failure: None };
    let (mut shell, mut pending) = (
        Shell::new(seed, loading.strategy(), loading.read_options(&loading.budget())),
        Pending::default(),
    );
    if console.editor.is_some() {
        console.print(concat!(
            "asimovian ",
            env!("CARGO_PKG_VERSION"),
            "; `:help` lists the commands\n"
        ));
    }
    if let Some(file) = file {
        shell.open(file, &mut console, loading.budget()).map_err(Failure::Reported)?;
        console.failure.take().map_or(Ok(()), Err)?;
    }
    loop {
        let (inputs, is_last) = match console.read_line(&shell, &pending)? {
            Line::Typed(text) => {
                (text.split('\n').flat_map(|line| pending.push(line)).collect(), false)
            }
            Line::Cancelled => {
                pending.take();
                continue;
            }
            Line::End => (Vec::from_iter(pending.take()), true),
        };
        inputs.iter().for_each(|input| console.remember(input));
        for input in inputs.iter().map(String::as_str).chain(is_last.then_some(":quit")) {
            let budget = loading.budget();
            budget.resume();
            let flow = shell.respond(input, &mut console, budget);
            console.progress = None;
            if let Some(failure) = console.failure.take() {
                return Err(failure);
            } else if flow == Flow::Quit {
                return Ok(Exit::Success);
            }
        }
    }
}

fn new_editor() -> rustyline::Result<Editor<Assistant, FileHistory>> {
    let colors =
        if io::stdout_paint() == Paint::Color { ColorMode::Enabled } else { ColorMode::Disabled };
    let config = Config::builder().completion_type(CompletionType::List).color_mode(colors);
    let mut editor = Editor::with_config(config.max_history_size(HISTORY_LENGTH)?.build())?;
    editor.set_helper(Some(Assistant::default()));
    // There is none the first time.
    let _ = history_file().map(|file| editor.load_history(&file));
    Ok(editor)
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("ASIMOVIAN_HISTORY").map(PathBuf::from);
    chosen
        .or_else(|| Some(std::env::home_dir()?.join(".asimovian_history")))
        .filter(|file| file != Path::new(""))
}

fn terminal_failure(error: ReadlineError) -> Failure {
    Failure::bad_input(format!("cannot use the terminal: {error}"))
}

impl Console {
    fn read_line(&mut self, shell: &Shell, pending: &Pending) -> Result<Line, Failure> {
        self.progress = None;
        if pending.text().len() > MAX_SOURCE_BYTES {
            return Err(Failure::File(Box::new(DecodeError::TooLarge.into())));
        }
        let Some(editor) = &mut self.editor else { return io::while_idle(read_piped_line) };
        let session = shell.session().cloned();
        editor.set_helper(Some(Assistant { session, earlier: pending.text().into() }));
        let prompt = if pending.text().is_empty() { PROMPT } else { CONTINUATION_PROMPT };
        let line = editor.readline(prompt);
        // While a fork lives, a step must copy the proofs.
        editor.set_helper(None);
        match line {
            Ok(text) => Ok(Line::Typed(text)),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                io::inform("the line is dropped, since the terminal sent text that is not UTF-8");
                Ok(Line::Cancelled)
            }
            Err(error) => Err(terminal_failure(error)),
        }
    }

    /// Writes the history at once, so that a killed process loses none. Work goes on without it.
    fn remember(&mut self, input: &str) {
        if let Some(editor) = &mut self.editor {
            let _ = editor.add_history_entry(input);
            let _ = history_file().map(|file| editor.append_history(&file));
        }
    }
}

fn read_piped_line() -> Result<Line, Failure> {
    let mut bytes = Vec::new();
    let mut input = std::io::stdin().lock().take(MAX_SOURCE_BYTES as u64 + 1);
    input
        .read_until(b'\n', &mut bytes)
        .map_err(|error| Failure::cannot("read standard input", &error))?;
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(Failure::File(Box::new(DecodeError::TooLarge.into())));
    }
    let text = String::from_utf8_lossy(&bytes);
    let line = text.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r']);
    Ok(if bytes.is_empty() { Line::End } else { Line::Typed(line.into()) })
}

impl Host for Console {
    fn paint(&self) -> Paint {
        io::stdout_paint()
    }

    fn print(&mut self, text: &str) {
        self.progress = None;
        let printed = io::print_if_read(text);
        // Work goes on for no one once the reader has gone, as `head` does. That is no error.
        let gone = Failure::Reported(Exit::Success);
        let failure = printed.map_or_else(Some, |is_read| (!is_read).then_some(gone));
        self.failure = self.failure.take().or(failure);
    }

    fn show(&mut self, diagnostics: &[Diagnostic], sources: &Sources) {
        self.progress = None;
        let mut reworded = diagnostics.to_vec();
        for help in reworded.iter_mut().filter_map(|diagnostic| diagnostic.help.as_mut()) {
            *help = help.replace("`asimovian repair`", "`:repair`");
        }
        io::show(&reworded, sources);
    }

    fn complain(&mut self, message: &str) {
        self.progress = None;
        Failure::bad_input(message).report();
    }

    fn begin(&mut self, task: &str, budget: &Budget) {
        self.progress = None;
        self.progress = Some(Progress::start(task, budget));
    }

    fn read(&mut self, path: &Path) -> Result<Source, Box<Diagnostic>> {
        io::forget_included(path);
        io::read_source(path)
    }

    fn write(&mut self, path: &Path, bytes: &[u8]) -> Result<(), String> {
        io::save(path, bytes)
    }

    fn confirm(&mut self, question: &str) -> bool {
        let Some(editor) = &mut self.editor else { return true };
        editor.set_helper(None);
        match editor.readline(&format!("{question} [y/N] ")) {
            Ok(answer) => matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"),
            Err(ReadlineError::Interrupted) => false,
            // A terminal that has gone can never say yes.
            Err(_) => true,
        }
    }
}
