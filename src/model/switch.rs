//! How one thread pauses or stops another's work. The worker notices when it next polls its budget.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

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
struct State {
    position: Position,
    /// When the worker noticed that it must wait, if it has.
    parked: Option<Instant>,
}

#[derive(Debug, Default)]
pub(crate) struct Switch {
    state: Mutex<State>,
    moved: Condvar,
}

impl Switch {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn set(&self, position: Position) {
        let mut state = self.lock();
        if state.position != position && !matches!(state.position, Position::Stop(_)) {
            *state = State { position, parked: None };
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

    /// Since when the worker waits. It may go on for a while after it is paused, as with a large table to fill.
    pub(crate) fn parked(&self) -> Option<Instant> {
        self.lock().parked
    }

    pub(super) fn position(&self) -> Position {
        self.lock().position
    }

    /// Sleeps while the switch says to wait, but for no longer than `most`.
    pub(super) fn wait(&self, most: Duration) {
        let mut state = self.lock();
        if state.position == Position::Wait {
            state.parked.get_or_insert_with(Instant::now);
            drop(self.moved.wait_timeout_while(state, most, |it| it.position == Position::Wait));
        }
    }
}
