//! Why there is no suite, or no figure for some traces.

use crate::model::Exhausted;
use crate::model::fault::{InputError, InputErrorKind};

/// Why [`suite`](crate::suite()) or [`coverage`](crate::coverage()) has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// The instance has no k, or asks about every word.
    #[error("{0}")]
    Question(String),
    /// Some traces cannot be read.
    #[error(transparent)]
    Traces(InputError),
    /// The time ran out.
    #[error("{0}")]
    OutOfTime(String),
    /// The work does not fit the memory limit.
    #[error("{0}")]
    OutOfMemory(String),
    /// The checker does not uphold the result, which is a fault in kesu.
    #[error("the checker rejects the result: {0}")]
    Rejected(String),
}

impl From<Exhausted> for PlanError {
    fn from(cause: Exhausted) -> Self {
        match cause {
            Exhausted::Memory { .. } => PlanError::OutOfMemory(cause.to_string()),
            _ => PlanError::OutOfTime(cause.to_string()),
        }
    }
}

impl From<InputError> for PlanError {
    fn from(error: InputError) -> Self {
        match error.kind() {
            InputErrorKind::OutOfTime => PlanError::OutOfTime(error.to_string()),
            InputErrorKind::OutOfMemory => PlanError::OutOfMemory(error.to_string()),
            _ => PlanError::Traces(error),
        }
    }
}
