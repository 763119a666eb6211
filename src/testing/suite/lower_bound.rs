//! What every suite must cost.
//!
//! A letter is read once for each time that it repeats in a sequence, and once in each of the runs
//! that its partners force apart. Where a letter has one transition, a flow then prices the ways there.
//!
//! The bound for k = 1 holds for every larger k too.
//!
//! A letter's *partners* are the other letters that it stands with in a wanted sequence of two. Letters are *apart*
//! if no run reads both. A *loner* is a letter that can share a run with few others.

use itertools::Itertools;

use super::job::Job;
use super::postman::Circulation;
use crate::graph::bits::{self, ones};
use crate::model::{Budget, Exhausted};
use crate::testing::sequences::Sequences;

/// For each letter, the others that it stands in a pair of `pairs` with, on either side.
fn partners(pairs: &Sequences, sigma: usize) -> Vec<Vec<u64>> {
    let mut rows = (0..sigma).map(|last| pairs.before(last).to_vec()).collect_vec();
    for last in 0..sigma {
        for first in ones(pairs.before(last)) {
            bits::insert(&mut rows[first], last);
        }
    }
    (0..sigma).for_each(|letter| bits::remove(&mut rows[letter], letter));
    rows
}

/// The size of a set among `candidates` no two of which can share a run. Loners are tried first.
/// `candidates` has a bit for each letter, and `sharing` has for each letter those that can share a run with it.
/// `loners` lists all letters, those that share with fewest first. The choice is greedy, so a larger set may exist.
fn apart(mut candidates: Vec<u64>, sharing: &[Vec<u64>], loners: &[usize]) -> u64 {
    let mut count = 0;
    for &letter in loners {
        if bits::contains(&candidates, letter) {
            candidates.iter_mut().zip(&sharing[letter]).for_each(|(own, shares)| *own &= !shares);
            count += 1;
        }
    }
    count
}

/// The bound, which is what was reached if a limit stopped the work.
/// The second value names that limit, if any.
pub(super) fn bound(job: Job, budget: &Budget) -> (u64, Result<(), Exhausted>) {
    let mut reached = 1 + u64::from(job.reset_cost);
    let ended = raise(job, &mut reached, budget);
    (reached, ended)
}

/// `reached` is a true bound after each statement, so a limit may stop this anywhere.
fn raise(job: Job, reached: &mut u64, budget: &Budget) -> Result<(), Exhausted> {
    let Job { network, feasible, wanted, reset_cost } = job;
    let (sigma, k) = (network.sigma(), wanted.k());
    // For each letter, how often every suite must read it.
    let mut times = wanted.occurrences().into_iter().map(|count| count.min(1)).collect_vec();
    let mut runs = 1;
    *reached = times.iter().sum::<u64>() + u64::from(reset_cost);
    budget.spend(u64::BITS as usize * wanted.size())?;
    if k > 1 {
        let (sharing, paired) = (partners(feasible, sigma), partners(wanted, sigma));
        let company =
            |&letter: &usize| sharing[letter].iter().map(|it| it.count_ones()).sum::<u32>();
        let loners = (0..sigma).sorted_by_cached_key(company).collect_vec();
        let mut needed = vec![0; sigma.div_ceil(64)];
        (0..sigma).for_each(|letter| needed[letter / 64] |= times[letter] << (letter % 64));
        // Wanted letters that never share a run each need their own.
        runs = apart(needed, &sharing, &loners);
        *reached += (runs - 1) * u64::from(reset_cost);
        for (letter, paired) in paired.into_iter().enumerate() {
            if times[letter] == 0 {
                continue;
            }
            budget.spend(sigma + k * k)?;
            let repeated = vec![letter as u32; k];
            let repeats = (2..=k).rfind(|&length| wanted.has(wanted.bit(&repeated[..length])));
            // It is read in the run of each partner that is apart from the others, and again for each repeat.
            times[letter] =
                apart(paired, &sharing, &loners).max(1) + repeats.unwrap_or(1) as u64 - 1;
            *reached += times[letter] - 1;
            budget.spend(times[letter] as usize * sigma / 64)?;
        }
    }
    let demands =
        network.reading.iter().zip(&times).filter(|(links, times)| links.len() == 1 && **times > 0);
    let demands = demands.map(|(links, &times)| (links[0], times)).collect();
    let by_flow = Circulation::new(network, demands, runs, reset_cost, budget)?.cost;
    *reached = by_flow.max(*reached);
    Ok(())
}
