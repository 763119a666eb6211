//! The component graph of an automaton, and the paths, matchings and walks on it. None of this is trusted.

pub(crate) mod components;
pub(crate) mod matching;
pub(crate) mod route;
pub(crate) mod search;
pub(crate) mod slots;
pub(crate) mod unfold;
