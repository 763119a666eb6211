//! A suite as a list of test cases, and a coverage as a figure with what is missing.

use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;

use super::body::Body;
use super::console;
use super::failures::Tried;
use super::junit::TestCase;
use super::text::{self, Line, counted, line, spelling};
use crate::certificate::sentence::Headline;
use crate::model::doubt::Doubt;
use crate::model::names::first_few;
use crate::model::{DoubtName, Instance, Narrowed, Visible, quoted};
use crate::solve::Outcome;
use crate::solve::Stop;
use crate::solve::report::{Report, Status, seconds};
use crate::solve::spelling::{NAME_SHOWN, abridged, clipped};
use crate::testing::coverage::result::{Coverage, RejectedTrace};
use crate::testing::error::PlanError;
use crate::testing::suite::result::{Suite, TestRun};

/// How much is shown: runs, steps in all of them and in one, and kinds of rejection.
const RUNS_SHOWN: usize = 200;
const STEPS_SHOWN: usize = 4000;
const STEPS_SHOWN_OF_ONE: usize = 60;
const REJECTED_SHOWN: usize = 30;

fn short(text: &str) -> String {
    let (start, more) = clipped(text, NAME_SHOWN);
    format!("{}{more}", Visible(start))
}

fn sequences(k: u64) -> String {
    if k == 1 { "letters".to_owned() } else { format!("sequences of up to {k} letters") }
}

fn suite_headline(suite: &Suite) -> String {
    let steps = counted(suite.length, "step");
    let size = format!("{} and {steps}", counted(suite.runs().len(), "run"));
    match suite.cost == suite.cost_at_least {
        true => format!("a cheapest suite has {size}, and costs {}", suite.cost),
        false => format!(
            "found a suite of {size} that costs {}; none costs less than {}",
            suite.cost, suite.cost_at_least
        ),
    }
}

/// `start -label-> state`, a step a line.
fn test_case(run: TestRun, report: &Outcome, most: usize) -> String {
    let step = |&(_, label, to): &(&str, Option<&str>, &str)| match label {
        Some(label) if report.is_bytes => {
            format!("{} → {}", spelling(report).letter(label, false), short(to))
        }
        Some(label) => format!("{} → {}", short(label), short(to)),
        None => format!("→ {}", short(to)),
    };
    let steps = abridged(&run.steps().collect_vec(), most, step, "\n");
    format!("from {}\n{steps}", short(run.start())).trim_end().to_owned()
}

fn suite_details(suite: &Suite, report: &Outcome, is_saved: bool) -> Vec<Line> {
    let mut lines = Vec::new();
    // With a file to hold them, the runs need not fill the terminal.
    let mut room = if is_saved { 0 } else { STEPS_SHOWN };
    for (run, number) in suite.runs().zip(1..).take(RUNS_SHOWN) {
        if room < 3 {
            break;
        }
        lines
            .push((format!("test {number}"), test_case(run, report, room.min(STEPS_SHOWN_OF_ONE))));
        room = room.saturating_sub(run.steps().len().min(STEPS_SHOWN_OF_ONE));
    }
    let has_long_run = suite.runs().any(|run| run.steps().len() > STEPS_SHOWN_OF_ONE);
    if !is_saved && (lines.len() < suite.runs().len() || room == 0 || has_long_run) {
        lines.push(line("…", "-o FILE and --json have every run whole"));
    }
    let (all, each) =
        (suite.feasible.iter().sum::<u64>(), abridged(&suite.feasible, 12, u64::to_string, " + "));
    let each = if suite.k > 1 { format!(" ({each})") } else { String::new() };
    lines.push(("holds".to_owned(), format!("all {all} feasible {}{each}", sequences(suite.k))));
    lines
}

fn coverage_headline(coverage: &Coverage) -> String {
    let [covered, feasible] =
        [&coverage.covered, &coverage.feasible].map(|it| it.iter().sum::<u64>());
    // Rounding down keeps 100% for traces that miss nothing.
    let percent = (10.0 * coverage.percent()).floor() / 10.0;
    format!("{percent}% covered: {covered} of {feasible} feasible {}", sequences(coverage.k))
}

