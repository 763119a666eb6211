//! Who solves.

use clap::Args;

use super::values;
use crate::engines::EngineName;
use crate::engines::Settings;
use crate::model::Limits;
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
    #[arg(long, value_name = "CMD", value_parser = values::sat_solver, hide_short_help = true)]
    sat_solver: Option<ExternalCommand>,
}

impl SatFlag {
    pub(crate) fn settings(&self, engine: Option<EngineName>, limits: Limits) -> Settings {
        Settings { limits, engine, sat_solver: self.sat_solver.clone(), ..Settings::default() }
    }
}
