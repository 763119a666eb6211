//! Answers: the engines, their race, and the other questions about words.

mod decoding;
mod finding;
mod fixtures;
pub mod hard;
mod narrowing;
mod properties;
mod race;
