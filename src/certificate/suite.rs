//! Evidence that accepting runs hold every feasible sequence of up to k letters.

use itertools::Itertools;

use super::blocks::Blocks;
use super::format::Runs;
use super::rejection::{CheckError, Rejection};
use super::scope::Scope;
use super::witness::Follower;
use crate::model::{Budget, Exhausted, Letter, quoted};

/// Where the sequences of each length lie in a set, which is a list of words. Those of one letter are
/// a bit each. Those of j + 1 letters are, for each first letter, a copy of the part for j.
struct Layout {
    /// For each letter of the automaton, its place in Σ.
    places: Vec<usize>,
    /// Part j − 1 is from `starts[j − 1]` to `starts[j]`.
    starts: Vec<usize>,
}

impl Layout {
    /// `budget` is left holding the memory for the sets of all lengths.
    fn new(scope: &Scope, k: u64, budget: &Budget) -> Result<Self, Exhausted> {
        let sigma = scope.sigma.len() as u64;
        let sizes = std::iter::successors(Some(sigma.div_ceil(64)), |size| {
            Some(size.saturating_mul(sigma))
        });
        // With two letters or more, 64 lengths are already past any memory.
        let words = sizes.clone().take(k.min(64) as usize).fold(k, u64::saturating_add);
        budget.hold(words.saturating_mul(32))?;
        let ends = sizes.take(k as usize).scan(0, |end, size| {
            *end += size as usize;
            Some(*end)
        });
        let mut places = vec![0; scope.nfa.letter_count()];
        scope.sigma.iter().enumerate().for_each(|(place, letter)| places[letter.index()] = place);
        Ok(Layout { places, starts: std::iter::once(0).chain(ends).collect() })
    }

    fn k(&self) -> usize {
        self.starts.len() - 1
    }

    /// An empty set for sequences of up to `most` letters.
    fn set(&self, most: usize) -> Vec<u64> {
        vec![0; self.starts[most]]
    }

    /// Adds to `set` the sequences of `length` letters that are `letter` before a member of `tails`.
    fn put_before(&self, set: &mut [u64], length: usize, letter: Letter, tails: &[u64]) {
        let place = self.places[letter.index()];
        if length == 1 {
            return set[place / 64] |= 1 << (place % 64);
        }
        let tails = &tails[self.starts[length - 2]..self.starts[length - 1]];
        add(&mut set[self.starts[length - 1] + place * tails.len()..], tails);
    }

    /// The same, where the tails are in `set` itself.
    fn extend(&self, set: &mut [u64], length: usize, letter: Letter) {
        if length == 1 {
            return self.put_before(set, 1, letter, &[]);
        }
        let (shorter, own) = set.split_at_mut(self.starts[length - 1]);
        let tails = &shorter[self.starts[length - 2]..];
        add(&mut own[self.places[letter.index()] * tails.len()..], tails);
    }

    /// The places in Σ of the letters of the sequence at this bit.
    fn sequence(&self, mut word: usize, bit: usize) -> Vec<usize> {
        let length = self.starts.partition_point(|&start| start <= word);
        word -= self.starts[length - 1];
        let mut places = Vec::new();
        for tail in self.starts[..length].windows(2).rev().map(|part| part[1] - part[0]) {
            places.push(word / tail);
            word %= tail;
        }
        places.push(64 * word + bit);
        places
    }
}

fn add(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(own, other)| *own |= other);
}

