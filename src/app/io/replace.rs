//! Giving a file new content, whole or not at all, and changing nothing else about it.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    refuse_folder(path)?;
    filled(draft_beside(path)?, bytes)?.persist_noclobber(path)?;
    Ok(())
}

pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    refuse_folder(path)?;
    // Whatever file is behind an open stream, whoever opened it has said where writing goes on.
    match descriptor(path) {
        Some(1) => return io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
        Some(2) => return io::stderr().write_all(bytes),
        Some(_) => return File::options().append(true).open(path)?.write_all(bytes),
        None => {}
    }
    let target = links(path).last().unwrap_or_default();
    let draft = match fs::metadata(path) {
        // A device or a pipe is written to, never replaced.
        Ok(old) if !old.is_file() => return fs::write(path, bytes),
        // Renaming asks only the folder, and would get round the file's own protection.
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        Ok(old) => match draft_like(&target, &old) {
            Some(draft) => draft,
            None => return overwrite(&target, bytes),
        },
        Err(error) if error.kind() == io::ErrorKind::NotFound => draft_beside(&target)?,
        Err(error) => return Err(error),
    };
    filled(draft, bytes)?.persist(&target)?;
    Ok(())
}

/// Systems differ in whether and how they refuse to open a folder.
pub fn refuse_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() { Err(io::Error::other("it is a folder")) } else { Ok(()) }
}

/// The number of the open stream that `path` stands for, as `/dev/stdout` does for 1.
pub fn descriptor(path: &Path) -> Option<u32> {
    let open_streams = fs::canonicalize("/dev/fd").ok()?;
    links(path).find_map(|link| {
        let number = link.file_name()?.to_str()?.parse().ok()?;
        (fs::canonicalize(link.parent()?).ok()? == open_streams).then_some(number)
    })
}

/// Whether both are names of one regular file.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    one.is_file() && system::identity(one).is_some_and(|it| Some(it) == system::identity(other))
}

/// `path`, and each place that it leads to in turn, even if nothing is there yet.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS)
}

/// An empty file that is removed unless it is kept.
fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(Path::new("."));
    // Opened by us, since a plain temporary file would be private to its owner.
    tempfile::Builder::new().prefix(".asimovian-").make_in(folder, |path| File::create_new(path))
}

/// A draft that could take the place of `target` unnoticed, if one can be made.
fn draft_like(target: &Path, old: &Metadata) -> Option<NamedTempFile> {
    let draft = draft_beside(target).ok()?;
    let is_alike = system::make_alike(draft.as_file(), target, old)
        && draft.as_file().set_permissions(old.permissions()).is_ok();
    is_alike.then_some(draft)
}

fn filled(mut draft: NamedTempFile, bytes: &[u8]) -> io::Result<NamedTempFile> {
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    Ok(draft)
}

/// Writes in place, and puts the old content back if that fails half-way, as on a full disk.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (old, mut file) = (fs::read(path)?, File::options().write(true).open(path)?);
    let mut write = |content: &[u8]| {
        file.seek(SeekFrom::Start(0))?;
        file.write_all(content)?;
        file.set_len(content.len() as u64)?;
        file.sync_all()
    };
    write(bytes).inspect_err(|_| drop(write(&old)))
}

#[cfg(unix)]
mod system {
    use std::fs::{File, Metadata};
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::Path;

    pub fn identity(path: &Path) -> Option<(u64, u64)> {
        path.metadata().ok().map(|file| (file.dev(), file.ino()))
    }

    /// Gives `draft` the owner of `target`. A second name or an access list cannot be given.
    pub fn make_alike(draft: &File, target: &Path, old: &Metadata) -> bool {
        old.nlink() == 1
            && !has_attributes(target)
            && fchown(draft, Some(old.uid()), Some(old.gid())).is_ok()
    }

    /// Every file has a security label where there are any, and a new one gets its own.
    #[cfg(target_os = "linux")]
    fn has_attributes(path: &Path) -> bool {
        let mut names = vec![0; 1 << 16];
        let length = rustix::fs::listxattr(path, &mut names[..]).unwrap_or(0);
        names[..length]
            .split(|&byte| byte == 0)
            .any(|it| !it.is_empty() && it != b"security.selinux")
    }

    #[cfg(not(target_os = "linux"))]
    fn has_attributes(_: &Path) -> bool {
        false
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::{File, Metadata};
    use std::path::{Path, PathBuf};

    pub fn identity(path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    pub fn make_alike(_: &File, _: &Path, _: &Metadata) -> bool {
        true
    }
}
