//! The `kesu` command: arguments in, reports and an exit status out.

mod commands;
mod differences;
mod driver;
mod files;
mod flags;
mod invocation;
mod limits;
mod output;
mod reports;
mod workload;

use std::process::ExitCode;

use clap::Parser;

use self::commands::Cli;
pub use self::limits::allocator::Counting;
use self::output::console::{self, Exit};
use crate::model::Visible;
use crate::system::Section;
use crate::system::{ending, interrupt};

/// Runs the command on the process's arguments. This is the binary's entry, not part of the API.
pub fn main() -> ExitCode {
    #[cfg(unix)]
    {
        if crate::system::guardian::serve() {
            return ExitCode::SUCCESS;
        }
        crate::system::descendants::allow_adopting();
    }
    let cli = Cli::try_parse().unwrap_or_else(|error| refuse(&error));
    interrupt::install();
    let outcome = cli.run();
    // The outcome stands from here on, whatever the watchdog sees.
    std::mem::forget(Section::enter());
    let exit: Exit = outcome.unwrap_or_else(|failure| {
        failure.print();
        failure.exit
    });
    ending::stop_programs();
    interrupt::deferred().into_iter().for_each(interrupt::die_of);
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
