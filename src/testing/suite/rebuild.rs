//! Improves a suite by tightening or rebuilding a few runs around what only they hold.
//!
//! A try takes some runs out and sees which wanted sequences are then missing. *Tightening* keeps only the links of
//! a run that those need, and joins them by shortest paths. *Rebuilding* plans new runs for them. A *visit* is a
//! link that a run must take.

use itertools::Itertools;

use super::holders::Holders;
use super::job::held;
use super::stages;
use super::tours::Tours;
use crate::model::{Budget, Exhausted};
use crate::shortest::network::Walk;

/// The work on a run's order for each of its visits. A try doubles it up to four times.
const POLISH: u64 = 4_000;
const DOUBLINGS: u8 = 4;

/// Of the tries that take out one run, one in so many plans it anew. The others keep its way.
const TRIES_PER_REBUILD: u8 = 3;

/// The most runs that one try takes out.
const MOST_TAKEN: usize = 3;

/// Improving ends after this many tries in vain, and so many more for each run.
const PATIENCE: usize = 1_500;
const PATIENCE_PER_RUN: usize = 75;

/// Changes `walks` only for a suite that is complete and no dearer. `report` gets each new cost.
/// It ends when the cost meets the bound `at_least`, or after many tries in vain.
pub(super) fn rebuild(
    tours: &mut Tours,
    walks: &mut Vec<Walk>,
    at_least: u64,
    report: impl Fn(u64),
    budget: &Budget,
) -> Result<(), Exhausted> {
    let (job, mut holders, for_holders) = (tours.job, Holders::default(), budget.fork());
    let count = |holders: &mut Holders, walks: &[Walk], is_added| {
        walks.iter().try_for_each(|walk| {
            holders.count(held(walk.letters(job.network), job.wanted, budget)?, is_added);
            for_holders.hold(holders.bytes())
        })
    };
    count(&mut holders, walks, true)?;
    let (mut total, mut in_vain, mut untouched) = (job.cost(walks), 0, walks.len());
    while total > at_least && in_vain < PATIENCE + PATIENCE_PER_RUN * walks.len() {
        budget.poll()?;
        let (taken, is_rebuilt, effort) = if untouched > 0 {
            // Each run is first cut down to what only it holds, and the early ones have most to lose.
            walks.rotate_left(1);
            untouched -= 1;
            (1, false, 0)
        } else {
            let (rng, last) = (&mut tours.rng, walks.len() - 1);
            let taken = if rng.bool() { 1 } else { rng.usize(1..=MOST_TAKEN).min(walks.len()) };
            let is_rebuilt = taken > 1 || rng.u8(..TRIES_PER_REBUILD) == 0;
            // The runs to take out go to the end.
            (0..taken).for_each(|it| walks.swap(last - it, rng.usize(..=last - it)));
            (taken, is_rebuilt, POLISH << rng.u8(..=DOUBLINGS))
        };
        let kept = walks.len() - taken;
        count(&mut holders, &walks[kept..], false)?;
        let (before, missing) = (job.cost(&walks[kept..]), holders.lacking(job.wanted.clone()));
        let new = if is_rebuilt || missing.is_empty() {
            tours.runs(missing, effort, before, budget)?
        } else {
            let links = walks[kept].links(job.network).copied().collect_vec();
            Some(vec![tours.polish(stages::condense(&links, missing, budget)?, effort, budget)?])
        };
        in_vain += 1;
        if let Some(new) = new.filter(|new| job.cost(new) <= before) {
            let gain = before - job.cost(&new);
            (total, in_vain) = (total - gain, if gain > 0 { 0 } else { in_vain });
            walks.splice(kept.., new);
            report(total);
        }
        count(&mut holders, &walks[kept..], true)?;
    }
    Ok(())
}
