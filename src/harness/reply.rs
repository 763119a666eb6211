//! What is put to a program, and what comes back.

use std::io::{self, Write};
use std::process::ExitStatus;
use std::time::Instant;

use crate::model::Limits;

/// Writes one case or script as a line of JSON.
pub(crate) type Input<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// How a call ended.
pub(crate) enum End {
    /// With this on standard output, or in a stream with this line.
    Answered(String),
    /// The program ended with an error, or in a stream it ended at all.
    Exited(ExitStatus),
    Hung,
    /// In a stream, the time ran out after it had printed only this, which is no answer.
    Unanswered(String),
    /// Its memory and its output have passed the memory limit.
    TooLarge,
}

pub(crate) struct Reply {
    pub(crate) end: End,
    /// The end of what it wrote to standard output, and then to standard error.
    pub(crate) output: String,
}

/// The limit that a call has passed, if any. It looks at the program alone, and never at kesu's own memory.
pub(super) fn passed_limit(limits: Limits, started: Instant, bytes: u64) -> Option<End> {
    if started.elapsed() >= limits.timeout {
        Some(End::Hung)
    } else {
        (bytes > limits.memory).then_some(End::TooLarge)
    }
}

/// kesu holds at most this much of one answer, so that a program cannot use up kesu's memory.
pub(super) fn most_answer_bytes(limits: Limits) -> u64 {
    const LEAST: u64 = 1 << 16;
    const SHARE: u64 = 64;
    (limits.memory / SHARE).max(LEAST)
}