/// The first of each kind with how many there are, the commonest first.
fn rejections(all: &[RejectedTrace]) -> Vec<(usize, &RejectedTrace)> {
    let by_kind =
        all.iter().into_grouping_map_by(|it| (&it.states, it.refuses.as_ref().ok_or(&it.found)));
    let kinds = by_kind.fold_with(|_, &first| (0, first), |kind, _, _| (kind.0 + 1, kind.1));
    kinds.into_values().sorted_by_key(|kind| (std::cmp::Reverse(kind.0), kind.1.run)).collect()
}

fn rejection((count, first): (usize, &RejectedTrace)) -> String {
    let listed = |names: &[String]| match first_few(names.iter().map(|name| quoted(name))) {
        none if none.is_empty() => "nothing".to_owned(),
        some => some,
    };
    let RejectedTrace { run, step, file, line, case, found, refuses, states, allowed } = first;
    let whose = case.as_ref().map_or(format!("run {run}"), |case| format!("case {}", quoted(case)));
    let (found, states, allowed) = (quoted(found), listed(states), listed(allowed));
    let what = match refuses.as_deref().map(quoted) {
        Some(event) => format!(
            "a refusal of {event} in {states}, which allows it (`kesu suite --keep` mends that)"
        ),
        None => format!("{found} in {states}, which allows {allowed}"),
    };
    format!("{count} × {what}; first at {}:{line}, step {step} of {whose}", Visible(file))
}

fn coverage_details(coverage: &Coverage, report: &Outcome) -> Vec<Line> {
    let parts = coverage.covered.iter().zip(&coverage.feasible).collect_vec();
    let by_length =
        abridged(&parts, 12, |(covered, feasible)| format!("{covered} of {feasible}"), ", ");
    let letter = |name: &String| {
        if report.is_bytes { spelling(report).letter(name, false) } else { short(name) }
    };
    let lacking = parts.iter().map(|(covered, feasible)| *feasible - *covered).sum::<u64>();
    let more = |more: u64, flag: &str| (more > 0).then(|| format!("and {more} more ({flag})"));
    let missing = coverage.missing.iter().map(|sequence| sequence.iter().map(letter).join(" … "));
    let mut missing = missing.chain(more(lacking - coverage.missing.len() as u64, "--missing N"));
    let kinds = rejections(&coverage.rejected);
    let rest = more(kinds.len().saturating_sub(REJECTED_SHOWN) as u64, "--json");
    let mut rejected = kinds.into_iter().take(REJECTED_SHOWN).map(rejection).chain(rest);
    let lines = [
        ("by length", if coverage.k > 1 { by_length } else { String::new() }),
        ("traces", coverage.traces.to_string()),
        ("missing", missing.join("\n")),
        ("rejected", rejected.join("\n")),
    ];
    text::present(lines.map(|(heading, text)| (heading, Some(text))))
}

/// The keys that every report has, around those of a result.
#[derive(Serialize)]
struct Envelope<'a, T> {
    instance: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: &'a Option<String>,
    status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: &'a Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    narrowed: &'a Option<Narrowed>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    assumed: &'a [DoubtName],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    doubts: &'a [Doubt],
    #[serde(flatten)]
    result: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<&'a str>,
    notes: &'a [String],
    warnings: &'a [String],
    seconds: f64,
}

fn print_json(
    report: &Report,
    result: Option<impl Serialize>,
    certificate: Option<&str>,
) -> std::io::Result<()> {
    let Report { instance, name, message, narrowed, notes, warnings, status, time, .. } = report;
    let (status, seconds) = (*status, seconds(*time));
    console::json(&Envelope {
        instance,
        name,
        status,
        message,
        narrowed,
        assumed: &report.assumed,
        doubts: &report.doubts.open,
        result,
        certificate,
        notes,
        warnings,
        seconds,
    })
}

