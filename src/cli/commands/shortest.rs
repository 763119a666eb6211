//! `kesu shortest`.

use crate::cli::flags;
use crate::cli::output::Ending;
use crate::cli::workload::Workload;
use crate::shortest::word::{Shortening, shorten};

#[derive(clap::Args)]
#[command(
    mut_args(flags::only_k("The word must hold every word of K letters as a subsequence")),
    after_long_help = "\
Examples:
  kesu shortest model.dot --labels outputs -k 1
  kesu shortest models/ -k 2 --improve 10 --json"
)]
pub(super) struct Args {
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
    question: flags::QuestionFlags,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

pub(super) fn run(args: Args) -> Ending {
    let settings =
        args.improve.settings(args.sat.settings(args.engine.engine, args.limits.start()));
    let is_kept = args.certificates.cert.is_some() || args.certificates.cert_dir.is_some();
    let wishes =
        Shortening { improve: args.improve.time(), proves_no: is_kept, keeps_certificate: is_kept };
    Workload::gather(&args.files.instances, &args.input, &args.question, &args.batch, settings)
        .keeping(&args.certificates)?
        .settle_with_k("shortest", &|instance, settings| (shorten(instance, settings, wishes), ()))
}
