//! The one path from what a person drew to an automaton. A reader knows only its own syntax, so
//! each flag and each warning by effect is written once, here.

pub(super) mod automaton;
pub(super) mod behaviours;
mod chart;
mod constants;
mod doubts;
pub(super) mod effects;
mod flatten;
pub(super) mod labels;
pub(super) mod letters;
mod nesting;
pub(super) mod picture;
pub(super) mod roles;
mod split;
pub(crate) mod wording;
