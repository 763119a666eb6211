//! The phases of planning a suite, in order. Each may give a cheaper suite or a higher bound.
//!
//! A suite is *complete* if its runs hold every wanted sequence, that is, read its letters in order, perhaps with
//! gaps. Its cost is their steps and a reset for each. A budget that is *counting* measures work in place of time,
//! so that the result is repeatable.

use std::time::{Duration, Instant};

use super::job::Job;
use super::tours::Tours;
use super::{apart, lower_bound, once, rebuild, reroute};
use crate::engines::Reporter;
use crate::engines::Settings;
use crate::model::{Budget, Exhausted, Limits};
use crate::shortest::network::Walk;
use crate::shortest::word::{BYTES_PER_STEP, Shortening, shorten};
use crate::solve::Status;

/// Checking takes less time than the first suite did. Of the time beyond that, the bound and the
/// other phases may each take this share.
const SHARE_OF_SPARE_TIME: f64 = 0.45;

/// The bound, and finding a single universal word, get this long even if there is no time to improve.
const LEAST_TIME: Duration = Duration::from_millis(250);

/// The bound for k = 1 seldom counts for a larger k, so it gets this long at most.
const SINGLES_TIME: Duration = Duration::from_millis(30);

/// A universal word is mostly the best suite where there is one, so it gets this share.
const WORD_SHARE: f64 = 0.75;

/// Where runs part ways, the bound from rival sequences gets this share, and rerouting this share of the rest.
const RIVALS_SHARE: f64 = 0.15;
const REROUTING_SHARE: f64 = 0.9;

/// A run takes as much memory of its own as so many steps.
const STEPS_PER_RUN: u64 = 2;

/// A phase that a limit stops leaves the suite and the bound as they stand.
type Phase = fn(&mut Planner, &Budget) -> Result<(), Exhausted>;

const PHASES: [(&str, Phase); 5] = [
    ("single letters", |planner, budget| planner.single_letters(budget)),
    ("one word", |planner, budget| planner.one_word(budget)),
    ("rival sequences", |planner, budget| planner.rival_sequences(budget)),
    ("rerouting", |planner, budget| planner.reroute(budget)),
    ("rebuilding", |planner, budget| planner.rebuild(budget)),
];

struct Planner<'a> {
    job: Job<'a>,
    settings: &'a Settings,
    reporter: Reporter,
    tours: Tours<'a>,
    /// A complete suite, and a bound on the cost of any.
    walks: Vec<Walk>,
    at_least: u64,
    /// For the phases together.
    time: Duration,
    /// Set by the phase `rival sequences` for the next one. The walks do not change in between.
    suits_rerouting: bool,
}

#[derive(Default)]
pub(super) struct Planned {
    pub(super) walks: Vec<Walk>,
    /// A bound on the cost of any suite.
    pub(super) at_least: u64,
    /// Whether a limit stopped a search that is measured in work.
    pub(super) is_cut: bool,
}

/// Plans the runs for `job`. An exact answer for k = 1 is tried first. Otherwise tours give a first suite, and the
/// phases work on it for about `improve`, until its cost meets the bound. It fails only if a limit leaves no first
/// suite.
pub(super) fn run(
    job: Job,
    settings: &Settings,
    improve: Duration,
    budget: &Budget,
) -> Result<Planned, Exhausted> {
    let (started, budget) = (Instant::now(), &budget.fork().counting(settings.is_repeatable));
    // The flow leaves half the time for another way to a first suite.
    let exact = once::exactly(job, &budget.fork().within(budget.time_left() / 2));
    if let Ok(Some(walks)) = exact {
        let at_least = job.cost(&walks);
        log::info!("phase postman: the cost is {at_least}, which is least");
        return Ok(Planned { walks, at_least, is_cut: false });
    }
    let mut tours = Tours::new(job, budget);
    let walks = tours.runs(job.wanted.clone(), 0, u64::MAX, budget)?.unwrap_or_default();
    let for_walks = budget.fork();
    for_walks.hold(
        BYTES_PER_STEP
            * walks.iter().map(|walk| STEPS_PER_RUN + walk.places.len() as u64).sum::<u64>(),
    )?;

    let spare = budget.time_left().saturating_sub(started.elapsed());
    let most_time = spare.mul_f64(SHARE_OF_SPARE_TIME);
    let (at_least, bounded) = lower_bound::bound(
        job,
        &budget.fork().within(most_time).for_about(improve.max(LEAST_TIME)),
    );
    let mut planner = Planner {
        job,
        settings,
        reporter: Reporter::new(settings.monitor.as_ref()),
        tours,
        walks,
        at_least,
        time: improve,
        suits_rerouting: false,
    };
    planner.reporter.heed(exact.map(drop));
    planner.reporter.heed(bounded);
    planner.show("first tours");
    let budget = &budget.fork().within(most_time).for_about(improve);
    for (name, phase) in PHASES {
        if job.cost(&planner.walks) > planner.at_least {
            let ended = phase(&mut planner, budget);
            planner.reporter.heed(ended);
            planner.show(name);
        }
    }
    let is_cut = settings.is_repeatable && planner.reporter.is_cut();
    Ok(Planned { walks: planner.walks, at_least: planner.at_least, is_cut })
}

