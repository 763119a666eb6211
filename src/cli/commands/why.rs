//! `kesu why`.

use crate::cli::flags;
use crate::cli::output::Ending;
use crate::cli::output::core_command::{CoreCommand, TOO_LONG, can_run, proof_of_core};
use crate::cli::workload::Workload;
use crate::model::Misasked;
use crate::solve::Outcome;
use crate::solve::why::explain;

#[derive(clap::Args)]
#[command(
    mut_args(flags::only_k("Why is no word K-universal? [default: one above the maximum]")),
    after_long_help = "\
Examples:
  kesu why model.dot -k 1
  kesu why model.dot               why no word beats the maximum
  kesu why unsatisfiable.cnf       a minimal set of clauses"
)]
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
    let read = args.input.read_options(&args.question, settings.limits);
    Workload::gather(&args.files.instances, &args.input, &args.question, &args.batch, settings)
        .settle(&|instance, settings| {
            let mut outcome = match instance.question().k_for("why") {
                Err(every @ Misasked::EveryWord(_)) => {
                    Outcome::refusal(instance, flags::advice(every))
                }
                _ => explain(instance, settings),
            };
            let mut command = proof_of_core(&outcome, args.input.regex.as_deref(), &read);
            outcome.note(command.take_if(|words| !can_run(words)).map(|_| TOO_LONG.to_owned()));
            (outcome, CoreCommand(command))
        })
}
