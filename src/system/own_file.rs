//! A file in a folder of results, which replaces none that was there before.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::atomic::write_file;
use super::destination::{is_vacant, names_in};

pub(crate) struct OwnFile {
    path: PathBuf,
    /// The files that have the names before it.
    earlier: Vec<PathBuf>,
}

impl OwnFile {
    /// It is `STEM.EXTENSION`, or with a number after the stem. It is none of the `taken` files, which may not exist yet.
    pub(crate) fn new(folder: &Path, stem: &str, extension: &str, taken: &[PathBuf]) -> Self {
        let mut earlier = Vec::new();
        for path in names_in(folder, stem, extension, taken) {
            if is_vacant(&path) {
                return OwnFile { path, earlier };
            }
            earlier.push(path);
        }
        unreachable!("there are more names than files")
    }

    /// Writes it, also again, and returns where it is. Where an earlier file has those very bytes, that one stands for
    /// it, so that repeating a command piles up no copies.
    pub(crate) fn write(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<&Path> {
        write_file(&self.path, write)?;
        let size = |path: &Path| path.metadata().ok().map(|file| file.len());
        let is_same = |other: &&PathBuf| {
            size(other) == size(&self.path)
                && fs::read(other)
                    .is_ok_and(|bytes| fs::read(&self.path).is_ok_and(|own| own == bytes))
        };
        match self.earlier.iter().find(is_same) {
            Some(same) => fs::remove_file(&self.path).map(|()| &**same),
            None => Ok(&self.path),
        }
    }

    /// Takes back what was written. An earlier file that stands for it stays.
    pub(crate) fn discard(&self) {
        // If it cannot be removed, it is only one file too many.
        let _ = fs::remove_file(&self.path);
    }
}
