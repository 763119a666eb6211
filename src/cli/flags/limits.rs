//! Time and memory.

use std::time::Duration;

use clap::Args;

use super::values;
use crate::cli::limits::watchdog;
use crate::model::Limits;

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitFlags {
    /// Time for one instance
    #[arg(long, value_name = "SECS", default_value = "60", value_parser = values::seconds)]
    timeout: Duration,
    /// Memory, such as 512M
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = values::size)]
    memory: u64,
}

impl LimitFlags {
    /// Holds the process to the limits from now on, and returns them.
    pub(crate) fn start(&self) -> Limits {
        let limits = Limits { timeout: self.timeout, memory: self.memory };
        watchdog::start(limits);
        limits
    }

    /// For a later step of a command that has one instance.
    pub(crate) fn left(&self) -> Limits {
        Limits { timeout: self.timeout.saturating_sub(watchdog::elapsed()), memory: self.memory }
    }
}
