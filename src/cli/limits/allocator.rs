//! The system's allocator, with a count.

// An allocator can be written only through `unsafe`. Each method hands its arguments to `System`
// as they are, and returns what that gave. To measure its cost, give the benchmark a build of
// `11596ae`, the last release without it, as `--previous`.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use super::last_words::{self, Cause};
use crate::model::heap;
use crate::system::ending;

/// The `kesu` command's allocator. It is not part of the API.
pub struct Counting;

/// What a block takes, with the header and the rounding of the usual allocators.
#[inline]
fn footprint(size: usize) -> i64 {
    ((size + 23) & !15).max(32) as i64
}

#[inline]
fn counted(change: i64, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if ending::must_halt() {
        ending::halt();
    }
    let block = allocate();
    if block.is_null() {
        last_words::end(Cause::Refused);
    }
    heap::record(change);
    block
}

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        counted(footprint(layout.size()), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        counted(footprint(layout.size()), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let change = footprint(size) - footprint(layout.size());
        counted(change, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) };
        heap::record(-footprint(layout.size()));
    }
}
