//! Calling someone's program or closure, and following up a failure, for `difftest` and for suites.
//!
//! Two rules hold throughout. A failure is recorded before anything else is done with it, and what
//! goes wrong in kesu is a [`Trouble`], which is never held against the program.

pub(crate) mod failure;
mod output;
pub(crate) mod program;
pub(crate) mod pursuit;
mod reply;
mod stream;
mod trouble;

pub(crate) use self::output::{catching_panic, last_line};
pub(crate) use self::reply::{End, Reply};
pub(crate) use self::trouble::Trouble;
