//! The readers, with their warnings and doubts.

pub mod assertions;
mod charts;
pub mod dot;
mod doubts;
mod drawings;
pub mod encodings;
mod mata;
mod nesting;
mod readers;
mod readings;
pub mod reported;
mod schema;
mod warnings;
