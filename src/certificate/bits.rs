//! Bit strings in certificates: 64-bit little-endian words, spelled in base64.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bits(pub(crate) Vec<u64>);

impl Bits {
    pub(super) fn zeros(length: usize) -> Self {
        Bits(vec![0; length.div_ceil(64)])
    }

    pub(super) fn ones(length: usize) -> Self {
        let mut bits = Bits::zeros(length);
        (0..length).for_each(|index| bits.set(index));
        bits
    }

    pub(super) fn set(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    /// The places of the bits that are set.
    pub(super) fn places(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(place, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |it| 64 * place + it.trailing_zeros() as usize)
        })
    }

    /// Both must have one length, as for `is_within`.
    pub(super) fn without(&self, other: &Bits) -> Bits {
        Bits(self.0.iter().zip(&other.0).map(|(own, other)| own & !other).collect())
    }

    pub(super) fn is_within(&self, other: &Bits) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| own & !other == 0)
    }

    pub(super) fn get(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Whether this is `length` bits, padded with zeros to whole words, and one of them is set.
    pub(super) fn is_nonempty_of_length(&self, length: u64) -> bool {
        let padding_is_clear = |last: &u64| length.is_multiple_of(64) || last >> (length % 64) == 0;
        self.0.len() as u64 == length.div_ceil(64)
            && self.0.last().is_some_and(padding_is_clear)
            && self.0.iter().any(|&word| word != 0)
    }

    pub(super) fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

impl Serialize for Bits {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let bytes: Vec<u8> = self.0.iter().flat_map(|word| word.to_le_bytes()).collect();
        serializer.serialize_str(&STANDARD.encode(bytes))
    }
}

impl<'de> Deserialize<'de> for Bits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = STANDARD.decode(String::deserialize(deserializer)?);
        match bytes.as_deref().map(<[u8]>::as_chunks::<8>) {
            Ok((words, [])) => {
                Ok(Bits(words.iter().map(|&word| u64::from_le_bytes(word)).collect()))
            }
            _ => Err(de::Error::custom("a bit string must be base64 of a multiple of 8 bytes")),
        }
    }
}
