//! Time and memory limits, and the meter that every long loop reports to.
//!
//! Memory is accounted for, not intercepted: code announces what it is about to hold.
//! A budget can only stop work. It never changes an answer.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The time and memory that one call may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock time. The default is 60 seconds.
    pub timeout: Duration,
    /// Bytes. The default is 4 GiB.
    pub memory: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { timeout: Duration::from_secs(60), memory: 4 << 30 }
    }
}

/// Why work was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Exhausted {
    #[error("the time limit was reached")]
    Time,
    #[error("it needs about {}, which the memory limit of {} does not leave", size(*needed), size(*limit))]
    Memory { needed: u64, limit: u64 },
    #[error("a short first try was not enough")]
    Fuel,
    #[error("the answer was found first in another way")]
    Cancelled,
}

/// Bytes as `--memory` takes them.
fn size(bytes: u64) -> String {
    let unit =
        [(30, "G"), (20, "M"), (10, "K")].into_iter().find(|(shift, _)| bytes >> shift >= 10);
    unit.map_or(format!("{bytes} bytes"), |(shift, name)| format!("{}{name}", bytes >> shift))
}

/// Units of work between two looks at the clock. A unit is roughly a nanosecond or two.
const POLL_INTERVAL: u64 = 1 << 16;

#[derive(Debug)]
struct Pool {
    limit: u64,
    used: AtomicU64,
}

/// One worker's view of the limits. Budgets forked from one another share their memory.
#[derive(Debug)]
pub(crate) struct Budget {
    deadline: Option<Instant>,
    pool: Arc<Pool>,
    cancel: Option<Arc<AtomicBool>>,
    /// Work left, shared by the forks of a short try. Unlike time it is the same on every run.
    fuel: Option<Arc<AtomicU64>>,
    unreported: Cell<u64>,
    held: Cell<u64>,
}

impl Budget {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            deadline: Instant::now().checked_add(limits.timeout),
            pool: Arc::new(Pool { limit: limits.memory, used: AtomicU64::new(0) }),
            cancel: None,
            fuel: None,
            unreported: Cell::new(0),
            held: Cell::new(0),
        }
    }

    /// A budget under the same limits that holds no memory yet, and gives its own back when dropped.
    pub(crate) fn fork(&self) -> Self {
        Self {
            deadline: self.deadline,
            pool: Arc::clone(&self.pool),
            cancel: self.cancel.clone(),
            fuel: self.fuel.clone(),
            unreported: Cell::new(0),
            held: Cell::new(0),
        }
    }

    pub(crate) fn within(mut self, time: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(time)).min();
        self
    }

    pub(crate) fn with_fuel(mut self, work: u64) -> Self {
        self.fuel = Some(Arc::new(AtomicU64::new(work)));
        self
    }

    pub(crate) fn without_fuel(mut self) -> Self {
        self.fuel = None;
        self
    }

    pub(crate) fn cancelled_by(mut self, flag: &Arc<AtomicBool>) -> Self {
        self.cancel = Some(Arc::clone(flag));
        self
    }

    pub(crate) fn time_left(&self) -> Duration {
        self.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn memory_left(&self) -> u64 {
        self.pool.limit.saturating_sub(self.pool.used.load(Relaxed))
    }

    /// Records `work`, and now and then looks at the limits.
    #[inline]
    pub(crate) fn spend(&self, work: usize) -> Result<(), Exhausted> {
        let total = self.unreported.get().saturating_add(work as u64);
        self.unreported.set(total);
        if total < POLL_INTERVAL { Ok(()) } else { self.poll() }
    }

    /// Looks at the limits now.
    #[cold]
    pub(crate) fn poll(&self) -> Result<(), Exhausted> {
        let work = self.unreported.take();
        if self.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(Exhausted::Cancelled);
        }
        if self.time_left().is_zero() {
            return Err(Exhausted::Time);
        }
        if let Some(fuel) = &self.fuel {
            let left = fuel.load(Relaxed).checked_sub(work);
            fuel.store(left.ok_or(Exhausted::Fuel)?, Relaxed);
        }
        Ok(())
    }

    /// Ends a short try at once if `work`, which is certain to come, would use it up.
    pub(crate) fn foresee(&self, work: u64) -> Result<(), Exhausted> {
        match &self.fuel {
            Some(fuel) if fuel.load(Relaxed) < work => Err(Exhausted::Fuel),
            _ => Ok(()),
        }
    }

    pub(crate) fn shortage(&self, needed: u64) -> Exhausted {
        Exhausted::Memory { needed, limit: self.pool.limit }
    }

    /// Announces that this worker now holds `bytes` in all, in place of what it announced before.
    pub(crate) fn hold(&self, bytes: u64) -> Result<(), Exhausted> {
        let before = self.held.get();
        let change = |used: u64| {
            (used - before).checked_add(bytes).filter(|&after| after <= self.pool.limit)
        };
        match self.pool.used.fetch_update(Relaxed, Relaxed, change) {
            Ok(_) => {
                self.held.set(bytes);
                Ok(())
            }
            Err(_) => Err(self.shortage(bytes)),
        }
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        self.pool.used.fetch_sub(self.held.get(), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forks_share_memory_and_return_it() {
        let budget = Budget::new(Limits { memory: 100, ..Limits::default() });
        let fork = budget.fork();
        fork.hold(70).unwrap();
        assert_eq!(budget.hold(31), Err(Exhausted::Memory { needed: 31, limit: 100 }));
        drop(fork);
        assert_eq!(budget.hold(100), Ok(()));
    }

    #[test]
    fn fuel_time_and_cancelling_each_stop_work() {
        let budget = Budget::new(Limits { timeout: Duration::MAX, ..Limits::default() });
        let flag = Arc::new(AtomicBool::new(true));
        assert_eq!(budget.spend(1 << 30), Ok(()));
        assert_eq!(budget.fork().with_fuel(9).spend(1 << 20), Err(Exhausted::Fuel));
        assert_eq!(budget.fork().within(Duration::ZERO).poll(), Err(Exhausted::Time));
        assert_eq!(budget.fork().cancelled_by(&flag).poll(), Err(Exhausted::Cancelled));
    }
}
