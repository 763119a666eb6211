//! Runs every test, and then shrinks the failures one after another.
//!
//! Only the first part may use several threads, so the results do not depend on how many there are.

use std::hash::{BuildHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::board::{Attempt, Board, FailedTest, Standing, script_of};
use super::miss::TestMiss;
use super::shrink::Shrinker;
use crate::harness::Trouble;
use crate::harness::failure::Failure;
use crate::harness::pursuit::{Pursuer, Subject};
use crate::testing::scripts::{LazyScript, Scripts};

/// The code under test, and what is done with its failures beside reporting them.
pub(crate) trait Driver {
    /// Returns how the code failed on `script`, or `None` if it passed. An error is no verdict, and ends all testing.
    fn call(&self, script: LazyScript) -> Result<Option<TestMiss>, Trouble>;

    /// Keeps a failing script, in place of any earlier one of its test. Returns where, if it did.
    fn save(&self, _script: LazyScript) -> Option<PathBuf> {
        None
    }

    /// Takes back a test's saved script, since another test's is the same.
    fn discard(&self, _test: usize) {}

    /// Hears of a failure as soon as it is saved.
    fn tell(&self, _failed: &FailedTest) {}
}

pub(crate) struct Tester<'a> {
    scripts: &'a Scripts<'a>,
    board: &'a Board,
    next_test: AtomicUsize,
}

/// Equal for scripts that differ only in their names and in which refusals they list.
fn fingerprint(script: LazyScript) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    script.without_refusals().parts().for_each(|part| part.hash(&mut hasher));
    hasher.finish()
}

impl<'a> Tester<'a> {
    pub(crate) fn new(scripts: &'a Scripts<'a>, board: &'a Board) -> Self {
        Tester { scripts, board, next_test: AtomicUsize::new(1) }
    }

    /// Takes tests until none is left. Several threads may do so at once.
    pub(crate) fn run_tests(&self, driver: &impl Driver) {
        while self.board.trouble.get().is_none() {
            let test = self.next_test.fetch_add(1, Relaxed);
            if !self.scripts.tests().contains(&test) {
                return;
            }
            match driver.call(self.scripts.planned(test)) {
                Ok(None) => self.board.set(test, Standing::Passed),
                Ok(Some(miss)) => {
                    let failure = Failure::new(None, miss);
                    let mut failed = FailedTest { test, also: Vec::new(), failure, saved: None };
                    // The board gets it before it is saved too, so that a sudden end does not lose the failure.
                    self.board.set_failed(&failed);
                    failed.saved = driver.save(self.scripts.planned(test));
                    self.board.set_failed(&failed);
                    driver.tell(&failed);
                }
                Err(trouble) => _ = self.board.trouble.set(trouble),
            }
        }
    }

    /// `limit` is the most calls for each failure.
    pub(crate) fn shrink_failures(&self, driver: &impl Driver, limit: Option<usize>) {
        let (mut pursuer, mut shrinker) = (Pursuer::new(limit), Shrinker::new(&self.scripts.steps));
        // The test that first shrank to each script.
        let mut first_with: HashMap<u64, usize> = HashMap::default();
        for failed in self.scripts.tests().filter_map(|test| self.board.failed(test)) {
            if self.board.trouble.get().is_some() {
                return;
            }
            let (failure, planned) =
                (failed.failure.clone(), self.scripts.planned(failed.test).run);
            let mut subject = OneTest { tester: self, driver, failed };
            let (failure, trouble) = pursuer
                .pursue(&mut subject, failure, &mut |pursuit| shrinker.shrink(planned, pursuit));
            subject.record(&failure, false);
            if let Some(trouble) = trouble {
                let _ = self.board.trouble.set(trouble);
            } else if !failure.is_flaky {
                let failed = subject.failed;
                let first = *first_with
                    .entry(fingerprint(failed.script(self.scripts)))
                    .or_insert(failed.test);
                if first != failed.test {
                    self.merge(first, &failed, driver);
                }
            }
        }
    }

    /// Lists `later` under the test `earlier`, which shrank to the same script. Its file goes only if that has one.
    fn merge(&self, earlier: usize, later: &FailedTest, driver: &impl Driver) {
        let mut earlier = self.board.failed(earlier).expect("it has failed");
        earlier.also.push(later.test);
        earlier.failure.absorb(&later.failure);
        self.board.set_failed(&earlier);
        self.board.set(later.test, Standing::Merged);
        if earlier.saved.is_some() {
            driver.discard(later.test);
        }
    }
}

struct OneTest<'a, D> {
    tester: &'a Tester<'a>,
    driver: &'a D,
    failed: FailedTest,
}

impl<D: Driver> Subject for OneTest<'_, D> {
    type Case = Attempt;
    type Miss = TestMiss;

    fn call(&mut self, attempt: &Attempt) -> Result<Option<TestMiss>, Trouble> {
        self.driver.call(script_of(self.tester.scripts, self.failed.test, attempt))
    }

    fn key(&self, attempt: &Attempt) -> u64 {
        fingerprint(script_of(self.tester.scripts, self.failed.test, attempt))
    }

    fn record(&mut self, failure: &Failure<Attempt, TestMiss>, has_new_case: bool) {
        self.failed.failure = failure.clone();
        if has_new_case {
            // If that fails, the file keeps a longer script that fails too.
            let saved = self.driver.save(self.failed.script(self.tester.scripts));
            self.failed.saved = saved.or(self.failed.saved.take());
        }
        self.tester.board.set_failed(&self.failed);
    }
}
