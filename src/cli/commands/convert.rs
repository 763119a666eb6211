//! `kesu convert`.

use crate::cli::flags;
use crate::cli::limits::last_words::conclude_with;
use crate::cli::output::console::{self, Ending};
use crate::input::formats::json::Reader;

#[derive(clap::Args)]
#[command(after_long_help = "\
Example:
  kesu convert homework.jff > homework.json")]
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
    conclude_with(instance.nfa_json_writer(Reader::Kesu)?)
}
