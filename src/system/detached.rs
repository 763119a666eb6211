//! Work in other people's code, which cannot be stopped at once.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::model::{Budget, Exhausted};

/// Runs `work` on a thread of its own and waits while `budget` allows. After that the thread is left
/// to notice its own limits. `None` if it panicked, or the system has no thread to spare.
pub(crate) fn wait_for<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
    budget: &Budget,
) -> Result<Option<T>, Exhausted> {
    let (sender, receiver) = mpsc::channel();
    drop(std::thread::Builder::new().spawn(move || sender.send(work()).is_ok()));
    loop {
        match receiver.recv_timeout(Duration::from_millis(5)) {
            Ok(outcome) => return Ok(Some(outcome)),
            Err(RecvTimeoutError::Timeout) => budget.poll()?,
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
        }
    }
}
