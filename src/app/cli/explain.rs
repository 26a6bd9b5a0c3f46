//! `asimovian explain`.

use crate::app::io::{self, Exit, Failure};
use crate::lang::diagnostic::{Code, did_you_mean};
use crate::lang::print::columns;
use crate::lang::source::Source;
use crate::report::{Options, Paint, Tone, check, render};

const WIDTH: usize = 80;

/// Say what an error or a warning means, with an example
#[derive(clap::Args)]
#[command(after_help = "Example:\n  asimovian explain refused-step")]
pub struct Args {
    /// The name in brackets after `error` or `warning`. Without it, all are listed
    code: Option<String>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let codes = all_codes();
    let text = match args.code {
        Some(name) => explanation(find(&name, &codes)?, io::stdout_paint()),
        None => {
            let line = |code: &&Code| vec![code.name.to_owned(), summary(code).to_owned()];
            columns(&codes.iter().map(line).collect::<Vec<_>>())
        }
    };
    io::print(&text)?;
    Ok(Exit::Success)
}

fn all_codes() -> Vec<&'static Code> {
    let mut codes = [
        crate::lang::diagnostic::codes::ALL,
        crate::lang::syntax::codes::ALL,
        crate::lang::lower::codes::ALL,
        crate::session::codes::ALL,
        crate::report::codes::ALL,
        crate::synth::repair::codes::ALL,
        crate::synth::evolve::codes::ALL,
        crate::formats::import::codes::ALL,
    ]
    .concat();
    codes.sort_by_key(|code| code.name);
    codes
}

/// Takes a name as it is printed too, such as `error[refused-step]:`.
fn find(written: &str, codes: &[&'static Code]) -> Result<&'static Code, Failure> {
    let name = written.split(['[', ']']).nth(1).unwrap_or(written);
    codes.iter().copied().find(|code| code.name == name).ok_or_else(|| {
        let names = || codes.iter().map(|code| code.name);
        let guess = did_you_mean(name, names()).or_else(|| names().find(|it| it.contains(name)));
        let help = match guess {
            Some(guess) => format!("did you mean `{guess}`?"),
            None => "`asimovian explain` lists them all".to_owned(),
        };
        Failure::bad_input(format!("there is no code `{name}`; {help}"))
    })
}

/// The first sentence of the explanation.
fn summary(code: &Code) -> &str {
    let text = code.explanation;
    let is_prose = |at: usize| text[..at].matches('`').count().is_multiple_of(2);
    let end = text.match_indices(". ").map(|(at, _)| at).find(|&at| is_prose(at));
    &text[..end.map_or(text.len(), |at| at + 1)]
}

fn explanation(code: &Code, paint: Paint) -> String {
    let mut text =
        format!("{}\n\n{}", paint.apply(Tone::Strong, code.name), wrapped(code.explanation));
    if let Some(example) = code.example {
        text += &format!("\nFor example, this plan\n\n{}", indented(example));
        text +=
            &format!("\ngets\n\n{}", indented(&diagnose(example, code, paint).unwrap_or_default()));
    }
    text
}

/// What `check` says of `example` under `code`.
fn diagnose(example: &str, code: &Code, paint: Paint) -> Option<String> {
    let report =
        check(Source::new("example.plan", example), Options::default(), &Default::default());
    let diagnostic = report.diagnostics.iter().find(|diagnostic| diagnostic.code == code)?;
    Some(render(diagnostic, &report.sources, paint))
}

fn indented(text: &str) -> String {
    text.trim_end().lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect()
}

fn wrapped(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < WIDTH => {
                *line += &format!(" {word}");
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n") + "\n"
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::{Path, PathBuf};

    use super::*;

    #[test]
    fn every_example_gets_its_code() {
        for code in all_codes() {
            let lacks_it = |example: &&str| diagnose(example, code, Paint::Plain).is_none();
            assert_eq!(code.example.filter(lacks_it), None, "{}", code.name);
        }
    }

    #[test]
    fn every_code_in_the_source_is_listed_once() {
        let mut defined = Vec::new();
        let mut paths: Vec<PathBuf> = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("src")];
        while let Some(path) = paths.pop() {
            if path.is_dir() {
                paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            } else if path.ends_with("codes.rs") || path.with_file_name("").ends_with("codes") {
                let text = fs::read_to_string(path).unwrap();
                let names = text.lines().filter_map(|line| line.strip_prefix("    name: \""));
                defined.extend(names.map(|name| name.trim_end_matches("\",").to_owned()));
            }
        }
        defined.sort();
        defined.dedup();
        assert_eq!(all_codes().iter().map(|code| code.name).collect::<Vec<_>>(), defined);
    }
}
