//! Warnings about names, which are the same in every format.

mod alike;
pub(super) mod letters;
pub(super) mod states;
