//! Differential testing: random instances through every engine, and through someone's own solver.
//!
//! A case depends only on the seed, the sizes and its number, so any run can be repeated. The first
//! case that fails is saved, and then shrunk.

mod case;
pub(crate) mod closure;
mod cuts;
mod exercised;
mod explanations;
pub(crate) mod files;
mod follow_up;
mod generate;
pub(crate) mod generated;
mod grow;
mod inside;
mod judge;
mod miss;
mod naming;
pub(crate) mod outside;
pub(crate) mod probe;
mod scouts;
mod shrink;
pub(crate) mod solver;
mod suites;
pub(crate) mod summary;

pub(crate) use self::case::Size;
pub(crate) use self::follow_up::Handling;
pub(crate) use self::judge::Judge;
pub(crate) use self::miss::MissKind;
pub(crate) use self::probe::Ask;
