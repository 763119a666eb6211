//! The best swap of one leg for a parallel one that holds a given letter.
//!
//! A swap gains the missing letters of the new load, and loses those that only the old leg holds and
//! the new load lacks. The cost of finding it is that of reading the loads that hold the letter.

use std::cmp::Reverse;

use super::history::{History, Time};
use super::stretch::{Change, Stretch, Weight};
use super::terrain::{Kind, Offer, Terrain};
use crate::graph::legs::{Junction, Load, START};
use crate::model::Letter;

/// Of the loads that hold the letter, a step looks at no more than this many.
const MOST_LOADS: usize = 100;

/// What a look at the parallel legs found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Found {
    Swap,
    /// Some legs hold the letter, but they or their junctions are resting.
    Resting,
    Nothing,
}

/// The greater, the better: by gain, and then by how long ago its parts moved.
type Merit = (Weight, Reverse<Time>);

pub(super) struct Swapper<'a> {
    terrain: &'a Terrain<'a>,
    /// For each kind, its junction with the least loss, and the step for which that was worked out.
    cheapest: Vec<(Time, Option<Junction>)>,
    /// For each junction, the part of its loss that the load in hand would hold again.
    kept: Vec<Weight>,
    /// The work since this was last taken.
    pub(super) work: usize,
}

impl<'a> Swapper<'a> {
    pub(super) fn new(terrain: &'a Terrain) -> Self {
        let cheapest = vec![(0, None); terrain.kind_count];
        let kept = vec![0; terrain.legs.junction_count()];
        Swapper { terrain, cheapest, kept, work: 0 }
    }

    /// Puts the best swap that gains `letter` in `change`, if there is one.
    pub(super) fn find(
        &mut self,
        letter: Letter,
        stretch: &Stretch,
        history: &History,
        rng: &mut fastrand::Rng,
        change: &mut Change,
    ) -> Found {
        let terrain = self.terrain;
        let holders = terrain.holders(letter);
        let skipped = if holders.len() > MOST_LOADS { rng.usize(..holders.len()) } else { 0 };
        let in_turn = holders[skipped..].iter().chain(&holders[..skipped]);
        let mut best: Option<(Merit, Junction, Offer)> = None;
        let mut offered = 0;
        for &load in in_turn {
            let offers = terrain.offers(load);
            self.work += 4 + 4 * offers.len();
            if offers.iter().all(|offer| stretch.junctions_of(offer.kind).is_empty()) {
                continue;
            }
            offered += 1;
            if offered > MOST_LOADS {
                break;
            }
            let to_beat = best.map_or(Weight::MIN, |((gain, _), ..)| gain);
            if let Some(own) = self.best_place(load, to_beat, stretch, history)
                && best.is_none_or(|(merit, ..)| merit < own.0)
            {
                best = Some(own);
            }
        }
        let Some(((gain, _), junction, offer)) = best else {
            return if offered > 0 { Found::Resting } else { Found::Nothing };
        };
        let old = stretch.leg_at(junction).expect("the junction is on the stretch");
        let bundle = terrain.bundle(old).expect("the leg has a kind");
        change.removed.clear();
        change.removed.push(old);
        change.added.clear();
        change.added.push(bundle.leg(offer));
        change.gain = gain;
        Found::Swap
    }

    /// Where `load` would do most good. It may give `None` if that is less than `to_beat`.
    fn best_place(
        &mut self,
        load: Load,
        to_beat: Weight,
        stretch: &Stretch,
        history: &History,
    ) -> Option<(Merit, Junction, Offer)> {
        let (terrain, left_at) = (self.terrain, history.of_load(load)?);
        let (letters, offers) = (terrain.legs.letters(load), terrain.offers(load));
        if let &[offer] = offers
            && let &[junction] = stretch.junctions_of(offer.kind)
        {
            // There is one place for it, as for each word of a formula, and this loop has no branch.
            let changed_at = history.of_junction(junction)?;
            let held = letters.iter().map(|&letter| stretch.tally(letter).at_stake_at(junction));
            self.work += 16 + 2 * letters.len();
            let gain = held.sum::<Weight>() - stretch.loss(junction);
            return Some(((gain, Reverse(changed_at + left_at)), junction, offer));
        }
        // This is the innermost loop for a cover, and it has no branch either. A letter without a
        // sole holder adds 0 at the start, whatever the stretch does there.
        let (mut gain, mut least_loss) = (0, Weight::MAX);
        for &letter in letters {
            let tally = stretch.tally(letter);
            let (holder, is_sole) = (tally.sole_holder().unwrap_or(START), tally.count == 1);
            gain += tally.weight * Weight::from(tally.count == 0);
            self.kept[holder.index()] += tally.weight * Weight::from(is_sole);
            let loss = stretch.loss(holder) - self.kept[holder.index()];
            least_loss = least_loss.min(if is_sole { loss } else { Weight::MAX });
        }
        self.work += 16 + 4 * letters.len();

        let mut best: Option<(Merit, Junction, Offer)> = None;
        let mut consider = |junction: Junction, offer: Offer, kept: Weight| {
            let Some(changed_at) = history.of_junction(junction) else { return };
            let merit = (gain + kept - stretch.loss(junction), Reverse(changed_at + left_at));
            if best.is_none_or(|(known, ..)| known < merit) {
                best = Some((merit, junction, offer));
            }
        };
        // Among junctions of one kind that share nothing with the load, only the loss differs.
        for &offer in offers {
            if let Some(junction) = self.cheapest_of(offer.kind, stretch, history) {
                consider(junction, offer, 0);
            }
        }
        if gain.saturating_sub(least_loss) >= to_beat {
            for junction in letters.iter().filter_map(|&it| stretch.tally(it).sole_holder()) {
                let bundle = stretch.leg_at(junction).and_then(|leg| terrain.bundle(leg));
                if let Some(bundle) = bundle
                    && let Ok(place) = offers.binary_search_by_key(&bundle.kind, |offer| offer.kind)
                {
                    consider(junction, offers[place], self.kept[junction.index()]);
                }
            }
        }
        for &letter in letters {
            self.kept[stretch.tally(letter).sole_holder().unwrap_or(START).index()] = 0;
        }
        best
    }

    fn cheapest_of(
        &mut self,
        kind: Kind,
        stretch: &Stretch,
        history: &History,
    ) -> Option<Junction> {
        let (step, cheapest) = &mut self.cheapest[kind.index()];
        if *step != history.now() {
            let junctions = stretch.junctions_of(kind);
            self.work += 3 * junctions.len();
            let ranked = |&junction: &Junction| {
                Some((stretch.loss(junction), history.of_junction(junction)?, junction))
            };
            *cheapest = junctions.iter().filter_map(ranked).min().map(|(.., junction)| junction);
            *step = history.now();
        }
        *cheapest
    }
}
