//! Files and text to instances: one reader a format over one text layer, and the reduction from SAT.
#![forbid(unsafe_code)]

mod bytes;
mod certificate;
pub(crate) mod detect;
mod dimacs;
mod draft;
pub(crate) mod error;
pub(crate) mod formal;
mod jflap;
mod json;
mod json_nfa;
mod load;
mod mata;
mod mata_tokens;
pub(crate) mod options;
pub(crate) mod reduction;
mod resolve;
pub(crate) mod text;
pub(crate) mod write;

pub(crate) use load::REGEX_SOURCE;
