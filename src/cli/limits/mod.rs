//! `--memory` and `--timeout`, whether or not the work remembers them.
//!
//! The allocator counts, so every budget sees the real heap and work stops by itself at a limit.
//! If it runs a little past one all the same, the watchdog ends the process with a report.

pub(super) mod allocator;
pub(super) mod last_words;
mod platform;
pub(super) mod watchdog;
