//! The process's real memory. Only the command's allocator reports here, so in any other program
//! nothing is used and there is no ceiling.

use std::cell::Cell;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};

/// For estimates: about what the smallest allocation takes, and what any may take beyond its contents.
pub(crate) const ALLOCATION: usize = 32;

/// A thread keeps changes to itself until they come to this many bytes, so that counting costs little.
const STEP: i64 = 1 << 15;

static COUNTED: AtomicI64 = AtomicI64::new(0);
static UNCOUNTED: AtomicU64 = AtomicU64::new(0);
static CEILING: AtomicU64 = AtomicU64::new(u64::MAX);

struct Pending(Cell<i64>);

impl Drop for Pending {
    fn drop(&mut self) {
        publish(self.0.get());
    }
}

thread_local! {
    static PENDING: Pending = const { Pending(Cell::new(0)) };
    static OWN: Cell<i64> = const { Cell::new(0) };
}

#[cold]
fn publish(change: i64) {
    OWN.set(OWN.get() + change);
    COUNTED.fetch_add(change, Relaxed);
}

/// Adds to the bytes that are allocated. It allocates nothing itself.
#[inline]
pub(crate) fn record(change: i64) {
    let add = |Pending(pending): &Pending| {
        pending.set(pending.get() + change);
        if pending.get().abs() >= STEP {
            publish(pending.take());
        }
    };
    PENDING.try_with(add).unwrap_or_else(|_| publish(change));
}

/// The bytes that are allocated.
pub(crate) fn counted() -> u64 {
    COUNTED.load(Relaxed).max(0) as u64
}

/// Those, and what the system's allocator has taken back but not returned.
pub(super) fn used() -> u64 {
    counted() + UNCOUNTED.load(Relaxed)
}

/// What this thread has allocated, less what it has freed.
pub(super) fn own() -> i64 {
    OWN.get()
}

pub(super) fn ceiling() -> u64 {
    CEILING.load(Relaxed)
}

pub(crate) fn set_ceiling(bytes: u64) {
    CEILING.store(bytes, Relaxed);
}

pub(crate) fn set_uncounted(bytes: u64) {
    UNCOUNTED.store(bytes, Relaxed);
}
