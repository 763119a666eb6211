//! How much recorded runs cover.

mod fitting;
mod follow;
pub(crate) mod gather;
pub(crate) mod measure;
pub(crate) mod record;
pub(crate) mod result;
mod scripted;
