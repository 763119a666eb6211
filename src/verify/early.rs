//! Runs `direct` on the second core while the answer is still being sought.
//!
//! The formula itself is about as hard as its reduction, so a cross-check that began only after the
//! answer would double the time.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{Scope, ScopedJoinHandle};
use std::time::Duration;

use crate::engines::{Engine, NoAnswer, Task};
use crate::model::{Budget, Exhausted};
use crate::solve::portfolio::{self, Attempt, SHORT_TRY};

/// How often the thread is asked whether it has finished.
const POLL: Duration = Duration::from_millis(1);

/// A cross-check that has had a head start.
pub(super) struct Early<'scope> {
    state: State<'scope>,
    stop: StopOnDrop,
}

enum State<'scope> {
    Finished(Attempt),
    Running(ScopedJoinHandle<'scope, Attempt>),
}

/// Cancels the thread once nobody waits for it, as its scope would otherwise wait to the time limit.
struct StopOnDrop(Arc<AtomicBool>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl<'scope> Early<'scope> {
    /// Gives `engine` a short try, and if that is not enough, a thread. `None` if no core is free for it.
    pub(super) fn start(
        threads: &'scope Scope<'scope, '_>,
        engine: Engine<'scope>,
        task: &'scope Task,
        budget: &Budget,
    ) -> Option<Self> {
        let stop = StopOnDrop(Arc::default());
        // It gives way to the answer when memory is short.
        let budget = budget.portion(budget.memory_left() / 2).cancelled_by(&stop.0);
        let first = portfolio::attempt(engine, task, budget.fork().with_fuel(SHORT_TRY));
        if !matches!(first.result, Err(NoAnswer::Exhausted(Exhausted::Fuel))) {
            return Some(Early { state: State::Finished(first), stop });
        }
        if !std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1) {
            return None;
        }
        let run = move || {
            let core = &task.settings.second_core;
            core.is_taken.store(true, Relaxed);
            let attempt = portfolio::attempt(engine, task, budget.paused_by(&core.is_lent));
            core.is_taken.store(false, Relaxed);
            attempt
        };
        let thread = std::thread::Builder::new().spawn_scoped(threads, run).ok()?;
        Some(Early { state: State::Running(thread), stop })
    }

    /// Waits for as long as `window` has time. `None` if it lacked memory, of which there may be more now.
    pub(super) fn finish(self, window: &Budget) -> Option<Attempt> {
        let mut attempt = match self.state {
            State::Finished(attempt) => attempt,
            State::Running(thread) => {
                while !thread.is_finished() && !window.time_left().is_zero() {
                    std::thread::sleep(POLL);
                }
                drop(self.stop);
                thread.join().ok()?
            }
        };
        match &mut attempt.result {
            Err(NoAnswer::Exhausted(Exhausted::Memory { .. })) => return None,
            Err(NoAnswer::Exhausted(cause @ Exhausted::Cancelled)) => *cause = Exhausted::Time,
            _ => {}
        }
        Some(attempt)
    }
}
