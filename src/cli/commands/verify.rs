//! `kesu verify`.

use std::time::Duration;

use crate::cli::flags::{self, values};
use crate::cli::output::Ending;
use crate::cli::workload::Workload;
use crate::engines::Settings;
use crate::engines::{EngineName, EvidenceKind};
use crate::verify::{ALL_ENGINES, verify};

#[derive(clap::Args)]
#[command(after_long_help = "\
Examples:
  kesu verify a.json --cert a.cert.json
  kesu verify --regex 'GET /[a-z]+.*' --syntax bytes --forall -k 1
  kesu verify corpus/ --shard 2/8 --cert-dir certs --junit report.xml
  kesu verify hard.cnf --sat-solver 'cadical {} {drat}' --timeout 600")]
pub(super) struct Args {
    /// The kind of proof that no word has a higher index [default: the first one found]
    #[arg(long, value_parser = values::evidence())]
    evidence: Option<EvidenceKind>,
    /// Engines that get the whole time limit and must finish
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = values::required_engine(), hide_short_help = true)]
    require: Vec<EngineName>,
    /// How long the other engines may go on once the answer is proved
    #[arg(long, value_name = "SECS", default_value = "2", value_parser = values::seconds)]
    cross_check: Duration,
    #[command(flatten)]
    files: flags::Instances,
    #[command(flatten)]
    certificates: flags::CertificateFlags,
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
    let settings = args.sat.settings(None, args.limits.start());
    let Args { require, evidence, cross_check, .. } = args;
    let settings = Settings { require, evidence, cross_check, ..settings };
    Workload::gather(&args.files.instances, &args.input, &args.question, &args.batch, settings)
        .keeping(&args.certificates)?
        .reporting_on_signals()
        .settle(&|instance, settings| (verify(instance, settings, ALL_ENGINES), ()))
}
