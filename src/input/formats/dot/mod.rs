//! Graphviz digraphs, as drawings.
//!
//! The DOT crates parse with `pest`, which recurses on nesting and keeps no places in the tree, and
//! they leave defaults and subgraphs to the caller. So the grammar is read here.

mod graph;
mod label;
mod markers;
mod parser;
mod picture;
mod tokens;

pub(crate) use self::picture::{is_kesus_picture, is_model, read};
pub(crate) use self::tokens::starts_graph;
