//! Graphviz digraphs, as automata.
//!
//! The DOT crates parse with `pest`, which recurses on nesting and keeps no places in the tree, and
//! they leave defaults and subgraphs to the caller. So the grammar is read here.

mod automaton;
mod graph;
mod label;
mod parser;
mod tokens;

pub(crate) use self::automaton::{is_model, read};
pub(crate) use self::tokens::starts_graph;
