//! Files and text to instances: one reader a format over one text layer.
#![forbid(unsafe_code)]

pub(crate) mod automaton;
mod comment;
mod draft;
pub(crate) mod drawing;
mod explored;
pub(crate) mod formats;
mod letters;
mod lint;
mod load;
mod narrow;
pub(crate) mod options;
mod plain;
mod reshape;
mod resolve;
pub(crate) mod source;
pub(crate) mod word;
pub(crate) mod xml;

pub(crate) use self::load::REGEX_SOURCE;
pub(crate) use self::options::{Format, ReadOptions, Syntax};
