//! Plans tests over one network of distances and tours. None of this is trusted.

mod distances;
mod network;
mod prices;
mod relaxation;
mod search;
pub(crate) mod shortest;
mod tour;
