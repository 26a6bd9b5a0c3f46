//! The files that a plan includes: the editor's text where it has one, and else the disk's.

use std::sync::{Arc, Mutex, PoisonError};

use gen_lsp_types::Uri;
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use crate::app::io::Disk;
use crate::lang::include::Files;
use crate::lang::source::Source;
use crate::report::sarif;

/// The open files, by their identity on the disk.
#[derive(Clone, Debug, Default)]
pub struct Buffers(FxHashMap<String, (Uri, Arc<str>)>);

impl Buffers {
    pub fn insert(&mut self, uri: &Uri, text: Arc<str>) {
        self.0.insert(Disk.identity(&name_of(uri)), (uri.clone(), text));
    }

    pub fn remove(&mut self, uri: &Uri) {
        self.0.retain(|_, (open, _)| open != uri);
    }
}

/// Gives the same answers however the disk changes, so that the spans of a check, which reads the
/// files again, fit those of the analysis.
#[derive(Debug)]
pub struct Snapshot {
    pub buffers: Buffers,
    identities: Mutex<FxHashMap<String, String>>,
    sources: Mutex<FxHashMap<String, Result<Source, String>>>,
}

impl Snapshot {
    pub fn new(buffers: Buffers) -> Self {
        Self { buffers, identities: Mutex::default(), sources: Mutex::default() }
    }

    /// What the editor calls the source called `name`, and its text if it is open.
    pub fn in_editor(&self, name: &str) -> (Uri, Option<&str>) {
        let identity = self.identity(name);
        match self.buffers.0.get(&identity) {
            Some((uri, text)) => (uri.clone(), Some(text)),
            None => (Uri::from(&*sarif::uri(identity.as_ref())), None),
        }
    }
}

impl Files for Snapshot {
    fn locate(&self, from: &str, path: &str) -> String {
        Disk.locate(from, path)
    }

    fn identity(&self, name: &str) -> String {
        remembered(&self.identities, name, || Disk.identity(name))
    }

    fn read(&self, name: &str) -> Result<Source, String> {
        remembered(&self.sources, name, || match self.in_editor(name) {
            (_, Some(text)) => Ok(Source::new(name, text)),
            (_, None) => Disk.read(name),
        })
    }
}

fn remembered<T: Clone>(known: &Mutex<FxHashMap<String, T>>, key: &str, ask: impl Fn() -> T) -> T {
    let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
    known.entry(key.into()).or_insert_with(ask).clone()
}

/// The path of a `file:` URI. Any other stands for itself.
pub fn name_of(uri: &Uri) -> String {
    let uri = uri.to_string();
    let Some(rest) = uri.strip_prefix("file:") else { return uri };
    let rest = percent_decode_str(rest).decode_utf8_lossy();
    let local = rest.strip_prefix("//localhost").or(rest.strip_prefix("//"));
    let path = local.filter(|path| path.starts_with('/')).unwrap_or(&rest);
    let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
    path[usize::from(has_drive)..].to_owned()
}
