//! `kesu difftest`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueHint;
use itertools::Itertools;
use serde_json::json;

use crate::cli::agenda::Agenda;
use crate::cli::files::claim_files;
use crate::cli::flags::{self, values};
use crate::cli::limits::watchdog;
use crate::cli::output::console::{self, Ending, Exit, Failure};
use crate::cli::output::junit::{self, TestCase};
use crate::cli::output::progress::Progress;
use crate::cli::output::shell::typed;
use crate::cli::output::text::{self, counted};
use crate::difftest::{self, Ask, FailureKind, Finding, Judge, Plan, Size, Summary, files};
use crate::model::Visible;
use crate::solve::{Outcome, Status};
use crate::system::ExternalCommand;

#[derive(clap::Args)]
#[command(after_long_help = "\
Examples:
  kesu difftest --cases 10000 --seed 7
  kesu difftest --against 'python3 solver.py {}' --out failures/
  kesu difftest --against ./solver --letters 130 --states 1100 --ask max,k
  kesu difftest corpus/ --against ./solver --junit report.xml")]
pub(super) struct Args {
    /// Files and folders, in place of random instances
    #[arg(value_name = "INSTANCE", conflicts_with_all = ["cases", "seed", "letters", "states", "regex"])]
    instances: Vec<PathBuf>,
    /// How many random instances
    #[arg(long, value_name = "N", default_value = "1000")]
    cases: u64,
    /// The same seed and sizes give the same instances
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,
    /// The most letters of a random instance
    #[arg(long, value_name = "N", default_value_t = Size::USUAL.letters, value_parser = values::case_size())]
    letters: u32,
    /// The most states of a random instance
    #[arg(long, value_name = "N", default_value_t = Size::USUAL.states, value_parser = values::case_size())]
    states: u32,
    /// The questions for your solver
    #[arg(long, value_name = "WHAT,...", default_value = "max", value_delimiter = ',', value_parser = values::ask())]
    ask: Vec<Ask>,
    /// Where a failing instance is saved, shrunk
    #[arg(long, value_name = "DIR", default_value = "kesu-failures", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    /// Your solver: it gets an instance's path for {} and prints a JSON object with `max`, `min` or `answer`
    #[arg(long, value_name = "CMD", value_parser = values::command)]
    against: Option<ExternalCommand>,
    #[command(flatten)]
    sat: flags::SatFlag,
    #[command(flatten)]
    batch: flags::BatchFlags,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

pub(super) fn run(mut args: Args) -> Ending {
    // Nothing says that someone's solver can run beside a copy of itself.
    args.batch.jobs = args.batch.jobs.or(args.against.as_ref().map(|_| NonZeroUsize::MIN));
    let setup = args.sat.setup(None, args.limits.start());
    let judge = &Judge { setup, against: args.against.clone(), asks: args.ask.clone() };
    let has_files = !args.instances.is_empty() || args.input.regex.is_some();
    let (summary, reports) =
        if has_files { of_files(&args, judge)? } else { of_cases(&args, judge)? };
    reports.iter().for_each(|report| console::warnings(&report.instance, &report.warnings));

    let exit = summary.findings.iter().map(exit_of).fold(Exit::Decided, Exit::and);
    let status = ["passed", "failed", "error", "undecided"][exit as usize];
    let (cases, coverage) = (summary.cases, &summary.coverage);
    if args.batch.json {
        console::json(&json!({
            "status": status, "seed": args.seed, "cases": cases, "largest": coverage.largest,
            "failure": summary.findings.iter().find(|it| exit_of(it) == exit),
            "failures": summary.findings, "coverage": coverage.counts,
        }))?;
    } else {
        let what = match has_files {
            true => counted(cases, "instance"),
            false => format!("{} from seed {}", counted(cases, "case"), args.seed),
        };
        let line = |(heading, text): (String, String)| format!("\n  {heading:<12} {text}");
        let (style, lines) = (exit.style(), details(&summary, has_files).into_iter().map(line));
        console::line(format_args!("{what} ({style}{status}{style:#}){}", lines.format("")))?;
    }
    if let Some(file) = &args.batch.junit {
        let case =
            |it: &Outcome| TestCase::new(it, text::sentence(it, &it.headline()), text::closing(it));
        let cases = reports.iter().map(case).collect_vec();
        junit::save(file, &cases.iter().collect_vec())?;
    }
    Ok(exit)
}

type Results = Result<(Summary, Vec<Outcome>), Failure>;

fn of_files(args: &Args, judge: &Judge) -> Results {
    let (question, setup) = (&Default::default(), judge.setup.clone());
    let agenda = Agenda::gather(&args.instances, &args.input, question, &args.batch, setup);
    let batch = agenda.into_batch()?.0;
    let progress = start(batch.jobs.len() as u64);
    Ok(files::run(judge, &batch, &args.out, &|done| progress.pause(done, || ()))?)
}

/// For JUnit, the whole run is one test.
fn of_cases(args: &Args, judge: &Judge) -> Results {
    if args.batch.shard.is_some() {
        return Err(Failure::usage("--shard divides instances; for generated cases, vary --seed"));
    }
    claim_files([].iter(), &args.batch.junit)?;
    let most = Size { letters: args.letters, states: args.states };
    let threads = args.batch.threads();
    let plan = Plan { cases: args.cases, seed: args.seed, most, threads, out: &args.out };
    let progress = start(args.cases);
    let summary = difftest::run(judge, &plan, &|done| progress.pause(done, || ()))?;
    let mut report = Outcome::new(&format!("seed {}", args.seed), Status::Verified);
    for finding in &summary.findings {
        report.end(exit_of(finding).status(), &finding.failure.message);
    }
    Ok((summary, vec![report]))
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

fn details(summary: &Summary, has_files: bool) -> Vec<(String, String)> {
    let mut lines = Vec::new();
    for Finding { case, instance, failure, saved } in &summary.findings {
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
            ("replay".to_owned(), typed(words))
        }));
    }
    let largest = summary.coverage.largest;
    let (letters, states) = (counted(largest.letters, "letter"), counted(largest.states, "state"));
    let advice = if has_files { "" } else { " (--letters and --states raise these)" };
    lines.push(("largest".into(), format!("{letters}, {states}, index {}{advice}", largest.index)));
    for (&heading, items) in &summary.coverage.counts {
        lines.push((
            heading.into(),
            items.iter().map(|(item, times)| format!("{item} ×{times}")).join(", "),
        ));
    }
    lines
}
