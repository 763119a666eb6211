//! A coverage as users get it.

use std::fmt;

use serde::Serialize;

use crate::certificate::checker::Proved;
use crate::certificate::format::Certificate;
use crate::model::DoubtName;
use crate::model::names::{first_few, quoted};

/// How many of the feasible sequences some traces hold, from [`coverage`](crate::coverage()).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The most letters of a sequence.
    pub k: u64,
    /// The size of Σ.
    pub letters: usize,
    /// How many traces were read, rejected ones included.
    pub traces: u64,
    /// How many sequences of each length, from 1 to k, are subsequences of some accepted word.
    pub feasible: Vec<u64>,
    /// How many of those some trace is certain to hold.
    pub covered: Vec<u64>,
    /// The first of the others, shortest first.
    pub missing: Vec<Vec<String>>,
    /// The traces that leave the model, which count for nothing.
    pub rejected: Vec<RejectedTrace>,
    /// What a person should know about how the traces were counted.
    #[serde(skip)]
    pub notes: Vec<String>,
    /// What may have been misread in the traces.
    #[serde(skip)]
    pub warnings: Vec<String>,
    /// The allowed doubts on which the reading of the traces rests.
    #[serde(skip)]
    pub assumed: Vec<DoubtName>,
    /// With [`Options::certify`](crate::Options::certify), the proof that the accepted traces miss
    /// nothing, if they do not. The checker has accepted it.
    #[serde(skip)]
    pub certificate: Option<Certificate>,
    #[serde(skip)]
    pub(crate) proved: Option<Proved>,
}

impl Coverage {
    /// The covered share of all feasible sequences, from 0 to 100. With none feasible it is 100.
    pub fn percent(&self) -> f64 {
        let [covered, feasible] = [&self.covered, &self.feasible].map(|it| it.iter().sum::<u64>());
        if covered == feasible { 100.0 } else { 100.0 * covered as f64 / feasible as f64 }
    }
}

/// A trace that leaves the model. It displays as a sentence with its place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RejectedTrace {
    /// Which trace, from 1, in the order in which they begin.
    pub run: u64,
    /// Which of its items, from 1.
    pub step: u64,
    /// The file that has the item.
    pub file: String,
    /// Its line there, from 1.
    pub line: usize,
    /// In a log, the trace's case.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub case: Option<String>,
    /// The item.
    pub found: String,
    /// If the item is a step of a script and fits, an event that it refuses though the model allows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refuses: Option<String>,
    /// The states that the trace may be in before it, or with `refuses` after it.
    pub states: Vec<String>,
    /// The labels that could have come there.
    pub allowed: Vec<String>,
}

impl fmt::Display for RejectedTrace {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let RejectedTrace { run, step, file, line, case, found, refuses, allowed, .. } = self;
        let case = case.as_ref().map_or(String::new(), |case| format!(" (case {})", quoted(case)));
        if let Some(event) = refuses.as_deref().map(quoted) {
            return write!(
                out,
                "{file}:{line}: run {run}{case} refuses {event} at step {step}, but the model allows it there"
            );
        }
        let allowed = match first_few(allowed.iter().map(|label| quoted(label))) {
            none if none.is_empty() => "nothing".to_owned(),
            some => some,
        };
        let found = quoted(found);
        write!(
            out,
            "{file}:{line}: run {run}{case} leaves the model at step {step} with {found}; it allows {allowed} there"
        )
    }
}
