//! A thread that watches the clock, the resident size and deferred signals, and ends work that runs past them.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

use super::last_words::{self, Cause};
use super::platform::{self, Gauge};
use crate::engines::Monitor;
use crate::model::Exhausted;
use crate::model::Limits;
use crate::model::heap;
use crate::system::ending::lock;
use crate::system::{interrupt, outlet};

const MEGABYTE: u64 = 1 << 20;

/// What is not charged to the work: the command's own allocations, and its code and stacks.
const OWN_HEAP: u64 = 2 * MEGABYTE;
const OWN_CODE: u64 = 12 * MEGABYTE;

/// Work may run past a limit by a twentieth and this much, so that it can stop by itself and report.
const SPARE_MEMORY: u64 = 18 * MEGABYTE;
const SPARE_TIME: Duration = Duration::from_millis(600);

/// Under a cap on the address space, this much is left for threads' stacks, and this for last words.
const STACKS: u64 = 16 * MEGABYTE;
const RESERVE: usize = 2 << 20;

/// The time between two looks. Memory fills at a few megabytes in that time.
const TICK: Duration = Duration::from_millis(2);

/// A write that takes this long is waiting for a person, as under a pager, and stops the clock.
const STALL: Duration = Duration::from_millis(100);

static IS_WATCHING: AtomicBool = AtomicBool::new(false);
static MONITOR: OnceLock<Arc<Monitor>> = OnceLock::new();
static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);

/// Since when the time limit counts, and how many times over.
fn allowance() -> MutexGuard<'static, (Duration, u32)> {
    static ALLOWANCE: Mutex<(Duration, u32)> = Mutex::new((Duration::ZERO, 1));
    lock(&ALLOWANCE)
}

/// From now on, gives the process the time limit once for each of the `instances`.
pub(crate) fn allow(instances: usize) {
    *allowance() = (elapsed(), instances.max(1).try_into().unwrap_or(u32::MAX));
}

/// For a run of many calls, each with a time limit of its own. From now on a signal gets last words too.
pub(crate) fn watch_calls() {
    allow(usize::MAX);
    if IS_WATCHING.load(SeqCst) {
        interrupt::defer();
    }
}

/// From now on a signal gets last words too. If the engines of `monitor` are at work then, they are first asked to
/// stop, since only they can report their best word.
pub(crate) fn report_on_signals(monitor: Option<Arc<Monitor>>) {
    monitor.into_iter().for_each(|monitor| drop(MONITOR.set(monitor)));
    if IS_WATCHING.load(SeqCst) {
        interrupt::defer();
    }
}

pub(crate) fn elapsed() -> Duration {
    STARTED.elapsed()
}

/// Holds the process to `limits` from now on.
pub(crate) fn start(limits: Limits) {
    LazyLock::force(&STARTED);
    let mut ceiling = limits.memory.saturating_add(OWN_HEAP);
    if let Some(cap) = platform::cap() {
        platform::use_one_arena();
        last_words::reserve(RESERVE);
        let taken = Gauge::open().read().map_or(0, |size| size.mapped);
        let free = cap.saturating_sub(taken).saturating_add(heap::counted());
        ceiling = ceiling.min(free - STACKS.min(free / 4));
    }
    heap::set_ceiling(ceiling);
    // If the system has no thread to spare, the work is left to its budgets.
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    IS_WATCHING.store(thread.spawn(move || last_words::end(watch(limits))).is_ok(), SeqCst);
}

fn watch(Limits { timeout, memory }: Limits) -> Cause {
    std::thread::sleep(TICK);
    let (gauge, most) = (Gauge::open(), memory.saturating_add(memory / 20 + SPARE_MEMORY));
    let resident = || gauge.read().map_or_else(heap::counted, |size| size.resident);
    let uncounted = |resident: u64| resident.saturating_sub(heap::counted() + OWN_CODE);
    let each = timeout.saturating_add(timeout / 20).saturating_add(SPARE_TIME);
    let (mut after_trim, mut clock) = (0, Clock::default());
    loop {
        if let Some(signal) = interrupt::deferred() {
            if let Some(monitor) = MONITOR.get().filter(|it| it.known().letters.is_some()) {
                monitor.engines.stop(Exhausted::Interrupted);
                // The process ends as soon as the report is out.
                std::thread::sleep(SPARE_TIME);
            }
            return Cause::Signal(signal);
        }
        let mut now = resident();
        after_trim = uncounted(now).min(after_trim);
        if now > memory / 2 && uncounted(now) > after_trim + memory / 32 + MEGABYTE {
            platform::trim();
            now = resident();
            after_trim = uncounted(now);
        }
        heap::set_uncounted(after_trim);
        if now > most {
            return Cause::Memory(memory);
        }
        let (since, instances) = *allowance();
        if clock.read().saturating_sub(since) > each.saturating_mul(instances) {
            return Cause::Time;
        }
        std::thread::sleep(TICK);
    }
}

/// The time since the start, less that of stalled writes.
#[derive(Default)]
struct Clock {
    last: Duration,
    stalled: Duration,
    /// The write that was in progress at the last look, and since when.
    write: (Option<u64>, Duration),
}

impl Clock {
    fn read(&mut self) -> Duration {
        let before = std::mem::replace(&mut self.last, elapsed());
        match outlet::write_in_progress() {
            write if write != self.write.0 => self.write = (write, self.last),
            Some(_) if self.last - self.write.1 > STALL => self.stalled += self.last - before,
            _ => {}
        }
        self.last - self.stalled
    }
}
