//! The process's real memory. Only the command's allocator reports here, so in any other program
//! nothing is used and there is no ceiling.

use std::cell::Cell;
use std::sync::atomic::{AtomicI64, AtomicU64, AtomicUsize, Ordering::Relaxed};

/// A part of the total with a cache line to itself, so that threads do not wait for one another.
#[repr(align(128))]
struct Shard(AtomicI64);

static SHARDS: [Shard; 16] = [const { Shard(AtomicI64::new(0)) }; 16];
static THREADS: AtomicUsize = AtomicUsize::new(0);
static UNCOUNTED: AtomicU64 = AtomicU64::new(0);
static CEILING: AtomicU64 = AtomicU64::new(u64::MAX);

thread_local! {
    static SHARD: &'static Shard = &SHARDS[THREADS.fetch_add(1, Relaxed) % SHARDS.len()];
    static OWN: Cell<i64> = const { Cell::new(0) };
}

/// Adds to the bytes that are allocated. It allocates nothing itself.
#[inline]
pub(crate) fn record(change: i64) {
    OWN.set(OWN.get() + change);
    SHARD.with(|shard| shard.0.fetch_add(change, Relaxed));
}

/// The bytes that are allocated.
pub(crate) fn counted() -> u64 {
    SHARDS.iter().map(|shard| shard.0.load(Relaxed)).sum::<i64>().max(0) as u64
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
