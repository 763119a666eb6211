//! `kesu solve`.

use crate::cli::flags;
use crate::cli::output::Ending;
use crate::cli::workload::Workload;
use crate::solve::solving::solve;

#[derive(clap::Args)]
#[command(after_long_help = "\
Examples:
  kesu solve rules.mata -k 2
  kesu solve corpus/ --engine counters --json")]
pub(super) struct Args {
    #[command(flatten)]
    files: flags::Instances,
    #[command(flatten)]
    engine: flags::EngineFlag,
    #[command(flatten)]
    sat: flags::SatFlag,
    #[command(flatten)]
    batch: flags::BatchFlags,
    #[command(flatten)]
    question: flags::QuestionFlags,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

pub(super) fn run(args: Args) -> Ending {
    let settings = args.sat.settings(args.engine.engine, args.limits.start());
    Workload::gather(&args.files.instances, &args.input, &args.question, &args.batch, settings)
        .reporting_on_signals()
        .settle(&|instance, settings| (solve(instance, settings), ()))
}
