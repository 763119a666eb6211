//! The legs that are meant to hold one arch, and how often they hold each letter.
//!
//! Each letter has a weight, which grows while it is missing. That pushes the search away from
//! stretches that always lack the same letters.

use super::terrain::{Kind, Terrain};
use crate::graph::legs::{Junction, LegId, Load, START};
use crate::model::Letter;

/// A letter's weight, or a sum or difference of such.
pub(super) type Weight = i64;

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) weight: Weight,
    /// The legs of the stretch that hold the letter.
    pub(super) count: u32,
    /// The exclusive or of the junctions that those legs leave. If there is one leg, that is its junction.
    junctions: u32,
}

impl Tally {
    /// Where the only leg that holds the letter begins.
    pub(super) fn sole_holder(self) -> Option<Junction> {
        (self.count == 1).then_some(Junction(self.junctions))
    }

    /// The letter's weight if it would be missing without the leg at `junction`, and otherwise 0.
    #[inline]
    pub(super) fn at_stake_at(self, junction: Junction) -> Weight {
        let is_held_only_there = (self.count == 1) & (self.junctions == junction.0);
        self.weight * Weight::from((self.count == 0) | is_held_only_there)
    }
}

/// A stretch's part at one junction.
#[derive(Clone, Copy, Default)]
struct Stage {
    leg: Option<LegId>,
    /// The weight of the letters that no other leg holds.
    loss: Weight,
}

/// Legs to take out, and legs to put in their place.
#[derive(Clone, Default)]
pub(super) struct Change {
    pub(super) removed: Vec<LegId>,
    pub(super) added: Vec<LegId>,
    /// The weight of the letters that it gains, less that of those that it loses.
    pub(super) gain: Weight,
}

pub(super) struct Stretch<'a> {
    terrain: &'a Terrain<'a>,
    start: Junction,
    tallies: Vec<Tally>,
    stages: Vec<Stage>,
    /// For each kind of bundle, the junctions at which the stretch takes one.
    of_kind: Vec<Vec<Junction>>,
    /// The letters whose count is 0, and for each of them its place in that list.
    missing: Vec<Letter>,
    place_in_missing: Vec<u32>,
}

impl<'a> Stretch<'a> {
    pub(super) const BYTES_PER_LETTER: usize = size_of::<Tally>() + 2 * size_of::<u32>();
    pub(super) const BYTES_PER_JUNCTION: usize = size_of::<Stage>() + size_of::<Junction>();

    pub(super) fn new(terrain: &'a Terrain, letter_count: usize) -> Self {
        Stretch {
            terrain,
            start: START,
            tallies: vec![Tally::default(); letter_count],
            stages: vec![Stage::default(); terrain.legs.junction_count()],
            of_kind: vec![Vec::new(); terrain.kind_count],
            missing: Vec::new(),
            place_in_missing: vec![0; letter_count],
        }
    }

    /// Becomes the stretch of no legs at `start`, which lacks all of `sigma` but the letters `given`.
    pub(super) fn reset(&mut self, start: Junction, sigma: &[Letter], given: &[Letter]) {
        for leg in self.legs().collect::<Vec<_>>() {
            self.stages[self.terrain.legs.leg(leg).from.index()] = Stage::default();
            if let Some(bundle) = self.terrain.bundle(leg) {
                self.of_kind[bundle.kind.index()].clear();
            }
        }
        self.start = start;
        for letter in sigma {
            self.tallies[letter.index()] = Tally { weight: 1, count: 0, junctions: 0 };
        }
        // With a count of 2 to begin with, a letter is never missing and never has a sole holder.
        given.iter().for_each(|letter| self.tallies[letter.index()].count = 2);
        self.missing.clear();
        for &letter in sigma {
            if self.tally(letter).count == 0 {
                self.note_missing(letter);
            }
        }
    }

    pub(super) fn start(&self) -> Junction {
        self.start
    }

    pub(super) fn end(&self) -> Junction {
        self.legs().last().map_or(self.start, |leg| self.terrain.legs.leg(leg).to)
    }

    pub(super) fn legs(&self) -> impl Iterator<Item = LegId> {
        let next = |&leg: &LegId| self.leg_at(self.terrain.legs.leg(leg).to);
        std::iter::successors(self.leg_at(self.start), next)
    }

    pub(super) fn leg_at(&self, junction: Junction) -> Option<LegId> {
        self.stages[junction.index()].leg
    }

    /// The weight of the letters that only the leg at `junction` holds.
    pub(super) fn loss(&self, junction: Junction) -> Weight {
        self.stages[junction.index()].loss
    }

    pub(super) fn junctions_of(&self, kind: Kind) -> &[Junction] {
        &self.of_kind[kind.index()]
    }

