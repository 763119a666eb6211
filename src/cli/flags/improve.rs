//! How long to look for a better result.

use std::time::Duration;

use clap::Args;

use super::values;
use crate::engines::Settings;
use crate::shortest::word::IMPROVE;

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

    pub(crate) fn settings(&self, settings: Settings) -> Settings {
        Settings { is_repeatable: self.improve.is_none(), ..settings }
    }
}
