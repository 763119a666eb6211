//! Running a suite against real code, and shrinking each failure within the model.

pub(crate) mod board;
pub(crate) mod closure;
pub(crate) mod miss;
pub(crate) mod program;
pub(crate) mod run;
mod shrink;
