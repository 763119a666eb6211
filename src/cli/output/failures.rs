//! The tests that failed, as a person reads them and as JSON.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::Serialize;

use super::junit::TestCase;
use super::text::{Line, line};
use crate::harness::failure::{Failure, Miss};
use crate::harness::last_line;
use crate::model::Visible;
use crate::model::script::{Datum, ScriptStep};
use crate::solve::Outcome;
use crate::solve::Stop;
use crate::solve::spelling::{abridged, clipped};
use crate::testing::scripts::{LazyScript, Scripts};
use crate::testing::trial::board::{FailedTest, Results};

/// How much is shown: failures, the tests like each, its steps, the lines of its output, its other
/// outputs, and the characters of a line.
const FAILURES_SHOWN: usize = 20;
const ALSO_SHOWN: usize = 8;
const STEPS_SHOWN: usize = 40;
const OUTPUT_SHOWN: usize = 6;
const OTHERS_SHOWN: usize = 8;
const LINE_SHOWN: usize = 300;

pub(crate) const FLAKY: &str = ", but passed when it was run again";

/// What came of running a suite.
pub(crate) struct Tried {
    pub(crate) results: Results,
    /// For each failure, a command that shows it again.
    pub(crate) replays: Vec<String>,
}

fn short(text: &str) -> String {
    let (start, more) = clipped(text, LINE_SHOWN);
    format!("{}{more}", Visible(start))
}

/// What the program said on the smallest case, and on other calls if that may matter.
pub(crate) fn output_lines<C, M: Miss>(failure: &Failure<C, M>) -> Vec<Line> {
    let end = |miss: &M| miss.output().lines().tail(OUTPUT_SHOWN).map(short).join("\n");
    let mut lines = vec![line("output", end(&failure.miss))];
    if failure.began_otherwise() {
        lines.push(line(
            "at first",
            last_line(failure.first.output()).map(short).unwrap_or_default(),
        ));
    }
    if failure.is_unsteady {
        let others = failure.other_outputs();
        let last_lines = others.iter().filter_map(|output| last_line(output)).map(short);
        lines.push(line("also said", last_lines.unique().take(OTHERS_SHOWN).join("\n")));
    }
    lines.retain(|(_, text)| !text.is_empty());
    lines
}

/// How a test first failed, on one line.
pub(crate) fn summary(miss: &impl Miss) -> String {
    [miss.message().to_owned()].into_iter().chain(last_line(miss.output()).map(short)).join(": ")
}

/// Where `step` should leave the machine, with the variables that differ from `before`.
fn expected(step: &ScriptStep, before: &BTreeMap<String, Datum>) -> String {
    let changed = step.then.data.iter().filter(|&(name, value)| before.get(name) != Some(value));
    let data =
        changed.map(|(name, value)| format!("{name}={}", serde_json::json!(value))).join(", ");
    let data = if data.is_empty() { data } else { format!(" {{{data}}}") };
    let given = step.assume.iter().map(|it| format!(", if [{}] is {}", it.guard, it.is)).join("");
    format!("{}{data}{given}", step.then.states.join(" & "))
}

/// The start, and a step a line. The last one has its action, which is the output that was due.
fn steps(script: LazyScript) -> String {
    let (parts, mut data) = (script.without_refusals().parts(), BTreeMap::new());
    let last = parts.len() - 1;
    let lines = parts.enumerate().map(|(number, step)| {
        let (then, event) =
            (expected(&step, &data), step.event.as_deref().unwrap_or("(by itself)"));
        let text = match &step.action {
            _ if number == 0 => format!("from {then}"),
            Some(action) if number == last => format!("{event} / {action} → {then}"),
            _ => format!("{event} → {then}"),
        };
        data = step.then.data;
        short(&text)
    });
    abridged(lines, 1 + STEPS_SHOWN, |line| line, "\n")
}

