//! What touches the operating system: child processes, signals, and files that are written whole.

pub(crate) mod atomic;
pub(crate) mod interrupt;
pub(crate) mod process;
