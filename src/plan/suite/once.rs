//! Suites for k = 1, which are one walk through the network with a reset.

use itertools::Itertools;

use super::postman::Circulation;
use crate::engines::engine::Settings;
use crate::model::budget::{Budget, Exhausted};
use crate::model::nfa::State;
use crate::plan::network::links::{Link, Network, Walk};
use crate::plan::network::sequences::Sequences;
use crate::plan::network::walk::Trail;
use crate::plan::shortest::improve::search;

/// A dearer reset is planned as this, so that no sum of distances overflows.
const DEAREST_RESET: u32 = 10_000;

/// The letters of `wanted` that are wanted alone.
fn letters(network: &Network, wanted: &Sequences) -> Vec<usize> {
    wanted.iter().map(|bit| bit.0).take_while(|&bit| bit < network.sigma()).collect()
}

/// The cheapest suite, if each wanted letter has one transition and the flow hangs together.
pub(super) fn exactly(
    network: &Network,
    wanted: &Sequences,
    reset_cost: u32,
    budget: &Budget,
) -> Result<Option<Vec<Walk>>, Exhausted> {
    let only = |letter: usize| Some((*network.reading[letter].iter().exactly_one().ok()?, 1));
    let Some(demands) = letters(network, wanted).into_iter().map(only).collect() else {
        return Ok(None);
    };
    let walks = Circulation::new(network, demands, 1, reset_cost, budget)?.walks(&budget.fork())?;
    let limit = network.instance.length_limit().unwrap_or(u64::MAX);
    Ok(walks.filter(|walks| walks.iter().all(|walk| walk.length() <= limit)))
}

/// Searches as `shortest` does, from `walks`, for runs that hold the single letters of `wanted`. Returns
/// them, and a bound on the cost of any such runs. It takes no heed of `--length`.
pub(super) fn by_search(
    network: &Network,
    wanted: &Sequences,
    walks: &[Walk],
    reset_cost: u32,
    settings: &Settings,
    budget: &Budget,
) -> (Vec<Walk>, u64) {
    let sigma =
        letters(network, wanted).into_iter().map(|letter| network.sigma[letter]).collect_vec();
    let (cost, hub) = (reset_cost.min(DEAREST_RESET), State::new(network.states()));
    let looped = Network::with_reset(network.instance, &sigma, Some(cost));
    let mut joined = Walk { start: walks[0].start, links: Vec::new() };
    for walk in walks {
        if let Some(from) = joined.links.last().map(|link| link.to) {
            let link = |from, to, cost| Link { from, to, label: None, letter: None, cost };
            joined.links.extend([link(from, hub, cost), link(hub, walk.start, 0)]);
        }
        joined.links.extend(looped.walk(&walk.run()).links);
    }
    let joined = Trail::of(&looped, joined.start, joined.links.into_iter());
    let best = search(&looped, 1, joined, false, settings, budget);
    let links = best.walk.links(&looped).copied().collect_vec();
    let runs = links.split(|link| link.from == hub || link.to == hub).filter_map(|links| {
        Some(network.walk(&Walk { start: links.first()?.from, links: links.to_vec() }.run()))
    });
    (runs.collect(), best.at_least + u64::from(reset_cost))
}
