//! The best bounds on the maximum that any engine has reached so far.
//!
//! They fill the report when time runs out. They also end a race when one engine's word meets
//! another's bound. Engines only write here, so each one's own answer stays independent.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::engine::{Proof, Reach, Task};
use super::route::Route;

#[derive(Default)]
pub(super) struct Best {
    pub(super) route: Option<Route>,
    pub(super) upper: Option<u64>,
    proof: Option<(u64, Proof)>,
}

#[derive(Default)]
pub(crate) struct Bounds {
    best: Mutex<Best>,
    /// Whether bounds that meet end the race.
    decisive: bool,
    /// Set when the race is over.
    pub(super) over: Arc<AtomicBool>,
}

/// The bounds on the instance in hand, for a progress line.
#[derive(Debug, Default)]
pub(crate) struct Monitor(pub(crate) Mutex<Option<(u64, Option<u64>)>>);

impl Bounds {
    pub(crate) fn decisive() -> Self {
        Bounds { decisive: true, ..Bounds::default() }
    }

    pub(super) fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Task<'_> {
    pub(super) fn found_route(&self, route: &Route) {
        let mut best = self.bounds.best();
        if best.route.as_ref().is_none_or(|known| known.arches < route.arches) {
            best.route = Some(route.clone());
            self.announce(&best);
        }
    }

    /// Records that no word has more than `upper` arches. `prove` is called only for a new best.
    pub(super) fn found_bound(&self, upper: u64, prove: impl FnOnce() -> Option<Proof>) {
        let mut best = self.bounds.best();
        best.upper = Some(best.upper.map_or(upper, |known| known.min(upper)));
        if self.prove && best.proof.as_ref().is_none_or(|(known, _)| upper < *known) {
            best.proof = prove().map(|proof| (upper, proof)).or(best.proof.take());
        }
        self.announce(&best);
    }

    fn announce(&self, best: &Best) {
        if let Some(Ok(mut shown)) = self.options.monitor.as_ref().map(|monitor| monitor.0.lock()) {
            *shown = Some((best.route.as_ref().map_or(0, |route| route.arches), best.upper));
        }
        if self.meet(best) {
            self.bounds.over.store(true, Relaxed);
        }
    }

    fn meet(&self, best: &Best) -> bool {
        let upper = if self.prove { best.proof.as_ref().map(|proof| proof.0) } else { best.upper };
        let settles = |route: &Route| self.is_settled(route.arches, upper.unwrap_or(u64::MAX));
        self.bounds.decisive && best.route.as_ref().is_some_and(settles)
    }

    /// The answer that the bounds give together, if they do.
    pub(super) fn combined(&self) -> Option<Reach> {
        let mut best = self.bounds.best();
        let route = best.route.clone().filter(|_| self.meet(&best))?;
        Some(Reach { route, proof: best.proof.take().map(|proof| proof.1) })
    }
}
