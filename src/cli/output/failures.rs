//! The tests that failed, as a person reads them.

use itertools::Itertools;

use super::junit::TestCase;
use super::text::Line;
use crate::model::Visible;
use crate::model::script::{Assumption, Situation};
use crate::plan::trial::run::{TestFailure, Trial};
use crate::solve::spelling::abridged;
use crate::solve::{Outcome, Status};

/// How much is shown: failures, the steps of each, and the lines of its output.
const FAILURES_SHOWN: usize = 20;
const STEPS_SHOWN: usize = 40;
const OUTPUT_SHOWN: usize = 6;

fn expected(then: &Situation, assume: &[Assumption]) -> String {
    let data = then
        .data
        .iter()
        .map(|(name, value)| format!("{name}={}", serde_json::json!(value)))
        .join(", ");
    let data = if data.is_empty() { data } else { format!(" {{{data}}}") };
    let given = assume.iter().map(|it| format!(", if [{}] is {}", it.guard, it.is)).join("");
    Visible(&format!("{}{data}{given}", then.states.join(" & "))).to_string()
}

fn lines(failure: &TestFailure) -> Vec<Line> {
    let TestFailure { test, also, message, output, script, flaky } = failure;
    let also = if also.is_empty() {
        String::new()
    } else {
        format!(", as for test {}", abridged(also, 8, usize::to_string, ", "))
    };
    let flaky = if *flaky { ", but passed when it was run again" } else { "" };
    let steps = script.steps.iter().map(|it| {
        format!(
            "\n{} → {}",
            Visible(it.event.as_deref().unwrap_or("(by itself)")),
            expected(&it.then, &it.assume)
        )
    });
    let steps = abridged(steps, STEPS_SHOWN, |step| step, "");
    let start = expected(&script.start.then, &script.start.assume);
    let last = output.lines().tail(OUTPUT_SHOWN).map(Visible).join("\n");
    let last = (!last.is_empty()).then(|| ("output".to_owned(), last));
    [(format!("test {test}"), format!("{message}{also}{flaky}\nfrom {start}{steps}"))]
        .into_iter()
        .chain(last)
        .collect()
}

pub(super) fn details(trial: &Trial) -> Vec<Line> {
    let more = trial.failures.len().checked_sub(FAILURES_SHOWN + 1);
    let more = more.map(|more| ("…".to_owned(), format!("and {} more (--json)", more + 1)));
    trial.failures.iter().take(FAILURES_SHOWN).flat_map(lines).chain(more).collect()
}

pub(super) fn cases(trial: &Trial, tests: usize, instance: &str) -> Vec<TestCase> {
    let failing = trial
        .failures
        .iter()
        .flat_map(|it| it.also.iter().chain([&it.test]).map(move |&test| (test, it)));
    let failing: foldhash::HashMap<usize, &TestFailure> = failing.collect();
    let case = |test| {
        let mut outcome = Outcome::new(&format!("{instance}: test {test}"), Status::Verified);
        let Some(failure) = failing.get(&test) else {
            return TestCase::new(&outcome, "passed".into(), Vec::new());
        };
        outcome.end(Status::Failed, &failure.message);
        TestCase::new(&outcome, "failed".into(), lines(failure))
    };
    (1..=tests).map(case).collect()
}
