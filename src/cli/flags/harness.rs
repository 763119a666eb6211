//! How a program under test is called.

use clap::Args;

use crate::cli::output::console::Failure;
use crate::harness::program::{Program, Protocol};
use crate::model::Limits;
use crate::system::ExternalCommand;

#[derive(Args)]
pub(crate) struct HarnessFlags {
    /// Start CMD only once (N times with --jobs N), with no path. For each call it reads a line of JSON, and prints one
    #[arg(long, requires = "against")]
    stream: bool,
    /// Spend at most N calls on shrinking each failure, beside one repeat of it [default: until calls no longer gain]
    #[arg(long, value_name = "N", hide_short_help = true)]
    pub(crate) shrink: Option<usize>,
}

impl HarnessFlags {
    /// The program of `--against`, if that is given.
    pub(crate) fn program(
        &self,
        against: Option<&ExternalCommand>,
        protocol: Protocol,
        limits: Limits,
    ) -> Result<Option<Program>, Failure> {
        if self.stream && against.is_some_and(|command| command.mentions("{}")) {
            return Err(Failure::usage(
                "with --stream the program reads standard input and gets no path; leave out `{}`",
            ));
        }
        Ok(against.map(|command| Program::new(command.clone(), protocol, limits, self.stream)))
    }
}
