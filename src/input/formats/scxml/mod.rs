//! SCXML (W3C, 2015). Nothing in a file is executed or fetched.

mod chart;
mod content;
mod events;
mod known;
mod tree;

pub(crate) use self::chart::read;
