//! What the cases have exercised.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::solve::{EngineStatus, Report};

#[derive(Clone, Debug, Default)]
pub(crate) struct Exercised {
    /// How often each thing was met, under headings such as `kinds` and `max`.
    pub(crate) counts: BTreeMap<&'static str, BTreeMap<String, u64>>,
    pub(crate) largest: Largest,
    /// The cases on which the outside solver ran out of time, where that is allowed.
    pub(crate) timeouts: u64,
    /// The answers of the outside solver that were compared with kesu's.
    pub(crate) answers: u64,
}

/// The largest Σ, number of states and finite index, as the outside solver sees them.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Largest {
    pub(crate) letters: usize,
    pub(crate) states: usize,
    pub(crate) index: u64,
}

impl Exercised {
    pub(super) fn count(&mut self, heading: &'static str, item: impl ToString) {
        *self.counts.entry(heading).or_default().entry(item.to_string()).or_default() += 1;
    }

    /// Counts the engines and the evidence of a verified answer.
    pub(super) fn count_report(&mut self, report: &Report) {
        for engine in &report.engines {
            let has_agreed = engine.status == EngineStatus::Agreed;
            self.count(if has_agreed { "engines" } else { "unfinished" }, engine.name);
        }
        report.evidence.iter().for_each(|kind| self.count("evidence", kind));
    }

    /// Raises each of the largest figures to the given one, if that is higher.
    pub(super) fn reach(&mut self, Largest { letters, states, index }: Largest) {
        let own = self.largest;
        self.largest = Largest {
            letters: own.letters.max(letters),
            states: own.states.max(states),
            index: own.index.max(index),
        };
    }

    pub(super) fn absorb(&mut self, other: Exercised) {
        self.reach(other.largest);
        self.timeouts += other.timeouts;
        self.answers += other.answers;
        for (heading, items) in other.counts {
            for (item, times) in items {
                *self.counts.entry(heading).or_default().entry(item).or_default() += times;
            }
        }
    }
}
