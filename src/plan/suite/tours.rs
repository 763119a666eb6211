//! Builds runs as tours through the components, one at a time, each around a missing sequence.

use fastrand::Rng;
use itertools::Itertools;

use super::job::{Job, held};
use super::routes::Routes;
use super::{stages, within_length};
use crate::model::{Budget, Exhausted};
use crate::plan::network::Tour;
use crate::plan::network::{Distances, Link, Sequences, Walk};

/// Each letter's weight varies by up to this share, so that rebuilding a run can take another route.
const NOISE: f32 = 0.25;

pub(super) struct Tours<'a> {
    pub(super) job: Job<'a>,
    routes: Routes<'a>,
    distances: Distances<'a>,
    pub(super) rng: Rng,
}

impl<'a> Tours<'a> {
    pub(super) fn new(job: Job<'a>, budget: &Budget) -> Self {
        let (routes, distances) = (Routes::new(job.network), Distances::new(job.network, budget));
        Tours { job, routes, distances, rng: Rng::with_seed(0) }
    }

    /// The best walk through `stages` that `effort` for each visit finds.
    pub(super) fn polish(
        &mut self,
        stages: Vec<Vec<Link>>,
        effort: u64,
        budget: &Budget,
    ) -> Result<Walk, Exhausted> {
        let mut best = self.distances.connect(stages.iter().flatten(), budget)?;
        let visits = stages.iter().map(Vec::len).sum::<usize>() as u64;
        if effort == 0 || best.length(self.job.network) == visits {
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

    /// A run that holds `seed`, and more of `missing`.
    fn run(
        &mut self,
        seed: &[u32],
        missing: &Sequences,
        effort: u64,
        budget: &Budget,
    ) -> Result<Walk, Exhausted> {
        let occurrences = missing.occurrences();
        budget.spend(4 * occurrences.iter().sum::<u64>() as usize)?;
        let noisy = |&times: &u64| (times as f32).sqrt() * (1.0 + self.rng.f32() * NOISE);
        let weights = occurrences.iter().map(noisy).collect_vec();
        let links = self.routes.through(seed, &weights, missing.k(), &budget.fork())?;
        let gained = held(links.iter().filter_map(|link| link.letter), missing, budget)?;
        let mut stages = stages::condense(&links, gained, budget)?;
        stages::order_by_nearness(&mut stages, &self.routes, &mut self.distances, budget)?;
        let walk = self.polish(stages, effort, budget)?;
        match self.job.limit().filter(|_| !self.job.allows(&walk)) {
            Some(limit) => within_length::walk(&mut self.distances, seed, missing, limit, budget),
            None => Ok(walk),
        }
    }

    /// Runs that hold `missing`, unless they come to cost more than `most`.
    pub(super) fn runs(
        &mut self,
        mut missing: Sequences,
        effort: u64,
        most: u64,
        budget: &Budget,
    ) -> Result<Option<Vec<Walk>>, Exhausted> {
        let (mut walks, mut bytes, mut total, for_walks) = (Vec::new(), 0, 0, budget.fork());
        while let Some(seed) = missing.pick(&mut self.rng) {
            let walk = self.run(&seed, &missing, effort, budget)?;
            missing.subtract(&held(walk.letters(self.job.network), &missing, budget)?);
            bytes += 128 + 32 * walk.places.len() as u64;
            for_walks.hold(bytes)?;
            total += self.job.cost(std::slice::from_ref(&walk));
            if total > most {
                return Ok(None);
            }
            walks.push(walk);
        }
        Ok(Some(walks))
    }
}
