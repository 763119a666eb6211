//! Sets of small numbers, such as places in Σ, with a bit for each. Sets that meet have one length.

use std::borrow::Borrow;

pub(crate) fn all(count: usize) -> Vec<u64> {
    let mut set = vec![0; count.div_ceil(64)];
    (0..count).for_each(|place| insert(&mut set, place));
    set
}

pub(crate) fn insert(set: &mut [u64], place: usize) {
    set[place / 64] |= 1 << (place % 64);
}

pub(crate) fn remove(set: &mut [u64], place: usize) {
    set[place / 64] &= !(1 << (place % 64));
}

pub(crate) fn contains(set: &[u64], place: usize) -> bool {
    set[place / 64] >> (place % 64) & 1 == 1
}

pub(crate) fn is_empty(set: &[u64]) -> bool {
    set.iter().all(|&word| word == 0)
}

pub(crate) fn is_within(set: &[u64], other: &[u64]) -> bool {
    set.iter().zip(other).all(|(own, other)| own & !other == 0)
}

pub(crate) fn without(set: &[u64], other: &[u64]) -> Vec<u64> {
    set.iter().zip(other).map(|(own, other)| own & !other).collect()
}

pub(crate) fn count_shared(set: &[u64], other: &[u64]) -> usize {
    set.iter().zip(other).map(|(own, other)| (own & other).count_ones() as usize).sum()
}

/// The members, in increasing order.
pub(crate) fn ones(set: impl IntoIterator<Item: Borrow<u64>>) -> impl Iterator<Item = usize> {
    set.into_iter().enumerate().flat_map(|(index, word)| {
        let mut rest = *word.borrow();
        std::iter::from_fn(move || {
            let bit = (rest != 0).then(|| 64 * index + rest.trailing_zeros() as usize);
            rest &= rest.wrapping_sub(1);
            bit
        })
    })
}
