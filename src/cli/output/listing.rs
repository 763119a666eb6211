//! A suite as a list of test cases, and a coverage as a figure with what is missing.

use itertools::Itertools;

use super::spelling::{NAME_SHOWN, abridged, clipped};
use super::text::{counted, spelling};
use crate::model::names::Visible;
use crate::plan::coverage::result::Coverage;
use crate::plan::suite::result::{Suite, TestRun};
use crate::solve::report::Report;

/// How much is shown: runs, steps in all of them, and rejected traces.
const RUNS_SHOWN: usize = 200;
const STEPS_SHOWN: usize = 4000;
const REJECTED_SHOWN: usize = 10;

fn short(text: &str) -> String {
    let (start, more) = clipped(text, NAME_SHOWN);
    format!("{}{more}", Visible(start))
}

fn sequences(k: u64) -> String {
    if k == 1 { "letters".to_owned() } else { format!("sequences of up to {k} letters") }
}

pub(crate) fn suite_headline(suite: &Suite) -> String {
    let size = format!(
        "{} and {}",
        counted(suite.runs().len(), "run"),
        counted(suite.length as usize, "step")
    );
    match suite.cost == suite.cost_at_least {
        true => format!("a cheapest suite has {size}, and costs {}", suite.cost),
        false => format!(
            "found a suite of {size} that costs {}; none costs less than {}",
            suite.cost, suite.cost_at_least
        ),
    }
}

/// `start -label-> state`, a step a line.
fn test_case(run: TestRun, report: &Report, most: usize) -> String {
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

pub(crate) fn suite_details(suite: &Suite, report: &Report) -> Vec<(String, String)> {
    let mut lines = Vec::new();
    // With a file to hold them, the runs need not fill the terminal.
    let mut room = if report.runs_path.is_some() { 0 } else { STEPS_SHOWN };
    for (run, number) in suite.runs().zip(1..).take(RUNS_SHOWN) {
        if room < 3 {
            break;
        }
        lines.push((format!("test {number}"), test_case(run, report, room)));
        room = room.saturating_sub(run.steps().len());
    }
    if report.runs_path.is_none() && (lines.len() < suite.runs().len() || room == 0) {
        lines.push(("…".to_owned(), "-o FILE and --json have every run whole".to_owned()));
    }
    let (all, each) =
        (suite.feasible.iter().sum::<u64>(), abridged(&suite.feasible, 12, u64::to_string, " + "));
    let each = if suite.k > 1 { format!(" ({each})") } else { String::new() };
    lines.push(("holds".to_owned(), format!("all {all} feasible {}{each}", sequences(suite.k))));
    lines
}

pub(crate) fn coverage_headline(coverage: &Coverage) -> String {
    let [covered, feasible] =
        [&coverage.covered, &coverage.feasible].map(|it| it.iter().sum::<u64>());
    // Rounding down keeps 100% for traces that miss nothing.
    let percent = (10.0 * coverage.percent()).floor() / 10.0;
    format!("{percent}% covered: {covered} of {feasible} feasible {}", sequences(coverage.k))
}

pub(crate) fn coverage_details(coverage: &Coverage, report: &Report) -> Vec<(String, String)> {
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
    let rejected = coverage
        .rejected
        .iter()
        .take(REJECTED_SHOWN)
        .map(|it| Visible(&it.to_string()).to_string());
    let mut rejected = rejected
        .chain(more(coverage.rejected.len().saturating_sub(REJECTED_SHOWN) as u64, "--json"));
    let lines = [
        ("by length", if coverage.k > 1 { by_length } else { String::new() }),
        ("traces", coverage.traces.to_string()),
        ("missing", missing.join("\n")),
        ("rejected", rejected.join("\n")),
    ];
    lines
        .into_iter()
        .filter(|line| !line.1.is_empty())
        .map(|(heading, text)| (heading.to_owned(), text))
        .collect()
}
