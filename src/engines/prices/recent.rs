//! The price lists that were useful lately, side by side, so that one sweep tries them all on a pair.
//!
//! Each has a *lane* in every row here, and the loops over lanes compile to vector instructions.
//!
//! A *pair* is a stop, which is a component with a choice, and the letters that are still missing. A list *kills* it if
//! those letters cost more than the dearest path from the stop, so that no path holds them all.

use super::level::{Level, Stop};
use super::pass::Price;
use super::reason::ListId;
use crate::graph::bits;

const LANES: usize = 64;

/// The work of one operation on a row.
pub(super) const ROW_WORK: usize = LANES / 8;

/// Pricing a leg takes so many operations on rows, beside one for each letter.
const ROWS_PER_LEG: usize = 4;

/// A price under each list.
pub(super) type Row = [Price; LANES];

pub(super) struct Recent {
    /// The price of each letter.
    of_letter: Vec<Row>,
    /// The dearest path from each stop.
    of_stop: Vec<Row>,
    lists: [ListId; LANES],
    /// When each lane last killed a pair.
    used: [u64; LANES],
    clock: u64,
}

impl Recent {
    /// `flat`, the list in which every letter costs 1, keeps its lane. So any letters are too dear at the end.
    pub(super) fn new(sigma: usize, flat: ListId) -> Self {
        let (of_letter, of_stop) = (vec![[1; LANES]; sigma], vec![[0; LANES]]);
        Recent { of_letter, of_stop, lists: [flat; LANES], used: [0; LANES], clock: 0 }
    }

    /// Prices the stops that `level` has gained, and returns the work that this took.
    pub(super) fn catch_up(&mut self, level: &Level) -> usize {
        let mut work = 0;
        for stop in (self.of_stop.len()..level.len()).map(Stop::new) {
            let mut dearest = [0; LANES];
            for leg in level.legs(stop) {
                let places = level.places(leg.letter_set);
                let own = self.sum(places.iter().map(|&place| place as usize));
                for (most, own, rest) in
                    itertools::izip!(&mut dearest, own, &self.of_stop[leg.to.index()])
                {
                    *most = own.saturating_add(*rest).max(*most);
                }
                work += (ROWS_PER_LEG + places.len()) * ROW_WORK;
            }
            self.of_stop.push(dearest);
        }
        work
    }

    /// Puts a list in place of the one that has been idle longest. `dearest` has a price for each stop.
    pub(super) fn adopt(&mut self, list: ListId, prices: &[Price], dearest: &[Price]) {
        let lane = (1..LANES).min_by_key(|&lane| self.used[lane]).expect("there are lanes");
        self.of_letter.iter_mut().zip(prices).for_each(|(row, &price)| row[lane] = price);
        self.of_stop.iter_mut().zip(dearest).for_each(|(row, &price)| row[lane] = price);
        self.clock += 1;
        (self.lists[lane], self.used[lane]) = (list, self.clock);
    }

    pub(super) fn price(&self, missing: &[u64]) -> Row {
        self.sum(bits::ones(missing))
    }

    /// What is left of `price` without the letters at `places`.
    pub(super) fn less(&self, price: &Row, places: impl Iterator<Item = usize>) -> Row {
        let mut left = *price;
        for place in places {
            left.iter_mut().zip(&self.of_letter[place]).for_each(|(left, own)| *left -= own);
        }
        left
    }

    /// A list under which no path from `stop` is as dear as `price`.
    pub(super) fn killer(&mut self, stop: Stop, price: &Row) -> Option<ListId> {
        let mut lanes = self.of_stop[stop.index()].iter().zip(price).map(|(path, it)| path < it);
        // With no early exit this compiles to vector instructions, and mostly no list kills.
        if !lanes.clone().fold(false, |any, kills| any | kills) {
            return None;
        }
        let lane = lanes.position(|kills| kills)?;
        self.clock += 1;
        self.used[lane] = self.clock;
        Some(self.lists[lane])
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Row>() * (self.of_letter.len() + self.of_stop.capacity())
    }

    fn sum(&self, places: impl Iterator<Item = usize>) -> Row {
        let mut sum = [0; LANES];
        for place in places {
            sum.iter_mut().zip(&self.of_letter[place]).for_each(|(sum, own)| *sum += own);
        }
        sum
    }
}
