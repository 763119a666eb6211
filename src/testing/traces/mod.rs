//! Recorded runs: JSON lines, and CSV, TSV and XES logs, read as a stream.
//!
//! A trace is no part of any proof about an instance, so none of this is trusted.

pub(crate) mod event;
mod json;
mod lines;
mod log;
mod order;
mod rewind;
mod rows;
mod sort;
pub(crate) mod source;
mod survey;
mod table;
mod time;
mod xes;

pub(crate) use self::source::Traces;
