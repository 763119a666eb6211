//! The paths inside each level, as legs from one choice to the next. Evidence `prices` speaks of these.

use itertools::Itertools;

use super::bits::Bits;
use super::blocks::Blocks;
use crate::model::{Budget, Exhausted, Letter};

/// Where a leg ends if nothing follows it in its level. No leg leads to node 0, so its number is free.
pub(super) const END: usize = 0;

/// A crossing on one letter, and all that is then forced.
#[derive(Clone)]
pub(super) struct Leg {
    /// A node with several legs, or [`END`].
    pub(super) to: usize,
    /// By their places in Σ.
    pub(super) letters: Bits,
}

pub(super) struct Legs<'a> {
    blocks: &'a Blocks,
    leaving: Vec<Vec<Leg>>,
    repeats: Vec<bool>,
}

impl<'a> Legs<'a> {
    /// `level` has a level for each node that is a block.
    pub(super) fn new(
        blocks: &'a Blocks,
        level: &[Option<usize>],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let (nodes, words) = (blocks.inner.len(), blocks.sigma.len().div_ceil(64));
        let ways: usize = blocks.crossings.iter().map(|it| it.letters.len().max(1)).sum();
        budget.hold((ways as u64).saturating_mul(96 + 8 * words as u64))?;
        let mut legs =
            Legs { blocks, leaving: vec![Vec::new(); nodes], repeats: vec![true; nodes] };
        for crossings in blocks.crossings.chunk_by(|a, b| a.from == b.from).rev() {
            let (from, mut all) = (crossings[0].from, Vec::new());
            let is_inside = |to: usize| from != END && level[to] == level[from];
            for crossing in crossings.iter().filter(|crossing| is_inside(crossing.to)) {
                let ways = crossing.letters.len().max(1);
                budget.spend(ways * (64 + words) + 16 * blocks.inner[crossing.to].len())?;
                let plain = legs.entering(crossing.to);
                for &letter in &crossing.letters {
                    let mut leg = plain.clone();
                    leg.letters.set(legs.place(letter));
                    all.push(leg);
                }
                all.extend(crossing.letters.is_empty().then_some(plain));
            }
            let own = without_needless(all);
            legs.repeats[from] = own.iter().map(|leg| leg.to).all_equal()
                && own.first().is_none_or(|first| legs.is_repeated_at(first.to, &own));
            legs.leaving[from] = own;
        }
        Ok(legs)
    }

    pub(super) fn leaving(&self, node: usize) -> &[Leg] {
        &self.leaving[node]
    }

    /// Whether every choice from `node` to the end of its level is between the same sets of letters.
    pub(super) fn repeats(&self, node: usize) -> bool {
        self.repeats[node]
    }

    /// The leg that enters `node` on no letter.
    pub(super) fn entering(&self, node: usize) -> Leg {
        let mut leg = match &self.leaving[node][..] {
            [only] => only.clone(),
            legs => Leg {
                to: if legs.is_empty() { END } else { node },
                letters: Bits::zeros(self.blocks.sigma.len()),
            },
        };
        self.blocks.inner[node].iter().for_each(|&letter| leg.letters.set(self.place(letter)));
        leg
    }

    /// The place in Σ of one of its letters.
    pub(super) fn place(&self, letter: Letter) -> usize {
        self.blocks.sigma.partition_point(|&other| other < letter)
    }

    fn is_repeated_at(&self, next: usize, own: &[Leg]) -> bool {
        let [own, theirs] = [own, self.leaving(next)].map(|it| it.iter().map(|leg| &leg.letters));
        next == END || self.repeats[next] && own.eq(theirs)
    }
}

/// Puts `legs` in order, and drops each that reads nothing at the end or no more than the next one.
fn without_needless(mut legs: Vec<Leg>) -> Vec<Leg> {
    let as_number = |a: &Bits, b: &Bits| a.0.iter().rev().cmp(b.0.iter().rev());
    legs.sort_unstable_by(|a, b| a.to.cmp(&b.to).then_with(|| as_number(&a.letters, &b.letters)));
    let mut legs = legs.into_iter().peekable();
    let mut kept = Vec::new();
    while let Some(leg) = legs.next() {
        let is_outdone = |next: &Leg| next.to == leg.to && leg.letters.is_within(&next.letters);
        if !(legs.peek().is_some_and(is_outdone) || leg.to == END && leg.letters.count() == 0) {
            kept.push(leg);
        }
    }
    kept
}
