//! All that is known of one failure.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use super::output::last_line;

/// The most different outputs that are kept of one failure.
const MOST_OUTPUTS: usize = 32;

/// How a program failed on one call.
pub(crate) trait Miss: Clone {
    fn message(&self) -> &str;

    fn output(&self) -> &str;

    /// Whether the call took the whole time limit.
    fn is_slow(&self) -> bool;

    /// Whether a smaller case that fails so may stand for one that failed as `first` did.
    fn may_replace(&self, first: &Self) -> bool;
}

/// A hash that is equal for texts which differ only in their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Likeness(u64);

impl Likeness {
    fn of(texts: [&str; 2]) -> Self {
        let words = texts.into_iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric()));
        let words =
            words.filter(|word| !word.is_empty() && !word.contains(|c: char| c.is_numeric()));
        Likeness(FixedState::default().hash_one(words.collect::<Vec<_>>()))
    }

    /// Misses with one cause mostly have one message and one last line, whatever their cases.
    pub(super) fn of_cause(miss: &impl Miss) -> Self {
        Self::of([miss.message(), last_line(miss.output()).unwrap_or("")])
    }

    fn of_output(miss: &impl Miss) -> Self {
        Self::of(["", miss.output()])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Failure<C, M> {
    /// The smallest that is known to fail.
    pub(crate) case: C,
    /// How it fails.
    pub(crate) miss: M,
    /// How the program failed at first.
    pub(crate) first: M,
    /// Whether the first case has passed since. It is then not shrunk.
    pub(crate) is_flaky: bool,
    /// Whether the program has been seen to fail by chance, so that `miss` may not be the one that matters.
    pub(crate) is_unsteady: bool,
    /// A miss for each different output of any call.
    seen: Vec<M>,
}

impl<C, M: Miss> Failure<C, M> {
    pub(crate) fn new(case: C, miss: M) -> Self {
        let (first, seen) = (miss.clone(), Vec::new());
        Failure { case, miss, first, is_flaky: false, is_unsteady: false, seen }
    }

    /// Keeps `miss` if its output is new, and returns whether it is. Where there are too many, one
    /// that `is_noise` makes room.
    pub(super) fn remember(&mut self, miss: &M, is_noise: impl Fn(&M) -> bool) -> bool {
        let likeness = Likeness::of_output(miss);
        if self.seen.iter().chain([&self.first]).any(|old| Likeness::of_output(old) == likeness) {
            return false;
        }
        if self.seen.len() == MOST_OUTPUTS {
            let repeats_a_cause = |place: &usize| {
                let cause = Likeness::of_cause(&self.seen[*place]);
                self.seen[..*place].iter().any(|earlier| Likeness::of_cause(earlier) == cause)
            };
            let noise = self.seen.iter().position(is_noise);
            let Some(spare) = noise.or((0..MOST_OUTPUTS).rfind(repeats_a_cause)) else {
                return false;
            };
            self.seen.remove(spare);
        }
        self.seen.push(miss.clone());
        true
    }

    /// Takes in what is known of a failure that has shrunk to the same case.
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.is_unsteady |= other.is_unsteady;
        for miss in other.seen.iter().chain([&other.first]) {
            self.remember(miss, |_| false);
        }
    }

    /// Whether the first miss seems to have had another cause than the last.
    pub(crate) fn began_otherwise(&self) -> bool {
        Likeness::of_cause(&self.first) != Likeness::of_cause(&self.miss)
    }

    /// What failing calls have said beside the first and the last.
    pub(crate) fn other_outputs(&self) -> Vec<String> {
        let last = Likeness::of_output(&self.miss);
        let others = self.seen.iter().filter(|&miss| Likeness::of_output(miss) != last);
        others.map(|miss| miss.output().to_owned()).filter(|output| !output.is_empty()).collect()
    }
}
