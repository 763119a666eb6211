//! The user's choices, in the one form that all inner code takes. They do not change during a run.

use std::sync::Arc;
use std::time::Duration;

use super::finding::EvidenceKind;
use super::name::EngineName;
use super::reporter::Monitor;
use crate::model::Limits;
use crate::system::ExternalCommand;
use crate::system::cores::Cores;

/// The usual time for the other engines once an answer is proved.
pub(crate) const CROSS_CHECK: Duration = Duration::from_secs(2);

/// [`Options`](crate::Options) says what most fields mean.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) limits: Limits,
    pub(crate) engine: Option<EngineName>,
    pub(crate) require: Vec<EngineName>,
    pub(crate) evidence: Option<EvidenceKind>,
    pub(crate) cross_check: Duration,
    pub(crate) sat_solver: Option<ExternalCommand>,
    /// Whether searches are measured in work, so that the result is the same on every run.
    pub(crate) is_repeatable: bool,
    pub(crate) monitor: Option<Arc<Monitor>>,
    /// Shared by the instances of a batch.
    pub(crate) cores: Arc<Cores>,
}

impl Settings {
    /// The engines that were asked for by name.
    pub(crate) fn insisted(&self) -> impl Iterator<Item = EngineName> {
        self.engine.into_iter().chain(self.require.iter().copied())
    }

    /// For a question that some larger work asks on the side, to which the user's choices do not apply.
    pub(crate) fn on_the_side(&self) -> Self {
        Settings { limits: self.limits, cores: Arc::clone(&self.cores), ..Settings::default() }
    }
}
