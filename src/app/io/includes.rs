//! Included files, from the disk.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use super::exit::reason;
use super::read::read_file;
use super::replace::is_same_file;
use crate::lang::include::{Files, beside, decode};
use crate::lang::source::Source;

#[derive(Debug)]
pub struct Disk;

/// The files that this process has included. They are inputs, whichever command is writing.
fn included() -> MutexGuard<'static, BTreeSet<String>> {
    static INCLUDED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    INCLUDED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn refuse_included(output: &Path) -> io::Result<()> {
    let is_included = included().iter().any(|name| is_same_file(Path::new(name), output));
    if is_included { Err(io::Error::other("the plan includes it")) } else { Ok(()) }
}

/// For a file that is now edited as a plan of its own.
pub fn forget_included(file: &Path) {
    included().retain(|name| !is_same_file(Path::new(name), file));
}

impl Files for Disk {
    fn locate(&self, from: &str, path: &str) -> String {
        // A link stands for its file, whose neighbours are elsewhere.
        let linked = Path::new(from).is_symlink().then(|| fs::canonicalize(from).ok()).flatten();
        let real = linked.filter(|real| real.is_file() && !from.starts_with("/dev/"));
        beside(real.as_deref().and_then(Path::to_str).unwrap_or(from), path)
    }

    fn identity(&self, name: &str) -> String {
        fs::canonicalize(name).map_or_else(|_| name.into(), |real| real.display().to_string())
    }

    fn read(&self, name: &str) -> Result<Source, String> {
        included().insert(name.into());
        decode(name, &read_included(Path::new(name)).map_err(|error| reason(&error))?)
    }
}

/// The bytes of a file that a plan includes.
pub fn read_included(path: &Path) -> io::Result<Vec<u8>> {
    // A pipe or a terminal would keep us waiting, on the word of a file.
    if path.exists() && !path.is_file() && !path.is_dir() {
        return Err(io::Error::other("it is not a regular file"));
    }
    read_file(path)
}
