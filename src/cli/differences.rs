//! The report of `kesu difftest`, however the run ends.

use std::io;
use std::path::PathBuf;

use foldhash::HashSet;
use itertools::Itertools;
use serde_json::{Value, json};

use super::invocation::{Invocation, as_argument};
use super::output::console::{self, Exit};
use super::output::failures::{FLAKY, output_lines};
use super::output::junit::{self, TestCase};
use super::output::shell::typed;
use super::output::text::{self, Line, counted, line};
use crate::certificate::sentence::assuming;
use crate::difftest::MissKind;
use crate::difftest::summary::{FailedCase, Reports, Summary};
use crate::model::Visible;
use crate::solve::Outcome;
use crate::solve::Stop;

/// The arguments that say how the solver is called, and those that say how cases are made.
const CALLING: [&str; 6] = ["against", "stream", "timeout", "memory", "sat_solver", "out"];
const GENERATING: [&str; 3] = ["seed", "letters", "states"];

/// The arguments that a replay of one of the user's files does without. The others say how to read it.
const WHOLE_RUN: [&str; 7] = ["instances", "ask", "shrink", "json", "junit", "jobs", "shard"];

/// What a heading takes of a line.
const HEADING_WIDTH: usize = 12;

pub(super) struct Reporter {
    pub(super) invocation: Invocation,
    pub(super) seed: u64,
    pub(super) as_json: bool,
    pub(super) junit: Option<PathBuf>,
    /// If the cases are the user's files.
    pub(super) reports: Option<Box<Reports>>,
}

fn exit_of(failed: &FailedCase) -> Exit {
    match failed.miss().kind {
        MissKind::Undecided => Exit::Undecided,
        MissKind::BadInput => Exit::BadInput,
        _ => Exit::Failed,
    }
}

fn message(failed: &FailedCase) -> String {
    let message = &failed.miss().message;
    let name = failed.instance.iter().filter(|name| !message.starts_with(*name));
    let flaky = if failed.failure.is_flaky { FLAKY } else { "" };
    Visible(&format!("{}{flaky}", name.chain([message]).join(": "))).to_string()
}

/// What keeps the run from passing, other than a failed case.
fn why_stopped(summary: &Summary) -> Option<String> {
    let void =
        summary.is_void().then(|| "no answer was compared, so nothing was tested".to_owned());
    summary.trouble.as_ref().map(ToString::to_string).or(void)
}

/// Says on standard error that a case has failed, before anything else is done with it.
pub(super) fn tell(failed: &FailedCase) {
    if exit_of(failed) == Exit::Failed {
        console::found(
            format_args!("case {}: {}", failed.number, message(failed)),
            failed.saved.as_deref(),
        );
    }
}

impl Reporter {
    /// A command that fails again for as long as the bug is there.
    fn replay(&self, failed: &FailedCase) -> Option<String> {
        let (invocation, miss) = (&self.invocation, failed.miss());
        let asks = miss.probe.map(|probe| probe.asks());
        let asking = asks.iter().flat_map(|asks| ["--ask", asks, "--shrink", "0"]).collect_vec();
        let saved = failed.saved.as_deref().map(as_argument);
        Some(match (&saved, &failed.instance) {
            _ if miss.kind == MissKind::BadInput => return None,
            (Some(saved), _) if asks.is_some() => {
                invocation.line(&[saved], |id| CALLING.contains(&id), &asking)
            }
            (Some(saved), _) if !miss.flags.is_empty() => typed(
                ["kesu", "verify", saved].into_iter().chain(miss.flags.iter().map(String::as_str)),
            ),
            (_, Some(file)) => {
                let file = as_argument(file);
                let first = if invocation.has("regex") { &[][..] } else { &[&*file] };
                invocation.line(first, |id| !WHOLE_RUN.contains(&id), &asking)
            }
            // Only a generated case is put to the relations.
            (_, None) => {
                let kept =
                    |id: &str| CALLING.contains(&id) || GENERATING.contains(&id) || id == "ask";
                invocation.line(&["--cases", &(failed.number + 1).to_string()], kept, &[])
            }
        })
    }

    fn failure_json(&self, failed: &FailedCase) -> Value {
        let (failure, mut object) = (&failed.failure, json!(failed.miss()));
        let is_solvers = failure.first.probe.is_some();
        let others = Some(failure.other_outputs()).filter(|others| !others.is_empty());
        for (key, value) in [
            ("case", json!(failed.number)),
            ("instance", json!(failed.instance)),
            ("saved", json!(failed.saved)),
            ("replay", json!(self.replay(failed))),
            ("output", json!(is_solvers.then_some(&failure.miss.output))),
            ("first_output", json!(is_solvers.then_some(&failure.first.output))),
            ("other_outputs", json!(others)),
            ("flaky", json!(failure.is_flaky.then_some(true))),
        ] {
            if !value.is_null() {
                object[key] = value;
            }
        }
        object
    }

    fn failure_lines(&self, failed: &FailedCase) -> Vec<Line> {
        let mut lines = vec![(format!("case {}", failed.number), message(failed))];
        // A wrong answer says all in its message.
        if failed.miss().kind != MissKind::WrongAnswer || failed.failure.is_unsteady {
            lines.extend(output_lines(&failed.failure));
        }
        lines.extend(self.replay(failed).map(|command| line("replay", command)));
        lines
    }

