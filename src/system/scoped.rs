//! Work that kesu shares with a second thread of its own.

use std::thread::ScopedJoinHandle;

/// Waits for the thread's result. A panic there goes on here: it is a fault in kesu, and must not pass for a search
/// that has merely found nothing.
pub(crate) fn result_of<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
