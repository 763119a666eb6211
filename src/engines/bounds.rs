//! The best bounds on the maximum that any engine has reached so far.
//!
//! They fill the report when time runs out. They also end a race when one engine's word meets
//! another's bound. Engines only write here, so each one's own answer stays independent.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use super::finding::Proof;
use super::name::EngineName;
use crate::graph::Route;
use crate::model::Switch;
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
    /// Stopped when the race is over.
    pub(crate) over: Arc<Switch>,
    /// For each engine, the bits of its [`Bounds::part_done`].
    done: [AtomicU64; EngineName::COUNT],
}

impl Bounds {
    pub(crate) fn decisive() -> Self {
        Bounds { decisive: true, ..Bounds::default() }
    }

    /// For an engine that knows the size of its whole search: the part that it has done, from 0 to 1.
    pub(crate) fn part_done(&self, engine: EngineName) -> f64 {
        f64::from_bits(self.done[engine as usize].load(Relaxed))
    }

    pub(super) fn set_part_done(&self, engine: EngineName, part: f64) {
        self.done[engine as usize].store(part.to_bits(), Relaxed);
    }

    pub(crate) fn is_decisive(&self) -> bool {
        self.decisive
    }

    pub(crate) fn best(&self) -> MutexGuard<'_, Best> {
        lock(&self.best)
    }
}
