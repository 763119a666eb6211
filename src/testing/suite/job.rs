//! What every phase of planning a suite is given.
//!
//! A run or a word *holds* a sequence if it has its letters in order, perhaps with gaps.

use crate::model::{Budget, Exhausted};
use crate::shortest::network::{Network, Walk};
use crate::testing::sequences::Sequences;

#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) network: &'a Network<'a>,
    /// The sequences of up to k letters that some accepted word holds.
    pub(super) feasible: &'a Sequences,
    /// What the runs must hold. It is not empty.
    pub(super) wanted: &'a Sequences,
    /// What each run costs beyond its steps.
    pub(super) reset_cost: u32,
}

impl Job<'_> {
    pub(super) fn cost(&self, walks: &[Walk]) -> u64 {
        walks.iter().map(|walk| walk.length(self.network) + u64::from(self.reset_cost)).sum()
    }

    /// The most steps of one run.
    pub(super) fn limit(&self) -> Option<u64> {
        self.network.instance.length_limit()
    }

    pub(super) fn allows(&self, walk: &Walk) -> bool {
        self.limit().is_none_or(|limit| walk.length(self.network) <= limit)
    }
}

/// The members of `among` that a word holds.
pub(super) fn held(
    word: impl Iterator<Item = u32>,
    among: &Sequences,
    budget: &Budget,
) -> Result<Sequences, Exhausted> {
    budget.spend(among.copying_work())?;
    let mut held = among.blank();
    held.absorb(word, budget)?;
    held.intersect(among);
    Ok(held)
}
