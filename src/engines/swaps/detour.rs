//! The best detour that holds a given letter: a way that leaves the stretch at one junction, and
//! comes back at a later one or ends by itself.
//!
//! One pass forwards and one backwards rate the detours through every leg at once, so a leg's worth
//! must not depend on the rest of its way. It is the weight of the letters that it *saves*: those
//! whose sole holder lies at the same height, and so must go if the leg is taken. Missing letters
//! count only on the one leg that holds the given letter, or a long way would gain them many times
//! over. That is an estimate, so the best few detours are then tried out exactly.
//!
//! A detour costs a pass over the graph, so a tight cover with no parallel legs can be out of reach.
//! An example is a cover written as "take or skip each set in turn, and count".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::history::History;
use super::stretch::{Change, Stretch, Weight};
use super::terrain::Terrain;
use crate::graph::legs::{Junction, LegId};
use crate::model::Letter;

/// At least so many detours are tried out exactly, and more until that has cost as much as the passes.
const LEAST_TRIED: usize = 6;

/// The letter that the step before gained counts so many times, lest this step undo that one.
const PROTECTION: Weight = 64;

/// The best way between the stretch and one junction, in one direction.
#[derive(Clone, Copy, Default)]
struct Way {
    /// The worth of the whole path that it gives, up to the junction or from there on.
    worth: Weight,
    /// Its leg at this junction. There is none on the stretch, or where all ways end.
    leg: Option<LegId>,
}

#[derive(Clone, Copy, Default)]
struct Visit {
    inward: Way,
    onward: Way,
    is_on_stretch: bool,
    is_reached: bool,
}

/// A letter that one leg of the stretch alone holds: the heights that this leg passes, and what losing it costs.
#[derive(Clone, Copy, Default)]
struct Stake {
    top: usize,
    bottom: usize,
    weight: Weight,
}

/// What a detour must do.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) letter: Letter,
    /// The letter that the step before gained.
    pub(super) protected: Option<Letter>,
    /// It must not lead to a junction with less room than this.
    pub(super) least_room: usize,
}

pub(super) struct Detourer<'a> {
    terrain: &'a Terrain<'a>,
    visits: Vec<Visit>,
    /// For each letter. The weight is 0 for one that has no sole holder.
    stakes: Vec<Stake>,
    /// The junctions whose visits must be cleared afterwards.
    region: Vec<Junction>,
    /// The legs that a detour can take, by source, each with its worth.
    rated: Vec<(LegId, Weight)>,
    /// For each load, whether it holds the letter and is not resting.
    is_wanted: Vec<bool>,
    /// The work since this was last taken.
    pub(super) work: usize,
}

impl<'a> Detourer<'a> {
    pub(super) const BYTES_PER_LETTER: usize = size_of::<Stake>();
    pub(super) const BYTES_PER_JUNCTION: usize = size_of::<Visit>() + size_of::<Junction>();
    pub(super) const BYTES_PER_LEG: usize = 2 * size_of::<(LegId, Weight)>();

    pub(super) fn new(terrain: &'a Terrain, letter_count: usize) -> Self {
        let visits = vec![Visit::default(); terrain.legs.junction_count()];
        let is_wanted = vec![false; terrain.legs.load_count()];
        let stakes = vec![Stake::default(); letter_count];
        Detourer {
            terrain,
            visits,
            stakes,
            region: Vec::new(),
            rated: Vec::new(),
            is_wanted,
            work: 0,
        }
    }

