//! The Mata library's automata.

mod reader;
mod tokens;

pub(crate) use self::reader::read;
