//! The automaton with a cost on each step, and distances and tours in it. Test planning builds on these too.

pub(crate) mod distances;
pub(crate) mod links;
pub(crate) mod tour;
pub(crate) mod walk;

pub(crate) use self::distances::Distances;
pub(crate) use self::links::{Direction, Link, Network};
pub(crate) use self::tour::Tour;
pub(crate) use self::walk::Walk;