/// An outcome for `instance`, which has ended if there is no result.
pub(crate) fn opening<T>(instance: &Instance, found: Result<T, PlanError>) -> (Outcome, Option<T>) {
    let mut outcome = Outcome::about(instance);
    match &found {
        Ok(_) => {}
        Err(error @ PlanError::OutOfMemory(_)) => {
            outcome.wanted_memory = true;
            let advice = "name fewer letters with --only, or pass a smaller -k";
            outcome.end(Stop::Undecided, format!("{error}; {advice}"));
        }
        Err(error @ PlanError::OutOfTime(_)) => outcome.end(Stop::Undecided, error),
        Err(error @ PlanError::Rejected(_)) => outcome.end(Stop::Failed, error),
        Err(PlanError::Traces(error)) => outcome.refuse(error.clone()),
        Err(error) => outcome.end(Stop::Error, error),
    }
    (outcome, found.ok())
}

#[derive(Default)]
pub(crate) struct Planned {
    pub(crate) suite: Option<Arc<Suite>>,
    pub(crate) trial: Option<Tried>,
    /// The files that were written.
    pub(crate) saved: Vec<String>,
}

impl Body for Planned {
    fn headline(&self, _: &Outcome) -> Headline {
        let Some(suite) = &self.suite else { return Headline::Nothing("no suite") };
        Headline::Fact(match &self.trial {
            Some(trial) => {
                format!(
                    "{} of {} passed",
                    trial.results.passed.len(),
                    counted(suite.runs().len(), "test")
                )
            }
            None => suite_headline(suite),
        })
    }

    fn details(&self, outcome: &Outcome) -> Vec<Line> {
        let is_brief = !self.saved.is_empty() || self.trial.is_some();
        let own = self.suite.iter().flat_map(|it| suite_details(it, outcome, is_brief));
        let tried = self.trial.iter().zip(&self.suite);
        tried
            .flat_map(|(trial, suite)| trial.details(&suite.lazy_scripts()))
            .chain(own)
            .chain(text::closing(outcome))
            .collect()
    }

    fn print_json(&self, outcome: &Outcome, certificate: Option<&str>) -> std::io::Result<()> {
        #[derive(Serialize)]
        struct WithTrial<'a, T> {
            #[serde(flatten)]
            suite: &'a Suite,
            #[serde(flatten)]
            trial: Option<T>,
        }
        let scripts = self.trial.as_ref().and(self.suite.as_deref()).map(Suite::lazy_scripts);
        let trial =
            self.trial.as_ref().zip(scripts.as_ref()).map(|(trial, scripts)| trial.json(scripts));
        print_json(
            outcome,
            self.suite.as_deref().map(|suite| WithTrial { suite, trial }),
            certificate,
        )
    }

    fn saved(&self) -> &[String] {
        &self.saved
    }

    fn cases(&self, outcome: &Outcome) -> Option<Vec<TestCase>> {
        Some(self.trial.as_ref()?.cases(&self.suite.as_ref()?.lazy_scripts(), &outcome.instance))
    }
}

impl Body for Option<Coverage> {
    fn headline(&self, _: &Outcome) -> Headline {
        self.as_ref().map(coverage_headline).map_or(Headline::Nothing("no figure"), Headline::Fact)
    }

    fn details(&self, outcome: &Outcome) -> Vec<Line> {
        let own = self.iter().flat_map(|coverage| coverage_details(coverage, outcome));
        own.chain(text::closing(outcome)).collect()
    }

    fn print_json(&self, outcome: &Outcome, certificate: Option<&str>) -> std::io::Result<()> {
        #[derive(Serialize)]
        struct WithPercent<'a> {
            percent: f64,
            #[serde(flatten)]
            coverage: &'a Coverage,
        }
        let result = self.as_ref().map(|it| WithPercent { percent: it.percent(), coverage: it });
        print_json(outcome, result, certificate)
    }
}
