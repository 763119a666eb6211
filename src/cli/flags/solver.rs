//! Who solves.

use clap::Args;

use super::values;
use crate::engines::EngineName;
use crate::model::Limits;
use crate::solve::Setup;
use crate::system::ExternalCommand;

#[derive(Args)]
pub(crate) struct EngineFlag {
    /// Use only this algorithm. For --forall, choose labels, paths or brute
    #[arg(long, value_name = "NAME", value_parser = values::engine(), hide_short_help = true)]
    pub(crate) engine: Option<EngineName>,
}

#[derive(Args)]
pub(crate) struct SatFlag {
    /// A SAT solver to use in place of the built-in one. {} is the formula's path, and {lrat} or {drat} that of its proof
    #[arg(long, value_name = "CMD", value_parser = values::command, hide_short_help = true)]
    sat_solver: Option<ExternalCommand>,
}

impl SatFlag {
    pub(crate) fn setup(&self, engine: Option<EngineName>, limits: Limits) -> Setup {
        Setup { limits, engine, sat_solver: self.sat_solver.clone(), ..Setup::default() }
    }
}
