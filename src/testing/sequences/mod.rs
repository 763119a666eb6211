//! What `suite` and `coverage` share: sets of sequences, and the feasible ones that tests must hold.

pub(crate) mod feasible;
pub(crate) mod goal;
pub(crate) mod set;

pub(crate) use self::goal::Goal;
pub(crate) use self::set::Sequences;
