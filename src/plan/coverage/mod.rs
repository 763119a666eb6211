//! How much recorded runs cover.

mod fitting;
mod follow;
pub(crate) mod gather;
pub(crate) mod measure;
mod memory;
pub(crate) mod result;
