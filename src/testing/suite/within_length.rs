//! A run under `--length`: the shortest way to hold one sequence, and then whatever gains most for its steps.
//!
//! A walk *holds* a sequence if it reads its letters in order, perhaps with gaps. The *seed* is the one that it
//! must hold, and is *feasible*: some accepted word within the length holds it. A letter *gains* the missing
//! sequences that it completes.

use crate::graph::search::{FAR, shortest_paths};
use crate::model::{Budget, Exhausted, State};
use crate::shortest::network::links::VISIT_WORK;
use crate::shortest::network::{Distances, Link, Network, Walk};
use crate::testing::sequences::Sequences;

/// A vertex has a distance, the vertex and the link before it, and a place in the queue.
const BYTES_PER_VERTEX: usize = size_of::<u32>() + size_of::<(usize, &Link)>() + size_of::<usize>();

/// The work of looking whether a link is near enough.
const LINK_WORK: usize = 4;

/// The length of a shortest walk that holds `seed`.
pub(super) fn least_length(
    network: &Network,
    seed: &[u32],
    budget: &Budget,
) -> Result<u64, Exhausted> {
    Ok(visits_of(network, seed, budget)?.1.into())
}

/// The links that read `seed` on such a walk, and its length.
fn visits_of(
    network: &Network,
    seed: &[u32],
    budget: &Budget,
) -> Result<(Vec<Link>, u32), Exhausted> {
    // A vertex is a state and how much of the seed has been read.
    let (states, budget) = (network.states(), budget.fork());
    budget.hold((BYTES_PER_VERTEX * states * (seed.len() + 1)) as u64)?;
    budget.spend(VISIT_WORK * (seed.len() + 1) * (states + network.links.len()))?;
    let starts = network.initial.iter().map(|state| state.index());
    let (distances, through) = shortest_paths(states * (seed.len() + 1), starts, |vertex| {
        let (read, leaving) = (vertex / states, network.leaving(State::new(vertex % states)));
        network.links[leaving].iter().map(move |link| {
            let fits = link.letter.is_some() && link.letter == seed.get(read).copied();
            ((read + usize::from(fits)) * states + link.to.index(), link.cost, (vertex, link))
        })
    });
    let ends = network.finals.iter().map(|state| seed.len() * states + state.index());
    let (mut vertex, mut visits) =
        (ends.min_by_key(|&end| distances[end]).unwrap_or(0), Vec::new());
    let length = distances[vertex];
    while let Some((before, link)) = through[vertex] {
        visits.extend((before / states < vertex / states).then_some(*link));
        vertex = before;
    }
    visits.reverse();
    Ok((visits, length))
}

/// A walk of at most `limit` steps that holds the feasible sequence `seed`, and much of `missing`.
pub(super) fn walk(
    distances: &mut Distances,
    seed: &[u32],
    missing: &Sequences,
    limit: u64,
    budget: &Budget,
) -> Result<Walk, Exhausted> {
    let network = distances.network;
    let mut visits = visits_of(network, seed, budget)?.0;
    let (mut missing, mut held, mut gained) =
        (missing.clone(), missing.blank_prefixes(), missing.blank());
    let (mut at, mut length) = (None, 0);
    for place in 0.. {
        let (out, to_end, _) = distances.gap(at, None)?;
        // Once the seed is held, the letter that gains most for its steps comes next.
        if place == visits.len() {
            budget.spend(network.sigma() * missing.stride() + LINK_WORK * network.links.len())?;
            let steps = |link: &Link| u64::from(out[link.from.index()]) + 1;
            let fits = |link: &&Link| {
                length + steps(link) + u64::from(to_end[link.to.index()])
                    <= limit.min(u64::from(FAR) - 1)
            };
            let offers = network.reading.iter().zip(0..).filter_map(|(links, letter)| {
                let gain = Some(missing.count_after(&held, letter)).filter(|&gain| gain > 0)?;
                let nearest = links.iter().filter(fits).min_by_key(|link| steps(link))?;
                Some((gain as f64 / steps(nearest) as f64, *nearest))
            });
            let Some((_, best)) = offers.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            visits.push(best);
        }
        let visit = visits[place];
        (length, at) = (length + u64::from(out[visit.from.index()]) + 1, Some(visit.to));
        if let Some(letter) = visit.letter {
            gained.add_after(&held, letter);
            missing.subtract(&gained);
            held.append(letter);
        }
    }
    distances.connect(visits.iter(), budget)
}
