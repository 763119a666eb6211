//! What a run has found so far.

use super::case::Case;
use super::exercised::Exercised;
use super::miss::CaseMiss;
use crate::harness::Trouble;
use crate::harness::failure::Failure;
use crate::solve::Outcome;
use crate::system::ending::Latest;

#[derive(Clone, Debug)]
pub(crate) struct FailedCase {
    /// From 0: its number, or its place among the user's files.
    pub(crate) number: u64,
    /// The user's file, if the case is one.
    pub(crate) instance: Option<String>,
    pub(crate) failure: Failure<Case, CaseMiss>,
    pub(crate) saved: Option<String>,
}

impl FailedCase {
    /// What is said of the user's own file stays true of it, however its copy shrinks.
    pub(crate) fn miss(&self) -> &CaseMiss {
        if self.instance.is_some() { &self.failure.first } else { &self.failure.miss }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub(crate) cases: u64,
    pub(crate) exercised: Exercised,
    /// In the order of their numbers.
    pub(crate) failures: Vec<FailedCase>,
    /// What ended the run early, or kept a failure from being saved.
    pub(crate) trouble: Option<Trouble>,
    /// The cases on which the solver ran out of time where that is allowed: the user's files, or `case N`.
    pub(crate) timed_out: Vec<String>,
}

impl Summary {
    /// Whether the run would pass without having compared any answer.
    pub(crate) fn is_void(&self) -> bool {
        let has_only_timeouts = self.exercised.timeouts > 0 && self.exercised.answers == 0;
        self.failures.is_empty() && self.trouble.is_none() && (self.cases == 0 || has_only_timeouts)
    }

    /// Counts the next case, which is named `name`.
    pub(super) fn count(&mut self, name: impl FnOnce() -> String, exercised: Exercised) {
        self.cases += 1;
        self.timed_out.extend((exercised.timeouts > 0).then(name));
        self.exercised.absorb(exercised);
    }

    /// Adds `failed`, in place of what was known of its case.
    pub(super) fn record(&mut self, failed: &FailedCase) {
        match self.failures.binary_search_by_key(&failed.number, |known| known.number) {
            Ok(place) => self.failures[place] = failed.clone(),
            Err(place) => self.failures.insert(place, failed.clone()),
        }
    }
}

/// Whoever must be able to report at any moment.
pub(crate) trait Watcher: Sync {
    /// Gets the summary after each change.
    fn update(&self, _summary: &Summary) {}

    /// Hears of a failure as soon as it is found and saved.
    fn tell(&self, _failed: &FailedCase) {}
}

/// The report on each of the user's files, once there is one.
pub(crate) type Reports = [Latest<Option<Outcome>>];
