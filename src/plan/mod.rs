//! Plans and measures tests, over one network of distances and tours. None of this is trusted.

pub(crate) mod coverage;
pub(crate) mod error;
pub(crate) mod network;
pub(crate) mod scripts;
pub(crate) mod shortest;
pub(crate) mod suite;
pub(crate) mod trial;
