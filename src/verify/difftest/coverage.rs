//! What the cases have exercised.

use std::collections::BTreeMap;

use serde::Serialize;

/// How often each thing was met, under headings such as `kind` and `max`.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Coverage(pub(crate) BTreeMap<&'static str, BTreeMap<String, u64>>);

impl Coverage {
    pub(super) fn count(&mut self, heading: &'static str, item: impl ToString) {
        *self.0.entry(heading).or_default().entry(item.to_string()).or_default() += 1;
    }

    pub(super) fn absorb(&mut self, other: Coverage) {
        for (heading, items) in other.0 {
            for (item, times) in items {
                *self.0.entry(heading).or_default().entry(item).or_default() += times;
            }
        }
    }
}
