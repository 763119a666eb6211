//! Files and text to instances: one reader a format over one text layer, and the reduction from SAT.
#![forbid(unsafe_code)]

pub(crate) mod automaton;
mod comment;
mod draft;
pub(crate) mod drawing;
pub(crate) mod error;
pub(crate) mod formats;
mod lint;
mod load;
pub(crate) mod machine;
mod narrow;
pub(crate) mod options;
pub(crate) mod reduction;
mod resolve;
pub(crate) mod source;
pub(crate) mod traces;
mod warnings;
pub(crate) mod word;

pub(crate) use self::error::{InputError, InputErrorKind};
pub(crate) use self::load::REGEX_SOURCE;
pub(crate) use self::options::{Format, Labels, ReadOptions, Syntax};
pub(crate) use self::traces::event::Item;
pub(crate) use self::traces::source::Traces;
pub(crate) use self::warnings::MOST_OF_A_KIND;
