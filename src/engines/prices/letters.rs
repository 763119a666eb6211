//! Sets of letters, with one bit for each place in Σ. All sets of one search have one length.

pub(super) type Letters = [u64];

pub(super) fn all(sigma: usize) -> Vec<u64> {
    let mut set = vec![0; sigma.div_ceil(64)];
    (0..sigma).for_each(|place| insert(&mut set, place));
    set
}

pub(super) fn insert(set: &mut Letters, place: usize) {
    set[place / 64] |= 1 << (place % 64);
}

pub(super) fn contains(set: &Letters, place: usize) -> bool {
    set[place / 64] >> (place % 64) & 1 == 1
}

pub(super) fn is_empty(set: &Letters) -> bool {
    set.iter().all(|&word| word == 0)
}

pub(super) fn is_within(set: &Letters, other: &Letters) -> bool {
    set.iter().zip(other).all(|(own, other)| own & !other == 0)
}

pub(super) fn without(set: &Letters, other: &Letters) -> Vec<u64> {
    set.iter().zip(other).map(|(own, other)| own & !other).collect()
}

pub(super) fn count_shared(set: &Letters, other: &Letters) -> usize {
    set.iter().zip(other).map(|(own, other)| (own & other).count_ones() as usize).sum()
}

/// The places of the letters, in increasing order.
pub(super) fn places(set: &Letters) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(index, &word)| {
        let mut rest = word;
        std::iter::from_fn(move || {
            let bit = (rest != 0).then(|| 64 * index + rest.trailing_zeros() as usize);
            rest &= rest.wrapping_sub(1);
            bit
        })
    })
}
