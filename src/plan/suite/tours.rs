//! Builds a suite a run at a time, and improves it by rebuilding a few runs around what only they hold.

use fastrand::Rng;
use itertools::Itertools;

use super::holders::Holders;
use super::routes::Routes;
use super::stages;
use super::within_length;
use crate::model::budget::{Budget, Exhausted};
use crate::plan::network::distances::Distances;
use crate::plan::network::links::{Link, Network, Walk};
use crate::plan::network::sequences::{Bit, Sequences, ones};
use crate::plan::network::tour::Tour;

/// The work on a run's order for each of its visits, when it is first given any.
const POLISH: u64 = 4_000;

/// Improving ends after this many tries in vain, and as many again for every 20 runs.
const PATIENCE: usize = 1_500;

pub(super) fn cost(walks: &[Walk], reset_cost: u32) -> u64 {
    walks.iter().map(|walk| walk.length() + u64::from(reset_cost)).sum()
}

pub(super) struct Tours<'a> {
    routes: Routes<'a>,
    distances: Distances<'a>,
    /// What the suite must hold.
    wanted: &'a Sequences,
    reset_cost: u32,
    limit: u64,
    rng: Rng,
}

impl<'a> Tours<'a> {
    pub(super) fn new(
        network: &'a Network<'a>,
        wanted: &'a Sequences,
        reset_cost: u32,
        budget: &Budget,
    ) -> Self {
        let (routes, distances) = (Routes::new(network), Distances::new(network, budget));
        let limit = network.instance.length_limit().unwrap_or(u64::MAX);
        Tours { routes, distances, wanted, reset_cost, limit, rng: Rng::with_seed(0) }
    }

    /// The members of `among` that `links` hold.
    fn held(links: &[Link], among: &Sequences, budget: &Budget) -> Result<Sequences, Exhausted> {
        budget.spend(4 * among.words.len())?;
        let mut held = among.blank();
        held.absorb(links.iter().filter_map(|link| link.letter), budget)?;
        held.intersect(among);
        Ok(held)
    }

    /// The best walk through `stages` that `effort` for each visit finds.
    fn polish(
        &mut self,
        stages: Vec<Vec<Link>>,
        effort: u64,
        budget: &Budget,
    ) -> Result<Walk, Exhausted> {
        let mut best = self.distances.connect(stages.iter().flatten(), budget)?;
        let visits = stages.iter().map(Vec::len).sum::<usize>() as u64;
        if effort == 0 || best.length() == visits {
            return Ok(best);
        }
        let mut tour = Tour::new(&mut self.distances, stages, self.rng.u64(..))?;
        let fuel = budget.fork().with_fuel(effort * visits);
        while tour.improve(&fuel).is_ok() {
            let Ok(walk) = tour.walk(budget) else { break };
            best = walk;
        }
        Ok(best)
    }

    /// One of the longest members of `missing`, which is not empty, at random.
    fn seed(&mut self, missing: &Sequences) -> Vec<u32> {
        let last = missing.words.iter().rposition(|&word| word != 0).unwrap_or(0);
        let length = missing.letters(Bit(64 * last)).len();
        let from = self.rng.usize(missing.level(length).start..=last);
        let word = (from..=last).find(|&word| missing.words[word] != 0).unwrap_or(last);
        let bit = self.rng.choice(ones([missing.words[word]]).collect_vec()).unwrap_or(0);
        missing.letters(Bit(64 * word + bit))
    }

    /// A run that holds some of `missing`.
    fn run(
        &mut self,
        missing: &Sequences,
        effort: u64,
        budget: &Budget,
    ) -> Result<Walk, Exhausted> {
        let (seed, occurrences) = (self.seed(missing), missing.occurrences());
        budget.spend(4 * occurrences.iter().sum::<u64>() as usize)?;
        let noisy = |&times: &u64| (times as f32).sqrt() * (1.0 + self.rng.f32() / 4.0);
        let weights = occurrences.iter().map(noisy).collect_vec();
        let links = self.routes.through(&seed, &weights, missing.k(), &budget.fork())?;
        let mut stages = stages::condense(&links, Self::held(&links, missing, budget)?, budget)?;
        stages::order_by_nearness(&mut stages, &self.routes, &mut self.distances, budget)?;
        let walk = self.polish(stages, effort, budget)?;
        match walk.length() <= self.limit {
            true => Ok(walk),
            false => within_length::walk(&mut self.distances, &seed, missing, self.limit, budget),
        }
    }

