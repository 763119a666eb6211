//! [`Suite::test`], and the [`Trial`] that it gives.

use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind};

use foldhash::HashMap;
use serde::Serialize;

use super::shrink::Shrinker;
use crate::model::Run;
use crate::model::script::Script;
use crate::plan::scripts::{Visited, script as script_of};
use crate::plan::suite::result::Suite;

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
    /// The shortest run of the model that was found to fail. It may stop anywhere.
    pub script: Script,
    /// Whether the test passed when it was run again. It is then not shrunk.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub flaky: bool,
}

/// How the code failed on one script.
#[derive(Clone)]
pub(crate) struct Miss {
    pub(crate) message: String,
    pub(crate) output: String,
}

/// Runs a script for the test with this number. An error ends the whole trial.
pub(crate) type Runner<'a, E> = &'a mut dyn FnMut(&Script, usize) -> Result<Option<Miss>, E>;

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
    pub fn test(&self, mut driver: impl FnMut(&Script) -> Result<(), String>) -> Trial {
        let Ok(trial) = self.try_with::<Infallible>(&mut |script, _| {
            let (message, output) = match catch_unwind(AssertUnwindSafe(|| driver(script))) {
                Ok(Ok(())) => return Ok(None),
                Ok(Err(output)) => ("it returned an error", output),
                Err(panic) => {
                    let text = panic
                        .downcast_ref::<String>()
                        .map(String::as_str)
                        .or(panic.downcast_ref().copied());
                    ("it panicked", text.unwrap_or_default().to_owned())
                }
            };
            Ok(Some(Miss { message: message.to_owned(), output }))
        });
        trial
    }

    pub(crate) fn try_with<E>(&self, runner: Runner<E>) -> Result<Trial, E> {
        let steps = &self.steps();
        let (mut trial, mut shrinker) = (Trial::default(), Shrinker::new(steps));
        let mut known: HashMap<Script, Option<Miss>> = HashMap::default();
        for ((script, run), test) in self.scripts().zip(self.whole_runs()).zip(1..) {
            let Some(first) = runner(&script, test)? else {
                trial.passed += 1;
                continue;
            };
            let again = runner(&script, test)?;
            let (flaky, name) = (again.is_none(), script.name.clone());
            let mut least = (again.unwrap_or(first), script);
            if !flaky {
                shrinker.shrink(run, &mut |run: &Run| {
                    let nameless = script_of(steps, String::new(), run, &mut Visited::default());
                    let script = Script { name: name.clone(), ..nameless.clone() };
                    let miss =
                        known.get(&nameless).cloned().map_or_else(|| runner(&script, test), Ok)?;
                    known.insert(nameless, miss.clone());
                    Ok(miss.map(|miss| least = (miss, script)).is_some())
                })?;
            }
            let (Miss { message, output }, script) = least;
            let is_same = |it: &&mut TestFailure| {
                !flaky
                    && !it.flaky
                    && (&it.script.start, &it.script.steps) == (&script.start, &script.steps)
            };
            match trial.failures.iter_mut().find(is_same) {
                Some(earlier) => earlier.also.push(test),
                None => trial.failures.push(TestFailure {
                    test,
                    also: Vec::new(),
                    message,
                    output,
                    script,
                    flaky,
                }),
            }
        }
        Ok(trial)
    }
}
