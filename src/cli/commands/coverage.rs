//! `kesu coverage`.

use std::path::PathBuf;

use crate::cli::flags::{self, values};
use crate::cli::output::listing::opening;
use crate::cli::output::text::counted;
use crate::cli::output::{Ending, Failure};
use crate::cli::workload::Workload;
use crate::solve::Stop;
use crate::testing::coverage::measure::{Measuring, measure};

#[derive(clap::Args)]
#[command(override_usage = "kesu coverage [OPTIONS] -k <K> <INSTANCE> <TRACES>...")]
#[command(
    mut_args(flags::only_k("Count the feasible sequences of up to K letters")),
    after_long_help = "\
Examples:
  kesu coverage door.mmd runs.jsonl --labels transitions -k 2 --fail-under 90
  kesu coverage door.mmd log.csv -k 1 --case order --event step"
)]
pub(super) struct Args {
    /// The instance, unless --regex gives it, and then the traces: JSON lines, or CSV or XES logs
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Exit with 1 unless this share of all feasible sequences is covered
    #[arg(long, value_name = "PERCENT", value_parser = values::percent)]
    fail_under: Option<f64>,
    /// Pass despite this many rejected traces, or a share such as 5%
    #[arg(long, value_name = "N", default_value = "0", value_parser = values::allowance)]
    allow_rejected: values::Allowance,
    /// How many of the missing sequences to list
    #[arg(long, value_name = "N", default_value = "20")]
    missing: usize,
    /// Keep a certificate if the accepted traces cover everything
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    logs: flags::LogFlags,
    #[command(flatten)]
    question: flags::QuestionFlags,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

pub(super) fn run(args: Args) -> Ending {
    let files = &args.files[usize::from(args.input.regex.is_none())..];
    let Some(source) = args.input.source(args.files.first()).filter(|_| !files.is_empty()) else {
        return Err(Failure::usage(
            "coverage takes an instance (a file or --regex) and then its traces",
        ));
    };
    let (traces, limits) = (args.logs.traces(files), args.limits.start());
    let workload =
        Workload::one(source, args.cert.clone(), &args.input, &args.question, args.json, limits);
    workload.with_files(files, &[]).settle_with_k("coverage", &|instance, settings| {
        let measuring = Measuring {
            limits: settings.limits,
            missing: args.missing,
            certify: args.cert.is_some(),
        };
        let (mut outcome, mut found) = opening(instance, measure(instance, &traces, measuring));
        let Some(coverage) = &mut found else { return (outcome, found) };
        outcome.note(coverage.notes.drain(..));
        outcome.warn(coverage.warnings.drain(..));
        outcome.assume(&coverage.assumed);
        outcome.pass_unproved();
        if let Some((certificate, proved)) =
            coverage.certificate.take().zip(coverage.proved.as_ref())
        {
            outcome.keep(certificate);
            outcome.pass(proved);
        }
        if !args.allow_rejected.allows(coverage.rejected.len() as u64, coverage.traces) {
            let rejected = counted(coverage.rejected.len(), "trace");
            outcome.end(Stop::Failed, format!("the model rejects {rejected}"));
        }
        if args.fail_under.is_some() && coverage.feasible.iter().all(|&count| count == 0) {
            outcome.end(Stop::Failed, "no sequence is feasible, so nothing was measured");
        }
        if let Some(least) = args.fail_under.filter(|&least| coverage.percent() < least) {
            outcome.end(Stop::Failed, format!("the coverage is under {least}%"));
        }
        (outcome, found)
    })
}
