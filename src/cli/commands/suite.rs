//! `kesu suite`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;

use crate::batch::Work;
use crate::cli::driver::Against;
use crate::cli::files::Output;
use crate::cli::flags::{self, values};
use crate::cli::invocation::Invocation;
use crate::cli::output::kind::Kind;
use crate::cli::output::listing::{Planned, opening};
use crate::cli::output::{Ending, Failure};
use crate::cli::workload::Workload;
use crate::model::json;
use crate::model::script::Refuses;
use crate::system::ExternalCommand;
use crate::system::atomic::{check_folder, write_file};
use crate::system::destination::Identity;
use crate::testing::suite::plan::{Planning, plan};
use crate::testing::suite::result::Suite;
use crate::testing::trial::program::PROTOCOL;

#[derive(clap::Args)]
#[command(
    mut_args(flags::only_k("Hold every feasible sequence of up to K letters")),
    after_long_help = "\
Examples:
  kesu suite door.mmd --labels transitions -k 1
  kesu suite door.mmd --labels transitions -k 2 -o tests.jsonl --cert tests.cert.json
  kesu suite door.mmd --labels moves -k 1 --against 'python3 driver.py' --out failures/
  kesu suite door.mmd --labels moves -k 1 --keep tests.jsonl --script tests.jsonl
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
    /// A file of runs that you have already. Only the runs to add are given; repeat it for several files
    #[arg(long, value_name = "TRACES", hide_short_help = true)]
    given: Vec<PathBuf>,
    /// An earlier suite. Its runs are kept as far as the machine still allows them
    #[arg(long, value_name = "TRACES")]
    keep: Vec<PathBuf>,
    /// Write the runs as JSON lines; - is standard output
    #[arg(short, long, value_name = "FILE", hide_short_help = true)]
    output: Option<PathBuf>,
    /// Write each test as a script: a line of JSON with the events to send and the states to expect
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Run CMD on each test's script, whose path is {} or the last argument, and shrink failures
    #[arg(long, value_name = "CMD", value_parser = values::command)]
    against: Option<ExternalCommand>,
    /// With --against, keep each failing script in this folder
    #[arg(long, value_name = "FOLDER", requires = "against", hide_short_help = true)]
    out: Option<PathBuf>,
    /// When a script lists the events that a state must refuse
    #[arg(long, value_name = "WHEN", default_value = "always", value_parser = values::refuses(), hide_short_help = true)]
    refuses: Refuses,
    #[command(flatten)]
    harness: flags::HarnessFlags,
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

pub(super) fn run(args: Args, invocation: impl FnOnce() -> Invocation) -> Ending {
    args.out.as_deref().map_or(Ok(()), check_folder)?;
    let settings =
        args.improve.settings(args.sat.settings(args.engine.engine, args.limits.start()));
    let program = args.harness.program(args.against.as_ref(), PROTOCOL, settings.limits)?;
    let workload =
        Workload::gather(&args.files.instances, &args.input, &args.question, &args.batch, settings)
            .keeping(&args.certificates)?;
    let outputs: Vec<PathBuf> = args.output.iter().chain(&args.script).cloned().collect();
    if workload.sources.len() > 1 && (!outputs.is_empty() || args.against.is_some()) {
        return Err(Failure::usage(
            "-o, --script and --against are for one instance; for several, use --json",
        ));
    }
    let (updated, kept): (Vec<PathBuf>, Vec<PathBuf>) = args
        .keep
        .iter()
        .cloned()
        .partition(|keep| outputs.iter().any(|output| is_same_file(keep, output)));
    let output = |path: &PathBuf| {
        let is_kept = updated.iter().any(|keep| is_same_file(keep, path));
        Output::of(path, if is_kept { Kind::KeptSuite } else { Kind::Suite })
    };
    let program_files = args.against.iter().flat_map(ExternalCommand::files);
    let inputs = args.given.iter().cloned().chain(kept).chain(program_files).collect_vec();
    let workload = workload
        .with_files(&inputs, &outputs.iter().map(output).collect_vec())
        .putting_off_length();

    let [given, keep] = [&args.given, &args.keep].map(|files| args.logs.traces(files));
    let planning = &Planning {
        improve: args.improve.time(),
        reset_cost: args.reset_cost,
        given: &given,
        keep: &keep,
        updated: &updated,
        refuses: args.refuses,
    };
    let interim = Arc::default();
    let against = program.map(|program| Against {
        program,
        out: args.out.as_deref(),
        taken: workload.files(),
        // A driver may have state that its copies would share.
        jobs: args.batch.jobs.map_or(1, NonZeroUsize::get),
        shrink: args.harness.shrink,
        invocation: Arc::new(invocation()),
        interim: Arc::clone(&interim),
    });
    let work: Work<Planned> = &|instance, settings| {
        let (mut outcome, suite) = opening(instance, plan(instance, settings, planning));
        let Some(mut suite) = suite else { return (outcome, Planned::default()) };
        outcome.note(suite.notes.drain(..));
        outcome.warn(suite.warnings.drain(..));
        outcome.assume(&suite.assumed);
        outcome.keep(suite.certificate.clone());
        outcome.pass(&suite.proved);
        if args.input.deny_warnings && !outcome.warnings.is_empty() {
            return (outcome, Planned::default());
        }
        let (suite, mut saved) = (Arc::new(suite), Vec::new());
        match (save(&suite, &args, &mut saved), &against) {
            (Ok(()), Some(against)) => {
                return against.test(outcome, suite, saved, settings.monitor.as_deref());
            }
            (Ok(()), None) => {}
            (Err(failure), _) => failure.end(&mut outcome),
        }
        (outcome, Planned { suite: Some(suite), trial: None, saved })
    };
    workload.settle_with_interim("suite", work, interim)
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    output != Path::new("-")
        && Identity::of_file(input).is_some_and(|it| Some(it) == Identity::of_file(output))
}

fn save(suite: &Suite, args: &Args, saved: &mut Vec<String>) -> Result<(), Failure> {
    if let Some(path) = &args.output {
        write_file(path, |out| suite.runs().try_for_each(|it| json::write_line(out, &it)))?;
        saved.push(path.to_string_lossy().into_owned());
    }
    if let Some(path) = &args.script {
        let scripts = suite.lazy_scripts();
        write_file(path, |out| {
            scripts.tests().try_for_each(|test| scripts.planned(test).write_line(out))
        })?;
        saved.push(path.to_string_lossy().into_owned());
    }
    Ok(())
}
