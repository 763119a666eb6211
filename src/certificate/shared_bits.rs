//! Long bit strings that share their equal parts in memory. In a file they are plain [`Bits`].
//!
//! The evidence `labels` has a set of letters for each state, and along a path those differ in one letter at a
//! time. Written out, a path of n letters would take n² bits.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use foldhash::quality::FixedState;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::bits::Bits;

/// The most words that are stored side by side.
const LEAF_WORDS: usize = 16;

/// Roughly the memory of a node, with its allocation.
const NODE_BYTES: usize = 96;

/// A tree whose shape depends only on the number of words. So two strings of one length can be walked together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SharedBits {
    Leaf(Arc<[u64]>),
    Split(Arc<Halves>),
}

use SharedBits::{Leaf, Split};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Halves {
    words: usize,
    ones: usize,
    fingerprint: u64,
    halves: [SharedBits; 2],
}

impl Halves {
    /// Which half has the bit at `index`, and where.
    fn locate(&self, index: usize) -> (usize, usize) {
        index.checked_sub(64 * self.halves[0].words()).map_or((0, index), |inner| (1, inner))
    }
}

const ONE_LENGTH: &str = "both bit strings have one length";

impl SharedBits {
    pub(crate) fn new(words: &[u64]) -> Self {
        if words.len() <= LEAF_WORDS {
            return Leaf(words.into());
        }
        let (low, high) = words.split_at(words.len() / 2);
        Self::joined([low, high].map(Self::new))
    }

    fn joined(halves: [Self; 2]) -> Self {
        let [low, high] = &halves;
        Split(Arc::new(Halves {
            words: low.words() + high.words(),
            ones: low.count() + high.count(),
            fingerprint: FixedState::default().hash_one(&halves),
            halves,
        }))
    }

    fn words(&self) -> usize {
        match self {
            Leaf(words) => words.len(),
            Split(split) => split.words,
        }
    }

    /// How many bits are set.
    pub(crate) fn count(&self) -> usize {
        match self {
            Leaf(words) => words.iter().map(|word| word.count_ones() as usize).sum(),
            Split(split) => split.ones,
        }
    }

    pub(crate) fn get(&self, index: usize) -> bool {
        match self {
            Leaf(words) => words[index / 64] >> (index % 64) & 1 == 1,
            Split(split) => {
                let (half, inner) = split.locate(index);
                split.halves[half].get(inner)
            }
        }
    }

    fn last_word(&self) -> u64 {
        match self {
            Leaf(words) => words.last().copied().unwrap_or(0),
            Split(split) => split.halves[1].last_word(),
        }
    }

    /// Whether this is `length` bits, padded with zeros to whole words, and one of them is set.
    pub(super) fn is_nonempty_of_length(&self, length: usize) -> bool {
        self.words() == length.div_ceil(64)
            && (length.is_multiple_of(64) || self.last_word() >> (length % 64) == 0)
            && self.count() > 0
    }

    /// Whether `other`, which has the same length, has all of its bits, but perhaps not the one at `spared`.
    pub(super) fn is_within(&self, other: &Self, spared: Option<usize>) -> bool {
        match (self, other) {
            (Leaf(own), Leaf(other)) => {
                own.iter().zip(&**other).enumerate().all(|(place, (own, other))| {
                    let spared = spared.filter(|index| index / 64 == place);
                    own & !other & !spared.map_or(0, |index| 1 << (index % 64)) == 0
                })
            }
            (Split(own), Split(other)) => {
                let spared = spared.map(|index| own.locate(index));
                let half_is_within = |half: usize| {
                    let spared = spared.filter(|it| it.0 == half).map(|it| it.1);
                    own.halves[half].is_within(&other.halves[half], spared)
                };
                Arc::ptr_eq(own, other) || half_is_within(0) && half_is_within(1)
            }
            _ => unreachable!("{ONE_LENGTH}"),
        }
    }

    fn plain(&self) -> Bits {
        let (mut words, mut pending) = (Vec::with_capacity(self.words()), vec![self]);
        while let Some(part) = pending.pop() {
            match part {
                Leaf(own) => words.extend_from_slice(own),
                Split(split) => pending.extend(split.halves.iter().rev()),
            }
        }
        Bits(words)
    }
}

