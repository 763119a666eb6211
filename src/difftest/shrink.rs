//! Makes a failing case smaller for as long as it fails in the same way.

use std::hash::BuildHasher;

use foldhash::HashSet;

use super::case::{Case, Size};
use super::coverage::Coverage;
use super::cuts::cuts;
use super::failure::{Failure, FailureKind};
use super::generate;
use super::judge::Judge;

/// The most smaller cases to try, and the fewer when each may take the whole time limit.
const TRIES: usize = 5000;
const SLOW_TRIES: usize = 10;

/// The most transitions in all the cases tried, so that a vast file is not shrunk for hours.
const MOST_TRANSITIONS: usize = 20_000_000;

/// The fresh cases to try at each edge below a failure that has many letters.
const FRESH_TRIES: u64 = 100;

struct Shrinker<'a> {
    judge: &'a Judge,
    case: Case,
    failure: Failure,
    /// The hashes of the cases so far.
    tried: HashSet<u64>,
    tries: usize,
    transitions: usize,
}

/// If the case was generated within `most`, another one may take its place.
pub(super) fn shrink(
    judge: &Judge,
    case: Case,
    failure: Failure,
    most: Option<Size>,
) -> (Case, Failure) {
    let is_slow = matches!(failure.kind, FailureKind::Timeout | FailureKind::Undecided);
    let tries = if is_slow { SLOW_TRIES } else { TRIES };
    let count = cuts(&case).len();
    let mut shrinker =
        Shrinker { judge, case, failure, tried: HashSet::default(), tries, transitions: 0 };
    while (0..count).filter(|&cut| shrinker.cut_all_that_can_be(cut)).count() > 0
        || most.is_some_and(|most| shrinker.starts_afresh(most))
    {}
    (shrinker.case, shrinker.failure)
}

impl Shrinker<'_> {
    /// Where letters collide by their numbers, taking out any one can undo that. So this looks
    /// among new cases with fewer letters, just past each power of two.
    fn starts_afresh(&mut self, most: Size) -> bool {
        let Case::Automaton(automaton) = &self.case else { return false };
        let present = automaton.letters().len() as u32;
        let edges = (4..31).map(|power| (1 << power) + 1).take_while(|&letters| letters < present);
        itertools::iproduct!(edges, 0..FRESH_TRIES).any(|(letters, seed)| {
            let case = generate::case(seed, 1, Size { letters, ..most });
            self.tried.len() < self.tries && self.adopts(Case::Automaton(case.plain()))
        })
    }

    /// Tries the cut at `place` on halves of its parts, then on quarters and so on. Returns whether any held.
    fn cut_all_that_can_be(&mut self, place: usize) -> bool {
        let (mut size, mut start, mut has_shrunk) = (usize::MAX, 0, false);
        loop {
            let case = self.case.clone();
            let cut = cuts(&case).swap_remove(place);
            size = size.min(if cut.takes_many { cut.parts.div_ceil(2) } else { 1 });
            loop {
                if start >= cut.parts {
                    (size, start) = (size / 2, 0);
                }
                let is_spent =
                    self.tried.len() >= self.tries || self.transitions > MOST_TRANSITIONS;
                if size == 0 || cut.parts == 0 || is_spent {
                    return has_shrunk;
                }
                if self.adopts((cut.apply)(start..cut.parts.min(start + size))) {
                    has_shrunk = true;
                    break;
                }
                start += size;
            }
        }
    }

    /// Takes `case` in place of the present one if it is new, and fails in the same way.
    fn adopts(&mut self, case: Case) -> bool {
        if case == self.case || !self.tried.insert(self.tried.hasher().hash_one(&case)) {
            return false;
        }
        if let Case::Automaton(automaton) = &case {
            self.transitions += automaton.transitions.len();
        }
        let verdict = match (&case, self.failure.probe) {
            (Case::Automaton(automaton), Some(probe)) => self.judge.probe(automaton, probe),
            _ => self.judge.judge_inside(&case, &mut Coverage::default()),
        };
        let Some(failure) = verdict.err().filter(|it| it.kind == self.failure.kind) else {
            return false;
        };
        (self.case, self.failure) = (case, failure);
        true
    }
}
