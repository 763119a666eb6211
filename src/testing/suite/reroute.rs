//! Plans where most letters can be read only once in a run, as in regions and workflows.
//!
//! Runs are routed until nothing is missing. Then the least useful is dropped, and the others are
//! rerouted one at a time to take over its sequences, which weigh more the longer they are missing.
//!
//! A sequence is *missing* if it is wanted and no run reads its letters in order. To *route* a run is to choose its
//! way through the strongly connected components so that its steps, and the weights of the sequences that it
//! *loses* by not holding them, cost little. The *corridor* is the components that the way may use, and a
//! *widening* is how many times as many it should have as the old run.

use fastrand::Rng;
use itertools::Itertools;

use super::batch::SequenceBatch;
use super::job::Job;
use super::least_loss::{Corridor, Router, STEP};
use super::owners::{Number, Owners};
use super::routes::Routes;
use crate::model::{Budget, Exhausted};
use crate::shortest::network::{Distances, Walk};
use crate::system::scoped::result_of;

/// The work of setting up a route, of putting a letter into its batch, and of adding a component to a corridor.
const ROUTE_WORK: usize = 500;
const LETTER_WORK: usize = 3;
const CORRIDOR_WORK: usize = 48;
const BYTES_CLEARED_PER_WORK: usize = 32;

/// The most sequences that are kept track of.
const MOST_SEQUENCES: u64 = 1 << 25;

/// How many missing sequences a new run is routed for, and how many a rerouted one.
const FOR_BUILDING: usize = 4_096;
const FEWEST_FOR_BUILDING: usize = 64;
const FOR_REROUTING: usize = 1_000;

/// A corridor has so many times the components of its run. There is a search for each, on a thread of its own.
const WIDENINGS: [usize; 2] = [3, 4];

/// Building routes for fewer sequences where they would take more bits than this over all links.
const BITS_PER_ROUTE: usize = 1 << 24;

/// Rerouting ends after so many tries in vain for each run.
const PATIENCE: usize = 6_000;

/// Whether this planner may beat the tours: runs part ways, and most steps of `walks` can never be taken again.
pub(super) fn applies(job: Job, routes: &Routes, walks: &[Walk]) -> bool {
    let network = job.network;
    let links = || walks.iter().flat_map(|walk| walk.links(network)).filter(|link| link.cost > 0);
    Owners::size(network.sigma(), job.wanted.k()) <= MOST_SEQUENCES
        && routes.leaving.iter().any(|links| links.len() > 1)
        && 2 * links().filter(|link| routes.of(link.from) != routes.of(link.to)).count()
            > links().count()
}

/// A run, with the letters that it reads, as places in Σ, and the cost of its steps.
struct Routed {
    walk: Walk,
    word: Vec<u32>,
    length: u64,
}

struct Rerouter<'a> {
    job: Job<'a>,
    routes: &'a Routes<'a>,
    distances: Distances<'a>,
    /// Which runs hold each sequence.
    owners: Owners,
    /// A dropped run leaves a gap, so that the others keep their numbers.
    runs: Vec<Option<Routed>>,
    corridor: Corridor,
    rng: Rng,
    /// Holds the memory for routing one run.
    for_batch: Budget,
}

/// The cheapest suite that is found, and why the searches ended.
pub(super) fn plan(
    job: Job,
    routes: &Routes,
    at_least: u64,
    budget: &Budget,
) -> (Option<Vec<Walk>>, Result<(), Exhausted>) {
    let run = |widening: usize, budget: Budget| {
        let mut best = None;
        let ended = search(job, routes, at_least, widening, &mut best, &budget);
        (best, ended)
    };
    let beside = budget.fork().counting(budget.is_counting()).for_about(budget.about_left());
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, || run(WIDENINGS[1], beside));
        let (own, ended) = run(WIDENINGS[0], budget.fork());
        let (other, other_ended) = match thread {
            Ok(thread) => result_of(thread),
            // The system has no thread to spare. Like a time limit, that makes the result depend on the machine.
            Err(_) => (None, Err(Exhausted::Time)),
        };
        let ended =
            if matches!(other_ended, Ok(()) | Err(Exhausted::Fuel)) { ended } else { other_ended };
        (own.into_iter().chain(other).min_by_key(|walks| job.cost(walks)), ended)
    })
}

/// Leaves each complete suite that is cheaper than the last in `found`, until one costs `at_least`.
fn search(
    job: Job,
    routes: &Routes,
    at_least: u64,
    widening: usize,
    found: &mut Option<Vec<Walk>>,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let (sigma, for_owners) = (job.network.sigma(), budget.fork());
    for_owners.hold(Owners::bytes(sigma, job.wanted.k()))?;
    let (owners, distances) =
        (Owners::new(job.wanted, sigma, budget)?, Distances::new(job.network, budget));
    let (corridor, rng, for_batch) =
        (Corridor::new(routes), Rng::with_seed(widening as u64), budget.fork());
    let mut planner =
        Rerouter { job, routes, distances, owners, runs: Vec::new(), corridor, rng, for_batch };
    while !planner.owners.missing.is_empty() {
        if !planner.build(budget)? {
            return Ok(());
        }
    }
    let (mut best, mut in_vain) = (u64::MAX, 0);
    let mut live = (0..planner.runs.len()).collect_vec();
    while best > at_least && !live.is_empty() && in_vain < PATIENCE * live.len() {
        in_vain += 1;
        if !planner.owners.missing.is_empty() {
            let run = live[planner.rng.usize(..live.len())];
            planner.reroute(run, widening, budget)?;
            continue;
        }
        let runs = || planner.runs.iter().flatten();
        let cost = runs().map(|run| run.length + u64::from(job.reset_cost)).sum();
        if cost < best {
            *found = Some(runs().map(|run| run.walk.clone()).collect());
            (best, in_vain) = (cost, 0);
        }
        // Nothing is missing, so the run that holds least by itself goes.
        let least = live.iter().map(|&run| planner.owners.owned[run]).position_min().unwrap_or(0);
        planner.replace(live.swap_remove(least), None, budget)?;
    }
    Ok(())
}

