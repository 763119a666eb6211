//! Where a path really leads, so that two spellings of one file are known to be one.

use std::ffi::OsStr;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Component, Path, PathBuf};

/// As many links as Linux follows in one path.
const MOST_LINKS: u32 = 40;

/// What an output path stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    Stdout,
    Stderr,
    /// Another open descriptor, a device or a pipe. It is written to, and never replaced.
    Stream(PathBuf),
    /// A plain file, which need not exist yet. No link is left in the path.
    File(PathBuf),
}

impl Destination {
    pub(crate) fn of(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Ok(Destination::Stdout);
        }
        // A path's components do not show that it ends in a separator.
        let text = path.as_os_str().to_string_lossy();
        if text.strip_suffix('.').unwrap_or(&text).ends_with(std::path::is_separator) {
            let cause = "it names a folder; add a file's name";
            return Err(io::Error::new(io::ErrorKind::IsADirectory, cause));
        }
        let mut whole = if path.is_relative() { Path::new(".").canonicalize()? } else { "".into() };
        follow(&mut whole, path, &mut { MOST_LINKS })?;
        Ok(match descriptor(&whole).map(OsStr::as_encoded_bytes) {
            Some(b"1") => Destination::Stdout,
            Some(b"2") => Destination::Stderr,
            Some(_) => Destination::Stream(whole),
            None if whole.metadata().is_ok_and(|it| !it.is_file()) => Destination::Stream(whole),
            None => Destination::File(whole),
        })
    }

    /// `None` for the device that throws all away, which any number of outputs may share.
    pub(crate) fn identity(&self) -> Option<Identity> {
        let path = match self {
            Destination::Stdout => Path::new("/dev/fd/1"),
            Destination::Stderr => Path::new("/dev/fd/2"),
            Destination::Stream(path) if path == Path::new("/dev/null") => return None,
            Destination::Stream(path) | Destination::File(path) => path,
        };
        Some(Identity::of_file(path).unwrap_or_else(|| Identity::Path(path.to_owned())))
    }
}

/// Whether writing to `path` loses nothing.
pub(crate) fn is_vacant(path: &Path) -> bool {
    !path.metadata().is_ok_and(|file| file.len() > 0)
}

/// `STEM.EXTENSION` in `folder`, then `STEM-2.EXTENSION` and so on, without the `taken` files.
pub(super) fn names_in(
    folder: &Path,
    stem: &str,
    extension: &str,
    taken: &[PathBuf],
) -> impl Iterator<Item = PathBuf> {
    let identity = |path: &PathBuf| Destination::of(path).ok()?.identity();
    let taken: Vec<Identity> = taken.iter().filter_map(identity).collect();
    let endings = std::iter::once(String::new()).chain((2u64..).map(|number| format!("-{number}")));
    let paths = endings.map(move |ending| folder.join(format!("{stem}{ending}.{extension}")));
    paths.filter(move |path| identity(path).is_none_or(|it| !taken.contains(&it)))
}

/// Adds `rest` to `whole` a name at a time. Unlike `canonicalize`, it goes on past what does not exist.
fn follow(whole: &mut PathBuf, rest: &Path, links_left: &mut u32) -> io::Result<()> {
    for component in rest.components().filter(|&it| it != Component::CurDir) {
        if component == Component::ParentDir {
            whole.pop();
            continue;
        }
        whole.push(component);
        let is_open_file = descriptor(whole).is_some() && !whole.is_dir();
        if let Some(target) = fs::read_link(&whole).ok().filter(|_| !is_open_file) {
            let too_many = || io::Error::other("its links go round in a circle");
            *links_left = links_left.checked_sub(1).ok_or_else(too_many)?;
            whole.pop();
            follow(whole, &target, links_left)?;
        }
    }
    Ok(())
}

/// The number of the open descriptor that a path names.
fn descriptor(path: &Path) -> Option<&OsStr> {
    let folder = path.parent()?;
    let is_listing = folder.ends_with("fd") && folder.starts_with("/proc");
    path.file_name().filter(|_| is_listing || folder == Path::new("/dev/fd"))
}

/// Equal for all paths to one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    #[cfg(unix)]
    Inode {
        device: u64,
        number: u64,
    },
    Path(PathBuf),
}

impl Identity {
    /// That of a plain file that exists. `-` is whatever file standard input comes from.
    pub(crate) fn of_file(path: &Path) -> Option<Self> {
        let path = if path == Path::new("-") { Path::new("/dev/fd/0") } else { path };
        let metadata = path.metadata().ok().filter(Metadata::is_file);
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            metadata.map(|it| Identity::Inode { device: it.dev(), number: it.ino() })
        }
        #[cfg(not(unix))]
        metadata.and(path.canonicalize().ok()).map(Identity::Path)
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_path_leads_where_the_system_would_go_once_its_folders_exist() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        fs::create_dir_all(root.join("a/b")).unwrap();
        symlink("a/b", root.join("deep")).unwrap();
        symlink("new/../a/x", root.join("dangling")).unwrap();
        symlink("circle", root.join("circle")).unwrap();
        for path in ["a/x", "./a/./x", "deep/../x", "dangling", "new/../deep/../x"] {
            let found = Destination::of(&root.join(path)).unwrap();
            assert_eq!(found, Destination::File(root.join("a/x")), "{path}");
        }
        assert!(Destination::of(&root.join("circle")).is_err());
        assert_eq!(Destination::of(Path::new("/dev/stdout")).unwrap(), Destination::Stdout);
    }
}
