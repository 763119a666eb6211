//! A bound from *rivals*: sequences of which no two can share a run, so that each needs a run of its own.
//!
//! Each round picks a sequence, keeps only its rivals, and picks again until none is left. Rounds
//! differ by chance and in how they pick, and the best one gives the bound.
//!
//! A run *holds* a sequence if it reads its letters in order, perhaps with gaps. The bound is the sum, over the
//! picked sequences, of the shortest run that holds each and a reset. A letter's *commonness* starts as the
//! logarithm of how often it occurs in the sequences that some run can hold.

use fastrand::Rng;
use itertools::Itertools;

use super::batch::SequenceBatch;
use super::job::Job;
use super::routes::Routes;
use super::within_length;
use crate::graph::bits;
use crate::model::{Budget, Exhausted};

/// A round has as many candidates as can be tested against one sequence in this much work.
const WORK_PER_TEST: usize = 20_000_000;
const FEWEST_CANDIDATES: usize = 64;
const MOST_CANDIDATES: usize = 50_000;

/// The search ends after so many rounds in vain.
const PATIENCE: usize = 60;

/// Rounds take turns with these: the most noise on a letter's commonness, and how much rarer a
/// letter counts once it is picked, which leads to more sequences over the same letters.
const NOISES: [f64; 3] = [0.1, 0.5, 1.5];
const LOYALTIES: [f64; 2] = [0.3, 0.0];

/// What each letter that a sequence has fewer than k adds to its commonness. No real letter adds as
/// much, so long sequences come first. They have more rivals.
const COMMONNESS_OF_NO_LETTER: f64 = 99.0;

/// One round in so many begins with all orders of some letters, which are rivals if each letter
/// happens once. It takes the best of some samples, and at most the orders of six letters.
const ROUNDS_PER_ORDERS: usize = 4;
const ORDER_SAMPLES: usize = 200;
const MOST_ORDERS: usize = 720;

/// The work of passing a sequence by, of spelling one out, of weighing a letter, and of following a link.
const DRAWING_WORK: usize = 4;
const SPELLING_WORK: usize = 200;
const WEIGHING_WORK: usize = 16;
const LINK_WORK: usize = 16;

type Sequence = Vec<u32>;

/// Those of `candidates` that no run holds together with `picked`.
///
/// It goes backwards through the components. For each, and each count of the letters of `picked`
/// that are read on entering it, it finds the progress from which a candidate can be finished too.
/// A candidate's progress is how many of its letters are read, with a bit for each candidate and count.
fn rivals(
    job: Job,
    routes: &Routes,
    picked: &[u32],
    candidates: Vec<Sequence>,
    budget: &Budget,
) -> Result<Vec<Sequence>, Exhausted> {
    let (sigma, k, held) = (job.network.sigma(), job.wanted.k(), budget.fork());
    // The batch has sets for each letter, and `alive` for each component and count.
    held.hold(SequenceBatch::bytes(sigma + routes.count() * (k + 2), k + 1, candidates.len()))?;
    let batch = SequenceBatch::new(sigma, k, candidates.iter().map(|it| it.iter().rev().copied()));
    let (size, per_component) = (batch.size(), batch.size() * (picked.len() + 1));
    let mut alive = vec![0; per_component * routes.count()];
    let mut can_share = vec![0; batch.width];
    for component in (1..routes.count()).rev() {
        let (own, later) = alive[component * per_component..].split_at_mut(per_component);
        let (inner, leaving) = (&routes.inner[component], &routes.leaving[component]);
        let inner_letters = inner.iter().filter_map(|link| link.letter);
        budget.spend((LINK_WORK + per_component) * (1 + inner.len() + leaving.len()))?;
        if routes.can_end[component] {
            // The last set is that in which `picked` and a candidate are both finished.
            own[per_component - batch.width..].fill(u64::MAX);
        }
        for read in (0..=picked.len()).rev() {
            let (here, one_more_read) = own[read * size..].split_at_mut(size);
            let next_letter = picked.get(read).copied();
            for link in leaving {
                let read_after =
                    read + usize::from(link.letter.is_some() && link.letter == next_letter);
                let target = (routes.of(link.to) - component - 1) * per_component;
                batch.add_before(here, link.letter, &later[target + read_after * size..][..size]);
            }
            if next_letter.is_some_and(|next| inner_letters.clone().contains(&next)) {
                batch.add_before(here, None, &one_more_read[..size]);
            }
            batch.close_backwards(here, inner_letters.clone());
        }
        if routes.can_start[component] {
            for (word, (alive, start)) in own.iter().zip(&batch.start).enumerate() {
                can_share[word % batch.width] |= alive & start;
            }
        }
    }
    let numbered = candidates.into_iter().enumerate();
    Ok(numbered
        .filter_map(|(number, own)| (!bits::contains(&can_share, number)).then_some(own))
        .collect())
}

