//! A *pair* is a stop and the letters that are still missing. It is *dead* if no path from the stop
//! holds them. A frame is a pair that no prices were found for: which of its legs to follow, and in what order.
//!
//! A *stop* is a component with a choice, and a *leg* leads from one to the next. A list of prices for letters *kills*
//! a pair if its letters cost more than any path from its stop collects. The *mix* is the weighted average of paths
//! from which prices were sought, and its *flow* on a leg is the weight of the paths that take it. A stop *repeats* if
//! every choice from there on is between the same letter sets. A letter's *place* is its position in Σ.

use super::level::{Leg, LegId, Level, Stop};
use super::mix::{Mix, Share};
use super::reason::{Dead, Reason};
use super::recent::{ROW_WORK, Recent, Row};
use crate::graph::bits;
use crate::model::heap::ALLOCATION;

/// The work of ranking a leg, for each share of the mix on top, and of comparing a word of two legs' letters.
const RANKING_WORK: usize = 32;
const SHARE_WORK: usize = 8;
const COMPARING_WORK: usize = 4;

/// Trying the recent lists on a leg takes so many operations on rows, beside one for each letter.
const ROWS_PER_TEST: usize = 3;

/// In [`Order::Flow`], one letter more is worth this much flow, and noise is at most that much.
const FLOW_OF_A_LETTER: f32 = 0.01;
const NOISE: f32 = 0.3;

/// Which leg to follow first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// The one that the mix takes most.
    Flow,
    /// The same with noise, so that a restart goes another way.
    NoisyFlow,
    /// Of those that gain most, the one that leaves the fewest ways on, as in Warnsdorff's rule.
    FewestWays,
}

pub(super) struct Frame {
    stop: Stop,
    missing: Vec<u64>,
    /// At a stop that repeats, the place of the letter whose legs alone are followed.
    letter: Option<usize>,
    /// The legs to follow, with the reason of each that is dead.
    branches: Vec<(LegId, Option<Reason>)>,
    /// The places of the other branches, the one in hand last.
    open: Vec<usize>,
    /// The pair's mix, for those after it to begin with.
    pub(super) shares: Vec<Share>,
}

/// What it takes to open a frame.
pub(super) struct Opener<'a> {
    pub(super) level: &'a Level<'a>,
    pub(super) recent: &'a mut Recent,
    pub(super) rng: &'a mut fastrand::Rng,
    pub(super) work: usize,
}

impl Opener<'_> {
    /// `mix` is what the search for prices left.
    pub(super) fn open(
        &mut self,
        stop: Stop,
        missing: Vec<u64>,
        mix: &mut Mix,
        order: Order,
    ) -> Frame {
        let (level, price) = (self.level, self.recent.price(&missing));
        let mut branches: Vec<(LegId, Option<Reason>)> = level
            .leg_ids(stop)
            .map(|id| (id, self.killer(level.leg(id), &missing, &price)))
            .collect();
        // Where every choice is the same, their order is free, so the one that gives some letter may come first.
        let letter = level.repeats(stop).then(|| scarcest(level, &missing, &branches, mix));
        let letters_of = |leg: LegId| level.letters(level.leg(leg).letter_set);
        branches.retain(|branch| letter.is_none_or(|it| bits::contains(letters_of(branch.0), it)));

        let shares = std::mem::take(&mut mix.shares);
        let mut ranked: Vec<(f32, usize)> = Vec::new();
        for (place, &(id, _)) in
            branches.iter().enumerate().filter(|(_, branch)| branch.1.is_none())
        {
            let gain = bits::count_shared(letters_of(id), &missing) as f32;
            let rank = if order == Order::FewestWays && letter.is_none() {
                let ways = self.ways_after(level.leg(id), &missing) as f32 + self.rng.f32();
                // The fraction is below 1, so it decides only between equal gains.
                gain - ways / (ways + 1.0)
            } else {
                // Where choices repeat, a path may make this one at any time.
                let reach = if letter.is_some() { usize::MAX } else { 1 };
                let is_alike = |it: &&LegId| match letter {
                    Some(_) => level.leg(**it).letter_set == level.leg(id).letter_set,
                    None => **it == id,
                };
                let flow = |Share { path, weight }: &Share| {
                    weight * path.iter().take(reach).filter(is_alike).count() as f32
                };
                let noise = if order == Order::Flow { 0.0 } else { NOISE * self.rng.f32() };
                shares.iter().map(flow).sum::<f32>() + noise + FLOW_OF_A_LETTER * gain
            };
            self.work += RANKING_WORK + SHARE_WORK * shares.len();
            ranked.push((rank, place));
        }
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let open = ranked.into_iter().map(|it| it.1).collect();
        Frame { stop, missing, letter, branches, open, shares }
    }

    /// A recent list that kills what `leg` leaves of `missing`, whose price is `price`.
    fn killer(&mut self, leg: Leg, missing: &[u64], price: &Row) -> Option<Reason> {
        let places = self.level.places(leg.letter_set);
        self.work += ROW_WORK * (ROWS_PER_TEST + places.len());
        let gained = places.iter().map(|&it| it as usize).filter(|&it| bits::contains(missing, it));
        self.recent.killer(leg.to, &self.recent.less(price, gained)).map(Reason::List)
    }

    /// How many of the legs after `leg` no recent list kills.
    fn ways_after(&mut self, leg: Leg, missing: &[u64]) -> usize {
        let (level, left) =
            (self.level, bits::without(missing, self.level.letters(leg.letter_set)));
        let price = self.recent.price(&left);
        self.work += ROW_WORK * level.sigma() / 2;
        level
            .legs(leg.to)
            .iter()
            .filter(|&&next| self.killer(next, &left, &price).is_none())
            .count()
    }
}

