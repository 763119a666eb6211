//! Builds runs as tours through the components, one at a time, each around a missing sequence.
//!
//! A run *holds* a sequence if it reads its letters in order, perhaps with gaps, and *gains* those that were
//! missing until then. A *visit* is a link that a run must take, and a *tour* is visits joined by shortest paths. A
//! *stage* is a list of visits that may come in any order, while the stages keep theirs.

use fastrand::Rng;
use itertools::Itertools;

use super::job::{Job, held};
use super::routes::Routes;
use super::{stages, within_length};
use crate::model::{Budget, Exhausted};
use crate::shortest::network::Tour;
use crate::shortest::network::{Distances, Link, Walk};
use crate::testing::sequences::Sequences;

/// The work of counting one letter of a missing sequence.
const COUNTING_WORK: usize = 4;

/// Each letter's weight varies by up to this share, so that rebuilding a run can take another route.
const NOISE: f32 = 0.25;

/// From this size of a set of sequences on, runs are copied where that serves.
const MANY_WORDS: usize = 1 << 16;

pub(super) struct Tours<'a> {
    pub(super) job: Job<'a>,
    pub(super) routes: Routes<'a>,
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

    /// A run that holds the feasible sequence `seed`, and more of `missing`. It chooses a way through the components
    /// that favours the letters of missing sequences, keeps only the links that gain some, and joins those up.
    /// `effort` is the work for each of these visits that may go into shortening the result.
    fn run(
        &mut self,
        seed: &[u32],
        missing: &Sequences,
        effort: u64,
        budget: &Budget,
    ) -> Result<Walk, Exhausted> {
        let occurrences = missing.occurrences();
        budget.spend(COUNTING_WORK * occurrences.iter().sum::<u64>() as usize)?;
        // The root keeps the commonest letters from deciding the way alone.
        let noisy = |&times: &u64| (times as f32).sqrt() * (1.0 + self.rng.f32() * NOISE);
        let weights = occurrences.iter().map(noisy).collect_vec();
        // Going k times through a component's letters holds every sequence of them, but is wasteful.
        let links = self.routes.through(seed, &weights, missing.k(), &budget.fork())?;
        let gained = held(links.iter().filter_map(|link| link.letter), missing, budget)?;
        // Stages must come in turn. Inside one the order of visits is free, which leaves room to shorten the walk.
        let mut stages = stages::condense(&links, gained, budget)?;
        stages::order_by_nearness(&mut stages, &self.routes, &mut self.distances, budget)?;
        let walk = self.polish(stages, effort, budget)?;
        // Nothing above heeds `--length`. A walk that is too long gives way to one that is built within the limit.
        match self.job.limit().filter(|_| !self.job.allows(&walk)) {
            Some(limit) => within_length::walk(&mut self.distances, seed, missing, limit, budget),
            None => Ok(walk),
        }
    }

    /// Planning a run takes passes over all sequences. So where those are many, `walk` is copied with
    /// other ways out of its last component but one, if each gains at least half of what it did.
    /// `gain` is how many sequences `walk` gained. What the copies hold is taken out of `missing`.
    fn copies(
        &mut self,
        walk: &Walk,
        gain: u64,
        missing: &mut Sequences,
        budget: &Budget,
    ) -> Result<Vec<Walk>, Exhausted> {
        if missing.size() < MANY_WORDS {
            return Ok(Vec::new());
        }
        let (network, routes, held) = (self.job.network, &self.routes, budget.fork());
        let (mut links, mut copies) = (walk.links(network).copied().collect_vec(), Vec::new());
        let sides = |link: &Link| (routes.of(link.from), routes.of(link.to));
        let last = links.iter().rposition(|link| sides(link).0 != sides(link).1);
        let Some(last) = last else { return Ok(copies) };
        let (own, mut before) = (sides(&links[last]), missing.blank_prefixes());
        links[..last]
            .iter()
            .filter_map(|link| link.letter)
            .for_each(|letter| before.append(letter));
        for other in routes.leaving[own.0].iter().filter(|&link| sides(link) == own) {
            budget.spend(missing.stride())?;
            if other.letter.is_some_and(|letter| 2 * missing.count_after(&before, letter) >= gain) {
                links[last] = *other;
                let copy = self.distances.connect(links.iter(), budget)?;
                if self.job.allows(&copy) {
                    missing.remove_held(copy.letters(network), budget)?;
                    copies.push(copy);
                    held.hold((copies.len() * walk.bytes()) as u64)?;
                }
            }
        }
        Ok(copies)
    }

    /// Runs that hold `missing`, unless they come to cost more than `most`.
    /// `effort` is the work for each visit that may go into shortening a run, and 0 leaves it as it is first built.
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
            let gain = missing.remove_held(walk.letters(self.job.network), budget)?;
            let copies = self.copies(&walk, gain, &mut missing, budget)?;
            for walk in copies.into_iter().chain([walk]) {
                bytes += walk.bytes() as u64;
                total += self.job.cost(std::slice::from_ref(&walk));
                walks.push(walk);
            }
            for_walks.hold(bytes)?;
            if total > most {
                return Ok(None);
            }
        }
        Ok(Some(walks))
    }
}
