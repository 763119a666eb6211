//! Letter sets and vectors of deficits, which invariants and tallies have in common.

use super::rejection::{Rejection, require};
use super::scope::Scope;
use crate::model::quoted;

pub(super) fn sets_holding_each_letter(
    scope: &Scope,
    sets: &[Vec<String>],
) -> Result<Vec<Vec<usize>>, Rejection> {
    require(!sets.is_empty() && !sets.iter().any(Vec::is_empty), || Rejection::EmptySet)?;
    let mut holding = vec![Vec::new(); scope.nfa.letter_count()];
    for (set, names) in sets.iter().enumerate() {
        for name in names {
            let list = &mut holding[scope.letter(name)?.index()];
            require(list.last() != Some(&set), || Rejection::RepeatedLetter(quoted(name)))?;
            list.push(set);
        }
    }
    Ok(holding)
}

/// Checks that the entry at `place` has vectors, and that they fit the sets.
pub(super) fn check_vectors(
    place: usize,
    vectors: &[Vec<u32>],
    sets: &[Vec<String>],
) -> Result<(), Rejection> {
    require(!vectors.is_empty(), || Rejection::NoVector(place))?;
    for vector in vectors {
        require(vector.len() == sets.len(), || Rejection::VectorLength(place))?;
        let in_range = vector.iter().zip(sets).all(|(&deficit, set)| deficit as usize <= set.len());
        require(in_range, || Rejection::DeficitTooLarge(place))?;
    }
    Ok(())
}

/// Which deficits are above zero, folded into 64 bits. It rules out most comparisons at once.
pub(super) fn owed(vector: &[u32]) -> u64 {
    vector.iter().enumerate().fold(0, |mask, (set, &d)| mask | u64::from(d > 0) << (set % 64))
}

/// An entry's vectors, with the [`owed`] mask of each.
pub(super) struct Vectors<'a>(Vec<(u64, &'a [u32])>);

impl<'a> Vectors<'a> {
    pub(super) fn new(vectors: &'a [Vec<u32>]) -> Self {
        Vectors(vectors.iter().map(|vector| (owed(vector), &vector[..])).collect())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether one of them is nowhere above `vector`.
    pub(super) fn cover(&self, vector: &[u32]) -> bool {
        let mask = owed(vector);
        self.0.iter().any(|(own_mask, own)| {
            own_mask & !mask == 0 && own.iter().zip(vector).all(|(own, other)| own <= other)
        })
    }
}
