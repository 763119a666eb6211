//! Makes a failing case smaller for as long as it fails in the same way.
//!
//! A *cut* is one way to make a case smaller, such as dropping transitions, and its *parts* are what it can drop. The
//! `Pursuit` keeps the smallest failing case, and loses *patience* with a cut after many calls in vain.

use std::hash::BuildHasher;

use foldhash::HashSet;

use super::case::{Case, Size};
use super::cuts::cuts;
use super::generate;
use crate::harness::pursuit::{Interruption, Pursuit, Subject};

/// The most transitions in all the cases tried, so that a vast file is not shrunk for hours.
const MOST_TRANSITIONS: usize = 20_000_000;

/// The fresh cases to try at each edge below a failure that has many letters, and the lowest such edge.
const FRESH_TRIES: u64 = 100;
const NARROWEST_MASK: u32 = 16;

struct Shrinker<'p, 'a, S: Subject> {
    pursuit: &'p mut Pursuit<'a, S>,
    /// The hashes of the cases so far. A cut need not make a case smaller, and must not lead back to one.
    tried: HashSet<u64>,
    transitions: usize,
}

/// If the case was generated within `most`, another one may take its place.
pub(super) fn shrink<S: Subject<Case = Case>>(
    pursuit: &mut Pursuit<S>,
    most: Option<Size>,
) -> Result<(), Interruption> {
    let mut shrinker = Shrinker { pursuit, tried: HashSet::default(), transitions: 0 };
    loop {
        let mut has_shrunk = false;
        let count = cuts(shrinker.pursuit.smallest()).len();
        for place in 0..count {
            has_shrunk |= shrinker.cut_all_that_can_be(place)?;
        }
        if !has_shrunk && !most.map_or(Ok(false), |most| shrinker.starts_afresh(most))? {
            return Ok(());
        }
    }
}

impl<S: Subject<Case = Case>> Shrinker<'_, '_, S> {
    /// Where letters collide by their numbers, taking out any one can undo that. So this looks
    /// among new cases with fewer letters, just past each power of two.
    /// Returns whether one of them fails, and has taken the place of the smallest.
    fn starts_afresh(&mut self, most: Size) -> Result<bool, Interruption> {
        let Case::Automaton(automaton) = self.pursuit.smallest() else { return Ok(false) };
        let present = automaton.letters().len() as u32;
        let masks = std::iter::successors(Some(NARROWEST_MASK), |bits| bits.checked_mul(2));
        let edges = masks.map(|bits| bits + 1).take_while(|&letters| letters < present);
        for (letters, seed) in itertools::iproduct!(edges, 0..FRESH_TRIES) {
            let case = generate::large_case(seed, Size { letters, ..most });
            if self.adopts(Case::Automaton(case.plain()))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tries the cut at `place` on halves of its parts, then on quarters and so on. Returns whether any held.
    fn cut_all_that_can_be(&mut self, place: usize) -> Result<bool, Interruption> {
        self.pursuit.new_approach();
        let (mut size, mut start, mut has_shrunk) = (usize::MAX, 0, false);
        // Each turn works on one case, until a cut holds. The next goes on at the same place in the smaller case.
        loop {
            let case = self.pursuit.smallest().clone();
            let cut = cuts(&case).swap_remove(place);
            size = size.min(if cut.takes_many { cut.parts.div_ceil(2) } else { 1 });
            loop {
                if start >= cut.parts {
                    (size, start) = (size / 2, 0);
                }
                if size == 0 || cut.parts == 0 || !self.pursuit.has_patience() {
                    return Ok(has_shrunk);
                }
                if self.adopts((cut.apply)(start..cut.parts.min(start + size)))? {
                    has_shrunk = true;
                    break;
                }
                start += size;
            }
        }
    }

    /// Offers `case` if it is new, and returns whether it has taken the place of the smallest.
    fn adopts(&mut self, case: Case) -> Result<bool, Interruption> {
        if case == *self.pursuit.smallest()
            || !self.tried.insert(self.tried.hasher().hash_one(&case))
        {
            return Ok(false);
        }
        if let Case::Automaton(automaton) = &case {
            self.transitions += automaton.transitions.len();
        }
        if self.transitions > MOST_TRANSITIONS {
            return Err(Interruption::Done);
        }
        self.pursuit.offer(case)
    }
}
