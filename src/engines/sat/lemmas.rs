//! The clauses that a solver adds and deletes, with their hints if it gives them.

use super::flaw::{Flaw, Place};
use super::steps::Hint;
use crate::model::{Cnf, Literal};

/// Its variables are the formula's, and then any new ones.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Lemmas {
    pub(super) clauses: Cnf,
    is_deletion: Vec<bool>,
    /// Each step's place in its file, if it has one.
    places: Vec<Place>,
    /// From LRAT, of which no deletion is kept: the hints of all steps, and where each step's end.
    pub(super) hints: Vec<Hint>,
    pub(super) hint_ends: Vec<usize>,
}

impl Lemmas {
    /// Adds a lemma after the others.
    pub(super) fn learn(&mut self, clause: &[Literal]) {
        self.clauses.push(clause);
        self.is_deletion.push(false);
    }

    /// Adds a step that stands at `place` in a file.
    pub(super) fn push(&mut self, is_deletion: bool, clause: &[Literal], place: Place) {
        self.clauses.push(clause);
        self.is_deletion.push(is_deletion);
        self.places.push(place);
    }

    /// Each step: whether it deletes, and its clause.
    pub(super) fn steps(&self) -> impl Iterator<Item = (bool, &[Literal])> {
        self.is_deletion.iter().copied().zip(self.clauses.clauses())
    }

    pub(super) fn has_hints(&self) -> bool {
        !self.hint_ends.is_empty()
    }

    pub(super) fn hints_of(&self, step: usize) -> &[Hint] {
        &self.hints
            [step.checked_sub(1).map_or(0, |before| self.hint_ends[before])..self.hint_ends[step]]
    }

    /// What is wrong, if no refutation was found and `bad` is the first step that does not follow.
    pub(super) fn flaw(&self, bad: Option<usize>) -> Flaw {
        match bad {
            Some(step) => Flaw::BadStep(
                self.places.get(step).copied().unwrap_or(Place::Step(step as u32 + 1)),
            ),
            None if self.is_deletion.is_empty() => Flaw::Empty,
            None => Flaw::NoEmptyClause,
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        self.clauses.bytes() + (4 * self.hints.capacity() + 24 * self.is_deletion.len()) as u64
    }
}
