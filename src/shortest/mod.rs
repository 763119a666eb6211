//! A shortest k-universal word, or a short one and a bound.

pub(crate) mod improve;
pub(crate) mod network;
pub(crate) mod potentials;
pub(crate) mod relaxation;
pub(crate) mod word;
