//! What `shortest`, `suite` and `coverage` share: the automaton with a cost on each step, and sets of sequences.

pub(crate) mod distances;
pub(crate) mod feasible;
pub(crate) mod goal;
pub(crate) mod links;
pub(crate) mod sequences;
pub(crate) mod tour;
pub(crate) mod walk;

pub(crate) use self::distances::Distances;
pub(crate) use self::goal::Goal;
pub(crate) use self::links::{Direction, Link, Network};
pub(crate) use self::sequences::Sequences;
pub(crate) use self::tour::Tour;
pub(crate) use self::walk::Walk;
