//! [`suite`]: what is given, the phases for the rest, and the checker.
//!
//! *Given* traces are tests that exist already: what they hold need not be planned, and they are not part of the
//! result. *Kept* traces become runs of the result, as far as they fit the model, and their cost counts.

use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;

use super::edges::few_edges;
use super::job::Job;
use super::kept::{drop_idle, names};
use super::phases::{self, Planned};
use super::result::{Runs, Suite};
use crate::engines::Settings;
use crate::model::script::Refuses;
use crate::model::warning_list::MOST_OF_A_KIND;
use crate::model::{Budget, Instance};
use crate::shortest::network::{Network, Walk};
use crate::shortest::word::CUT_SHORT;
use crate::testing::coverage::gather::{Gathered, gather};
use crate::testing::coverage::replay::Kept;
use crate::testing::error::PlanError;
use crate::testing::sequences::Goal;
use crate::testing::traces::Traces;

/// About how many sets of sequences planning holds at once.
const SETS: u64 = 6;

/// [`Options`](crate::Options) says what each field means.
pub(crate) struct Planning<'a> {
    pub(crate) improve: Duration,
    pub(crate) reset_cost: u32,
    pub(crate) given: &'a [Traces],
    pub(crate) keep: &'a [Traces],
    /// The files of `keep` that the result will replace.
    pub(crate) updated: &'a [PathBuf],
    pub(crate) refuses: Refuses,
}

/// The work of `suite`. If the reader has put off applying a long `--length`, it first tries to do without.
pub(crate) fn plan(
    instance: &Instance,
    settings: &Settings,
    options: &Planning,
) -> Result<Suite, PlanError> {
    let budget = &Budget::new(settings.limits);
    let Some(length) = instance.put_off.as_ref().and_then(|all| all.length) else {
        return plan_as_read(instance, settings, options, budget);
    };
    // If runs within the length hold every sequence of every word, they are a suite for the words
    // within it too. Traces must be held against the length itself.
    if options.given.is_empty() && options.keep.is_empty() {
        let suite = plan_as_read(instance, settings, options, budget)?;
        if suite.runs().all(|run| (run.steps().len() as u64) < length) {
            return Ok(suite);
        }
    }
    plan_as_read(&instance.with_length(budget)?, settings, options, budget)
}

/// Plans on `instance` as it stands, without any length that was put off. Runs are planned only for the sequences
/// that no given or kept trace holds, and the checker then judges all of them together.
fn plan_as_read(
    instance: &Instance,
    settings: &Settings,
    options: &Planning,
    budget: &Budget,
) -> Result<Suite, PlanError> {
    let goal = Goal::new(instance, "suite", SETS, budget)?;
    let network = Network::new(instance, &goal.sigma);
    let (for_given, for_kept) = (budget.fork(), budget.fork());
    let given = gather(&goal, &network, options.given, Kept::All, &for_given)?;
    let mut kept = gather(&goal, &network, options.keep, Kept::Salvaged, &for_kept)?;
    drop_idle(&mut kept, options.updated, instance)?;
    let kept_walks = kept.runs.iter().map(|run| Walk::along(&network, run)).collect_vec();
    let mut wanted = goal.feasible.clone();
    wanted.subtract(&given.accepted);
    for walk in &kept_walks {
        wanted.remove_held(walk.letters(&network), budget)?;
    }

    let (feasible, reset_cost) = (&goal.feasible, options.reset_cost);
    let job = Job { network: &network, feasible, wanted: &wanted, reset_cost };
    let mut planned = Planned::default();
    if !wanted.is_empty() {
        planned = phases::run(job, settings, options.improve, budget)?;
    }
    planned.walks.sort_by_key(|walk| walk.places.len());
    let (notes, mut warnings) = (notes(options, &given, &kept, &planned), warnings(&given, &kept));

    let Planned { walks, at_least, .. } = planned;
    let length = walks.iter().chain(&kept_walks).map(|walk| walk.length(&network)).sum();
    let kept_cost = job.cost(&kept_walks);
    let (cost, cost_at_least) = (kept_cost + job.cost(&walks), kept_cost + at_least);
    let mut runs = kept.runs;
    runs.extend(walks.iter().map(|walk| walk.run(&network)));
    let (certificate, proved) = goal.certify(given.runs.iter().chain(&runs), budget)?;
    if options.given.is_empty() {
        warnings.extend(few_edges(instance, &network, &runs).map(|warning| warning.to_string()));
    }
    if cost_at_least > cost {
        let flaw = format!("the bound {cost_at_least} is above the cost {cost}");
        return Err(PlanError::Rejected(flaw));
    }
    Ok(Suite {
        k: feasible.k() as u64,
        letters: goal.letters(),
        feasible: feasible.counts(),
        length,
        cost,
        cost_at_least,
        runs: Runs::new(instance.machine(), names(&kept.replayed.salvaged, runs.len()), runs),
        refuses: options.refuses,
        notes,
        warnings,
        assumed: given
            .replayed
            .assumed
            .into_iter()
            .chain(kept.replayed.assumed)
            .sorted()
            .dedup()
            .collect(),
        certificate,
        proved,
    })
}

fn notes(options: &Planning, given: &Gathered, kept: &Gathered, planned: &Planned) -> Vec<String> {
    let mut notes = given.replayed.notes.clone();
    if !options.given.is_empty() {
        notes.push(format!("these runs add to {} of the given ones", given.runs.len()));
    }
    if !options.keep.is_empty() {
        let (all, cut, new) =
            (kept.replayed.traces, kept.replayed.rejected.len(), planned.walks.len());
        notes.extend_from_slice(&kept.replayed.notes);
        notes.push(format!(
            "runs to keep: {all}, of which cut short: {cut}, and added: {new}; the bound on the cost counts only added runs"
        ));
    }
    if planned.is_cut {
        notes.push(CUT_SHORT.to_owned());
    }
    if given.unfinished > 0 {
        let count = given.unfinished;
        notes.push(format!(
            "{count} of the given traces do not end in a final state, and so do not count"
        ));
    }
    notes
}

fn warnings(given: &Gathered, kept: &Gathered) -> Vec<String> {
    let mut warnings = [&given.replayed.warnings[..], &kept.replayed.warnings].concat();
    let rejected = &given.replayed.rejected;
    warnings.extend(rejected.iter().take(MOST_OF_A_KIND).map(ToString::to_string));
    if rejected.len() > MOST_OF_A_KIND {
        let more = rejected.len() - MOST_OF_A_KIND;
        warnings.push(format!("{more} more given traces leave the model"));
    }
    warnings
}
