//! Recorded runs: JSON lines and CSV logs, read as a stream.

pub(crate) mod event;
mod json;
mod lines;
pub(crate) mod source;
mod table;
