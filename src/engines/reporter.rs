//! What work has to tell the user while it runs, whether or not it finishes.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use itertools::Itertools;

use crate::model::{Exhausted, Index, Switch, Warning};
use crate::system::ending::lock;

/// What is known so far of the instance in hand.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Known {
    /// For a progress line: bounds on whatever is being sought.
    pub(crate) sought: Option<(u64, Option<u64>)>,
    /// Or which of how many tests is being run.
    pub(crate) test: Option<(usize, usize)>,
    /// For a report if the work is cut off: the size of Σ, and bounds on the index.
    pub(crate) letters: Option<usize>,
    pub(crate) index: Option<(u64, Index)>,
    /// Whether an answer is of no use without its certificate.
    pub(crate) needs_proof: bool,
}

/// Shows other threads what is [`Known`], and lets them stop the engines.
#[derive(Debug, Default)]
pub(crate) struct Monitor {
    known: Mutex<Known>,
    pub(crate) engines: Arc<Switch>,
    /// Tells a warning about an instance at once, and `told` is the one that it has been given.
    pub(crate) tell: Option<fn(&str, &[String])>,
    pub(crate) told: OnceLock<String>,
}

impl Monitor {
    pub(crate) fn telling(tell: fn(&str, &[String])) -> Self {
        Monitor { tell: Some(tell), ..Monitor::default() }
    }

    /// Allocate nothing while holding it.
    pub(crate) fn known(&self) -> MutexGuard<'_, Known> {
        lock(&self.known)
    }
}

#[derive(Default)]
pub(crate) struct Reporter {
    monitor: Option<Arc<Monitor>>,
    is_cut: AtomicBool,
    has_solver_failed: AtomicBool,
    warnings: Mutex<Vec<Warning>>,
}

impl Reporter {
    pub(crate) fn new(monitor: Option<&Arc<Monitor>>) -> Self {
        Reporter { monitor: monitor.cloned(), ..Reporter::default() }
    }

    /// Shows on the progress line that what is sought lies between these.
    pub(crate) fn show_progress(&self, lower: u64, upper: impl Into<Option<u64>>) {
        let sought = Some((lower, upper.into()));
        self.monitor.iter().for_each(|monitor| monitor.known().sought = sought);
    }

    /// Records that the index lies between these, as well as between any earlier bounds.
    pub(crate) fn narrow_index(&self, (lower, upper): (u64, Index)) {
        let Some(mut known) = self.monitor.as_ref().map(|monitor| monitor.known()) else { return };
        let (old_lower, old_upper) = known.index.unwrap_or((0, Index::Unbounded));
        let upper = match (old_upper, upper) {
            (Index::Finite(old), Index::Finite(new)) => Index::Finite(old.min(new)),
            (kept, Index::Unbounded) | (_, kept) => kept,
        };
        known.index = Some((lower.max(old_lower), upper));
    }

    /// Records how some work ended. A limit of time or memory makes the result depend on the machine.
    pub(crate) fn heed(&self, ended: Result<(), Exhausted>) {
        let is_cut = matches!(ended, Err(Exhausted::Time | Exhausted::Memory { .. }));
        self.is_cut.fetch_or(is_cut, Relaxed);
    }

    pub(crate) fn is_cut(&self) -> bool {
        self.is_cut.load(Relaxed)
    }

    pub(crate) fn warn(&self, warning: Warning) {
        lock(&self.warnings).push(warning);
    }

    /// Records that the user's SAT solver gives no answers for `instance`, so that it is not asked again.
    pub(crate) fn fail_solver(&self, instance: &str, warning: Warning) {
        if self.has_solver_failed.swap(true, Relaxed) {
            return;
        }
        if let Some(monitor) = &self.monitor
            && let Some(tell) = monitor.tell
            && monitor.told.set(warning.to_string()).is_ok()
        {
            tell(instance, &[warning.to_string()]);
        }
        self.warn(warning);
    }

    pub(crate) fn has_solver_failed(&self) -> bool {
        self.has_solver_failed.load(Relaxed)
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        lock(&self.warnings).iter().map(Warning::to_string).unique().collect()
    }
}
