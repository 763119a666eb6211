//! What changed lately, so that the search does not undo it at once.

use super::stretch::Change;
use crate::graph::legs::{Junction, Legs, Load};

/// A count of the search's steps.
pub(super) type Time = u64;

/// What has changed rests for at least one step, and at most for so many.
const LONGEST_REST: Time = 3;

#[derive(Clone, Copy, Default)]
struct Moved {
    at: Time,
    rests_until: Time,
}

pub(super) struct History {
    now: Time,
    /// When the stretch last took a new leg from each junction.
    junctions: Vec<Moved>,
    /// When each load last left the stretch.
    loads: Vec<Moved>,
}

impl History {
    pub(super) const BYTES_PER_ENTRY: usize = size_of::<Moved>();

    pub(super) fn new(legs: &Legs) -> Self {
        let junctions = vec![Moved::default(); legs.junction_count()];
        History { now: 1, junctions, loads: vec![Moved::default(); legs.load_count()] }
    }

    pub(super) fn now(&self) -> Time {
        self.now
    }

    pub(super) fn tick(&mut self) {
        self.now += 1;
    }

    pub(super) fn record(&mut self, legs: &Legs, change: &Change, rng: &mut fastrand::Rng) {
        let mut moved =
            || Moved { at: self.now, rests_until: self.now + rng.u64(1..=LONGEST_REST) };
        for &leg in &change.removed {
            self.loads[legs.leg(leg).load.index()] = moved();
        }
        for &leg in &change.added {
            self.junctions[legs.leg(leg).from.index()] = moved();
        }
    }

    /// When the leg at `junction` was put in, or `None` if it must stay for now.
    pub(super) fn of_junction(&self, junction: Junction) -> Option<Time> {
        self.if_rested(self.junctions[junction.index()])
    }

    /// When `load` last left, or `None` if it must stay out for now.
    pub(super) fn of_load(&self, load: Load) -> Option<Time> {
        self.if_rested(self.loads[load.index()])
    }

    fn if_rested(&self, moved: Moved) -> Option<Time> {
        (moved.rests_until < self.now).then_some(moved.at)
    }
}
