//! What a SAT solver says.

use super::flaw::Flaw;
use super::lemmas::Lemmas;
use super::steps::Steps;
use crate::model::Assignment;

pub(crate) enum Verdict {
    Model(Assignment),
    /// With the clauses that it learned. They are missing unless they were asked for.
    Unsatisfiable(Result<Lemmas, Flaw>),
}

/// What it says when it is asked for a whole refutation.
pub(super) enum Justified {
    Model(Assignment),
    Unsatisfiable(Result<Steps, Flaw>),
}
