//! The race among the engines, its reports, and `why`. None of this is trusted.

mod asking;
pub(crate) mod attempt;
pub(crate) mod evidence;
pub(crate) mod outcome;
pub(crate) mod problem;
mod prospect;
pub(crate) mod race;
pub(crate) mod report;
pub(crate) mod roster;
mod rotation;
mod runner;
pub(crate) mod solving;
pub(crate) mod spelling;
pub(crate) mod summary;
pub(crate) mod why;
pub(crate) mod words;

pub(crate) use self::outcome::{Outcome, Stop};
pub(crate) use self::report::{Core, EngineStatus, Report, Status};
pub(crate) use self::words::{CutWord, Word};
