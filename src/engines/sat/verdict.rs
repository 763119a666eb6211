//! What a SAT solver says.

use super::lemmas::Lemmas;
use super::steps::Steps;
use crate::model::Assignment;

pub(crate) enum Verdict {
    Model(Assignment),
    /// With the clauses that it learned, if they were asked for and it can give them.
    Unsatisfiable(Option<Lemmas>),
}

/// What it says when it is asked for a whole refutation.
pub(super) enum Justified {
    Model(Assignment),
    /// With the steps of its proof, if it gave one that replays.
    Unsatisfiable(Option<Steps>),
}