    pub(super) fn find(
        &mut self,
        demand: Demand,
        stretch: &mut Stretch,
        history: &History,
        rng: &mut fastrand::Rng,
    ) -> Option<Change> {
        let legs = self.terrain.legs;
        self.mark_stretch(demand, stretch);
        self.pass_forwards(demand, stretch, rng);
        self.pass_backwards(rng);

        let (mut best, work_of_passes): (Option<Change>, _) = (None, self.work);
        for (tried, leg) in self.rank(demand.letter, stretch, history, rng).enumerate() {
            if tried >= LEAST_TRIED && self.work > 2 * work_of_passes {
                break;
            }
            let mut change = self.through(leg, stretch);
            change.gain = stretch.try_out(&change.removed, &change.added);
            let touched = change.removed.iter().chain(&change.added);
            self.work += 64 + touched.map(|&it| 8 + 4 * legs.read_by(it).len()).sum::<usize>();
            if best.as_ref().is_none_or(|known| known.gain < change.gain)
                && !loses(&change, demand.protected, stretch, self.terrain)
            {
                best = Some(change);
            }
        }
        self.region.drain(..).for_each(|junction| self.visits[junction.index()] = Visit::default());
        for letter in stretch.legs().flat_map(|leg| legs.read_by(leg)) {
            self.stakes[letter.index()].weight = 0;
        }
        best
    }

    /// Notes what is at stake, and gives each junction of the stretch the worth before it and after it.
    fn mark_stretch(&mut self, demand: Demand, stretch: &Stretch) {
        let (terrain, legs) = (self.terrain, self.terrain.legs);
        let mut worth_before = vec![(stretch.start(), 0)];
        let mut total = 0;
        for id in stretch.legs() {
            let leg = legs.leg(id);
            let (top, bottom) = (terrain.height(leg.from), terrain.height(leg.to));
            for &letter in legs.read_by(id).iter().filter(|&&it| stretch.tally(it).count == 1) {
                let factor = if Some(letter) == demand.protected { PROTECTION } else { 1 };
                let weight = factor * stretch.tally(letter).weight;
                self.stakes[letter.index()] = Stake { top, bottom, weight };
                total += weight;
            }
            worth_before.push((leg.to, total));
            self.work += 16 + 4 * legs.read_by(id).len();
        }
        for (junction, before) in worth_before {
            let [inward, onward] = [before, total - before].map(|worth| Way { worth, leg: None });
            self.visits[junction.index()] =
                Visit { inward, onward, is_on_stretch: true, is_reached: false };
            self.region.push(junction);
        }
    }

    /// Rates the legs that can be reached, and finds the best way from the stretch to each junction.
    fn pass_forwards(&mut self, demand: Demand, stretch: &Stretch, rng: &mut fastrand::Rng) {
        let (terrain, legs) = (self.terrain, self.terrain.legs);
        self.rated.clear();
        let mut pending = BinaryHeap::from([Reverse(stretch.start())]);
        while let Some(Reverse(from)) = pending.pop() {
            let inward = self.visits[from.index()].inward;
            self.work += 16 + 4 * legs.leaving(from).len();
            for id in legs.leaving(from) {
                let to = legs.leg(id).to;
                if terrain.room(to) < demand.least_room {
                    continue;
                }
                let worth = self.saved_by(id);
                self.work += 4 + 2 * legs.read_by(id).len();
                self.rated.push((id, worth));
                let there = &mut self.visits[to.index()];
                if !std::mem::replace(&mut there.is_reached, true) {
                    pending.push(Reverse(to));
                    self.region.push(to);
                }
                if !there.is_on_stretch {
                    there.inward.offer(inward.worth + worth, id, rng);
                }
            }
        }
    }