    pub(super) fn tally(&self, letter: Letter) -> Tally {
        self.tallies[letter.index()]
    }

    pub(super) fn missing(&self) -> &[Letter] {
        &self.missing
    }

    /// The weight of the missing letters that `load` holds.
    pub(super) fn gain(&self, load: Load) -> Weight {
        let tallies = self.terrain.legs.letters(load).iter().map(|&letter| self.tally(letter));
        tallies.filter(|tally| tally.count == 0).map(|tally| tally.weight).sum()
    }

    /// No leg holds a missing letter, so this changes no loss.
    pub(super) fn weigh_missing_more(&mut self) {
        self.missing.iter().for_each(|letter| self.tallies[letter.index()].weight += 1);
    }

    /// The exact gain of taking out `removed` and putting in `added`. The stretch is left as it was.
    pub(super) fn try_out(&mut self, removed: &[LegId], added: &[LegId]) -> Weight {
        let legs = self.terrain.legs;
        let (leaving, coming) = (removed.iter(), added.iter());
        let leaving = leaving.flat_map(|&leg| legs.read_by(leg));
        let coming = coming.flat_map(|&leg| legs.read_by(leg));
        let mut gain = 0;
        for letter in coming.clone() {
            let tally = &mut self.tallies[letter.index()];
            gain += if tally.count == 0 { tally.weight } else { 0 };
            tally.count += 1;
        }
        for letter in leaving.clone() {
            let tally = &mut self.tallies[letter.index()];
            tally.count -= 1;
            gain -= if tally.count == 0 { tally.weight } else { 0 };
        }
        leaving.for_each(|letter| self.tallies[letter.index()].count += 1);
        coming.for_each(|letter| self.tallies[letter.index()].count -= 1);
        gain
    }

    /// Puts in a leg that leaves a junction where the stretch has none.
    pub(super) fn add(&mut self, leg: LegId) {
        if let Some(bundle) = self.terrain.bundle(leg) {
            self.of_kind[bundle.kind.index()].push(self.terrain.legs.leg(leg).from);
        }
        self.count_in(leg);
    }

    pub(super) fn remove(&mut self, leg: LegId) {
        if let Some(bundle) = self.terrain.bundle(leg) {
            let from = self.terrain.legs.leg(leg).from;
            self.of_kind[bundle.kind.index()].retain(|&junction| junction != from);
        }
        self.count_out(leg);
    }

    pub(super) fn apply(&mut self, change: &Change) {
        let legs = self.terrain.legs;
        if let (&[old], &[new]) = (&change.removed[..], &change.added[..])
            && legs.leg(old).to == legs.leg(new).to
        {
            // The two are of one bundle, so the lists by kind stay as they are.
            self.count_out(old);
            return self.count_in(new);
        }
        change.removed.iter().for_each(|&leg| self.remove(leg));
        change.added.iter().for_each(|&leg| self.add(leg));
    }

    fn count_in(&mut self, leg: LegId) {
        let (legs, mut loss) = (self.terrain.legs, 0);
        let from = legs.leg(leg).from;
        debug_assert!(self.leg_at(from).is_none());
        for &letter in legs.read_by(leg) {
            let before = self.tally(letter);
            if before.count == 0 {
                loss += before.weight;
                self.note_held(letter);
            } else if let Some(holder) = before.sole_holder() {
                self.stages[holder.index()].loss -= before.weight;
            }
            let tally = &mut self.tallies[letter.index()];
            tally.count += 1;
            tally.junctions ^= from.0;
        }
        self.stages[from.index()] = Stage { leg: Some(leg), loss };
    }

    fn count_out(&mut self, leg: LegId) {
        let legs = self.terrain.legs;
        let from = legs.leg(leg).from;
        debug_assert_eq!(self.leg_at(from), Some(leg));
        for &letter in legs.read_by(leg) {
            let tally = &mut self.tallies[letter.index()];
            tally.count -= 1;
            tally.junctions ^= from.0;
            let after = *tally;
            if after.count == 0 {
                self.note_missing(letter);
            } else if let Some(holder) = after.sole_holder() {
                self.stages[holder.index()].loss += after.weight;
            }
        }
        self.stages[from.index()] = Stage::default();
    }

    fn note_missing(&mut self, letter: Letter) {
        self.place_in_missing[letter.index()] = self.missing.len() as u32;
        self.missing.push(letter);
    }

    fn note_held(&mut self, letter: Letter) {
        let place = self.place_in_missing[letter.index()];
        self.missing.swap_remove(place as usize);
        if let Some(moved) = self.missing.get(place as usize) {
            self.place_in_missing[moved.index()] = place;
        }
    }
}
