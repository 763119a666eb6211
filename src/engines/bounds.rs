//! The best bounds on the maximum that any engine has reached so far.
//!
//! They fill the report when time runs out. They also end a race when one engine's word meets
//! another's bound. Engines only write here, so each one's own answer stays independent.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::finding::Proof;
use super::name::EngineName;
use crate::graph::route::Route;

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

/// The bounds on the instance in hand, for a progress line.
#[derive(Debug, Default)]
pub(crate) struct Monitor(pub(crate) Mutex<Option<(u64, Option<u64>)>>);

impl Bounds {
    pub(crate) fn decisive() -> Self {
        Bounds { decisive: true, ..Bounds::default() }
    }

    pub(crate) fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
