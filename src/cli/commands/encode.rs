//! `kesu encode`.

use crate::cli::flags;
use crate::cli::output::console::{self, Ending, Exit, Failure};
use crate::engines::sat::{self, EncodeError};

#[derive(clap::Args)]
#[command(
    mut_args(flags::only_k("The formula asks whether some word is K-universal")),
    mut_args(flags::machines_in_the_manual),
    after_help = "\
Example:
  kesu encode a.json -k 2 | cadical"
)]
pub(super) struct Args {
    #[command(flatten)]
    file: flags::OneInstance,
    #[command(flatten)]
    question: flags::QuestionFlags,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

pub(super) fn run(args: Args) -> Ending {
    let instance = args.file.read(&args.input, &args.question, args.limits.start())?;
    console::notes(&instance.source, &instance.notes);
    let k = instance.question().k_for("encode").map_err(flags::advice).map_err(Failure::usage)?;
    let mut ending = Ok(Exit::Decided);
    console::data(|out| match sat::encode(&instance, k, args.limits.left(), out) {
        Err(EncodeError::Io(error)) => Err(error),
        other => {
            ending = other.map(|()| Exit::Decided).map_err(Failure::undecided);
            Ok(())
        }
    })?;
    ending
}
