//! Writes that another program reads as they come: to standard output and error, and to pipes.
//!
//! They can block, which the watchdog must know, and they cannot be taken back.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

use super::ending;

/// The most bytes of one write.
pub(crate) const PIECE: usize = 1 << 16;

static BEGUN: AtomicU64 = AtomicU64::new(0);
static ENDED: AtomicU64 = AtomicU64::new(0);
static IS_MIDWAY: AtomicBool = AtomicBool::new(false);

/// While any write is going on, a number that changes when one ends.
pub(crate) fn write_in_progress() -> Option<u64> {
    Some(ENDED.load(SeqCst)).filter(|&ended| BEGUN.load(SeqCst) > ended)
}

/// Does something that may wait for a reader, unless another thread has taken over.
pub(crate) fn blocking<T>(work: impl FnOnce() -> T) -> T {
    BEGUN.fetch_add(1, SeqCst);
    let outcome = (!ending::must_halt()).then(work);
    ENDED.fetch_add(1, SeqCst);
    outcome.unwrap_or_else(|| ending::halt())
}

/// For the thread that has taken over: waits a moment for any write, and tells whether data is cut short.
pub(crate) fn was_cut() -> bool {
    for _ in (0..50).take_while(|_| write_in_progress().is_some()) {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    IS_MIDWAY.swap(false, SeqCst)
}

/// A reader that has seen enough, as `head` has, is no error. The exit status still tells the outcome.
pub(crate) fn forgive_closed_pipe(written: io::Result<()>) -> io::Result<()> {
    written.or_else(
        |error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) },
    )
}

/// Writes one whole of data in pieces, between any two of which another thread may take over.
pub(crate) struct Outlet<W>(pub(crate) W);

impl<W: Write> Write for Outlet<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(PIECE)];
        blocking(|| {
            IS_MIDWAY.store(true, SeqCst);
            self.0.write_all(bytes).and_then(|()| self.0.flush()).map(|()| bytes.len())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<W> Drop for Outlet<W> {
    fn drop(&mut self) {
        IS_MIDWAY.store(false, SeqCst);
    }
}
