//! The Mata library's automata.

mod bits;
mod formula;
mod reader;
mod states;
mod tokens;

pub(crate) use self::reader::read;
