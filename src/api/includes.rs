//! Included files, from a function of the caller's.

use std::fmt;
use std::io;
use std::panic::AssertUnwindSafe;
use std::path::{Component, Path, PathBuf};

use crate::lang::include::{Files, beside, decode};
use crate::lang::source::Source;

type Read = dyn Fn(&str) -> io::Result<Vec<u8>> + Send + Sync;

/// The function is called only during a load, so a panic in it leaves no session half changed.
pub struct Reader(pub AssertUnwindSafe<Box<Read>>);

impl Files for Reader {
    fn locate(&self, from: &str, path: &str) -> String {
        self.identity(&beside(from, path))
    }

    /// Links are not known here, so `..` goes by the name alone.
    fn identity(&self, name: &str) -> String {
        let mut plain = PathBuf::new();
        for part in Path::new(name).components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
                part => plain.push(part),
            }
        }
        plain.display().to_string()
    }

    fn read(&self, name: &str) -> Result<Source, String> {
        decode(name, &(self.0.0)(name).map_err(|error| error.to_string())?)
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Reader")
    }
}
