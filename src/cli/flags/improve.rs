//! How long to look for a better result.

use std::time::Duration;

use clap::Args;

use super::values;
use crate::solve::options::{IMPROVE, Setup};

#[derive(Args)]
pub(crate) struct ImproveFlag {
    /// Time to look for a shorter result [default: a fixed amount of work, for the same result each time]
    #[arg(long, value_name = "SECS", value_parser = values::seconds)]
    improve: Option<Duration>,
}

impl ImproveFlag {
    pub(crate) fn time(&self) -> Duration {
        self.improve.unwrap_or(IMPROVE)
    }

    pub(crate) fn setup(&self, setup: Setup) -> Setup {
        Setup { is_repeatable: self.improve.is_none(), ..setup }
    }
}
