//! [`Suite::test`], and the [`Trial`] that it gives.

use std::cell::RefCell;

use serde::Serialize;

use super::board::Board;
use super::miss::TestMiss;
use super::run::{Driver, Tester};
use crate::harness::{Trouble, catching_panic};
use crate::model::script::Script;
use crate::testing::scripts::LazyScript;
use crate::testing::suite::result::Suite;

/// What came of running a suite, from [`Suite::test`].
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Trial {
    /// How many tests passed.
    pub passed: usize,
    /// The others. Those that shrink to the same script are one.
    pub failures: Vec<TestFailure>,
}

/// A test that failed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TestFailure {
    /// Which one, from 1.
    pub test: usize,
    /// The later tests that shrink to the same script.
    pub also: Vec<usize>,
    /// How the code failed on `script`.
    pub message: String,
    /// The end of what it said then.
    pub output: String,
    /// The same for the test as it first failed.
    pub first_output: String,
    /// What it said on any other failing call, each different text once.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_outputs: Vec<String>,
    /// The shortest run of the model that was found to fail. It may stop anywhere.
    pub script: Script,
    /// Whether the test passed when it was run again. It is then not shrunk.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub flaky: bool,
}

struct Closure<F>(RefCell<F>);

impl<F: FnMut(&Script) -> Result<(), String>> Driver for Closure<F> {
    fn call(&self, script: LazyScript) -> Result<Option<TestMiss>, Trouble> {
        let (script, mut driver) = (script.whole(), self.0.borrow_mut());
        Ok(match catching_panic(|| driver(&script)) {
            Ok(Ok(())) => None,
            Ok(Err(output)) => Some(TestMiss::new("it returned an error", output)),
            Err(output) => Some(TestMiss::new("it panicked", output)),
        })
    }
}

impl Suite {
    /// Runs `driver` on each script, and shrinks each failure within the model. An `Err` or a panic is a failure.
    ///
    /// ```
    /// let chart = b"stateDiagram\n[*] --> Off\nOff --> On : press\nOn --> Off : press\nOn --> On : dim";
    /// let mut read = kesu::ReadOptions::default();
    /// (read.k, read.labels) = (Some(2), Some(kesu::Labels::Transitions));
    /// let suite = kesu::suite(&kesu::Instance::from_bytes("lamp", chart, &read)?, &Default::default())?;
    /// let trial = suite.test(|script| {
    ///     let mut is_on = false;
    ///     for step in &script.steps {
    ///         // The bug: dimming switches the lamp too.
    ///         is_on = !is_on;
    ///         if is_on != (step.then.states == ["On"]) {
    ///             return Err(format!("wrong after {:?}", step.event));
    ///         }
    ///     }
    ///     Ok(())
    /// });
    /// assert_eq!(trial.failures[0].script.steps.len(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn test(&self, driver: impl FnMut(&Script) -> Result<(), String>) -> Trial {
        let (scripts, board) = (&self.lazy_scripts(), &Board::new(self.runs().len()));
        let (tester, driver) = (Tester::new(scripts, board), &Closure(RefCell::new(driver)));
        tester.run_tests(driver);
        tester.shrink_failures(driver, None);
        let results = board.results();
        let failures = results.failures.iter().map(|failed| TestFailure {
            test: failed.test,
            also: failed.also.clone(),
            message: failed.failure.miss.message.clone(),
            output: failed.failure.miss.output.clone(),
            first_output: failed.failure.first.output.clone(),
            other_outputs: failed.failure.other_outputs(),
            script: failed.script(scripts).whole(),
            flaky: failed.failure.is_flaky,
        });
        Trial { passed: results.passed.len(), failures: failures.collect() }
    }
}