    /// Runs that hold `missing`, unless they come to cost more than `most`.
    fn runs(
        &mut self,
        mut missing: Sequences,
        effort: u64,
        most: u64,
        budget: &Budget,
    ) -> Result<Option<Vec<Walk>>, Exhausted> {
        let (mut walks, mut steps, mut total, held) = (Vec::new(), 0, 0, budget.fork());
        while !missing.is_empty() {
            let walk = self.run(&missing, effort, budget)?;
            missing.subtract(&Self::held(&walk.links, &missing, budget)?);
            steps += walk.links.len() + 4;
            held.hold((steps * 2 * size_of::<Link>()) as u64)?;
            total += walk.length() + u64::from(self.reset_cost);
            if total > most {
                return Ok(None);
            }
            walks.push(walk);
        }
        Ok(Some(walks))
    }

    /// A complete suite, as soon as can be.
    pub(super) fn first(&mut self, budget: &Budget) -> Result<Vec<Walk>, Exhausted> {
        Ok(self.runs(self.wanted.clone(), 0, u64::MAX, budget)?.unwrap_or_default())
    }

    /// Changes `walks` only for a suite that is complete and no dearer. `report` gets each new cost.
    pub(super) fn improve(
        &mut self,
        walks: &mut Vec<Walk>,
        at_least: u64,
        report: impl Fn(u64),
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let (mut holders, for_holders) = (Holders::default(), budget.fork());
        for walk in walks.iter() {
            holders.count(Self::held(&walk.links, self.wanted, budget)?, true);
            for_holders.hold(holders.bytes())?;
        }
        let (mut total, mut in_vain) = (cost(walks, self.reset_cost), 0);
        // Each run is first cut down to what only it holds, and the early ones have most to lose.
        let mut untouched = walks.len();
        while total > at_least && in_vain < PATIENCE + PATIENCE * walks.len() / 20 {
            budget.poll()?;
            let is_first_pass = untouched > 0;
            let count = if is_first_pass || self.rng.bool() {
                1
            } else {
                self.rng.usize(1..=3).min(walks.len())
            };
            let is_rebuilt = !is_first_pass && (count > 1 || self.rng.u8(..3) == 0);
            let last = walks.len() - 1;
            match is_first_pass {
                true => walks.rotate_left(1),
                false => {
                    (0..count).for_each(|it| walks.swap(last - it, self.rng.usize(..=last - it)))
                }
            }
            untouched = untouched.saturating_sub(1);

            let old = &walks[walks.len() - count..];
            let (before, effort) = (
                cost(old, self.reset_cost),
                if is_first_pass { 0 } else { POLISH << self.rng.u8(..5) },
            );
            let mut new = self.replacement(old, is_rebuilt, effort, &mut holders, budget)?;
            let after = new.as_ref().map_or(before, |new| cost(new, self.reset_cost));
            if let Some(new) = new.take_if(|_| after <= before) {
                walks.truncate(walks.len() - count);
                let count = new.len();
                walks.extend(new);
                total -= before - after;
                self.count(&walks[walks.len() - count..], &mut holders, true, budget)?;
                report(total);
            } else {
                self.count(&walks[walks.len() - count..], &mut holders, true, budget)?;
            }
            in_vain = if after < before { 0 } else { in_vain + 1 };
        }
        Ok(())
    }

    fn count(
        &self,
        walks: &[Walk],
        holders: &mut Holders,
        is_added: bool,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        walks.iter().try_for_each(|walk| {
            holders.count(Self::held(&walk.links, self.wanted, budget)?, is_added);
            Ok(())
        })
    }

    /// Takes `old` out of `cover`, and finds runs for what is then lacking: new ones, or the one old one tightened.
    fn replacement(
        &mut self,
        old: &[Walk],
        is_rebuilt: bool,
        effort: u64,
        holders: &mut Holders,
        budget: &Budget,
    ) -> Result<Option<Vec<Walk>>, Exhausted> {
        self.count(old, holders, false, budget)?;
        let missing = holders.lacking(self.wanted.clone());
        if is_rebuilt || missing.is_empty() {
            return self.runs(missing, effort, cost(old, self.reset_cost), budget);
        }
        let stages = stages::condense(&old[0].links, missing, budget)?;
        Ok(Some(vec![self.polish(stages, effort, budget)?]))
    }
}
