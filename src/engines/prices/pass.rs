//! The dearest path from every stop, under one price list.
//!
//! A *stop* is a component with a choice, and its *legs* lead to earlier stops. A path's price is the sum of those of
//! the letter sets on its legs. A stop *repeats* if every choice from there on is between the same sets.

use super::level::{END, LegId, Level, Stop};

/// A letter's price, or a sum of them. Sums along paths saturate, which only makes a path dearer.
pub(super) type Price = u32;

/// The highest price of one letter. That of Σ fits a [`Price`] up to [`MOST_LETTERS`].
pub(super) const TOP_PRICE: Price = 1 << 12;
pub(super) const MOST_LETTERS: usize = 1 << 19;

#[derive(Default)]
pub(super) struct Pass {
    of_set: Vec<Price>,
    of_stop: Vec<Price>,
}

impl Pass {
    /// Prices `last` and the stops before it, and returns the work that this took.
    pub(super) fn run(&mut self, level: &Level, last: Stop, prices: &[Price]) -> usize {
        let price = |letter_set| {
            level.places(letter_set).iter().map(|&a| prices[a as usize]).sum::<Price>()
        };
        self.of_set.clear();
        self.of_set.extend(level.sets_up_to(last).map(price));
        self.of_stop.clear();
        self.of_stop.push(0);
        for stop in (1..=last.0).map(Stop) {
            let (legs, of_set, of_stop) = (level.legs(stop), &self.of_set[..], &self.of_stop[..]);
            let dearest = if level.repeats(stop) && legs[0].to != END {
                // This choice is worth what the next one is.
                let next = legs[0].to;
                let stage = of_stop[next.index()] - of_stop[level.legs(next)[0].to.index()];
                of_stop[next.index()].saturating_add(stage)
            } else {
                legs.iter().fold(0, |most: Price, leg| {
                    most.max(of_set[leg.letter_set.index()].saturating_add(of_stop[leg.to.index()]))
                })
            };
            self.of_stop.push(dearest);
        }
        level.size_up_to(last)
    }

    /// The price of the dearest path from each stop, up to the `last` of the latest run.
    pub(super) fn dearest(&self) -> &[Price] {
        &self.of_stop
    }

    /// The price of the dearest path that begins with `leg`.
    pub(super) fn by_way_of(&self, level: &Level, leg: LegId) -> Price {
        let leg = level.leg(leg);
        self.of_set[leg.letter_set.index()].saturating_add(self.of_stop[leg.to.index()])
    }
}
