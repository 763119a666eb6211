//! Suites for k = 1, which are one walk through the network with a reset.
//!
//! An edge out of a composite gives its letter several transitions. Then a flow may miss it, and the search takes over.
//!
//! A *reset* leads from a final state back to an initial one, and so parts two runs. A *composite* is a state of a
//! chart with states inside it.

use itertools::Itertools;

use super::job::Job;
use super::postman::Circulation;
use crate::engines::Reporter;
use crate::model::{Budget, Exhausted, State};
use crate::shortest::improve::search;
use crate::shortest::network::{Link, Network, Walk};

/// A dearer reset is planned as this, so that no sum of distances overflows.
const DEAREST_RESET: u32 = 10_000;

/// The cheapest suite, if k is 1 and a flow finds it. The flow takes each wanted letter that has just one
/// transition, and no suite costs less. So it is a cheapest suite if runs from the start reach every letter in it,
/// and they read the other wanted letters on their way.
/// `None` also if one of the runs is longer than `--length` allows.
pub(super) fn exactly(job: Job, budget: &Budget) -> Result<Option<Vec<Walk>>, Exhausted> {
    let Job { network, wanted, reset_cost, .. } = job;
    let only = |letter: usize| Some((*network.reading[letter].iter().exactly_one().ok()?, 1));
    let demands = wanted.singles().filter_map(only).collect_vec();
    if wanted.k() > 1 || demands.is_empty() {
        return Ok(None);
    }
    let flow = Circulation::new(network, demands, 1, reset_cost, budget)?;
    let Some(walks) = flow.walks(network, &budget.fork())? else { return Ok(None) };
    let mut lacking = wanted.clone();
    lacking.remove_held(walks.iter().flat_map(|walk| walk.letters(network)), budget)?;
    Ok(Some(walks).filter(|walks| lacking.is_empty() && walks.iter().all(|walk| job.allows(walk))))
}

/// Searches as `shortest` does, from `walks`, for runs that hold the single letters of `wanted`. Returns
/// them, and a bound on the cost of any such runs. It takes no heed of `--length`.
pub(super) fn by_search(
    job: Job,
    walks: &[Walk],
    reporter: &Reporter,
    budget: &Budget,
) -> (Vec<Walk>, u64) {
    let Job { network, wanted, reset_cost, .. } = job;
    let sigma = wanted.singles().map(|letter| network.sigma[letter]).collect_vec();
    let (cost, hub) = (reset_cost.min(DEAREST_RESET), State::new(network.states()));
    let looped = Network::with_reset(network.instance, &sigma, Some(cost));
    // The runs become one walk, with a reset through `hub` between each two.
    let mut joined = Walk::along(&looped, &walks[0].run(network));
    for (before, walk) in walks.iter().tuple_windows() {
        let end = before.links(network).last().map_or(before.start, |link| link.to);
        let reset = [Link::unlabelled(end, hub, cost), Link::unlabelled(hub, walk.start, 0)];
        joined.places.extend(reset.map(|link| looped.place(&link)));
        joined.places.extend(Walk::along(&looped, &walk.run(network)).places);
    }
    let best = search(&looped, 1, joined, false, reporter, budget);
    let link = |place: &u32| looped.links[*place as usize];
    let pieces = best.walk.places.split(|it| link(it).from == hub || link(it).to == hub);
    let runs = pieces.filter_map(|places| {
        let piece = Walk { start: link(places.first()?).from, places: places.to_vec() };
        Some(Walk::along(network, &piece.run(&looped)))
    });
    (runs.collect(), best.at_least + u64::from(reset_cost))
}
