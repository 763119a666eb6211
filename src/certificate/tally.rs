//! Evidence that no word has more than so many arches: levels and deficits, a block at a time.
//!
//! An invariant must let a loop pay for ever. Here a block pays each set once, on entry, for the
//! distinct letters of the set that it holds, and a crossing pays one to each set that it meets.

use super::blocks::Blocks;
use super::deficits::{Vectors, check_vectors, sets_holding_each_letter};
use super::format::Tally;
use super::rejection::{CheckError, Rejection, require};
use super::scope::Scope;
use crate::model::{Budget, Letter};

/// Returns the most arches that an accepted word can have.
pub(super) fn check(scope: &Scope, tally: &Tally, budget: &Budget) -> Result<u64, CheckError> {
    let holding = sets_holding_each_letter(scope, &tally.sets)?;
    for (place, entry) in tally.entries.iter().enumerate() {
        scope.check_level(entry.level)?;
        check_vectors(place, &entry.deficits, &tally.sets)?;
    }
    let block_of = scope.per_state(&tally.blocks, tally.entries.len())?;
    let budget = &budget.fork();
    budget.hold(Blocks::peak_bytes(scope.nfa))?;
    let blocks = Blocks::new(scope.nfa, &scope.sigma, &block_of)?;
    let vectors: Vec<Vectors> = tally.entries.iter().map(|it| Vectors::new(&it.deficits)).collect();
    // For each set, how many of `letters` it holds.
    let shared = |letters: &[Letter]| {
        let mut counts = vec![0u32; tally.sets.len()];
        letters.iter().flat_map(|a| &holding[a.index()]).for_each(|&set| counts[set] += 1);
        let work = counts.iter().map(|&count| 1 + count as usize).sum::<usize>();
        budget.spend(16 + letters.len() + work).map(|()| counts)
    };

    // A prefix that starts an arch in a block owes at most this, so starts need no other check.
    for (&block, inner) in blocks.numbers.iter().zip(&blocks.inner[1..]) {
        let paid = shared(inner)?;
        for vector in &tally.entries[block as usize].deficits {
            require(vector.iter().any(|&deficit| deficit > 0), || Rejection::NothingOwed(block))?;
            let mut owed = itertools::izip!(vector, &paid, &tally.sets);
            let is_paid =
                owed.all(|(&deficit, &paid, set)| deficit as usize + paid as usize <= set.len());
            require(is_paid, || Rejection::Unpaid(block))?;
        }
    }

    let block_at = |node: usize| blocks.numbers.get(node.checked_sub(1)?).copied();
    let mut bound = 0;
    for crossing in &blocks.crossings {
        let Some(from) = block_at(crossing.from) else { continue };
        let before = &tally.entries[from as usize];
        let Some(to) = block_at(crossing.to) else {
            bound = bound.max(before.level);
            continue;
        };
        let level = tally.entries[to as usize].level;
        require(level >= before.level, || Rejection::LeavesTally(from, to))?;
        if level > before.level {
            continue;
        }
        let (met, paid) = (shared(&crossing.letters)?, shared(&blocks.inner[crossing.to])?);
        let mut next = Vec::new();
        for vector in &before.deficits {
            budget.spend(vector.len() + vectors[to as usize].len())?;
            next.clear();
            let owed = itertools::izip!(vector, &met, &paid);
            next.extend(
                owed.map(|(&deficit, &met, &paid)| deficit.saturating_sub(met.min(1) + paid)),
            );
            // No vector is all zeros, so a step that pays everything is covered only by a higher level.
            require(vectors[to as usize].cover(&next), || Rejection::LeavesTally(from, to))?;
        }
    }
    Ok(bound)
}
