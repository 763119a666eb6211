//! Settings for solving and verifying.

use std::sync::Arc;
use std::time::Duration;

use crate::engines::bounds::Monitor;
use crate::engines::engine::Settings;
use crate::engines::finding::EvidenceKind;
use crate::engines::name::EngineName;
use crate::input::traces::source::Traces;
use crate::model::budget::Limits;
use crate::system::process::ExternalCommand;

/// Settings for [`solve`](crate::solve()), [`verify`](crate::verify()), [`shortest`](crate::shortest()),
/// [`why`](crate::why()), [`suite`](crate::suite()) and [`coverage`](crate::coverage()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Time and memory for the whole call.
    pub limits: Limits,
    /// For all but `verify`: the only engine to use.
    pub engine: Option<EngineName>,
    /// For `verify`: engines that get the whole time limit and must finish.
    pub require: Vec<EngineName>,
    /// For `verify`: which proof of an upper bound to keep. `None` keeps the first one found.
    pub evidence: Option<EvidenceKind>,
    /// For `verify`: time for the other engines once a certified answer exists. The default is 2 seconds.
    pub cross_check: Duration,
    /// A SAT-competition solver in varisat's place. It gets the CNF's path for `{}`, or else as its
    /// last argument, and a path to write its proof to for `{lrat}` or `{drat}`.
    pub sat_solver: Option<ExternalCommand>,
    /// For `shortest` and `suite`: time to look for a better one once there is one. The default is 2 seconds.
    pub improve: Duration,
    /// For `suite`: what starting a run costs, in steps. The default is 1.
    pub reset_cost: u32,
    /// For `suite`: runs that exist already, so that only those to add are planned.
    pub given: Vec<Traces>,
    /// For `coverage`: how many of the missing sequences to list. The default is 20.
    pub missing: usize,
    /// For `coverage`: whether to make a certificate if the traces cover everything.
    pub certify: bool,
    /// For `shortest`: whether a no needs its certificate too.
    pub(crate) proves_no: bool,
    /// Whether a report has its words as strings. The command prints them from their compact form.
    pub(crate) spells_out: bool,
    pub(crate) monitor: Option<Arc<Monitor>>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            limits: Limits::default(),
            engine: None,
            require: Vec::new(),
            evidence: None,
            cross_check: Duration::from_secs(2),
            sat_solver: None,
            improve: Duration::from_secs(2),
            reset_cost: 1,
            given: Vec::new(),
            missing: 20,
            certify: false,
            proves_no: false,
            spells_out: true,
            monitor: None,
        }
    }
}

impl Options {
    /// The part that engines see.
    pub(crate) fn settings(&self) -> Settings {
        Settings {
            limits: self.limits,
            insisted: self.engine.iter().chain(&self.require).copied().collect(),
            evidence: self.evidence,
            sat_solver: self.sat_solver.clone(),
            monitor: self.monitor.clone(),
            warnings: Default::default(),
        }
    }
}
