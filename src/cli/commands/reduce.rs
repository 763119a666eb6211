//! `kesu reduce`.

use std::path::PathBuf;

use crate::cli::flags;
use crate::cli::limits::last_words::conclude_with;
use crate::cli::output::console::{self, Ending};
use crate::input::formats::json::Reader;
use crate::input::{Format, ReadOptions};
use crate::model::{DoubtName, Instance};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Reduction {
    Regex,
    Nfa,
}

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  kesu reduce formula.cnf --to nfa > formula.json")]
pub(super) struct Args {
    /// A DIMACS file, or - for standard input
    #[arg(value_name = "FORMULA.cnf")]
    formula: PathBuf,
    /// The kind of instance
    #[arg(long, default_value = "regex")]
    to: Reduction,
    /// Accept kesu's reading despite these doubts; the error for a doubt gives its name
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    allow: Vec<DoubtName>,
    /// Treat any warning as bad input: exit status 2
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

pub(super) fn run(args: Args) -> Ending {
    let (format, limits) = (Some(Format::Dimacs), args.limits.start());
    let formula = Instance::from_path(
        args.formula,
        &ReadOptions { format, limits, allow: args.allow, ..Default::default() },
    )?;
    let formula = flags::heed(formula, args.deny_warnings)?;
    console::assumed(&formula.source, formula.assumed());
    match args.to {
        Reduction::Regex => {
            let text = formula.to_reduction_json()?;
            conclude_with(|out| out.write_all(text.as_bytes()))
        }
        Reduction::Nfa => conclude_with(formula.nfa_json_writer(Reader::Kesu)?),
    }
}