/// The missing letter that the fewest live branches hold, and of those the dearest.
fn scarcest(
    level: &Level,
    missing: &[u64],
    branches: &[(LegId, Option<Reason>)],
    mix: &Mix,
) -> usize {
    let mut carriers = vec![0u32; level.sigma()];
    for &(leg, _) in branches.iter().filter(|branch| branch.1.is_none()) {
        level
            .places(level.leg(leg).letter_set)
            .iter()
            .for_each(|&place| carriers[place as usize] += 1);
    }
    let key = |&place: &usize| (carriers[place], std::cmp::Reverse(mix.prices[place]));
    bits::ones(missing).min_by_key(key).expect("a letter is missing")
}

impl Frame {
    /// The leg that is being followed, unless all are dead.
    pub(super) fn in_hand(&self) -> Option<LegId> {
        self.open.last().map(|&place| self.branches[place].0)
    }

    /// The letters that `leg` leaves missing.
    pub(super) fn after(&self, level: &Level, leg: Leg) -> Vec<u64> {
        bits::without(&self.missing, level.letters(leg.letter_set))
    }

    /// Gives `reason` to the leg in hand, and to the others that reach its stop and gain no more.
    /// Returns the work that this took.
    pub(super) fn close_branch(&mut self, level: &Level, reason: Reason) -> usize {
        let dead = level.leg(self.in_hand().expect("a leg was followed"));
        let (Frame { missing, branches, open, .. }, theirs) =
            (self, level.letters(dead.letter_set));
        let work = COMPARING_WORK * open.len() * missing.len();
        open.retain(|&place| {
            let leg = level.leg(branches[place].0);
            let mut words = itertools::izip!(&*missing, level.letters(leg.letter_set), theirs);
            let is_no_better = leg.to == dead.to
                && words.all(|(missing, own, theirs)| missing & own & !theirs == 0);
            branches[place].1 = is_no_better.then_some(reason);
            !is_no_better
        });
        work
    }

    pub(super) fn into_dead(self) -> Dead {
        let branches =
            self.branches.iter().map(|branch| branch.1.expect("every branch is dead")).collect();
        Dead { stop: self.stop, missing: self.missing, letter: self.letter, branches }
    }

    pub(super) fn bytes(&self) -> usize {
        let share = |share: &Share| size_of::<Share>() + ALLOCATION + size_of_val(&share.path[..]);
        size_of::<Frame>() + size_of_val(&self.missing[..]) + size_of_val(&self.branches[..])
// `open` shrinks, and the figure must be the same when the frame is given back.
+ size_of::<usize>() * self.branches.len() + self.shares.iter().map(share).sum::<usize>()
    }
}
