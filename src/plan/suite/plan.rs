//! [`suite`]: a complete suite early, a bound, and then improvement until they meet or time is up.

use std::time::{Duration, Instant};

use foldhash::HashSet;
use itertools::Itertools;

use super::lower_bound::bound;
use super::once;
use super::result::{Runs, Suite};
use super::tours::{Tours, cost};
use crate::engines::engine::Settings;
use crate::input::MOST_OF_A_KIND;
use crate::model::budget::{Budget, Exhausted, Limits};
use crate::model::instance::Instance;
use crate::model::nfa::{Letter, State};
use crate::plan::coverage::gather::{Kept, gather};
use crate::plan::error::PlanError;
use crate::plan::network::goal::Goal;
use crate::plan::network::legend::Legend;
use crate::plan::network::links::{Network, Walk};
use crate::plan::network::sequences::Sequences;
use crate::plan::shortest::word::shortest;
use crate::solve::options::Options;

/// The work that a suite for k > 1 spends on its bound for k = 1.
const FOR_BOUND: u64 = 20_000_000;

/// The least time for finding a single universal word.
const FOR_WORD: Duration = Duration::from_millis(250);

/// Plans cheap runs that together hold every feasible sequence of up to k letters, and has the
/// checker prove that they do. The instance must have a k.
///
/// It stops when [`Suite::cost`] meets [`Suite::cost_at_least`], when it finds no more to gain, or
/// [`Options::improve`] after the first complete suite.
///
/// ```
/// let mut read = kesu::ReadOptions::default();
/// read.k = Some(2);
/// let instance = kesu::Instance::from_regex("o(r|w)*(c|x)", &read)?;
/// let suite = kesu::suite(&instance, &Default::default())?;
/// assert_eq!((&suite.feasible[..], suite.runs().len()), (&[5, 12][..], 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If there is no k, the given traces cannot be read, or the limits leave no complete suite.
pub fn suite(instance: &Instance, options: &Options) -> Result<Suite, PlanError> {
    let budget = &Budget::new(options.limits);
    let goal = Goal::new(instance, "suite", 10, budget)?;
    let (network, legend) = (Network::new(instance, &goal.sigma), Legend::new(instance));
    let for_given = budget.fork();
    let given = gather(&goal, &network, &legend, &options.given, Kept::All, &for_given)?;
    let mut wanted = goal.feasible.clone();
    wanted.subtract(&given.accepted);

    let planner = Planner { network: &network, wanted: &wanted, feasible: &goal.feasible, options };
    let (mut walks, cost_at_least) = match wanted.is_empty() {
        true => (Vec::new(), 0),
        false => planner.plan(budget)?,
    };
    let (length, cost) = (walks.iter().map(Walk::length).sum(), cost(&walks, options.reset_cost));
    walks.sort_by_cached_key(|walk| walk.links.len());
    let runs = walks.into_iter().map(|walk| walk.run()).collect_vec();
    let certificate = goal.certify(given.runs.iter().chain(&runs), budget)?;
    if cost_at_least > cost {
        return Err(PlanError::Rejected(format!(
            "the bound {cost_at_least} is above the cost {cost}"
        )));
    }

    let twins = twins(instance, &legend);
    let all = runs.into_iter().map(|run| {
        let sources = std::iter::once(run.start).chain(run.steps.iter().map(|step| step.to));
        let is_ambiguous = !twins.is_empty()
            && sources.zip(&run.steps).any(|(from, it)| twins.contains(&(from, it.label)));
        (run, is_ambiguous)
    });
    let (feasible, mut notes) = (goal.feasible.counts(), given.reading.notes);
    if !options.given.is_empty() {
        notes.push(format!("these runs add to {} of the given ones", given.runs.len()));
    }
    if given.unfinished > 0 {
        notes.push(format!(
            "{} of the given traces stop where no run may, and do not count",
            given.unfinished
        ));
    }
    let rejected = given.reading.rejected.iter().take(MOST_OF_A_KIND).map(ToString::to_string);
    let more = given.reading.rejected.len().checked_sub(MOST_OF_A_KIND + 1);
    let warnings = rejected
        .chain(more.map(|more| format!("{} more given traces leave the model", more + 1)))
        .collect();
    let (k, letters) = (feasible.len() as u64, goal.letters());
    let runs = Runs { all: all.collect(), legend, spelled: None };
    Ok(Suite {
        k,
        letters,
        feasible,
        length,
        cost,
        cost_at_least,
        runs,
        notes,
        warnings,
        certificate,
    })
}