/// The checker uses none of these. `made` grows by the memory of the new nodes.
impl SharedBits {
    pub(crate) fn without(&self, index: usize, made: &mut usize) -> Self {
        *made += NODE_BYTES;
        match self {
            Leaf(words) => {
                let mut words: Arc<[u64]> = Arc::from(&words[..]);
                Arc::make_mut(&mut words)[index / 64] &= !(1 << (index % 64));
                Leaf(words)
            }
            Split(split) => {
                let ((half, inner), mut halves) = (split.locate(index), split.halves.clone());
                halves[half] = halves[half].without(inner, made);
                Self::joined(halves)
            }
        }
    }

    /// The bits of either, unless those are just its own.
    pub(crate) fn enlarged_by(&self, other: &Self, made: &mut usize) -> Option<Self> {
        let union = match (self, other) {
            (Leaf(own), Leaf(other)) => {
                let pairs = own.iter().zip(&**other);
                let gains = pairs.clone().any(|(own, other)| other & !own != 0);
                gains.then(|| Leaf(pairs.map(|(own, other)| own | other).collect()))?
            }
            (Split(own), Split(other)) if Arc::ptr_eq(own, other) => return None,
            (Split(own), Split(other)) => {
                let larger = [0, 1].map(|it| own.halves[it].enlarged_by(&other.halves[it], made));
                let [low, high] = Some(larger).filter(|it| it.iter().any(Option::is_some))?;
                let kept = |half: usize| own.halves[half].clone();
                Self::joined([low.unwrap_or_else(|| kept(0)), high.unwrap_or_else(|| kept(1))])
            }
            _ => unreachable!("{ONE_LENGTH}"),
        };
        if union.count() == other.count() {
            return Some(other.clone());
        }
        *made += NODE_BYTES;
        Some(union)
    }

    /// The memory of a string like this one that shares all but one leaf.
    pub(crate) fn least_bytes(&self) -> usize {
        match self {
            Leaf(words) => NODE_BYTES + size_of_val(&words[..]),
            Split(split) => NODE_BYTES + split.halves[0].least_bytes(),
        }
    }

    /// The memory of a string like this one that shares nothing.
    pub(crate) fn most_bytes(&self) -> usize {
        size_of::<u64>() * self.words() + NODE_BYTES * 4 * (self.words() / LEAF_WORDS).max(1)
    }
}

impl Hash for SharedBits {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Leaf(words) => words.hash(state),
            Split(split) => split.fingerprint.hash(state),
        }
    }
}

impl Serialize for SharedBits {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.plain().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for SharedBits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::new(&Bits::deserialize(deserializer)?.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_bits_agree_with_plain_ones() {
        let rng = &mut fastrand::Rng::with_seed(0);
        for length in [1, 63, 64, 1024, 1025, 2113, 5000] {
            let mut known = vec![SharedBits::new(&Bits::ones(length).0)];
            // Few places, so that one string is often within another.
            let places = [(); 6].map(|()| rng.usize(..length));
            for _ in 0..300 {
                let [own, other] = [(); 2].map(|()| known[rng.usize(..known.len())].clone());
                let (plain, index) = (own.plain(), places[rng.usize(..places.len())]);
                let mut single = Bits::zeros(length);
                single.set(index);
                let (less, plain_less) = (own.without(index, &mut 0), plain.without(&single));
                assert_eq!(less, SharedBits::new(&plain_less.0));
                assert_eq!((own.get(index), own.count()), (plain.get(index), plain.count()));
                assert_eq!(own.is_within(&other, None), plain.is_within(&other.plain()));
                assert_eq!(
                    own.is_within(&other, Some(index)),
                    plain_less.is_within(&other.plain())
                );
                for claimed in [length - 1, length, length + 1, length + 64] {
                    let fits = plain.is_nonempty_of_length(claimed as u64);
                    assert_eq!(own.is_nonempty_of_length(claimed), fits);
                }
                let either = plain.0.iter().zip(other.plain().0).map(|(own, other)| own | other);
                let (either, larger) = (Bits(either.collect()), own.enlarged_by(&other, &mut 0));
                assert_eq!(
                    larger.as_ref().map(SharedBits::plain),
                    Some(either).filter(|it| *it != plain)
                );
                known.extend(larger.into_iter().chain([less]));
            }
        }
    }
}