/// Returns the number of feasible sequences of each length from 1 to `k`.
pub(crate) fn check(
    scope: &Scope,
    k: u64,
    suite: &Runs,
    budget: &Budget,
) -> Result<Vec<u64>, CheckError> {
    let for_sets = budget.fork();
    let layout = Layout::new(scope, k, &for_sets)?;
    let held = held_by_runs(scope, &layout, suite, budget)?;

    let block_of = scope.per_state(&suite.blocks, usize::MAX)?;
    let for_blocks = budget.fork();
    for_blocks.hold(Blocks::peak_bytes(scope.nfa))?;
    let blocks = Blocks::in_order(scope.nfa, &scope.sigma, &block_of)?;
    let allowed = allowed_by_blocks(&blocks, &layout, &budget.fork())?;

    let mut missed = allowed.iter().zip(&held).map(|(allowed, held)| allowed & !held);
    if let Some((word, bits)) = missed.find_position(|&bits| bits != 0) {
        let places = layout.sequence(word, bits.trailing_zeros() as usize);
        let mut names =
            places.iter().map(|&place| quoted(scope.nfa.letter_name(scope.sigma[place])));
        return Err(Rejection::MissedSequence(names.join(" ")).into());
    }
    let count =
        |part: &[usize]| held[part[0]..part[1]].iter().map(|it| u64::from(it.count_ones())).sum();
    Ok(layout.starts.windows(2).map(count).collect())
}

/// The subsequences of the runs' words, if all the runs are accepting.
fn held_by_runs(
    scope: &Scope,
    layout: &Layout,
    suite: &Runs,
    budget: &Budget,
) -> Result<Vec<u64>, CheckError> {
    let (k, mut follower) = (layout.k(), Follower::new(scope));
    // What the end of the run in hand holds. No sequence of k letters is ever a tail.
    let (mut held, mut own) = (layout.set(k), layout.set(k.saturating_sub(1)));
    for (place, run) in suite.runs.iter().enumerate() {
        let accepted =
            follower.initial(&run.start).and_then(|start| follower.accept(start, &run.run));
        accepted.map_err(|flaw| Rejection::BadRun(place + 1, Box::new(flaw)))?;
        budget.spend(64 + 16 * run.run.steps.len() + own.len())?;
        own.fill(0);
        for &letter in follower.word.iter().rev().filter(|_| k > 0) {
            budget.spend(8 * k + own.len())?;
            layout.put_before(&mut held, k, letter, &own);
            // Longer ones first, so that the letter is used once.
            (1..k).rev().for_each(|length| layout.extend(&mut own, length, letter));
        }
        add(&mut held, &own);
    }
    Ok(held)
}

/// The union of the sets S(b) of `docs/certificates.md`.
fn allowed_by_blocks(
    blocks: &Blocks,
    layout: &Layout,
    budget: &Budget,
) -> Result<Vec<u64>, Exhausted> {
    let (k, nodes) = (layout.k(), blocks.inner.len());
    let mut allowed = layout.set(k);
    if k == 0 {
        return Ok(allowed);
    }
    // A node's sequences of fewer than k letters are kept until its last predecessor is done.
    let (mut sets, mut live, size) = (vec![Vec::new(); nodes], 0, layout.starts[k - 1]);
    let mut waiting = vec![0usize; nodes];
    blocks.crossings.iter().for_each(|crossing| waiting[crossing.to] += 1);
    let mut crossings = blocks.crossings.iter().rev().peekable();
    for node in (0..nodes).rev() {
        live += 1;
        budget.hold((8 * size as u64).saturating_mul(live))?;
        let mut own = layout.set(k - 1);
        while let Some(crossing) = crossings.next_if(|crossing| crossing.from == node) {
            let later = &sets[crossing.to];
            add(&mut own, later);
            budget.spend(16 + size)?;
            for &letter in &crossing.letters {
                budget.spend(8 * k + size)?;
                layout.put_before(&mut allowed, k, letter, later);
                (1..k).for_each(|length| layout.put_before(&mut own, length, letter, later));
            }
            waiting[crossing.to] -= 1;
            if waiting[crossing.to] == 0 {
                (sets[crossing.to], live) = (Vec::new(), live - 1);
            }
        }
        // Shorter ones first, so that inner letters are used any number of times.
        for (length, &letter) in (1..=k).cartesian_product(&blocks.inner[node]) {
            budget
                .spend(8 + layout.starts[length - 1] - layout.starts[length.saturating_sub(2)])?;
            match length < k {
                true => layout.extend(&mut own, length, letter),
                false => layout.put_before(&mut allowed, k, letter, &own),
            }
        }
        add(&mut allowed, &own);
        sets[node] = own;
    }
    Ok(allowed)
}
