//! The `kesu` command: arguments in, reports and an exit status out.

mod args;
mod batch;
pub(crate) mod commands;
pub(crate) mod flags;
mod ledger;
mod limits;
pub(crate) mod output;
mod planning;
mod tools;

use std::process::ExitCode;

use clap::Parser;

use self::args::{Cli, Command};
use self::commands::{check, difftest, draw};
pub use self::limits::allocator::Counting;
use self::limits::watchdog;
use self::output::console;
use self::output::console::{Exit, Failure};
use crate::model::names::Visible;
use crate::system::ending::Section;
use crate::system::interrupt;

/// Runs the command on the process's arguments. This is the binary's entry, not part of the API.
pub fn main() -> ExitCode {
    let command = Cli::try_parse().unwrap_or_else(|error| refuse(&error)).command;
    interrupt::install();
    command.limits().into_iter().for_each(watchdog::start);
    let outcome = match command {
        Command::Verify(args) => batch::verify(args),
        Command::Solve(args) => batch::solve(args),
        Command::Shortest(args) => batch::shortest(args),
        Command::Why(args) => batch::why(args),
        Command::Suite(args) => planning::suite(args),
        Command::Coverage(args) => planning::coverage(&args),
        Command::Check(args) => check::run(&args),
        Command::Arches(args) => tools::arches(&args),
        Command::Encode(args) => tools::encode(&args),
        Command::Reduce(args) => tools::reduce(&args),
        Command::Convert(args) => tools::convert(&args),
        Command::Draw(args) => draw::run(&args),
        Command::Difftest(args) => difftest::run(args),
        Command::Completions { shell } => tools::completions(shell),
    };
    // The outcome stands from here on, whatever the watchdog sees.
    std::mem::forget(Section::enter());
    let exit: Exit = outcome.unwrap_or_else(|Failure { exit, message }| {
        console::error(Visible(&message));
        exit
    });
    ExitCode::from(exit as u8)
}

/// Prints a usage error, or the help. clap echoes arguments as they are, so it gets them again with
/// control characters spelled out, and that error is the one shown.
fn refuse(error: &clap::Error) -> ! {
    let visible = |text: &str| Visible(text).to_string();
    match Cli::try_parse_from(std::env::args_os().map(|arg| visible(&arg.to_string_lossy()))) {
        Err(harmless) => harmless.exit(),
        Ok(_) => error.to_string().lines().for_each(|line| console::aside(Visible(line))),
    }
    std::process::exit(Exit::BadInput as i32)
}
