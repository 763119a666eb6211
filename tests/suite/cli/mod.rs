//! The command as a whole: reports, batches, limits, files and other programs.

mod batches;
mod commands;
mod growth;
mod limits;
mod outputs;
#[cfg(unix)]
mod outside;
mod verdicts;
#[cfg(unix)]
mod watchdog;
#[cfg(unix)]
mod writing;
