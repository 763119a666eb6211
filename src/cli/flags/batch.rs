//! Which instances, and how they are shared out and reported.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{ArgGroup, Args};

use crate::batch::Shard;

#[derive(Args)]
#[command(group(ArgGroup::new("source").required(true).args(["instances", "regex"])))]
pub(crate) struct Instances {
    /// Files, folders, or - for standard input
    #[arg(value_name = "INSTANCE")]
    pub(crate) instances: Vec<PathBuf>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Batches")]
pub(crate) struct BatchFlags {
    /// Print JSON, one object a line
    #[arg(long, help_heading = None)]
    pub(crate) json: bool,
    /// Instances to work on at once [default: the number of cores]. With `suite --against`, tests to run at once [default: 1]
    #[arg(long, value_name = "N", hide_short_help = true)]
    pub(crate) jobs: Option<NonZeroUsize>,
    /// Take every Nth instance, starting with the Ith, to share the work among N machines
    #[arg(long, value_name = "I/N", hide_short_help = true)]
    pub(crate) shard: Option<Shard>,
    /// Write a JUnit XML report
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub(crate) junit: Option<PathBuf>,
}

impl BatchFlags {
    /// As many as were asked for, or else as there are cores.
    pub(crate) fn threads(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}
