//! The phases of planning a suite, in order. Each may give a cheaper suite or a higher bound.

use std::time::{Duration, Instant};

use super::job::Job;
use super::tours::Tours;
use super::{lower_bound, once, rebuild};
use crate::engines::Settings;
use crate::model::{Budget, Exhausted, Limits};
use crate::plan::network::Walk;
use crate::plan::shortest::word::{Shortening, shorten};
use crate::solve::Setup;

/// Checking takes less time than the first suite did. Of the time beyond that, the bound and the
/// other phases may each take this share.
const SHARE_OF_SPARE_TIME: f64 = 0.45;

/// The bound, and finding a single universal word, get this long even if there is no time to improve.
const LEAST_TIME: Duration = Duration::from_millis(250);

/// The bound for k = 1 seldom counts for a larger k, so it gets this work and this share of the time.
const SINGLES_WORK: u64 = 20_000_000;
const SINGLES_SHARE: f64 = 0.125;

/// A universal word is mostly the best suite where there is one, so it gets this share.
const WORD_SHARE: f64 = 0.75;

/// A phase that a limit stops leaves the suite and the bound as they stand.
type Phase = fn(&mut Planner, &Budget);

const PHASES: [(&str, Phase); 3] = [
    ("single letters", |planner, budget| planner.single_letters(budget)),
    ("one word", |planner, budget| planner.one_word(budget)),
    ("rebuilding", |planner, budget| planner.rebuild(budget)),
];

struct Planner<'a> {
    job: Job<'a>,
    setup: &'a Setup,
    settings: Settings,
    tours: Tours<'a>,
    /// A complete suite, and a bound on the cost of any.
    walks: Vec<Walk>,
    at_least: u64,
    /// The time for the phases together, and the most that one may take.
    time: Duration,
    most_time: Duration,
}

/// The runs, and a bound on the cost of any.
pub(super) fn run(
    job: Job,
    setup: &Setup,
    improve: Duration,
    budget: &Budget,
) -> Result<(Vec<Walk>, u64), Exhausted> {
    let started = Instant::now();
    // The flow leaves half the time for another way to a first suite.
    if let Ok(Some(walks)) = once::exactly(job, &budget.fork().within(budget.time_left() / 2)) {
        let cost = job.cost(&walks);
        log::info!("phase postman: the cost is {cost}, which is least");
        return Ok((walks, cost));
    }
    let mut tours = Tours::new(job, budget);
    let walks = tours.runs(job.wanted.clone(), 0, u64::MAX, budget)?.unwrap_or_default();
    let for_walks = budget.fork();
    for_walks.hold(64 * walks.iter().map(|walk| 2 + walk.places.len() as u64).sum::<u64>())?;

    let spare = budget.time_left().saturating_sub(started.elapsed());
    let most_time = spare.mul_f64(SHARE_OF_SPARE_TIME);
    let for_bound = budget.fork().within(improve.max(LEAST_TIME).min(most_time));
    let at_least = lower_bound::bound(job, &for_bound).unwrap_or(1 + u64::from(job.reset_cost));
    let (time, settings) = (improve.min(most_time), setup.settings());
    let mut planner = Planner { job, setup, settings, tours, walks, at_least, time, most_time };
    planner.show("first tours");
    let budget = &budget.fork().within(time);
    for (name, phase) in PHASES {
        if job.cost(&planner.walks) > planner.at_least {
            phase(&mut planner, budget);
            planner.show(name);
        }
    }
    Ok((planner.walks, planner.at_least))
}

impl Planner<'_> {
    fn show(&self, phase: &str) {
        let (cost, at_least) = (self.job.cost(&self.walks), self.at_least);
        log::info!("phase {phase}: the cost is {cost}, and at least {at_least}");
        self.settings.show_progress(at_least, cost);
    }

    fn offer(&mut self, walks: Vec<Walk>) {
        if self.job.cost(&walks) <= self.job.cost(&self.walks) {
            self.walks = walks;
        }
    }

    /// Whether the search for runs that hold the single letters is the whole job.
    fn wants_only_singles(&self) -> bool {
        self.job.wanted.k() == 1 && self.job.limit().is_none()
    }

    /// Searches as `shortest` does. Where that is not the whole job, its bound still holds.
    fn single_letters(&mut self, budget: &Budget) {
        let job = self.job;
        if self.wants_only_singles() {
            let (walks, bound) = once::by_search(job, &self.walks, &self.settings, budget);
            self.at_least = self.at_least.max(bound);
            self.offer(walks);
        } else if job.wanted.singles().next().is_some()
            && job.network.reading.iter().any(|it| it.len() > 1)
        {
            let brief =
                budget.fork().within(self.time.mul_f64(SINGLES_SHARE)).with_fuel(SINGLES_WORK);
            let bound = once::by_search(job, &self.walks, &Settings::default(), &brief).1;
            self.at_least = self.at_least.max(bound);
        }
    }

    /// If every sequence is feasible, a k-universal word may be a whole suite.
    fn one_word(&mut self, budget: &Budget) {
        let Job { network, feasible, .. } = self.job;
        let all = (network.sigma() as u64).checked_pow(feasible.k() as u32);
        if self.wants_only_singles() || feasible.counts().last().copied() != all {
            return;
        }
        let improve = self.time.mul_f64(WORD_SHARE);
        let limits = Limits {
            timeout: improve.max(LEAST_TIME).min(self.most_time),
            memory: budget.memory_left(),
        };
        let (instance, setup) =
            (network.instance, Setup { limits, monitor: None, ..self.setup.clone() });
        let found = shorten(instance, &setup, Shortening { improve, ..Shortening::USUAL });
        let run = found.run.as_ref().filter(|_| found.length.is_some());
        if let Some(run) = run.and_then(|run| instance.widen(run)) {
            self.offer(vec![Walk::along(network, &run)]);
        }
    }

    fn rebuild(&mut self, budget: &Budget) {
        let report = |cost| self.settings.show_progress(self.at_least, cost);
        let _ = rebuild::rebuild(&mut self.tours, &mut self.walks, self.at_least, report, budget);
    }
}
