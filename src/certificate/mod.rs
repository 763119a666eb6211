//! Certificates, and the checker that decides whether one proves its claim.
//!
//! The checker does no search and shares no trimming, step or component code with the engines.
//! `docs/certificates.md` gives the format and argues why each check is sound.
#![forbid(unsafe_code)]

pub(crate) mod bits;
pub(crate) mod blocks;
pub(crate) mod checker;
pub(crate) mod claim;
pub(crate) mod clauses;
mod deficits;
pub(crate) mod digest;
pub(crate) mod encoding;
pub(crate) mod format;
mod invariant;
mod labels;
mod legs;
pub(crate) mod lists;
pub(crate) mod lrat;
mod object;
mod prices;
pub(crate) mod rejection;
pub(crate) mod scope;
pub(crate) mod sentence;
pub(crate) mod shared_bits;
pub(crate) mod suite;
mod tally;
pub(crate) mod witness;

pub(crate) use invariant::TABLE_SETS;
