//! Recorded runs: JSON lines, and CSV, TSV and XES logs, read as a stream.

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
