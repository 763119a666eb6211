//! Collects the warnings about one input, with their places.

use std::mem::discriminant;

use super::fault::position;
use super::warning::Warning;

/// More warnings of one kind say nothing new.
pub(crate) const MOST_OF_A_KIND: usize = 8;

/// Each warning, and the byte offset that it is about.
#[derive(Debug, Default)]
pub(crate) struct Warnings(Vec<(Option<usize>, Warning)>);

impl Warnings {
    /// Adds `warning`, unless it or enough of its kind are there already.
    pub(crate) fn add(&mut self, offset: impl Into<Option<usize>>, warning: Warning) {
        let kin = || self.0.iter().filter(|old| discriminant(&old.1) == discriminant(&warning));
        if kin().count() < MOST_OF_A_KIND && kin().all(|old| old.1 != warning) {
            self.0.push((offset.into(), warning));
        }
    }

    /// Moves each place from an embedded text, such as a JSON string, to the text around it.
    pub(crate) fn relocate(&mut self, mut outer: impl FnMut(usize) -> usize) {
        self.0.iter_mut().for_each(|warning| warning.0 = warning.0.map(&mut outer));
    }

    pub(crate) fn render(&self, text: &str) -> Vec<String> {
        let line = |(offset, warning): &(Option<usize>, Warning)| match offset {
            Some(offset) => {
                let (line, column) = position(text, *offset);
                format!("line {line}, column {column}: {warning}")
            }
            None => warning.to_string(),
        };
        self.0.iter().map(line).collect()
    }
}
