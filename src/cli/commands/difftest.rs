//! `kesu difftest`.

use std::num::NonZeroUsize;

use itertools::Itertools;
use serde_json::json;

use crate::cli::args::{DifftestArgs, QuestionArgs};
use crate::cli::batch::{self, gather, jobs_of};
use crate::cli::limits::watchdog;
use crate::cli::output::console::{self, Exit, Failure, Outcome};
use crate::cli::output::junit::{self, TestCase};
use crate::cli::output::progress::Progress;
use crate::cli::output::text::{self, counted};
use crate::difftest::files::{self, Files};
use crate::difftest::{self, FailureKind, Finding, Judge, Plan, Size};
use crate::model::names::Visible;
use crate::solve::options::Options;
use crate::solve::report::{Report, Status};
use crate::system::atomic::write_file;

pub(crate) fn run(args: DifftestArgs) -> Outcome {
    // Nothing says that someone's solver can run beside a copy of itself.
    let threads =
        batch::threads(args.share.jobs.or(args.against.as_ref().map(|_| NonZeroUsize::MIN)));
    let (limits, sat_solver) = (args.limits.limits(), args.sat_solver.clone());
    let options = Options { limits, sat_solver, spells_out: false, ..Options::default() };
    let asks = args.ask.clone();
    let judge = &Judge { options, against: args.against.clone(), asks };
    let has_files = !args.instances.is_empty() || args.input.regex.is_some();
    let (outcome, reports) = match has_files {
        true => of_files(&args, judge, threads)?,
        false => of_cases(&args, judge, threads)?,
    };
    reports.iter().for_each(|report| console::warnings(&report.instance, &report.warnings));

    let exit = outcome.findings.iter().map(exit_of).fold(Exit::Decided, Exit::and);
    let status = ["passed", "failed", "error", "undecided"][exit as usize];
    let (cases, coverage) = (outcome.cases, &outcome.coverage);
    if args.json {
        console::json(&json!({
            "status": status, "seed": args.seed, "cases": cases, "largest": coverage.largest,
            "failure": outcome.findings.iter().find(|it| exit_of(it) == exit),
            "failures": outcome.findings, "coverage": coverage.counts,
        }))?;
    } else {
        let what = match has_files {
            true => counted(cases as usize, "instance"),
            false => format!("{} from seed {}", counted(cases as usize, "case"), args.seed),
        };
        let line = |(heading, text): (String, String)| format!("\n  {heading:<12} {text}");
        let (style, lines) = (exit.style(), details(&outcome, has_files).into_iter().map(line));
        console::line(format_args!("{what} ({style}{status}{style:#}){}", lines.format("")))?;
    }
    if let Some(file) = &args.share.junit {
        let case = |it: &Report| TestCase::new(it, text::headline(it), text::closing(it));
        let cases = reports.iter().map(case).collect_vec();
        write_file(file, |out| junit::write(&cases.iter().collect_vec(), out))?;
    }
    Ok(exit)
}

type Results = Result<(difftest::Outcome, Vec<Report>), Failure>;

fn of_files(args: &DifftestArgs, judge: &Judge, threads: usize) -> Results {
    let read = args.input.read_options(&QuestionArgs::default(), &args.limits);
    let sources = gather(&args.instances, &args.input, &read)?.sources;
    let jobs = &jobs_of(sources, Vec::new(), &args.share)?;
    let files =
        Files { jobs, read, deny_warnings: args.input.deny_warnings, threads, out: &args.out };
    let progress = start(jobs.len() as u64);
    Ok(files::run(judge, &files, &|done| progress.pause(done, || ()))?)
}

/// For JUnit, the whole run is one test.
fn of_cases(args: &DifftestArgs, judge: &Judge, threads: usize) -> Results {
    if args.share.shard.is_some() {
        return Err(Failure::usage("--shard divides instances; for generated cases, vary --seed"));
    }
    let most = Size { letters: args.letters, states: args.states };
    let plan = Plan { cases: args.cases, seed: args.seed, most, threads, out: &args.out };
    let progress = start(args.cases);
    let outcome = difftest::run(judge, &plan, &|done| progress.pause(done, || ()))?;
    let mut report = Report::new(&format!("seed {}", args.seed), Status::Verified);
    for finding in &outcome.findings {
        let is_open = exit_of(finding) == Exit::Undecided;
        report.end(
            if is_open { Status::Undecided } else { Status::Failed },
            &finding.failure.message,
        );
    }
    Ok((outcome, vec![report]))
}

fn start(total: u64) -> Progress {
    // The time limit is for each of many steps in a case.
    watchdog::allow(usize::MAX);
    Progress::start(total, None)
}

fn exit_of(finding: &Finding) -> Exit {
    match finding.failure.kind {
        FailureKind::Undecided => Exit::Undecided,
        FailureKind::BadInput => Exit::BadInput,
        _ => Exit::Failed,
    }
}

fn details(outcome: &difftest::Outcome, has_files: bool) -> Vec<(String, String)> {
    let mut lines = Vec::new();
    for Finding { case, instance, failure, saved } in &outcome.findings {
        let message = match instance {
            Some(name) if !failure.message.starts_with(name) => {
                format!("{name}: {}", failure.message)
            }
            _ => failure.message.clone(),
        };
        lines.push((format!("case {case}"), Visible(&message).to_string()));
        lines.extend(saved.iter().map(|saved| {
            let words =
                ["kesu", "verify", saved].into_iter().chain(failure.flags.iter().map(|it| &**it));
            ("replay".to_owned(), Visible(&shell_words::join(words)).to_string())
        }));
    }
    let largest = outcome.coverage.largest;
    let (letters, states) = (counted(largest.letters, "letter"), counted(largest.states, "state"));
    let advice = if has_files { "" } else { " (--letters and --states raise these)" };
    lines.push(("largest".into(), format!("{letters}, {states}, index {}{advice}", largest.index)));
    for (&heading, items) in &outcome.coverage.counts {
        lines.push((
            heading.into(),
            items.iter().map(|(item, times)| format!("{item} ×{times}")).join(", "),
        ));
    }
    lines
}
