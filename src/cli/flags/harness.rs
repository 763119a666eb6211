//! How a program under test is called.

use clap::Args;

use crate::cli::output::console::Failure;
use crate::harness::program::{Program, Protocol};
use crate::model::Limits;
use crate::system::ExternalCommand;

#[derive(Args)]
pub(crate) struct HarnessFlags {
    /// Keep CMD running. It gets each input as a line of JSON, and prints a line of JSON for each
    #[arg(long, requires = "against")]
    stream: bool,
    /// Call CMD at most N times to shrink each failure [default: until it stops getting smaller]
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