impl Rerouter<'_> {
    /// At most so many of the missing sequences, evenly spread.
    fn sample(&mut self, most: usize) -> Vec<Number> {
        let missing = &self.owners.missing;
        let stride = missing.len().div_ceil(most).max(1);
        missing.iter().copied().skip(self.rng.usize(..stride)).step_by(stride).collect()
    }

    /// The run through the corridor that loses least of `sequences`, and their weight that it loses.
    /// `None` if there is no such run, or it is longer than `--length` allows.
    fn route(
        &mut self,
        sequences: &[Number],
        weights: &[u32],
        budget: &Budget,
    ) -> Result<Option<(Routed, u64)>, Exhausted> {
        let (network, k) = (self.job.network, self.job.wanted.k());
        let bytes = SequenceBatch::bytes(network.sigma(), k, sequences.len());
        // The router has two sets of progress for each component.
        self.for_batch
            .hold(bytes + 2 * SequenceBatch::bytes(self.corridor.len(), k + 1, sequences.len()))?;
        budget.spend(
            ROUTE_WORK
                + LETTER_WORK * k * sequences.len()
                + bytes as usize / BYTES_CLEARED_PER_WORK,
        )?;
        let batch = &SequenceBatch::new(
            network.sigma(),
            k,
            sequences.iter().map(|&it| self.owners.letters(it)),
        );
        let router = Router { routes: self.routes, batch, weights, corridor: &self.corridor };
        let Some((links, loss)) = router.route(&mut self.rng, budget)? else { return Ok(None) };
        let walk = self.distances.connect(links.iter(), budget)?;
        let (word, length) = (walk.letters(network).collect(), walk.length(network));
        Ok(self.job.allows(&walk).then_some((Routed { walk, word, length }, loss)))
    }

    /// Makes the corridor the components of `walk` and some around them.
    fn surround(&mut self, walk: &Walk, widening: usize) {
        let (network, routes) = (self.job.network, self.routes);
        let path = || {
            walk.links(network)
                .map(|link| link.to)
                .chain([walk.start])
                .map(|state| routes.of(state))
        };
        self.corridor.surround(
            path(),
            widening * (1 + path().dedup().count()),
            routes,
            &mut self.rng,
        );
    }

    /// Puts `new`, or a gap, in the place of the run with this number.
    fn replace(
        &mut self,
        number: usize,
        new: Option<Routed>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        if let Some(old) = self.runs[number].take() {
            self.owners.remove(number, &old.word, budget)?;
        }
        new.iter().try_for_each(|new| self.owners.add(number, &new.word, budget))?;
        self.runs[number] = new;
        Ok(())
    }

    /// Adds a run that holds some missing sequence, unless `--length` forbids the one that is found.
    /// Returns whether fewer sequences are missing now. If not, the search gives up.
    fn build(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        let sequences = self.sample(
            (BITS_PER_ROUTE / self.job.network.links.len())
                .clamp(FEWEST_FOR_BUILDING, FOR_BUILDING),
        );
        let mut weights = sequences.iter().map(|&it| self.owners.weight(it)).collect_vec();
        // One of them outweighs all else, so that the run is sure to be of use.
        weights[self.rng.usize(..sequences.len())] = u32::MAX;
        self.corridor.take_all(self.routes);
        let before = self.owners.missing.len();
        let Some((run, _)) = self.route(&sequences, &weights, budget)? else { return Ok(false) };
        self.runs.push(None);
        self.replace(self.runs.len() - 1, Some(run), budget)?;
        Ok(self.owners.missing.len() < before)
    }

    /// Routes a run anew for what only it holds and for some missing sequences, and keeps that if it is no worse.
    fn reroute(
        &mut self,
        number: usize,
        widening: usize,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let old = self.runs[number].take().expect("it is live");
        let (mut sequences, missing) =
            (self.owners.sole(&old.word, budget)?, self.sample(FOR_REROUTING));
        sequences.extend(&missing);
        let weights = sequences.iter().map(|&it| self.owners.weight(it)).collect_vec();
        let before = STEP * old.length
            + missing.iter().map(|&it| u64::from(self.owners.weight(it))).sum::<u64>();
        self.surround(&old.walk, widening);
        budget.spend(CORRIDOR_WORK * self.corridor.len())?;
        let new = self.route(&sequences, &weights, budget)?;
        let new = new.filter(|(new, loss)| {
            STEP * new.length + loss <= before && new.walk.places != old.walk.places
        });
        self.runs[number] = Some(old);
        if let Some((new, _)) = new {
            self.replace(number, Some(new), budget)?;
        }
        missing.into_iter().for_each(|it| self.owners.weigh_more(it));
        Ok(())
    }
}