    /// The rated legs that hold `letter`: first the most promising one of each load, then the next, and so on.
    fn rank(
        &mut self,
        letter: Letter,
        stretch: &Stretch,
        history: &History,
        rng: &mut fastrand::Rng,
    ) -> impl Iterator<Item = LegId> + use<> {
        let (legs, holders) = (self.terrain.legs, self.terrain.holders(letter));
        holders.iter().for_each(|&it| self.is_wanted[it.index()] = history.of_load(it).is_some());
        let mut wanted = Vec::new();
        for &(id, worth) in &self.rated {
            let leg = legs.leg(id);
            if self.is_wanted[leg.load.index()] {
                let around = self.visits[leg.from.index()].inward.worth
                    + self.visits[leg.to.index()].onward.worth;
                wanted.push((leg.load, Reverse(around + worth), rng.u32(..), id));
            }
        }
        holders.iter().for_each(|load| self.is_wanted[load.index()] = false);
        self.work += 2 * (holders.len() + self.rated.len()) + 64 * wanted.len();

        wanted.sort_unstable();
        let mut ranked = Vec::with_capacity(wanted.len());
        for of_one_load in wanted.chunk_by(|a, b| a.0 == b.0) {
            let gain = stretch.gain(of_one_load[0].0);
            for (turn, &(_, Reverse(worth), lot, id)) in of_one_load.iter().enumerate() {
                ranked.push((turn, Reverse(worth + gain), lot, id));
            }
        }
        ranked.sort_unstable();
        ranked.into_iter().map(|(.., id)| id)
    }

    /// Finds the best way from each junction back to the stretch, or to an end.
    fn pass_backwards(&mut self, rng: &mut fastrand::Rng) {
        self.work += 6 * self.rated.len();
        for &(id, worth) in self.rated.iter().rev() {
            let leg = self.terrain.legs.leg(id);
            let after = self.visits[leg.to.index()].onward.worth;
            let here = &mut self.visits[leg.from.index()];
            if !here.is_on_stretch {
                here.onward.offer(worth + after, id, rng);
            }
        }
    }

    /// The weight of the letters of `leg` whose sole holder cannot be on one path with it.
    #[inline]
    fn saved_by(&self, leg: LegId) -> Weight {
        let (terrain, legs) = (self.terrain, self.terrain.legs);
        let (top, bottom) = (terrain.height(legs.leg(leg).from), terrain.height(legs.leg(leg).to));
        let stakes = legs.read_by(leg).iter().map(|letter| self.stakes[letter.index()]);
        // No branch here: this is the innermost loop, and the comparisons follow no pattern.
        stakes.map(|it| it.weight * Weight::from((it.top > bottom) & (it.bottom < top))).sum()
    }

    /// The best detour through `leg`, with no gain worked out.
    fn through(&self, leg: LegId, stretch: &Stretch) -> Change {
        let legs = self.terrain.legs;
        let before = |&it: &LegId| self.visits[legs.leg(it).from.index()].inward.leg;
        let after = |&it: &LegId| self.visits[legs.leg(it).to.index()].onward.leg;
        let mut added: Vec<LegId> = std::iter::successors(Some(leg), before).collect();
        added.reverse();
        added.extend(std::iter::successors(after(&leg), after));

        let (first, last) = (legs.leg(added[0]).from, legs.leg(added[added.len() - 1]).to);
        // If `last` is not on the stretch, this takes out all that follows `first`.
        let next = |&it: &LegId| Some(legs.leg(it).to).filter(|&to| to != last);
        let removed = std::iter::successors(stretch.leg_at(first), |it| stretch.leg_at(next(it)?));
        Change { removed: removed.collect(), added, gain: 0 }
    }
}

impl Way {
    /// Takes the better of this way and another. Ties fall at random.
    #[inline]
    fn offer(&mut self, worth: Weight, leg: LegId, rng: &mut fastrand::Rng) {
        if self.leg.is_none() || worth > self.worth || (worth == self.worth && rng.bool()) {
            *self = Way { worth, leg: Some(leg) };
        }
    }
}

/// Whether `letter` would be missing after `change`.
fn loses(change: &Change, letter: Option<Letter>, stretch: &Stretch, terrain: &Terrain) -> bool {
    let Some(letter) = letter else { return false };
    let holding = |legs: &[LegId]| {
        legs.iter().filter(|&&leg| terrain.legs.read_by(leg).binary_search(&letter).is_ok()).count()
    };
    holding(&change.added) == 0 && holding(&change.removed) == stretch.tally(letter).count as usize
}
