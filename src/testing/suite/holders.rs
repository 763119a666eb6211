//! How many runs hold each sequence, so that a run can be taken out and its loss be seen.

use crate::testing::sequences::Sequences;

/// The counts in binary, a set for each digit.
#[derive(Default)]
pub(super) struct Holders {
    digits: Vec<Sequences>,
}

impl Holders {
    pub(super) fn bytes(&self) -> u64 {
        self.digits.iter().map(Sequences::own_bytes).sum()
    }

    /// Counts one more run that holds `set`, or one fewer.
    /// Only a set that was added may be taken away, or a count would fall below 0.
    pub(super) fn count(&mut self, mut set: Sequences, is_added: bool) {
        // `set` becomes the carry. If one is left after the last digit, it is a new digit.
        if self.digits.iter_mut().all(|digit| digit.count_in(&mut set, is_added)) {
            self.digits.push(set);
        }
    }

    /// The members of `set` that no run holds.
    pub(super) fn lacking(&self, mut set: Sequences) -> Sequences {
        self.digits.iter().for_each(|digit| set.subtract(digit));
        set
    }
}
