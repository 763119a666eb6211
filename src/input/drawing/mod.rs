//! The one path from what a person drew to an automaton. A reader knows only its own syntax, so
//! each flag and each warning by effect is written once, here.

pub(super) mod automaton;
pub(super) mod effects;
mod flatten;
pub(crate) mod labels;
mod letters;
mod nesting;
pub(super) mod picture;
pub(super) mod reshape;
mod roles;
pub(crate) mod wording;
