//! A source that can be read from its start again, even if it is a pipe.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use tempfile::SpooledTempFile;

/// A longer copy of a pipe goes to a temporary file.
const HELD: usize = 1 << 20;

enum Kind {
    Bytes(Cursor<Arc<[u8]>>),
    File(File),
    Pipe { rest: Box<dyn Read>, copy: Option<SpooledTempFile> },
}

pub(super) struct Rewindable(RefCell<Kind>);

impl Rewindable {
    pub(super) fn open(path: &Path, bytes: Option<Arc<[u8]>>) -> io::Result<Self> {
        let pipe = |rest| Kind::Pipe { rest, copy: Some(SpooledTempFile::new(HELD)) };
        Ok(Rewindable(RefCell::new(match bytes {
            Some(bytes) => Kind::Bytes(Cursor::new(bytes)),
            None if path == Path::new("-") => pipe(Box::new(io::stdin().lock())),
            None if path.is_file() => Kind::File(File::open(path)?),
            None => pipe(Box::new(File::open(path)?)),
        })))
    }

    /// Promises that it will not be rewound, so that a pipe needs no copy.
    pub(super) fn read_once(&self) {
        if let Kind::Pipe { copy, .. } = &mut *self.0.borrow_mut() {
            *copy = None;
        }
    }

    pub(super) fn rewind(&self) -> io::Result<&Self> {
        match &mut *self.0.borrow_mut() {
            Kind::Bytes(bytes) => bytes.rewind()?,
            Kind::File(file) => file.rewind()?,
            Kind::Pipe { rest, copy } => {
                *rest = Box::new(io::empty());
                copy.iter_mut().try_for_each(Seek::rewind)?;
            }
        }
        Ok(self)
    }
}

impl Read for &Rewindable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut *self.0.borrow_mut() {
            Kind::Bytes(bytes) => bytes.read(buffer),
            Kind::File(file) => file.read(buffer),
            Kind::Pipe { rest, copy: None } => rest.read(buffer),
            Kind::Pipe { rest, copy: Some(copy) } => match rest.read(buffer)? {
                0 => copy.read(buffer),
                count => copy.write_all(&buffer[..count]).map(|()| count),
            },
        }
    }
}
