//! The readers, a file or folder a format. Each makes a [`Draft`](super::draft::Draft) of a text,
//! or of a picture a [`Drawing`](super::drawing::picture::Drawing).

pub(super) mod chart;
mod diagram;
pub(super) mod dimacs;
pub(crate) mod dot;
mod entities;
pub(super) mod graphwalker;
pub(super) mod jflap;
pub(crate) mod json;
pub(super) mod mata;
pub(crate) mod regex;
pub(super) mod scxml;
