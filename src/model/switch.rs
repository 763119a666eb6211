//! How one thread pauses or stops another's work. The worker notices when it next polls its budget.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::exhausted::Exhausted;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Position {
    #[default]
    Go,
    Wait,
    /// This is final.
    Stop(Exhausted),
}

#[derive(Debug, Default)]
pub(crate) struct Switch {
    position: Mutex<Position>,
    moved: Condvar,
}

impl Switch {
    fn lock(&self) -> MutexGuard<'_, Position> {
        self.position.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn set(&self, new: Position) {
        let mut position = self.lock();
        if *position != new && !matches!(*position, Position::Stop(_)) {
            *position = new;
            self.moved.notify_all();
        }
    }

    pub(crate) fn go(&self) {
        self.set(Position::Go);
    }

    pub(crate) fn pause(&self) {
        self.set(Position::Wait);
    }

    pub(crate) fn stop(&self, cause: Exhausted) {
        self.set(Position::Stop(cause));
    }

    pub(crate) fn is_stopped(&self) -> bool {
        matches!(self.position(), Position::Stop(_))
    }

    pub(super) fn position(&self) -> Position {
        *self.lock()
    }

    /// Sleeps while the switch says to wait, but for no longer than `most`.
    pub(super) fn wait(&self, most: Duration) {
        drop(self.moved.wait_timeout_while(self.lock(), most, |it| *it == Position::Wait));
    }
}
