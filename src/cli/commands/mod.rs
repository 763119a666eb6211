//! A file a command, with its flags beside its work.

pub(crate) mod audit;
pub(crate) mod check;
pub(crate) mod difftest;
pub(crate) mod draw;
