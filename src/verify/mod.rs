//! Verifying: one certified answer compared with every other engine's.

pub(crate) mod cross_check;
mod early;
pub(crate) mod given_word;
mod second_routes;
mod star_free;
