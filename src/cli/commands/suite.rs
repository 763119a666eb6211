//! `kesu suite`.

use std::path::PathBuf;
use std::time::Duration;

use crate::cli::agenda::Agenda;
use crate::cli::flags::{self, values};
use crate::cli::output::listing::{Planned, opening};
use crate::cli::output::{Ending, Failure};
use crate::model::json;
use crate::plan::suite::plan::{Planning, plan};
use crate::solve::Status;
use crate::system::atomic::write_file;

#[derive(clap::Args)]
#[command(
    mut_args(flags::only_k("Hold every feasible sequence of up to K letters")),
    after_long_help = "\
Examples:
  kesu suite door.mmd --labels transitions -k 1
  kesu suite door.mmd --labels transitions -k 2 -o tests.jsonl --cert tests.cert.json
  kesu suite door.mmd -k 2 --given runs.csv --reset-cost 10"
)]
pub(super) struct Args {
    /// What starting a run costs, in steps
    #[arg(long, value_name = "C", default_value = "1", allow_negative_numbers = true)]
    reset_cost: u32,
    /// Count these runs first, and give only the runs to add; repeat it for several files
    #[arg(long, value_name = "TRACES")]
    given: Vec<PathBuf>,
    /// Write the runs as JSON lines; - is standard output
    #[arg(short, long, value_name = "FILE", alias = "out")]
    output: Option<PathBuf>,
    /// Time to look for a better one once there is one
    #[arg(long, value_name = "SECS", default_value = "2", value_parser = values::seconds)]
    improve: Duration,
    #[command(flatten)]
    files: flags::Instances,
    #[command(flatten)]
    certificates: flags::CertificateFlags,
    #[command(flatten)]
    engine: flags::EngineFlag,
    #[command(flatten)]
    sat: flags::SatFlag,
    #[command(flatten)]
    batch: flags::BatchFlags,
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
    let setup = args.sat.setup(args.engine.engine, args.limits.start());
    let agenda =
        Agenda::gather(&args.files.instances, &args.input, &args.question, &args.batch, setup)
            .keeping(&args.certificates)?;
    if args.output.is_some() && agenda.sources.len() > 1 {
        return Err(Failure::usage("-o keeps one instance's runs; for several, use --json"));
    }
    let given = &args.logs.traces(&args.given);
    let planning = &Planning { improve: args.improve, reset_cost: args.reset_cost, given };
    agenda.with_files(&args.given, args.output.as_slice()).settle_with_k(
        "suite",
        &|instance, setup| {
            let (mut outcome, mut suite) =
                opening(instance, Status::Verified, plan(instance, setup, planning));
            if let Some(suite) = &mut suite {
                outcome.notes.append(&mut suite.notes);
                outcome.warnings.append(&mut suite.warnings);
                outcome.accept(suite.certificate.clone());
            }
            suite.take_if(|_| args.input.deny_warnings && !outcome.warnings.is_empty());
            let mut saved = None;
            if let Some((suite, path)) = suite.as_ref().zip(args.output.as_ref()) {
                match write_file(path, |out| {
                    suite.runs().try_for_each(|it| json::write_line(out, &it))
                }) {
                    Ok(()) => saved = Some(path.to_string_lossy().into_owned()),
                    Err(error) => outcome.end(Status::Error, error),
                }
            }
            (outcome, Planned { suite, saved })
        },
    )
}
