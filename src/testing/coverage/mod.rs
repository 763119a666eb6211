//! How much recorded runs cover.

mod advance;
mod fit;
mod fitting;
mod follow;
pub(crate) mod gather;
mod lookup;
pub(crate) mod measure;
pub(crate) mod record;
pub(crate) mod replay;
pub(crate) mod result;
mod scripted;
mod starts;
