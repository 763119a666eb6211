//! Files that are written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::destination::Destination;
use super::ending::{Leftover, Listed};
use super::interrupt::{self, Guard};
use super::outlet::{Outlet, blocking, forgive_closed_pipe};

/// Fails as soon as a signal is waiting, so that the temporary file goes before the process does.
struct Interruptible<W>(W);

impl<W: Write> Write for Interruptible<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if interrupt::is_pending() {
            return Err(io::Error::other("interrupted"));
        }
        self.0.write(&bytes[..bytes.len().min(1 << 22)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn fill(file: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, Interruptible(file));
    write(&mut out)?;
    out.flush()
}

/// Replaces the file that `path` leads to, or adds to the stream. The error names the path.
pub(crate) fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let written = Destination::of(path).and_then(|destination| match destination {
        Destination::Stdout => forgive_closed_pipe(fill(Outlet(io::stdout()), write)),
        Destination::Stderr => fill(Outlet(io::stderr()), write),
        Destination::Stream(path) => {
            fill(Outlet(blocking(|| File::options().append(true).open(path))?), write)
        }
        Destination::File(path) => replace(&path, write),
    });
    written.map_err(|error| {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
    })
}

/// Fails unless files can be made in `folder`, once it is made itself. This leaves nothing behind.
pub(crate) fn check_folder(folder: &Path) -> io::Result<()> {
    let is_there = |path: &&Path| path.components().as_path().symlink_metadata().is_ok();
    let nearest = folder.ancestors().find(is_there).unwrap_or(Path::new("."));
    let tried = match nearest.is_dir() {
        true => tempfile::tempfile_in(nearest).map(drop),
        false => Err(io::Error::other(format!("{} is no folder", nearest.display()))),
    };
    tried.map_err(|error| {
        io::Error::new(error.kind(), format!("cannot write in {}: {error}", folder.display()))
    })
}

/// Writes beside `path` and then renames, making missing folders on the way.
fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let (folder, old) = (path.parent().unwrap_or(path), path.metadata().ok());
    fs::create_dir_all(folder)?;

    let _guard = Guard::new();
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    if old.is_none() {
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    let (_listed, file) = Listed::make(
        || builder.prefix(".kesu-").tempfile_in(folder),
        |file| Leftover::File(file.path().to_owned()),
    )?;
    fill(file.as_file(), write)?;
    if let Some(old) = old {
        // Not every user may give a file away, and not every file system has modes.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(&file, None, Some(old.gid()));
            let _ = fchown(&file, Some(old.uid()), None);
        }
        let _ = file.as_file().set_permissions(old.permissions());
    }
    file.as_file().sync_data()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/a.json");
        write_file(&path, |out| out.write_all(b"old")).unwrap();
        let failed = write_file(&path, |out| {
            out.write_all(&[0; 1 << 20]).and(Err(io::Error::other("full")))
        });
        assert!(failed.unwrap_err().to_string().ends_with("a.json: full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path().join("new")).unwrap().count(), 1);
    }
}
