//! The engines, what they share, and the portfolio that chooses among them. None of this is trusted.

mod alphabet;
pub(crate) mod answer;
pub(crate) mod bounds;
mod brute;
mod components;
mod counters;
pub(crate) mod engine;
pub(crate) mod graph;
pub(crate) mod interrupt;
mod labels;
mod matching;
pub(crate) mod options;
mod paths;
pub(crate) mod portfolio;
pub(crate) mod process;
pub(crate) mod report;
mod route;
pub(crate) mod sat;
pub(crate) mod star_free;
mod states;
mod walk;