/// The wanted orders of the letters of `sequence`.
fn orders(job: Job, sequence: &[u32]) -> Vec<Sequence> {
    let all = sequence.iter().copied().permutations(sequence.len()).take(MOST_ORDERS).unique();
    all.filter(|order| job.wanted.has(job.wanted.bit(order))).collect()
}

struct Round {
    /// The sequences that are rivals of all that were picked.
    candidates: Vec<Sequence>,
    /// Those to pick first, from the last one on.
    preferred: Vec<Sequence>,
    /// For each letter. A letter that shares a run with few others has many rivals.
    commonness: Vec<f64>,
    /// What a letter's commonness falls by each time that it is picked.
    loyalty: f64,
}

impl Round {
    /// The round with this `number`, which begins with about `most` of the wanted sequences.
    fn new(job: Job, number: usize, most: usize, commonness: &[f64], rng: &mut Rng) -> Self {
        let count = job.wanted.count();
        let drawn = job.wanted.iter().filter(|_| count <= most || rng.usize(..count) < most);
        let mut candidates = drawn.map(|bit| job.wanted.letters(bit)).collect_vec();
        let samples = (0..ORDER_SAMPLES).filter_map(|_| rng.choice(&candidates)).collect_vec();
        let mut preferred = Vec::new();
        if number.is_multiple_of(ROUNDS_PER_ORDERS) {
            let all_orders = samples.into_iter().map(|sample| orders(job, sample));
            preferred = all_orders.max_by_key(Vec::len).unwrap_or_default();
        }
        candidates.extend_from_slice(&preferred);
        let noise = NOISES[number % NOISES.len()];
        let commonness = commonness.iter().map(|own| own + rng.f64() * noise).collect();
        Round { candidates, preferred, commonness, loyalty: LOYALTIES[number % LOYALTIES.len()] }
    }

    /// A preferred candidate, or else the one with the rarest letters.
    fn pick(&mut self, k: usize) -> Option<Sequence> {
        while let Some(sequence) = self.preferred.pop() {
            if self.candidates.contains(&sequence) {
                return Some(sequence);
            }
        }
        let commonness = |sequence: &Sequence| {
            sequence.iter().map(|&letter| self.commonness[letter as usize]).sum::<f64>()
                + COMMONNESS_OF_NO_LETTER * (k - sequence.len()) as f64
        };
        let weighed = self.candidates.iter().map(|sequence| (commonness(sequence), sequence));
        weighed.min_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, rarest)| rarest.clone())
    }
}

/// Raises `at_least` while it is below `cost`. It holds at any time, so a limit may stop this.
pub(super) fn raise(
    job: Job,
    routes: &Routes,
    at_least: &mut u64,
    cost: u64,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let (k, count, rng) = (job.wanted.k(), job.wanted.count(), &mut Rng::with_seed(0));
    let links: usize = routes.leaving.iter().chain(&routes.inner).map(Vec::len).sum();
    // A test takes a word of candidates along each link, for each progress of both sequences.
    let most = u64::BITS as usize * WORK_PER_TEST / (links * (k + 1) * (k + 1));
    let most = most.clamp(FEWEST_CANDIDATES, MOST_CANDIDATES);
    let commonness =
        job.feasible.occurrences().iter().map(|&times| (times as f64).ln()).collect_vec();
    let (mut number, mut in_vain) = (0, 0);
    while in_vain < PATIENCE && *at_least < cost {
        budget.spend(job.wanted.size() + DRAWING_WORK * count + SPELLING_WORK * most.min(count))?;
        let mut round = Round::new(job, number, most, &commonness, rng);
        let mut total = 0;
        while let Some(picked) = round.pick(k) {
            budget.spend(WEIGHING_WORK * k * round.candidates.len())?;
            for &letter in &picked {
                round.commonness[letter as usize] -= round.loyalty;
            }
            total += within_length::least_length(job.network, &picked, budget)?;
            total += u64::from(job.reset_cost);
            if total > *at_least {
                (*at_least, in_vain) = (total, 0);
            }
            round.candidates = rivals(job, routes, &picked, round.candidates, budget)?;
        }
        number += 1;
        in_vain += 1;
    }
    Ok(())
}
