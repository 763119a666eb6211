//! Plans and measures tests, over one network of distances and tours. None of this is trusted.

pub(crate) mod coverage;
mod distances;
pub(crate) mod error;
mod feasible;
mod ground;
pub(crate) mod machine;
mod network;
mod prices;
mod relaxation;
mod search;
mod sequences;
pub(crate) mod shortest;
pub(crate) mod suite;
mod tour;
mod trail;
