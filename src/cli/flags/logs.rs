//! How logs of traces are read.

use std::path::PathBuf;

use clap::Args;

use crate::testing::traces::Traces;

#[derive(Args)]
#[command(next_help_heading = "Logs")]
pub(crate) struct LogFlags {
    /// The column that says which case, or run, a row belongs to
    #[arg(long, value_name = "COLUMN", hide_short_help = true)]
    case: Option<String>,
    /// The column with the events
    #[arg(long, value_name = "COLUMN", hide_short_help = true)]
    event: Option<String>,
    /// The column by which the events of a case are sorted
    #[arg(long, value_name = "COLUMN", hide_short_help = true)]
    time: Option<String>,
    /// Take the rows in the file's order, and ignore their times
    #[arg(long, conflicts_with = "time", hide_short_help = true)]
    file_order: bool,
    /// Count only rows with this lifecycle value, or `all` [default: complete, if the log has any]
    #[arg(long, value_name = "VALUE", hide_short_help = true)]
    lifecycle: Option<String>,
    /// Pass over events that no edge of the model has
    #[arg(long, hide_short_help = true)]
    skip_unknown: bool,
}

impl LogFlags {
    pub(crate) fn traces(&self, paths: &[PathBuf]) -> Vec<Traces> {
        let traces = |path| {
            let mut traces = Traces::from_path(path);
            (traces.case, traces.event) = (self.case.clone(), self.event.clone());
            (traces.time, traces.file_order) = (self.time.clone(), self.file_order);
            (traces.lifecycle, traces.skip_unknown) = (self.lifecycle.clone(), self.skip_unknown);
            traces
        };
        paths.iter().map(traces).collect()
    }
}
