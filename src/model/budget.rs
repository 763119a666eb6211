//! Time and memory limits, and the meter that every long loop reports to.
//!
//! Code announces what it is about to hold, which refuses early. In the command a budget also sees
//! the real [`heap`]. A budget can only stop work. It never changes an answer.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::exhausted::Exhausted;
use super::heap;
use super::switch::{Position, Switch};

/// The time and memory that one call may use.
///
/// The library sets no allocator and never ends your process, so it keeps these by cooperation:
///
/// - Every search looks at the clock many times a second. A single pass over an automaton or a word
///   is not interrupted, so with millions of states a call can return a few such passes late.
/// - Memory is an estimate of the large structures, made before each is built. The true peak can be
///   a small multiple of it, and a failed allocation aborts, as anywhere in Rust.
///
/// The `kesu` command counts its real allocations and has a watchdog. Run it where a limit must hold.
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

impl Limits {
    /// What is left for a later step of work that began at `start`.
    pub(crate) fn since(self, start: Instant) -> Self {
        Limits { timeout: self.timeout.saturating_sub(start.elapsed()), ..self }
    }
}

/// Units of work between two looks at the clock. A unit is roughly a nanosecond or two.
const POLL_INTERVAL: u64 = 1 << 16;

/// The work that stands for a second where work is counted.
const WORK_PER_SECOND: f64 = 5e8;

/// From this growth, announcing memory also looks at the heap.
const LARGE: u64 = 1 << 16;

/// How long a worker within its share waits for a larger one to give way.
const PATIENCE: Duration = Duration::from_secs(1);

/// How long a waiting worker sleeps before it looks again.
const NAP: Duration = Duration::from_millis(1);

/// How often a paused worker looks at the other limits.
const PAUSED_NAP: Duration = Duration::from_millis(20);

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
    /// The most that the whole heap may hold while this worker goes on.
    ceiling: u64,
    /// While [`heap::own`] is below this, a full heap is some other worker's doing.
    share: i64,
    /// Any of these can pause or stop the worker.
    switches: Vec<Arc<Switch>>,
    /// Work left, shared by the forks of a short try. Unlike time it is the same on every run.
    fuel: Option<Arc<AtomicU64>>,
    /// If work is counted, that of all forks so far, and the count at which this worker stops.
    meter: Option<(Arc<AtomicU64>, u64)>,
    unreported: Cell<u64>,
    held: Cell<u64>,
}

