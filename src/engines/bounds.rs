//! The best bounds on the maximum that any engine has reached so far.
//!
//! They fill the report when time runs out. They also end a race when one engine's word meets
//! another's bound. Engines only write here, so each one's own answer stays independent.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard};

use super::finding::Proof;
use super::name::EngineName;
use crate::graph::Route;
use crate::model::Index;
use crate::system::ending::lock;

#[derive(Default)]
pub(crate) struct Best {
    pub(crate) route: Option<Route>,
    pub(crate) upper: Option<u64>,
    /// Who gave the route, and who the bound that counts.
    pub(crate) givers: [Option<EngineName>; 2],
    pub(super) proof: Option<(u64, Proof)>,
}

#[derive(Default)]
pub(crate) struct Bounds {
    best: Mutex<Best>,
    /// Whether bounds that meet end the race.
    pub(super) decisive: bool,
    /// Set when the race is over.
    pub(crate) over: Arc<AtomicBool>,
}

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

/// Shows other threads what is [`Known`].
#[derive(Debug, Default)]
pub(crate) struct Monitor(Mutex<Known>);

impl Monitor {
    /// Allocate nothing while holding it.
    pub(crate) fn known(&self) -> MutexGuard<'_, Known> {
        lock(&self.0)
    }
}

impl Bounds {
    pub(crate) fn decisive() -> Self {
        Bounds { decisive: true, ..Bounds::default() }
    }

    pub(crate) fn best(&self) -> MutexGuard<'_, Best> {
        lock(&self.best)
    }
}
