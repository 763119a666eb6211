//! Running a suite against real code, and shrinking each failure within the model.

pub(crate) mod run;
mod shrink;
