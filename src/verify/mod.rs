//! Verifying: one certified answer compared with every other engine's, for one instance or many.

pub(crate) mod audit;
pub(crate) mod batch;
pub(crate) mod cross_check;
pub(crate) mod difftest;
pub(crate) mod inputs;
mod second_routes;
mod star_free;
