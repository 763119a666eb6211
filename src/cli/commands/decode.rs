//! `kesu decode`.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, ValueHint};

use crate::cli::flags;
use crate::cli::output::Ending;
use crate::cli::workload::Workload;
use crate::input::source::text::read_bytes;
use crate::model::Budget;
use crate::model::fault::InputError;
use crate::solve::Outcome;
use crate::verify::decode::{File, decode};

#[derive(clap::Args)]
#[command(
    group(ArgGroup::new("result").args(["model", "proof"]).required(true).multiple(true)),
    mut_args(flags::only_k("The K that was encoded; a DIMACS instance needs none")),
    mut_args(flags::machines_in_the_manual),
    after_help = "\
Examples:
  kesu encode a.json -k 2 > a.cnf
  kissat a.cnf a.drat > a.out
  kesu decode a.json -k 2 --model a.out --proof a.drat --cert a.cert.json"
)]
pub(super) struct Args {
    /// The solver's output, MiniSat's result file, or a list of literals
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    model: Option<PathBuf>,
    /// The solver's refutation in DRAT or LRAT, as text or binary. It is used unless the model holds an assignment
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    proof: Option<PathBuf>,
    /// Keep the certificate
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    file: flags::OneInstance,
    #[command(flatten)]
    question: flags::QuestionFlags,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

fn read(path: &Path, budget: &Budget) -> Result<File, InputError> {
    let name = path.to_string_lossy().into_owned();
    let bytes = read_bytes(path, u64::MAX, budget).map_err(|fault| fault.locate(&name, ""))?;
    Ok((name, bytes))
}

pub(super) fn run(args: Args) -> Ending {
    let source =
        args.input.source(args.file.instance.as_ref()).expect("a file or a regex is required");
    let files: Vec<PathBuf> = args.model.iter().chain(&args.proof).cloned().collect();
    Workload::one(
        source,
        args.cert.clone(),
        &args.input,
        &args.question,
        args.json,
        args.limits.start(),
    )
    .with_files(&files, &[])
    .settle_with_k("decode", &|instance, settings| {
        let budget = Budget::new(settings.limits);
        let model = args.model.as_ref().map(|path| read(path, &budget)).transpose();
        // Some solvers write no proof for a formula that has a model.
        let proof = args
            .proof
            .as_ref()
            .filter(|path| args.model.is_none() || path.exists() || *path == "-");
        let outcome = match (model, proof.map(|path| read(path, &budget)).transpose()) {
            (Ok(model), Ok(proof)) => decode(instance, model, proof, settings),
            (Err(error), _) | (_, Err(error)) => {
                let mut outcome = Outcome::asking(instance);
                outcome.refuse(error);
                outcome
            }
        };
        (outcome, ())
    })
}
