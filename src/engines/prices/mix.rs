//! Finding prices, with no solver for linear programs.
//!
//! A *mix* is a weighted average of paths, as a count for each missing letter. The prices are its
//! shortfalls. Either the dearest path is too cheap, which is the proof, or it joins the mix, and
//! pairwise Frank-Wolfe steps move weight towards the paths that lower the squared shortfall.
//!
//! A *pair* is a stop, which is a component with a choice, and the letters that are still missing. A path's price is
//! the sum over the letters that it reads. Prices *kill* the pair if even the dearest path from the stop costs less
//! than the missing letters do, since no path can then hold them all.

use super::level::{END, LegId, Level, Stop};
use super::pass::{Pass, Price, TOP_PRICE};
use crate::graph::bits;
use crate::model::{Budget, Exhausted};

/// The work of turning to a pair, of following a leg, of counting a letter, and of rounding a price.
const BEGINNING_WORK: usize = 64;
const LEG_WORK: usize = 4;
const LETTER_WORK: usize = 2;
const ROUNDING_WORK: usize = 3;

/// A step passes over the counts of each share, and over so many more lists like those. Then the
/// work of such a pass, and of each group in it.
const PASSES_PER_STEP: usize = 8;
const PASS_WORK: usize = 4;
const GROUP_WORK: usize = 2;

/// Counts are stored in groups of this many, for vector instructions.
const GROUP: usize = 8;
type Group = [f32; GROUP];

/// Frank-Wolfe steps after each new path. More cost more than the passes that they save.
const STEPS: usize = 3;

/// When to give up on prices.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// After this many passes.
    pub(super) paths: usize,
    /// Or once the mix lacks less than this in all, so that any proof would be a close one.
    pub(super) shortfall: f32,
}

/// A path with its share of a mix.
pub(super) struct Share {
    pub(super) path: Vec<LegId>,
    /// Those of a mix add up to 1.
    pub(super) weight: f32,
}

pub(super) enum Priced {
    /// [`Mix::prices`] kills the pair.
    Dead,
    /// This path holds the missing letters.
    Held(Vec<LegId>),
    /// Patience ran out with neither a proof nor such a path.
    Open,
}

#[derive(Default)]
pub(super) struct Mix {
    pub(super) pass: Pass,
    /// The last prices tried, by place in Σ.
    pub(super) prices: Vec<Price>,
    pub(super) shares: Vec<Share>,
    /// The places of the missing letters, and for each place in Σ its index among them.
    missing: Vec<usize>,
    index_of: Vec<u32>,
    /// For each share, how often its path reads each missing letter.
    counts: Vec<Group>,
    /// 1 less the mix's count, which may be negative.
    lack: Vec<Group>,
    /// The same, but never below 0.
    shortfall: Vec<Group>,
    /// The work since [`Mix::begin`].
    pub(super) work: usize,
}

impl Mix {
    /// Turns to a new pair. The mix begins as the parts of `warm` that follow `stop`.
    pub(super) fn begin(&mut self, level: &Level, stop: Stop, missing: &[u64], warm: &[Share]) {
        self.missing.clear();
        self.missing.extend(bits::ones(missing));
        self.index_of.clear();
        self.index_of.resize(level.sigma(), u32::MAX);
        self.missing.iter().zip(0..).for_each(|(&place, index)| self.index_of[place] = index);
        self.prices.clear();
        self.prices.resize(level.sigma(), 0);
        self.shares.clear();
        self.counts.clear();
        self.work = BEGINNING_WORK + level.sigma();
        for Share { path, weight } in warm {
            if let Some(before) = path.iter().position(|&leg| level.leg(leg).to == stop) {
                self.add(level, path[before + 1..].to_vec(), *weight);
            }
        }
        self.blend();
        self.improve();
    }