    fn lines(&self, summary: &Summary) -> Vec<Line> {
        let mut lines =
            summary.failures.iter().flat_map(|failed| self.failure_lines(failed)).collect_vec();
        lines.extend(why_stopped(summary).map(|it| line("stopped", Visible(&it).to_string())));
        let exercised = &summary.exercised;
        if exercised.timeouts > 0 {
            let cases = counted(exercised.timeouts, "case");
            lines.push(line("timeouts", format!("the outside solver ran out of time on {cases}")));
        }
        let (letters, states) = (
            counted(exercised.largest.letters, "letter"),
            counted(exercised.largest.states, "state"),
        );
        let advice =
            if self.reports.is_some() { "" } else { " (--letters and --states raise these)" };
        lines.push(line(
            "largest",
            format!("{letters}, {states}, index {}{advice}", exercised.largest.index),
        ));
        for (heading, items) in &exercised.counts {
            lines.push(line(
                heading,
                items.iter().map(|(item, times)| format!("{item} ×{times}")).join(", "),
            ));
        }
        lines
    }

    pub(super) fn print(&self, summary: &Summary) -> io::Result<Exit> {
        let files = self
            .reports
            .iter()
            .flatten()
            .filter_map(|report| Option::clone(&report.get()))
            .collect_vec();
        files.iter().for_each(|report| console::warnings(&report.instance, &report.warnings));
        let doubted = || files.iter().map(|report| &report.doubts).filter(|it| !it.open.is_empty());
        let assumed =
            files.iter().flat_map(|report| &report.assumed).copied().sorted().dedup().collect_vec();
        let exits = summary
            .failures
            .iter()
            .map(exit_of)
            .chain(summary.trouble.iter().map(Exit::of_trouble));
        let exit = exits
            .chain(summary.is_void().then_some(Exit::Undecided))
            .fold(Exit::Decided, Exit::and);
        let status = ["passed", "failed", "error", "undecided"][exit as usize];
        if let Some(trouble) =
            summary.trouble.as_ref().filter(|it| Exit::of_trouble(it) == Exit::BadInput)
        {
            console::error(Visible(&trouble.to_string()));
        }
        if self.as_json {
            let gravest = summary.failures.iter().find(|failed| exit_of(failed) == exit);
            let mut object = json!({
                "status": status, "seed": self.seed, "cases": summary.cases,
                "largest": summary.exercised.largest, "coverage": summary.exercised.counts,
                "timeouts": summary.exercised.timeouts,
                "failure": gravest.map(|failed| self.failure_json(failed)),
                "failures": summary.failures.iter().map(|failed| self.failure_json(failed)).collect_vec(),
            });
            if let Some(message) = why_stopped(summary) {
                object["message"] = json!(message);
            }
            let doubts = doubted().flat_map(|it| &it.open).collect_vec();
            for (key, list) in [("assumed", json!(assumed)), ("doubts", json!(doubts))] {
                if list != json!([]) {
                    object[key] = list;
                }
            }
            console::json(&object)?;
        } else {
            let what = match self.reports {
                Some(_) => counted(summary.cases, "instance"),
                None => format!("{} from seed {}", counted(summary.cases, "case"), self.seed),
            };
            let what = what + &assuming(&assumed);
            let indent = format!("\n  {:HEADING_WIDTH$} ", "");
            let shown = |(heading, text): Line| {
                format!("\n  {heading:<HEADING_WIDTH$} {}", text.replace('\n', &indent))
            };
            let (style, lines) = (exit.style(), self.lines(summary).into_iter().map(shown));
            console::line(format_args!("{what} ({style}{status}{style:#}){}", lines.format("")))?;
        }
        doubted().for_each(console::doubts);
        console::allowance(doubted());
        if let Some(file) = &self.junit
            && let Err(error) =
                junit::save(file, &self.test_cases(summary, &files).iter().collect_vec())
        {
            console::error(Visible(&error.to_string()));
            return Ok(exit.and(Exit::BadInput));
        }
        Ok(exit)
    }

    /// One for each file. A run of generated cases is one, beside those that timed out, and so is any trouble in a run of files.
    fn test_cases(&self, summary: &Summary, files: &[Outcome]) -> Vec<TestCase> {
        let case = |report: &Outcome, failed: Option<&FailedCase>| {
            let details =
                failed.map_or_else(|| text::closing(report), |failed| self.failure_lines(failed));
            TestCase::new(report, text::sentence(report, &report.headline()), details)
        };
        let failure_of = |report: &Outcome| {
            summary.failures.iter().find(|it| it.instance.as_ref() == Some(&report.instance))
        };
        let skipped = |mut report: Outcome| {
            report.end(Stop::Undecided, "the solver ran out of time");
            case(&report, None)
        };
        let timed_out: HashSet<&String> = summary.timed_out.iter().collect();
        let of_file = |report: &Outcome| match timed_out.contains(&report.instance) {
            true => skipped(report.clone()),
            false => case(report, failure_of(report)),
        };
        let mut cases = files.iter().map(of_file).collect_vec();
        if self.reports.is_none() {
            let named = |name| Outcome::new(&format!("seed {}, {name}", self.seed));
            cases.extend(summary.timed_out.iter().map(named).map(skipped));
        }
        let name = if self.reports.is_some() {
            "the run".to_owned()
        } else {
            format!("seed {}", self.seed)
        };
        let mut whole = Outcome::new(&name);
        whole.pass_unproved();
        let generated = summary.failures.first().filter(|_| self.reports.is_none());
        if let Some(failed) = generated {
            whole.end(exit_of(failed).stop(), &failed.miss().message);
        }
        let stopped = why_stopped(summary);
        if let Some(message) = &stopped {
            whole.end(
                summary.trouble.as_ref().map_or(Exit::Undecided, Exit::of_trouble).stop(),
                message,
            );
        }
        if self.reports.is_none() || stopped.is_some() {
            cases.push(case(&whole, generated));
        }
        cases
    }
}
