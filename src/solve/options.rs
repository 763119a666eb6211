//! The public [`Options`], and the [`Setup`] that every operation takes beside settings of its own.

use std::sync::Arc;
use std::time::Duration;

use crate::engines::{EngineName, EvidenceKind, Monitor, Settings};
use crate::model::Limits;
use crate::model::script::Refuses;
use crate::system::ExternalCommand;
use crate::testing::traces::Traces;

pub(crate) const CROSS_CHECK: Duration = Duration::from_secs(2);
pub(crate) const IMPROVE: Duration = Duration::from_secs(2);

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
    /// Whether `improve` is measured in work and not by the clock, so that the same call gives the same result.
    /// With `None`, the default, that is so unless you change `improve`.
    pub repeatable: Option<bool>,
    /// For `suite`: what starting a run costs, in steps. The default is 1.
    pub reset_cost: u32,
    /// For `suite`: runs that exist already, so that only those to add are planned.
    pub given: Vec<Traces>,
    /// For `suite`: runs to begin the suite with, in their order, as far as the model still allows them.
    pub keep: Vec<Traces>,
    /// For `suite`: on which visits its scripts list the events that must be refused. The default is all.
    pub refuses: Refuses,
    /// For `coverage`: how many of the missing sequences to list. The default is 20.
    pub missing: usize,
    /// For `coverage`: whether to make a certificate if the traces cover everything.
    pub certify: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            limits: Limits::default(),
            engine: None,
            require: Vec::new(),
            evidence: None,
            cross_check: CROSS_CHECK,
            sat_solver: None,
            improve: IMPROVE,
            repeatable: None,
            reset_cost: 1,
            given: Vec::new(),
            keep: Vec::new(),
            refuses: Refuses::default(),
            missing: 20,
            certify: false,
        }
    }
}

/// What all operations that run engines have in common.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setup {
    pub(crate) limits: Limits,
    /// The only engine to use. A cross-check pays no heed to it.
    pub(crate) engine: Option<EngineName>,
    pub(crate) sat_solver: Option<ExternalCommand>,
    pub(crate) monitor: Option<Arc<Monitor>>,
    /// Whether searches are measured in work, so that the result is the same on every run.
    pub(crate) is_repeatable: bool,
}

impl Options {
    /// The setup for an operation that goes on to improve its result.
    pub(crate) fn setup_for_improving(&self) -> Setup {
        Setup { is_repeatable: self.repeatable.unwrap_or(self.improve == IMPROVE), ..self.setup() }
    }

    pub(crate) fn setup(&self) -> Setup {
        let (limits, engine) = (self.limits, self.engine);
        Setup {
            limits,
            engine,
            sat_solver: self.sat_solver.clone(),
            monitor: None,
            is_repeatable: false,
        }
    }
}

impl Setup {
    /// The part that engines see.
    pub(crate) fn settings(&self) -> Settings {
        let Setup { limits, engine, sat_solver, monitor, is_repeatable } = self.clone();
        let insisted = Vec::from_iter(engine);
        Settings { limits, insisted, sat_solver, monitor, is_repeatable, ..Settings::default() }
    }
}