    /// Looks for prices that kill the pair. All its work, with that of [`Mix::begin`], goes to `budget`.
    pub(super) fn search(
        &mut self,
        level: &Level,
        stop: Stop,
        patience: Patience,
        rng: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Result<Priced, Exhausted> {
        // A letter that nothing ahead holds is proof enough. Where there are hundreds of other letters,
        // a mix would take hundreds of passes to single it out.
        if let Some(&place) = self.missing.iter().find(|&&it| level.is_out_of_reach(it, stop)) {
            self.prices[place] = TOP_PRICE;
            return budget.spend(self.work).map(|()| Priced::Dead);
        }
        let (mut spent, mut priced) = (0, Priced::Open);
        for _ in 0..patience.paths {
            budget.spend(self.work - std::mem::replace(&mut spent, self.work))?;
            let Some(wanted) = self.set_prices(patience.shortfall) else { break };
            self.work += self.pass.run(level, stop, &self.prices);
            if self.pass.dearest()[stop.index()] < wanted {
                priced = Priced::Dead;
                break;
            }
            let path = self.dearest_path(level, stop, rng);
            if self.add(level, path, 0.0) {
                priced = Priced::Held(self.shares.pop().expect("it was just added").path);
                break;
            }
            if self.shares.len() == 1 {
                self.shares[0].weight = 1.0;
                self.blend();
            }
            self.improve();
        }
        budget.spend(self.work - spent).map(|()| priced)
    }

    fn groups(&self) -> usize {
        self.missing.len().div_ceil(GROUP)
    }

    /// Adds a path, and returns whether it holds every missing letter.
    fn add(&mut self, level: &Level, path: Vec<LegId>, weight: f32) -> bool {
        let start = self.counts.len();
        self.counts.resize(start + self.groups(), [0.0; GROUP]);
        let counts = &mut self.counts[start..].as_flattened_mut()[..self.missing.len()];
        for &leg in &path {
            let places = level.places(level.leg(leg).letter_set);
            for &place in places {
                if let Some(count) = counts.get_mut(self.index_of[place as usize] as usize) {
                    *count += 1.0;
                }
            }
            self.work += LEG_WORK + LETTER_WORK * places.len();
        }
        self.shares.push(Share { path, weight });
        counts.iter().all(|&count| count > 0.0)
    }

    /// Scales the shares to add up to 1, and works out what they lack.
    fn blend(&mut self) {
        let groups = self.groups();
        self.lack.clear();
        self.lack.resize(groups, [0.0; GROUP]);
        self.lack.as_flattened_mut()[..self.missing.len()].fill(1.0);
        let total: f32 = self.shares.iter().map(|share| share.weight).sum();
        for (Share { weight, .. }, counts) in
            self.shares.iter_mut().zip(self.counts.chunks_exact(groups))
        {
            *weight /= total;
            let pairs = self.lack.as_flattened_mut().iter_mut().zip(counts.as_flattened());
            pairs.for_each(|(lack, count)| *lack -= *weight * count);
        }
        self.find_shortfall();
    }

    fn find_shortfall(&mut self) {
        self.shortfall.clear();
        self.shortfall
            .extend(self.lack.iter().map(|group| group.map(|it| if it > 0.0 { it } else { 0.0 })));
    }

    /// Rounds the shortfalls to prices, and returns their sum unless they add up to less than `least`.
    fn set_prices(&mut self, least: f32) -> Option<Price> {
        let shortfall = self.shortfall.as_flattened();
        let most = shortfall.iter().fold(0.0, |most, &it| if it > most { it } else { most });
        if shortfall.iter().sum::<f32>() <= least {
            return None;
        }
        let (scale, mut sum) = (TOP_PRICE as f32 / most, 0);
        for (&place, shortfall) in self.missing.iter().zip(shortfall) {
            self.prices[place] = (shortfall * scale + 0.5) as Price;
            sum += self.prices[place];
        }
        self.work += ROUNDING_WORK * self.missing.len();
        Some(sum)
    }

    /// Ties go round, so that a wide crossing that is repeated does not give one letter all the way.
    fn dearest_path(
        &mut self,
        level: &Level,
        mut stop: Stop,
        rng: &mut fastrand::Rng,
    ) -> Vec<LegId> {
        let mut path = Vec::new();
        while stop != END {
            let (legs, dearest) = (level.leg_ids(stop), self.pass.dearest()[stop.index()]);
            self.work += LEG_WORK + legs.len();
            let skipped = rng.usize(..legs.len());
            let mut turn = legs.skip(skipped).chain(level.leg_ids(stop));
            let leg = turn.find(|&leg| self.pass.by_way_of(level, leg) == dearest);
            path.extend(leg);
            stop = leg.map_or(END, |leg| level.leg(leg).to);
        }
        path
    }

    /// Moves weight from the cheapest path of the mix to the dearest, a few times, and drops those that have none.
    fn improve(&mut self) {
        let groups = self.groups();
        for _ in 0..STEPS {
            self.work += (self.shares.len() + PASSES_PER_STEP) * (PASS_WORK + GROUP_WORK * groups);
            let (mut highest, mut dearest, mut lowest, mut cheapest) = (f32::MIN, 0, f32::MAX, 0);
            for (index, counts) in self.counts.chunks_exact(groups).enumerate() {
                let price = dot(counts, &self.shortfall);
                if price > highest {
                    (highest, dearest) = (price, index);
                }
                if price < lowest && self.shares[index].weight > 0.0 {
                    (lowest, cheapest) = (price, index);
                }
            }
            if highest <= lowest {
                break;
            }
            let [to, from] = [dearest, cheapest].map(|it| &self.counts[it * groups..][..groups]);
            // This much lowers the squared shortfall most, by the bound on its curve.
            let moved = ((highest - lowest) / curve(&self.lack, to, from))
                .min(self.shares[cheapest].weight);
            itertools::izip!(self.lack.as_flattened_mut(), to.as_flattened(), from.as_flattened())
                .for_each(|(lack, to, from)| *lack -= moved * (to - from));
            self.shares[dearest].weight += moved;
            self.shares[cheapest].weight -= moved;
            self.find_shortfall();
        }
        // The counts of the last share move with it.
        for index in (0..self.shares.len()).rev() {
            if self.shares[index].weight <= 0.0 {
                self.shares.swap_remove(index);
                let last = self.shares.len() * groups;
                self.counts.copy_within(last.., index * groups);
                self.counts.truncate(last);
            }
        }
    }
}

/// How much the squared shortfall can curve as weight moves: only in letters that fall short or lose.
fn curve(lack: &[Group], to: &[Group], from: &[Group]) -> f32 {
    let mut sum = [0.0; GROUP];
    for (lack, to, from) in itertools::izip!(lack, to, from) {
        for lane in 0..GROUP {
            let gain = to[lane] - from[lane];
            sum[lane] += if (lack[lane] > 0.0) | (gain < 0.0) { gain * gain } else { 0.0 };
        }
    }
    sum.iter().sum()
}

/// The lanes are added in a fixed order, which compiles to vector instructions and rounds alike everywhere.
fn dot(a: &[Group], b: &[Group]) -> f32 {
    let mut sum = [0.0; GROUP];
    for (a, b) in a.iter().zip(b) {
        (0..GROUP).for_each(|lane| sum[lane] += a[lane] * b[lane]);
    }
    let half: [f32; 4] = std::array::from_fn(|lane| sum[lane] + sum[lane + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}
