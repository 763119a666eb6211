//! A bound from sequences of which no two can share a run: each needs a run of its own.

use fastrand::Rng;
use itertools::Itertools;

use super::batch::Batch;
use super::job::Job;
use super::routes::Routes;
use super::within_length;
use crate::graph::bits;
use crate::model::{Budget, Exhausted};
use crate::plan::network::sequences::Bit;

/// The work of one test of all candidates against one sequence bounds how many there are.
const WORK_PER_TEST: usize = 20_000_000;
const MOST_CANDIDATES: usize = 50_000;

/// The search ends after so many tries in vain.
const PATIENCE: usize = 60;

type Sequence = Vec<u32>;

/// Those of `candidates` that no run holds together with `picked`.
fn rivals(
    job: Job,
    routes: &Routes,
    picked: &[u32],
    candidates: Vec<Sequence>,
    budget: &Budget,
) -> Result<Vec<Sequence>, Exhausted> {
    let (sigma, k, held) = (job.network.sigma(), job.wanted.k(), budget.fork());
    held.hold(Batch::bytes(sigma + routes.count() * (k + 2), k + 1, candidates.len()))?;
    let batch = Batch::new(sigma, k, candidates.iter().map(|it| it.iter().rev().copied()));
    // For each component and count of `picked`'s letters read, the places from which both can be finished.
    let (size, layer) = (batch.size(), batch.size() * (picked.len() + 1));
    let (mut alive, mut shared) = (vec![0; layer * routes.count()], vec![0; batch.width]);
    for component in (1..routes.count()).rev() {
        let (own, later) = alive[component * layer..].split_at_mut(layer);
        let inner = routes.inner[component].iter().filter_map(|link| link.letter);
        budget.spend(
            (16 + layer) * (1 + routes.inner[component].len() + routes.leaving[component].len()),
        )?;
        own[layer - batch.width..].fill(if routes.can_end[component] { u64::MAX } else { 0 });
        for read in (0..=picked.len()).rev() {
            let (here, further) = own[read * size..].split_at_mut(size);
            for link in &routes.leaving[component] {
                let read = read
                    + usize::from(
                        link.letter.is_some() && link.letter == picked.get(read).copied(),
                    );
                batch.add_before(
                    here,
                    link.letter,
                    &later[(routes.of(link.to) - component - 1) * layer + read * size..][..size],
                );
            }
            if picked.get(read).is_some_and(|next| inner.clone().contains(next)) {
                batch.add_before(here, None, &further[..size]);
            }
            batch.close_backwards(here, inner.clone());
        }
        for (place, (alive, start)) in
            own.iter().zip(&batch.start).enumerate().filter(|_| routes.can_start[component])
        {
            shared[place % batch.width] |= alive & start;
        }
    }
    Ok(candidates
        .into_iter()
        .enumerate()
        .filter(|it| !bits::contains(&shared, it.0))
        .map(|it| it.1)
        .collect())
}

/// The wanted orders of the letters of `sequence`.
fn orders(job: Job, sequence: &[u32]) -> Vec<Sequence> {
    let all = sequence.iter().copied().permutations(sequence.len()).take(720).unique();
    all.filter(|order| job.wanted.has(job.wanted.bit(order))).collect()
}

/// Raises `at_least` while it is below `cost`.
pub(super) fn raise(
    job: Job,
    routes: &Routes,
    at_least: &mut u64,
    cost: u64,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let (wanted, network, rng) = (job.wanted, job.network, &mut Rng::with_seed(0));
    let (k, count) = (wanted.k(), wanted.counts().iter().sum::<u64>() as usize);
    let links: usize = routes.leaving.iter().chain(&routes.inner).map(Vec::len).sum();
    let most = (64 * WORK_PER_TEST / (links * (k + 1) * (k + 1))).clamp(64, MOST_CANDIDATES);
    // A letter that shares a run with few others has many rivals.
    let mut company = vec![0.0; network.sigma()];
    job.feasible
        .occurrences()
        .into_iter()
        .zip(&mut company)
        .for_each(|(times, own)| *own = (times as f64).ln());
    let mut in_vain = 0;
    for round in 0.. {
        if in_vain == PATIENCE || *at_least >= cost {
            break;
        }
        budget.spend(wanted.size() + 4 * count + 200 * most.min(count))?;
        let is_drawn = |_: &Bit| count <= most || rng.usize(..count) < most;
        let mut candidates =
            wanted.iter().filter(is_drawn).map(|bit| wanted.letters(bit)).collect_vec();
        // All orders of a few free letters are rivals where each happens once. Elsewhere rare letters are.
        let tried = (0..200).filter_map(|_| rng.choice(&candidates));
        let mut first = tried
            .map(|it| orders(job, it))
            .max_by_key(Vec::len)
            .filter(|_| round % 4 == 0)
            .unwrap_or_default();
        let mut rarity =
            company.iter().map(|it| it + rng.f64() * [0.1, 0.5, 1.5][round % 3]).collect_vec();
        candidates.extend(first.iter().cloned());
        let mut total = 0;
        loop {
            let commonness = |it: &Sequence| {
                it.iter().map(|&letter| rarity[letter as usize]).sum::<f64>()
                    + 99.0 * (k - it.len()) as f64
            };
            let ordered = std::iter::from_fn(|| first.pop()).find(|it| candidates.contains(it));
            let rarest = || {
                candidates
                    .iter()
                    .map(|it| (commonness(it), it))
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|it| it.1.clone())
            };
            let Some(picked) = ordered.or_else(rarest) else { break };
            budget.spend(16 * k * candidates.len())?;
            picked.iter().for_each(|&letter| {
                rarity[letter as usize] -= if round % 2 == 0 { 0.3 } else { 0.0 }
            });
            total +=
                within_length::least_length(network, &picked, budget)? + u64::from(job.reset_cost);
            in_vain = if total > *at_least { 0 } else { in_vain };
            *at_least = total.max(*at_least);
            candidates = rivals(job, routes, &picked, candidates, budget)?;
        }
        in_vain += 1;
    }
    Ok(())
}
