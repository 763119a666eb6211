//! Why a solver's proof is of no use.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("is missing")]
    Missing,
    #[error("is empty")]
    Empty,
    #[error("is cut short in the middle of a step")]
    CutShort,
    #[error("ends without deriving the empty clause, so it may be cut short")]
    NoEmptyClause,
    #[error("is in the format {0}, and kesu reads DRAT and LRAT")]
    OtherFormat(&'static str),
    #[error("is neither DRAT nor LRAT at {0}")]
    Malformed(Place),
    #[error("has a clause at {0} that does not follow")]
    BadStep(Place),
    #[error(
        "has RAT steps on the variables of a part of the formula, which do not hold for the whole"
    )]
    LocalRat,
}

/// Where a step stands in its file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Line(u32),
    /// In a binary proof.
    Step(u32),
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Place::Line(line) => write!(out, "line {line}"),
            Place::Step(step) => write!(out, "step {step}"),
        }
    }
}
