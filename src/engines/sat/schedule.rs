//! How varisat restarts and forgets. It cannot change that during a search, so it is chosen beforehand.

use varisat::config::SolverConfigUpdate;

use crate::model::Cnf;

/// A user's formula with this many variables is taken to come from a circuit or a plan. A random or
/// combinatorial one of that size is out of varisat's reach anyway.
const MANY_VARIABLES: usize = 1000;

#[derive(Clone, Copy)]
pub(super) enum Schedule {
    /// Few restarts, which suits small, hard formulas and kesu's own encodings.
    Steady,
    /// Many restarts and a short memory, which suits large, structured formulas.
    Restless,
}

impl Schedule {
    pub(super) fn for_formula(cnf: &Cnf) -> Self {
        if cnf.variables >= MANY_VARIABLES { Schedule::Restless } else { Schedule::Steady }
    }

    /// Intervals are in conflicts. Both keep far fewer clauses than varisat does by default, which measures faster.
    pub(super) fn settings(self) -> SolverConfigUpdate {
        let mut settings = SolverConfigUpdate::new();
        settings.reduce_locals_interval = Some(2000);
        settings.reduce_mids_interval = Some(4000);
        let (restart_interval, activity_decay) = match self {
            Schedule::Steady => (512, 0.95),
            Schedule::Restless => (32, 0.9),
        };
        settings.luby_restart_interval_scale = Some(restart_interval);
        settings.vsids_decay = Some(activity_decay);
        settings
    }
}
