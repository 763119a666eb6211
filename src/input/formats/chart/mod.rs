//! State diagrams in Mermaid and PlantUML, in files of their own or in Markdown.
//!
//! The states and edges are those that each format's own tool draws.

mod fences;
mod find;
mod lines;
mod markup;
mod mermaid;
mod plantuml;

pub(crate) use self::find::{by_content, holds_chart, read};