impl Planner<'_> {
    fn show(&self, phase: &str) {
        let (cost, at_least) = (self.job.cost(&self.walks), self.at_least);
        log::info!("phase {phase}: the cost is {cost}, and at least {at_least}");
        self.reporter.show_progress(at_least, cost);
    }

    /// Takes `walks`, which must be complete, unless they cost more than the suite so far.
    fn offer(&mut self, walks: Vec<Walk>) {
        if self.job.cost(&walks) <= self.job.cost(&self.walks) {
            self.walks = walks;
        }
    }

    /// Whether the search for runs that hold the single letters is the whole job.
    fn wants_only_singles(&self) -> bool {
        self.job.wanted.k() == 1 && self.job.limit().is_none()
    }

    /// Searches, as `kesu shortest` does, for cheap runs that read each wanted letter. With k = 1 and no limit on a
    /// run's length, they are offered as a suite. Otherwise the search is brief or skipped, and only its lower bound
    /// on the cost is kept.
    fn single_letters(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let job = self.job;
        if self.wants_only_singles() {
            let (walks, bound) = once::by_search(job, &self.walks, &self.reporter, budget);
            self.at_least = self.at_least.max(bound);
            self.offer(walks);
        } else if job.wanted.singles().next().is_some()
            && job.network.reading.iter().any(|it| it.len() > 1)
        {
            let brief = budget.fork().for_about(SINGLES_TIME);
            self.at_least = self
                .at_least
                .max(once::by_search(job, &self.walks, &Reporter::default(), &brief).1);
        }
        budget.poll()
    }

    /// If every sequence is feasible, a k-universal word may be a whole suite.
    fn one_word(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let Job { network, feasible, .. } = self.job;
        let all = (network.sigma() as u64).checked_pow(feasible.k() as u32);
        if self.wants_only_singles() || feasible.counts().last().copied() != all {
            return Ok(());
        }
        let improve = self.time.mul_f64(WORD_SHARE);
        let timeout = if budget.is_counting() {
            budget.time_left()
        } else {
            improve.min(budget.time_left()).max(LEAST_TIME)
        };
        let limits = Limits { timeout, memory: budget.memory_left() };
        let (instance, settings) =
            (network.instance, Settings { limits, monitor: None, ..self.settings.clone() });
        let found = shorten(instance, &settings, Shortening { improve, ..Shortening::USUAL });
        let run = found.run.as_ref().filter(|_| found.length.is_some());
        if let Some(run) = run.and_then(|run| instance.widen(run)) {
            self.offer(vec![Walk::along(network, &run)]);
        }
        if found.length != found.length_at_least {
            budget.spend_about(improve);
        }
        let is_cut = found.status == Status::Undecided || found.was_cut_short;
        if is_cut { Err(Exhausted::Time) } else { Ok(()) }
    }

    /// Raises the bound by sequences of which no two can share a run. Like rerouting, it is tried only where runs
    /// part ways and most steps cannot be taken again.
    fn rival_sequences(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let (job, routes, cost) = (self.job, &self.tours.routes, self.job.cost(&self.walks));
        self.suits_rerouting = reroute::applies(job, routes, &self.walks);
        if !self.suits_rerouting {
            return Ok(());
        }
        apart::raise(
            job,
            routes,
            &mut self.at_least,
            cost,
            &budget.fork().for_about(self.time.mul_f64(RIVALS_SHARE)),
        )
    }

    /// Plans a suite afresh by choosing each run's way through the components, and takes it if it is no dearer.
    fn reroute(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        if !self.suits_rerouting {
            return Ok(());
        }
        let budget = budget.fork().for_about(budget.about_left().mul_f64(REROUTING_SHARE));
        let (found, ended) = reroute::plan(self.job, &self.tours.routes, self.at_least, &budget);
        found.into_iter().for_each(|walks| self.offer(walks));
        ended
    }

    /// Replaces a few runs at a time by others that hold what only they did.
    fn rebuild(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let report = |cost| self.reporter.show_progress(self.at_least, cost);
        rebuild::rebuild(&mut self.tours, &mut self.walks, self.at_least, report, budget)
    }
}
