//! Warnings about names, which are the same in every format.

pub(super) mod alike;
pub(super) mod letters;
pub(super) mod states;