impl Budget {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            deadline: Instant::now().checked_add(limits.timeout),
            pool: Arc::new(Pool {
                limit: limits.memory.min(heap::ceiling()),
                used: AtomicU64::new(0),
            }),
            ceiling: heap::ceiling(),
            share: i64::MIN,
            switches: Vec::new(),
            fuel: None,
            meter: None,
            unreported: Cell::new(0),
            held: Cell::new(0),
        }
    }

    /// A budget under the same limits that holds no memory yet, and gives its own back when dropped.
    pub(crate) fn fork(&self) -> Self {
        Self {
            deadline: self.deadline,
            pool: Arc::clone(&self.pool),
            ceiling: self.ceiling,
            share: self.share,
            switches: self.switches.clone(),
            fuel: self.fuel.clone(),
            meter: self.meter.clone(),
            unreported: Cell::new(0),
            held: Cell::new(0),
        }
    }

    pub(crate) fn within(mut self, time: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(time)).min();
        self
    }

    /// With `is_counted`, [`Budget::for_about`] counts work and not time from now on. Each thread needs its own count.
    pub(crate) fn counting(mut self, is_counted: bool) -> Self {
        self.meter = is_counted.then(|| (Arc::default(), u64::MAX));
        self
    }

    pub(crate) fn is_counting(&self) -> bool {
        self.meter.is_some()
    }

    /// Stops after `time`, or if work is counted, after the work that mostly takes a little less.
    pub(crate) fn for_about(mut self, time: Duration) -> Self {
        let Some((spent, end)) = &mut self.meter else { return self.within(time) };
        *end = (*end)
            .min(spent.load(Relaxed).saturating_add((time.as_secs_f64() * WORK_PER_SECOND) as u64));
        self
    }

    /// Counts work that was done under another budget.
    pub(crate) fn spend_about(&self, time: Duration) {
        self.meter.iter().for_each(|it| {
            _ = it.0.fetch_add((time.as_secs_f64() * WORK_PER_SECOND) as u64, Relaxed)
        });
    }

    /// What is left of [`Budget::for_about`].
    pub(crate) fn about_left(&self) -> Duration {
        let left = |(spent, end): &(Arc<AtomicU64>, u64)| {
            end.saturating_sub(spent.load(Relaxed)) as f64 / WORK_PER_SECOND
        };
        self.meter.as_ref().map_or(self.time_left(), |it| Duration::from_secs_f64(left(it)))
    }

    /// A budget whose forks may together take only `bytes` more than is held now.
    pub(crate) fn portion(&self, bytes: u64) -> Self {
        let (mut portion, limit) = (self.fork(), self.pool.limit);
        portion.pool = Arc::new(Pool { limit, used: AtomicU64::new(limit.saturating_sub(bytes)) });
        portion.ceiling = self.ceiling.min(heap::used().saturating_add(bytes));
        portion
    }

    /// Until this thread has grown by `bytes`, it lets others be the first to stop at a full heap.
    pub(crate) fn with_share(mut self, bytes: u64) -> Self {
        self.share = heap::own().saturating_add_unsigned(bytes);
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

    pub(crate) fn obeying(mut self, switch: &Arc<Switch>) -> Self {
        self.switches.push(Arc::clone(switch));
        self
    }

    pub(crate) fn time_left(&self) -> Duration {
        self.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn memory_left(&self) -> u64 {
        let announced = self.pool.limit.saturating_sub(self.pool.used.load(Relaxed));
        announced.min(self.ceiling.saturating_sub(heap::used()))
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
        if self
            .meter
            .as_ref()
            .is_some_and(|(spent, end)| spent.fetch_add(work, Relaxed).saturating_add(work) >= *end)
        {
            return Err(Exhausted::Fuel);
        }
        self.is_wanted()?;
        while let Some(switch) = self.switches.iter().find(|it| it.position() == Position::Wait) {
            switch.wait(PAUSED_NAP);
            self.is_wanted()?;
            // A paused worker still holds its memory, and must give way as any other does.
            self.fits()?;
        }
        if let Some(fuel) = &self.fuel {
            let left = fuel.load(Relaxed).checked_sub(work);
            fuel.store(left.ok_or(Exhausted::Fuel)?, Relaxed);
        }
        self.fits()
    }

    /// Whether the clock and the switches still allow the work. This never waits.
    pub(crate) fn is_wanted(&self) -> Result<(), Exhausted> {
        for switch in &self.switches {
            if let Position::Stop(cause) = switch.position() {
                return Err(cause);
            }
        }
        if self.time_left().is_zero() { Err(Exhausted::Time) } else { Ok(()) }
    }

    fn fits(&self) -> Result<(), Exhausted> {
        let mut since = None;
        loop {
            let used = heap::used();
            if used <= self.ceiling {
                return Ok(());
            }
            let waited = since.get_or_insert_with(Instant::now).elapsed();
            if heap::own() >= self.share || waited >= PATIENCE {
                return Err(self.shortage(used));
            }
            self.is_wanted()?;
            std::thread::sleep(NAP);
        }
    }

    /// Ends a short try at once if `work`, which is certain to come, would use it up.
    pub(crate) fn foresee(&self, work: u64) -> Result<(), Exhausted> {
        match &self.fuel {
            Some(fuel) if fuel.load(Relaxed) < work => Err(Exhausted::Fuel),
            _ => Ok(()),
        }
    }

    /// Ends a short try at once. For what it must not do, such as starting a thread or a program.
    pub(crate) fn outlast_short_try(&self) -> Result<(), Exhausted> {
        if self.fuel.is_some() { Err(Exhausted::Fuel) } else { Ok(()) }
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
                if bytes.saturating_sub(before) < LARGE { Ok(()) } else { self.fits() }
            }
            Err(_) => Err(self.shortage(bytes)),
        }
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        self.pool.used.fetch_sub(self.held.get(), Relaxed);
        self.meter.iter().for_each(|meter| _ = meter.0.fetch_add(self.unreported.get(), Relaxed));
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
    fn a_portion_is_shared_by_its_forks_and_takes_nothing_from_the_rest() {
        let budget = Budget::new(Limits { memory: 100, ..Limits::default() });
        let portion = budget.portion(30);
        portion.hold(20).unwrap();
        assert_eq!(portion.fork().hold(11), Err(Exhausted::Memory { needed: 11, limit: 100 }));
        assert_eq!(budget.hold(100), Ok(()));
    }

    #[test]
    fn fuel_time_and_cancelling_each_stop_work() {
        let budget = Budget::new(Limits { timeout: Duration::MAX, ..Limits::default() });
        let switch = Arc::new(Switch::default());
        switch.stop(Exhausted::Cancelled);
        switch.go();
        assert_eq!(budget.spend(1 << 30), Ok(()));
        assert_eq!(budget.fork().with_fuel(9).spend(1 << 20), Err(Exhausted::Fuel));
        assert_eq!(budget.fork().within(Duration::ZERO).poll(), Err(Exhausted::Time));
        assert_eq!(budget.fork().obeying(&switch).poll(), Err(Exhausted::Cancelled));
    }
}
