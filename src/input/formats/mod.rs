//! The readers, a file or folder a format. Each makes a [`Draft`](super::draft::Draft) of a text.

pub(super) mod dimacs;
pub(super) mod dot;
pub(super) mod jflap;
pub(super) mod json;
pub(super) mod mata;
pub(crate) mod regex;
