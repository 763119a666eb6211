//! [`suite`]: what is given, the phases for the rest, and the checker.

use std::time::Duration;

use foldhash::HashSet;
use itertools::Itertools;

use super::job::{Job, held};
use super::phases::{self, Planned};
use super::result::{Runs, Suite};
use crate::input::{MOST_OF_A_KIND, Traces};
use crate::model::{Budget, Instance, Letter, State};
use crate::plan::coverage::gather::{Kept, gather};
use crate::plan::error::PlanError;
use crate::plan::network::{Goal, Legend, Network, Walk};
use crate::plan::shortest::word::CUT_SHORT;
use crate::solve::options::{Options, Setup};

/// About how many sets of sequences planning holds at once.
const SETS: u64 = 6;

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
    let Options { improve, reset_cost, ref given, ref keep, .. } = *options;
    let setup = options.setup_for_improving();
    plan(instance, &setup, &Planning { improve, reset_cost, given, keep })
}

/// [`Options`] says what each field means.
pub(crate) struct Planning<'a> {
    pub(crate) improve: Duration,
    pub(crate) reset_cost: u32,
    pub(crate) given: &'a [Traces],
    pub(crate) keep: &'a [Traces],
}

pub(crate) fn plan(
    instance: &Instance,
    setup: &Setup,
    options: &Planning,
) -> Result<Suite, PlanError> {
    let budget = &Budget::new(setup.limits);
    let goal = Goal::new(instance, "suite", SETS, budget)?;
    let (network, legend) = (Network::new(instance, &goal.sigma), Legend::new(instance));
    let for_given = budget.fork();
    let given = gather(&goal, &network, &legend, options.given, Kept::All, &for_given)?;
    let mut wanted = goal.feasible.clone();
    wanted.subtract(&given.accepted);
    let for_kept = budget.fork();
    let kept = gather(&goal, &network, &legend, options.keep, Kept::Salvaged, &for_kept)?;
    let kept_walks = kept.runs.iter().map(|run| Walk::along(&network, run)).collect_vec();
    for walk in &kept_walks {
        wanted.subtract(&held(walk.letters(&network), &wanted, budget)?);
    }

    let (feasible, reset_cost) = (&goal.feasible, options.reset_cost);
    let job = Job { network: &network, feasible, wanted: &wanted, reset_cost };
    let Planned { mut walks, at_least, is_cut } = match wanted.is_empty() {
        true => Planned::default(),
        false => phases::run(job, setup, options.improve, budget)?,
    };
    let length = walks.iter().chain(&kept_walks).map(|walk| walk.length(&network)).sum();
    let [cost, cost_at_least] = [job.cost(&walks), at_least].map(|it| it + job.cost(&kept_walks));
    walks.sort_by_key(|walk| walk.places.len());
    let runs =
        kept.runs.into_iter().chain(walks.iter().map(|walk| walk.run(&network))).collect_vec();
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
    if !options.keep.is_empty() {
        let (cut, new) = (kept.reading.rejected.len(), walks.len());
        notes.extend(kept.reading.notes);
        notes.push(format!("of the {} runs to keep, {cut} no longer fit whole; {new} are added, and the bound is for those", kept.reading.traces));
    }
    notes.extend(is_cut.then(|| CUT_SHORT.to_owned()));
    if given.unfinished > 0 {
        notes.push(format!(
            "{} of the given traces stop where no run may, and do not count",
            given.unfinished
        ));
    }
    let rejected = given.reading.rejected.iter().take(MOST_OF_A_KIND).map(ToString::to_string);
    let rejected = given.reading.warnings.into_iter().chain(kept.reading.warnings).chain(rejected);
    let more = given.reading.rejected.len().checked_sub(MOST_OF_A_KIND + 1);
    let warnings = rejected
        .chain(more.map(|more| format!("{} more given traces leave the model", more + 1)))
        .collect();
    let (k, letters) = (feasible.len() as u64, goal.letters());
    let runs = Runs { all: all.collect(), legend, whole: instance.whole().clone() };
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
