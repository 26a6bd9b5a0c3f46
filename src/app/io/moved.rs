//! Keeps a plan's includes valid when it is written to another folder.

use std::borrow::Cow;
use std::path::{Component, Path, PathBuf};

use super::includes::Disk;
use super::replace::descriptor;
use crate::lang::include::Files;
use crate::lang::source::{Source, SourceId};
use crate::lang::syntax::{self, in_quotes};

/// The bytes for the file `to` of `text`, which is a new version of `original`.
pub fn encode_for(to: &Path, original: &Source, text: &str) -> Vec<u8> {
    let mut moved = Cow::Borrowed(text);
    if text.contains("include") && descriptor(to).is_none() {
        for include in syntax::parse(SourceId::FIRST, text).file.includes.iter().rev() {
            let [meant, found] = [original.name(), &to.to_string_lossy()]
                .map(|from| Disk.locate(from, &include.path));
            if Disk.identity(&meant) != Disk.identity(&found)
                && let Some(path) = path_between(to, Path::new(&meant))
            {
                moved.to_mut().replace_range(include.path_span.range(), &in_quotes(&path));
            }
        }
    }
    original.encode(&moved)
}

/// What leads from the folder of the file `from` to `target`.
fn path_between(from: &Path, target: &Path) -> Option<String> {
    let folder = PathBuf::from(Disk.locate(from.to_str()?, ".")).canonicalize().ok()?;
    let target = target.canonicalize().ok()?;
    let Some((up, down)) = (0..)
        .zip(folder.ancestors())
        .find_map(|(up, it)| Some((up, target.strip_prefix(it).ok()?)))
    else {
        return target.to_str().map(str::to_owned);
    };
    let parts = std::iter::repeat_n(Component::ParentDir, up).chain(down.components());
    let parts: Option<Vec<_>> = parts.map(|part| part.as_os_str().to_str()).collect();
    Some(parts?.join("/"))
}
