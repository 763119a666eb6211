//! Files and text to instances: one reader a format over one text layer, and the reduction from SAT.
#![forbid(unsafe_code)]

pub(crate) mod automaton;
mod draft;
pub(crate) mod drawing;
pub(crate) mod error;
pub(crate) mod formats;
mod lint;
mod load;
mod narrow;
pub(crate) mod options;
pub(crate) mod reduction;
mod resolve;
pub(crate) mod source;
pub(crate) mod traces;
mod warnings;

pub(crate) use load::REGEX_SOURCE;
pub(crate) use warnings::MOST_OF_A_KIND;
