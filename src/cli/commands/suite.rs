//! `kesu suite`.

use std::path::PathBuf;

use crate::cli::agenda::Agenda;
use crate::cli::driver::Driver;
use crate::cli::flags::{self, values};
use crate::cli::output::listing::{Planned, opening};
use crate::cli::output::text::counted;
use crate::cli::output::{Ending, Failure};
use crate::model::json;
use crate::plan::suite::plan::{Planning, plan};
use crate::plan::suite::result::Suite;
use crate::solve::Status;
use crate::system::ExternalCommand;
use crate::system::atomic::write_file;

#[derive(clap::Args)]
#[command(
    mut_args(flags::only_k("Hold every feasible sequence of up to K letters")),
    after_long_help = "\
Examples:
  kesu suite door.mmd --labels transitions -k 1
  kesu suite door.mmd --labels transitions -k 2 -o tests.jsonl --cert tests.cert.json
  kesu suite door.mmd --labels moves -k 1 --against 'python3 driver.py' --out failures/
  kesu suite door.mmd --labels moves -k 1 --keep old.jsonl --script new.jsonl
  kesu suite door.mmd -k 2 --given runs.csv --reset-cost 10"
)]
pub(super) struct Args {
    /// What starting a run costs, in steps
    #[arg(
        long,
        value_name = "C",
        default_value = "1",
        allow_negative_numbers = true,
        hide_short_help = true
    )]
    reset_cost: u32,
    /// Count these runs first, and give only the runs to add; repeat it for several files
    #[arg(long, value_name = "TRACES", hide_short_help = true)]
    given: Vec<PathBuf>,
    /// Keep these runs as far as the model still allows them, and add what is lacking
    #[arg(long, value_name = "TRACES")]
    keep: Vec<PathBuf>,
    /// Write the runs as JSON lines; - is standard output
    #[arg(short, long, value_name = "FILE", hide_short_help = true)]
    output: Option<PathBuf>,
    /// Write a JSON line a test: what to send, and what to see then
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Run CMD on each test's script, whose path is {} or the last argument, and shrink failures
    #[arg(long, value_name = "CMD", value_parser = values::command)]
    against: Option<ExternalCommand>,
    /// With --against, keep each failing script in this folder; without, the same as --output
    #[arg(long, value_name = "FOLDER", hide_short_help = true)]
    out: Option<PathBuf>,
    #[command(flatten)]
    improve: flags::ImproveFlag,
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

pub(super) fn run(mut args: Args) -> Ending {
    if args.against.is_none()
        && args.out.is_some()
        && std::mem::replace(&mut args.output, args.out.take()).is_some()
    {
        return Err(Failure::usage("without --against, --out is --output; pass only one"));
    }
    let setup = args.improve.setup(args.sat.setup(args.engine.engine, args.limits.start()));
    let (limits, files) = (setup.limits, &args.files.instances);
    let agenda = Agenda::gather(files, &args.input, &args.question, &args.batch, setup)
        .keeping(&args.certificates)?;
    let outputs: Vec<PathBuf> = args.output.iter().chain(&args.script).cloned().collect();
    if agenda.sources.len() > 1 && (!outputs.is_empty() || args.against.is_some()) {
        return Err(Failure::usage(
            "-o, --script and --against are for one instance; for several, use --json",
        ));
    }
    let (inputs, [given, keep]) = (
        [&args.given[..], &args.keep].concat(),
        [&args.given, &args.keep].map(|it| args.logs.traces(it)),
    );
    let planning = &Planning {
        improve: args.improve.time(),
        reset_cost: args.reset_cost,
        given: &given,
        keep: &keep,
    };
    let taken = [files, &inputs, &outputs]
        .into_iter()
        .flatten()
        .chain(&args.batch.junit)
        .chain(&args.certificates.cert)
        .cloned()
        .collect();
    let driver = args.against.as_ref().map(|command| Driver {
        command,
        limits,
        out: args.out.as_deref(),
        taken,
    });
    let agenda = agenda.with_files(&inputs, &outputs).putting_off_length();
    agenda.settle_with_k("suite", &|instance, setup| {
        let found = plan(instance, setup, planning);
        let (mut outcome, mut suite) = opening(instance, Status::Verified, found);
        if let Some(suite) = &mut suite {
            outcome.notes.append(&mut suite.notes);
            outcome.warnings.append(&mut suite.warnings);
            outcome.accept(suite.certificate.clone());
        }
        suite.take_if(|_| args.input.deny_warnings && !outcome.warnings.is_empty());
        let mut body = Planned::default();
        if let Some(suite) = &suite {
            let done = save(suite, &args, &mut body.saved).and_then(|()| {
                let trial = driver.as_ref().map(|it| it.try_suite(suite, setup, &mut body.saved));
                trial.transpose().map(|trial| body.trial = trial)
            });
            let failed = body.trial.as_ref().map_or(0, |trial| suite.runs().len() - trial.passed);
            match done {
                Err(Failure { exit, message }) => outcome.end(exit.status(), message),
                Ok(()) if failed > 0 => {
                    outcome.end(Status::Failed, format!("{} failed", counted(failed, "test")))
                }
                Ok(()) => {}
            }
        }
        (outcome, Planned { suite, ..body })
    })
}

fn save(suite: &Suite, args: &Args, saved: &mut Vec<String>) -> Result<(), Failure> {
    if let Some(path) = &args.output {
        write_file(path, |out| suite.runs().try_for_each(|it| json::write_line(out, &it)))?;
        saved.push(path.to_string_lossy().into_owned());
    }
    if let Some(path) = &args.script {
        write_file(path, |out| suite.scripts().try_for_each(|it| json::write_line(out, &it)))?;
        saved.push(path.to_string_lossy().into_owned());
    }
    Ok(())
}