/// The transitions that look like another in a run's steps, each by its source and label.
fn twins(instance: &Instance, legend: &Legend) -> HashSet<(State, Option<Letter>)> {
    let mut twins = HashSet::default();
    for from in instance.whole().states().filter(|_| instance.narrowing.is_some()) {
        let edges = instance.whole().edges_from(from);
        let looks = edges.flat_map(|edge| {
            edge.labels().map(move |it| ((legend.state(edge.to), legend.label(it)), it))
        });
        for (a, b) in looks.sorted_unstable().tuple_windows().filter(|(a, b)| a.0 == b.0) {
            twins.extend([(from, a.1), (from, b.1)]);
        }
    }
    twins
}

struct Planner<'a> {
    network: &'a Network<'a>,
    /// What the runs must hold. It is not empty.
    wanted: &'a Sequences,
    feasible: &'a Sequences,
    options: &'a Options,
}

impl Planner<'_> {
    /// The runs, and a bound on the cost of any.
    fn plan(&self, budget: &Budget) -> Result<(Vec<Walk>, u64), Exhausted> {
        let (network, wanted, reset_cost) = (self.network, self.wanted, self.options.reset_cost);
        let (started, settings) = (Instant::now(), self.options.settings());
        if wanted.k() == 1 {
            let half = budget.fork().within(budget.time_left() / 2);
            if let Ok(Some(walks)) = once::exactly(network, wanted, reset_cost, &half) {
                let cost = cost(&walks, reset_cost);
                return Ok((walks, cost));
            }
        }
        let mut tours = Tours::new(network, wanted, reset_cost, budget);
        let mut walks = tours.first(budget)?;
        let for_walks = budget.fork();
        for_walks.hold(64 * walks.iter().map(|walk| 2 + walk.links.len() as u64).sum::<u64>())?;

        // Checking takes less time than the first suite did. Whatever stops the rest, the suite so far stands.
        let spare = budget.time_left().saturating_sub(started.elapsed()).mul_f64(0.9);
        let for_bound = budget.fork().within(self.options.improve.max(FOR_WORD).min(spare / 2));
        let mut at_least = bound(network, wanted, self.feasible, reset_cost, &for_bound)
            .unwrap_or(1 + u64::from(reset_cost));
        let time = self.options.improve.min(spare / 2);
        let (budget, is_open) = (&budget.fork().within(time), |walks: &[Walk], at_least| {
            cost(walks, reset_cost) > at_least
        });
        settings.show_progress(at_least, cost(&walks, reset_cost));

        let is_unlimited = network.instance.length_limit().is_none();
        let has_single = wanted.words[wanted.level(1)].iter().any(|&word| word != 0);
        if wanted.k() == 1 && is_unlimited && is_open(&walks, at_least) {
            let (found, bound) =
                once::by_search(network, wanted, &walks, reset_cost, &settings, budget);
            at_least = at_least.max(bound);
            self.offer(&mut walks, found);
        } else if has_single
            && is_open(&walks, at_least)
            && network.reading.iter().any(|it| it.len() > 1)
        {
            let short = budget.fork().within(time / 8).with_fuel(FOR_BOUND);
            at_least = at_least.max(
                once::by_search(network, wanted, &walks, reset_cost, &Settings::default(), &short)
                    .1,
            );
        }
        if is_open(&walks, at_least) && !(wanted.k() == 1 && is_unlimited) {
            let word = self.universal_word(time.mul_f64(0.75), spare / 2, budget);
            word.into_iter().for_each(|word| self.offer(&mut walks, vec![word]));
        }
        let _ = tours.improve(
            &mut walks,
            at_least,
            |cost| settings.show_progress(at_least, cost),
            budget,
        );
        Ok((walks, at_least))
    }

    fn offer(&self, best: &mut Vec<Walk>, other: Vec<Walk>) {
        if cost(&other, self.options.reset_cost) <= cost(best, self.options.reset_cost) {
            *best = other;
        }
    }

    /// What `shortest` finds in this `time`, if every sequence is feasible. It takes no more than `most`.
    fn universal_word(&self, time: Duration, most: Duration, budget: &Budget) -> Option<Walk> {
        let (instance, sigma) = (self.network.instance, self.network.sigma() as u64);
        let all = sigma.checked_pow(self.feasible.k().try_into().ok()?);
        (self.feasible.counts().last().copied() == all).then_some(())?;
        let limits = Limits { timeout: time.max(FOR_WORD).min(most), memory: budget.memory_left() };
        let report = shortest(
            instance,
            &Options {
                limits,
                improve: time,
                spells_out: false,
                monitor: None,
                ..self.options.clone()
            },
        );
        let run = report.run.filter(|_| report.length.is_some())?;
        let wide = instance.narrowing.as_ref().map(|it| it.widen(&instance.nfa, &run));
        Some(self.network.walk(&wide.unwrap_or(Some(run))?))
    }
}
