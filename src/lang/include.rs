//! A file and the files that it includes, as one tree.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::diagnostic::Diagnostic;
use super::diagnostic::codes::{BAD_INCLUDE, CIRCULAR_INCLUDE, INCLUDED_STEP};
use super::source::{DecodeError, Source, SourceId, Sources, Span};
use super::syntax::{self, File, Include, Parsed};

/// How many files one plan may include.
pub const MAX_INCLUDES: usize = 1000;

/// How much text they may have in all.
const MAX_INCLUDED_MEBIBYTES: usize = if cfg!(test) { 1 } else { 128 };

/// Where included files come from, since the core reads none itself.
pub trait Files: Debug + Send + Sync + RefUnwindSafe {
    /// The name of the source that the one called `from` means by `path`.
    fn locate(&self, from: &str, path: &str) -> String;

    /// What all the names of one file have in common, and no other file's.
    fn identity(&self, name: &str) -> String;

    /// The source called `name`, or why it cannot be read.
    fn read(&self, name: &str) -> Result<Source, String>;
}

/// The name of what `path` means in the folder of the file called `from`.
pub fn beside(from: &str, path: &str) -> String {
    let folder = Path::new(from).parent().unwrap_or(Path::new(""));
    folder.join(path).components().as_path().display().to_string()
}

/// An included file's bytes as a source. Unlike a plan, it may be empty.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Source, String> {
    match Source::decode(name, bytes) {
        Err(DecodeError::Empty) => Ok(Source::new(name, "")),
        decoded => decoded.map_err(|error| Diagnostic::from(error).message),
    }
}

/// Reads included files, each once. A clone remembers those that are among the sources already.
#[derive(Clone, Debug, Default)]
pub struct Includes {
    files: Option<Arc<dyn Files>>,
    /// By identity.
    read: FxHashMap<String, SourceId>,
}

/// One pass over a plan's text.
#[derive(Default)]
pub struct Seen {
    /// The identity of each file that has been met, and whether its end is yet to come.
    is_open: FxHashMap<String, bool>,
    /// The length of those that were included.
    bytes: usize,
}

/// A file whose includes are being read.
struct Open {
    /// Where the file that names it goes on.
    resume: Option<(SourceId, u32)>,
    identity: Option<String>,
    /// The last first.
    includes: Vec<Include>,
}

impl Includes {
    /// With no `files`, every `include` is an error.
    pub fn new(files: Option<Arc<dyn Files>>) -> Self {
        Self { files, read: FxHashMap::default() }
    }

    pub fn files(&self) -> Option<Arc<dyn Files>> {
        self.files.clone()
    }

    /// Parses `root`, with each included file's definitions where it is first named. The tree
    /// keeps only the includes that could not be read.
    pub fn parse(&mut self, sources: &mut Sources, root: SourceId, seen: &mut Seen) -> Parsed {
        let mut whole = parse_source(sources, root);
        if whole.file.includes.is_empty() {
            return whole;
        }
        let identity = self.files.as_ref().map(|files| files.identity(sources[root].name()));
        seen.is_open.extend(identity.clone().map(|identity| (identity, true)));
        let includes = whole.file.includes.drain(..).rev().collect();
        let mut path = vec![Open { resume: None, identity, includes }];
        // The start of each stretch of text between includes, in the order of reading.
        let mut stretches = vec![(root, 0)];
        while let Some(open) = path.last_mut() {
            let Some(include) = open.includes.pop() else {
                stretches.extend(open.resume);
                seen.is_open.extend(path.pop().and_then(|it| it.identity).map(|it| (it, false)));
                continue;
            };
            // Text that amends the plan will be saved in its file.
            let from =
                Some(include.span.source).filter(|&it| it != root).unwrap_or(SourceId::FIRST);
            match self.open(sources, from, &include, seen) {
                Ok(Some((source, identity))) => {
                    let mut part = parse_source(sources, source);
                    let includes = part.file.includes.drain(..).rev().collect();
                    let resume = Some((include.span.source, include.span.end));
                    path.push(Open { resume, identity: Some(identity), includes });
                    stretches.push((source, 0));
                    append(&mut whole, part);
                }
                Ok(None) => {}
                Err(error) => {
                    let is_unread = error.code == &BAD_INCLUDE;
                    whole.diagnostics.push(*error);
                    whole.file.includes.extend(is_unread.then_some(include));
                }
            }
        }
        put_in_order(&mut whole.file, &stretches);
        whole
    }

    /// The source that `include` names and its identity, unless it has been included before.
    fn open(
        &mut self,
        sources: &mut Sources,
        from: SourceId,
        include: &Include,
        seen: &mut Seen,
    ) -> Result<Option<(SourceId, String)>, Box<Diagnostic>> {
        let unread = |why: &str| {
            let message = format!("cannot include `{}`: {why}", include.path);
            Diagnostic::error(&BAD_INCLUDE, message).primary(include.path_span, "")
        };
        let files = self.files.as_ref().ok_or_else(|| unread("no files can be read here"))?;
        let name = files.locate(sources[from].name(), &include.path);
        let identity = files.identity(&name);
        match seen.is_open.get(&identity) {
            Some(true) => return Err(circular(include).into()),
            Some(false) => return Ok(None),
            None if seen.is_open.len() > MAX_INCLUDES => {
                return Err(unread(&format!("a plan includes at most {MAX_INCLUDES} files")).into());
            }
            None if seen.bytes > MAX_INCLUDED_MEBIBYTES << 20 => {
                let why = format!("the files before it have over {MAX_INCLUDED_MEBIBYTES} MiB");
                return Err(unread(&why).into());
            }
            None => {}
        }
        let source = match self.read.get(&identity) {
            Some(&known) => known,
            None => sources.add(files.read(&name).map(Source::included).map_err(|why| {
                unread(&why)
                    .help(format!("it is looked for as `{name}`, from the file that names it"))
            })?),
        };
        self.read.insert(identity.clone(), source);
        seen.bytes += sources[source].text().len();
        seen.is_open.insert(identity.clone(), true);
        Ok(Some((source, identity)))
    }
}

