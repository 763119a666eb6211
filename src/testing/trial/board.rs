//! What has come of each test so far. It can be read at any moment, even by last words.
//!
//! *Last words* are the report that is printed when kesu must end early. *Trouble* is a fault that is not the tested
//! code's. Tests are numbered from 1.

use std::path::PathBuf;
use std::sync::OnceLock;

use super::miss::TestMiss;
use crate::harness::Trouble;
use crate::harness::failure::Failure;
use crate::model::Run;
use crate::system::ending::Latest;
use crate::testing::scripts::{LazyScript, Scripts};

/// A run that is shorter than its test's, or with `None` the test as it was planned.
pub(super) type Attempt = Option<Run>;

pub(super) fn script_of<'a>(
    scripts: &'a Scripts,
    test: usize,
    attempt: &'a Attempt,
) -> LazyScript<'a> {
    attempt.as_ref().map_or_else(|| scripts.planned(test), |run| scripts.alone(test, run))
}

#[derive(Clone)]
pub(crate) struct FailedTest {
    /// From 1.
    pub(crate) test: usize,
    /// The later tests that shrink to the same script.
    pub(crate) also: Vec<usize>,
    pub(crate) failure: Failure<Attempt, TestMiss>,
    pub(crate) saved: Option<PathBuf>,
}

impl FailedTest {
    pub(crate) fn script<'a>(&'a self, scripts: &'a Scripts) -> LazyScript<'a> {
        script_of(scripts, self.test, &self.failure.case)
    }
}

pub(super) enum Standing {
    NotRun,
    Passed,
    Failed(Box<FailedTest>),
    /// It is in the `also` of an earlier test.
    Merged,
}

pub(crate) struct Board {
    standings: Vec<Latest<Standing>>,
    /// The first, after which no call is made.
    pub(super) trouble: OnceLock<Trouble>,
}

pub(crate) struct Results {
    pub(crate) passed: Vec<usize>,
    pub(crate) failures: Vec<FailedTest>,
    pub(crate) not_run: usize,
    pub(crate) trouble: Option<Trouble>,
}

impl Board {
    pub(crate) fn new(tests: usize) -> Self {
        let standings = (0..tests).map(|_| Latest::new(Standing::NotRun)).collect();
        Board { standings, trouble: OnceLock::new() }
    }

    pub(super) fn set(&self, test: usize, standing: Standing) {
        self.standings[test - 1].set(standing);
    }

    pub(super) fn set_failed(&self, failed: &FailedTest) {
        self.set(failed.test, Standing::Failed(Box::new(failed.clone())));
    }

    pub(super) fn failed(&self, test: usize) -> Option<FailedTest> {
        match &*self.standings[test - 1].get() {
            Standing::Failed(failed) => Some(FailedTest::clone(failed)),
            _ => None,
        }
    }

    pub(crate) fn results(&self) -> Results {
        let trouble = self.trouble.get().cloned();
        let mut results = Results { passed: Vec::new(), failures: Vec::new(), not_run: 0, trouble };
        for (standing, test) in self.standings.iter().zip(1..) {
            match &*standing.get() {
                Standing::NotRun => results.not_run += 1,
                Standing::Passed => results.passed.push(test),
                Standing::Failed(failed) => results.failures.push(FailedTest::clone(failed)),
                Standing::Merged => {}
            }
        }
        results
    }
}
