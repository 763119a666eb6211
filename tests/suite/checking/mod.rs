//! Certificates: forgeries, audits, and the checker that is proved in Coq.

pub mod audit;
mod certificate_folders;
pub mod forgeries;
mod mutations;
mod sources;
