//! The portfolio that chooses among the engines, its options and reports, and `why`.
//! None of this is trusted.

pub(crate) mod answer;
mod asking;
pub(crate) mod certify;
pub(crate) mod options;
pub(crate) mod outcome;
pub(crate) mod portfolio;
pub(crate) mod report;
pub(crate) mod spelling;
pub(crate) mod summary;
pub(crate) mod why;
pub(crate) mod words;

pub(crate) use self::options::{CROSS_CHECK, Options, Setup};
pub(crate) use self::outcome::Outcome;
pub(crate) use self::report::{Core, EngineStatus, Report, Status};
pub(crate) use self::words::{CutWord, Word};
