//! Text, JUnit, pictures and progress.

pub(crate) mod body;
pub(crate) mod console;
pub(crate) mod core_command;
pub(crate) mod dot;
pub(super) mod failures;
pub(crate) mod heat;
pub(crate) mod junit;
pub(crate) mod kind;
pub(crate) mod listing;
pub(crate) mod progress;
pub(crate) mod shell;
pub(crate) mod text;
pub(crate) mod verdict;

pub(crate) use self::console::{Ending, Failure};
