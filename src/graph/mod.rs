//! The component graph of an automaton, and the paths, matchings and walks on it. None of this is trusted.

pub(crate) mod bits;
pub(crate) mod components;
pub(crate) mod crossings;
pub(crate) mod legs;
pub(crate) mod matching;
pub(crate) mod route;
pub(crate) mod search;
pub(crate) mod unfold;

pub(crate) use self::components::{Component, Components};
pub(crate) use self::crossings::{CrossingId, Graph, SOURCE, SetId, Shape};
pub(crate) use self::matching::Matcher;
pub(crate) use self::route::Route;
pub(crate) use self::search::FAR;
pub(crate) use self::unfold::WitnessRun;

#[cfg(test)]
pub(crate) mod samples;