fn parse_source(sources: &Sources, id: SourceId) -> Parsed {
    let mut parsed = syntax::parse(id, sources[id].text());
    parsed.diagnostics.extend(Diagnostic::for_guessed_encoding(id, &sources[id]));
    parsed
}

fn circular(include: &Include) -> Diagnostic {
    Diagnostic::error(&CIRCULAR_INCLUDE, format!("`{}` would include itself", include.path))
        .primary(include.path_span, "this file is still being read")
        .help("remove this line: all the files of a plan share their names")
        .fix("Remove the include", include.span, "")
}

fn append(whole: &mut Parsed, Parsed { file, diagnostics }: Parsed) {
    whole.diagnostics.extend(diagnostics);
    whole.diagnostics.extend(file.steps.first().map(|step| {
        Diagnostic::error(&INCLUDED_STEP, "an included file cannot hold steps")
            .primary(step.span, "")
            .help("move the steps to the file that is checked")
    }));
    whole.file.agents.extend(file.agents);
    whole.file.lets.extend(file.lets);
    whole.file.properties.extend(file.properties);
    whole.file.fairness.extend(file.fairness);
    whole.file.rewards.extend(file.rewards);
    whole.file.gaps.extend(file.gaps);
}

fn put_in_order(file: &mut File, stretches: &[(SourceId, u32)]) {
    let mut starts: Vec<_> = stretches.iter().copied().zip(0_usize..).collect();
    starts.sort_unstable();
    let place = |span: Span| {
        starts[starts.partition_point(|&(start, _)| start <= (span.source, span.start)) - 1].1
    };
    file.agents.sort_by_key(|it| place(it.span));
    file.lets.sort_by_key(|it| place(it.span));
    file.properties.sort_by_key(|it| place(it.span));
    file.fairness.sort_by_key(|it| place(it.span));
    file.rewards.sort_by_key(|it| place(it.span));
    file.gaps.sort_unstable();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug)]
    struct Folder(&'static [(&'static str, &'static str)]);

    impl Files for Folder {
        fn locate(&self, _: &str, path: &str) -> String {
            path.to_owned()
        }

        fn identity(&self, name: &str) -> String {
            name.trim_start_matches("./").to_owned()
        }

        fn read(&self, name: &str) -> Result<Source, String> {
            let found = self.0.iter().find(|(known, _)| *known == self.identity(name));
            found.map(|(_, text)| Source::new(name, *text)).ok_or_else(|| "no such file".into())
        }
    }

    /// The agents in order, and the code and file of each error. The first file is the plan.
    fn read(files: &'static [(&str, &str)]) -> (String, Vec<String>) {
        let mut sources = Sources::default();
        let root = sources.add(Source::new(files[0].0, files[0].1));
        let mut includes = Includes::new(Some(Arc::new(Folder(files))));
        let Parsed { file, diagnostics } = includes.parse(&mut sources, root, &mut Seen::default());
        let place = |it: &Diagnostic| sources[it.primary_span().unwrap().source].name();
        let errors = diagnostics.iter().map(|it| format!("{} in {}", it.code.name, place(it)));
        (file.agents.iter().map(|agent| agent.name.as_str()).collect(), errors.collect())
    }

    #[test]
    fn definitions_stand_where_their_file_is_first_named() {
        let found = read(&[
            (
                "main",
                r#"agent A {} include "x"; agent F {} include "./y"; include "z"; agent H {}"#,
            ),
            ("x", r#"agent B {} include "y"; agent D {} include "empty"; agent E {}"#),
            ("y", "agent C {}"),
            ("z", r#"include "x"; agent G {}"#),
            ("empty", ""),
        ]);
        assert_eq!(found, ("ABCDEFGH".into(), vec![]));
    }

    #[test]
    fn a_fault_is_reported_in_the_file_that_has_it() {
        let (_, errors) = read(&[
            ("main", r#"include "x";"#),
            ("x", r#"include "./main"; include "lost"; learn {}"#),
        ]);
        assert_eq!(errors, ["included-step in x", "circular-include in x", "bad-include in x"]);
    }

    #[test]
    fn no_file_is_read_once_the_included_text_has_passed_its_limit() {
        let after = |bytes: usize| {
            let main = ("main", r#"include "long"; include "x";"#);
            read(vec![main, ("long", " ".repeat(bytes).leak()), ("x", "agent A {}")].leak())
        };
        let limit = MAX_INCLUDED_MEBIBYTES << 20;
        assert_eq!(after(limit / 2), ("A".into(), vec![]));
        assert_eq!(after(limit + 1), (String::new(), vec!["bad-include in main".into()]));
    }
}
