//! Plans, runs and measures tests. None of this is trusted, and the verifier uses none of it.

pub(crate) mod coverage;
pub(crate) mod error;
pub(crate) mod scripts;
pub(crate) mod sequences;
pub(crate) mod suite;
pub(crate) mod traces;
pub(crate) mod trial;
