//! How logs of traces are read.

use std::path::PathBuf;

use clap::Args;

use crate::input::Traces;

#[derive(Args)]
#[command(next_help_heading = "Logs")]
pub(crate) struct LogFlags {
    /// The column of a CSV log that tells the cases apart
    #[arg(long, value_name = "COLUMN", hide_short_help = true)]
    case: Option<String>,
    /// The column of a CSV log with the events
    #[arg(long, value_name = "COLUMN", hide_short_help = true)]
    event: Option<String>,
}

impl LogFlags {
    pub(crate) fn traces(&self, paths: &[PathBuf]) -> Vec<Traces> {
        let traces = |path| {
            let mut traces = Traces::from_path(path);
            (traces.case, traces.event) = (self.case.clone(), self.event.clone());
            traces
        };
        paths.iter().map(traces).collect()
    }
}