impl Tried {
    fn failures(&self) -> impl Iterator<Item = (&FailedTest, &String)> {
        self.results.failures.iter().zip(&self.replays)
    }

    fn lines(failed: &FailedTest, replay: &str, scripts: &Scripts) -> Vec<Line> {
        let also = match &failed.also[..] {
            [] => String::new(),
            tests => {
                format!(", as for test {}", abridged(tests, ALSO_SHOWN, usize::to_string, ", "))
            }
        };
        let flaky = if failed.failure.is_flaky { FLAKY } else { "" };
        let text = format!(
            "{}{also}{flaky}\n{}",
            failed.failure.miss.message,
            steps(failed.script(scripts))
        );
        let mut lines = vec![(format!("test {}", failed.test), text)];
        lines.extend(output_lines(&failed.failure));
        lines.push(line("replay", replay.to_owned()));
        lines
    }

    pub(super) fn details(&self, scripts: &Scripts) -> Vec<Line> {
        let shown = self.failures().take(FAILURES_SHOWN);
        let mut lines =
            shown.flat_map(|(failed, replay)| Self::lines(failed, replay, scripts)).collect_vec();
        if self.replays.len() > FAILURES_SHOWN {
            lines.push(line(
                "…",
                format!("and {} more (--json)", self.replays.len() - FAILURES_SHOWN),
            ));
        }
        lines
    }

    /// One for each test. A test that was not run is skipped.
    pub(super) fn cases(&self, scripts: &Scripts, instance: &str) -> Vec<TestCase> {
        let outcome = |test| Outcome::new(&format!("{instance}: test {test}"));
        let mut cases: BTreeMap<usize, TestCase> = BTreeMap::new();
        for (failed, replay) in self.failures() {
            let lines = Self::lines(failed, replay, scripts);
            for &test in failed.also.iter().chain([&failed.test]) {
                let mut outcome = outcome(test);
                outcome.end(Stop::Failed, summary(&failed.failure.miss));
                cases.insert(test, TestCase::new(&outcome, "failed".into(), lines.clone()));
            }
        }
        for &test in &self.results.passed {
            let mut outcome = outcome(test);
            outcome.pass_unproved();
            cases.insert(test, TestCase::new(&outcome, "passed".into(), Vec::new()));
        }
        let not_run = |test| {
            let mut outcome = outcome(test);
            outcome.end(Stop::Undecided, self.results.trouble.iter().join(""));
            TestCase::new(&outcome, "not run".into(), Vec::new())
        };
        scripts.tests().map(|test| cases.remove(&test).unwrap_or_else(|| not_run(test))).collect()
    }

    /// The keys that `--against` adds to a suite's report. Scripts are streamed.
    pub(super) fn json<'a>(&'a self, scripts: &'a Scripts) -> impl Serialize + 'a {
        #[derive(Serialize)]
        struct Keys<'a> {
            passed: usize,
            failures: Vec<FailureKeys<'a>>,
        }

        #[derive(Serialize)]
        struct FailureKeys<'a> {
            test: usize,
            also: &'a [usize],
            message: &'a str,
            output: &'a str,
            first_output: &'a str,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            other_outputs: Vec<String>,
            script: LazyScript<'a>,
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            flaky: bool,
            #[serde(skip_serializing_if = "Option::is_none")]
            saved: Option<String>,
            replay: &'a str,
        }

        let failures = self.failures().map(|(failed, replay)| FailureKeys {
            test: failed.test,
            also: &failed.also,
            message: &failed.failure.miss.message,
            output: &failed.failure.miss.output,
            first_output: &failed.failure.first.output,
            other_outputs: failed.failure.other_outputs(),
            script: failed.script(scripts),
            flaky: failed.failure.is_flaky,
            saved: failed.saved.as_ref().map(|path| path.to_string_lossy().into_owned()),
            replay,
        });
        Keys { passed: self.results.passed.len(), failures: failures.collect() }
    }
}
