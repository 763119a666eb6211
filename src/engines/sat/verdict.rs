//! What a SAT solver says.

use super::lemmas::Lemmas;
use crate::model::Assignment;

pub(crate) enum Verdict {
    Model(Assignment),
    /// With the clauses that it learned, if they were asked for and it can give them.
    Unsatisfiable(Option<Lemmas>),
}
