//! Names for the states and letters of a case. The odd ones differ only in ways that careless code
//! loses: by cutting, folding, trimming or joining them, or by reading them as numbers.

use std::sync::Arc;

use fastrand::Rng;

/// Every string of one row's tokens is a name, and no two are spelled alike.
const TOKENS: [&[&str]; 16] = [
    &["0", "1"],
    &["1", "0", "."],
    &["1"],
    &["a", "A"],
    &["a", " "],
    &["é", "è"],
    &["a", ","],
    &["a", "_", "-"],
    &["a", "|", ":"],
    &["a", "\t", "\n"],
    &["\"", "\\", "'"],
    &["é", "e\u{301}"],
    &["😀", "😁"],
    &["a", "š", "ɡ"],
    // These have one hash in Java, and the next one sum of bytes.
    &["Aa", "BB"],
    &["ab", "ba"],
];

/// Names that programs use for something of their own.
const WORDS: [&str; 16] = [
    "eps",
    "null",
    "epsilon",
    "None",
    "__proto__",
    "λ",
    "constructor",
    "-1",
    "start",
    "#",
    "sink",
    "NaN",
    "true",
    "$",
    "final",
    "0",
];

/// A different name for each number.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Naming {
    /// `q0`, `q1`, … for states, and `a`, `b`, … for letters.
    #[default]
    Plain,
    /// The strings of a row of [`TOKENS`], shortest first.
    Tokens(usize),
    /// Numerals between so many nines. Only a part of each name tells it apart.
    Padded { before: usize, after: usize },
    /// [`WORDS`] from this place on, and then numerals.
    Words(usize),
    /// As in a user's file.
    Given(Arc<[String]>),
}

impl Naming {
    /// An odd naming for the numbers below `count`.
    pub(super) fn odd(rng: &mut Rng, count: u32) -> Self {
        // Just past the lengths at which programs cut names, or past the digits of an integer.
        let length = |rng: &mut Rng| [9, 17, 20, 33, 65, 257][rng.usize(..6)];
        match rng.u32(..12) {
            0 | 1 => Naming::Padded { before: length(rng), after: 0 },
            2 => Naming::Padded { before: 0, after: length(rng) },
            3 => Naming::Padded { before: 0, after: 0 },
            4 => Naming::Words(rng.usize(..WORDS.len()) * usize::from(rng.bool())),
            // The rows that programs most often get wrong come first.
            pick => {
                let row = rng.usize(..if pick < 9 { 6 } else { TOKENS.len() });
                // With a single token a name is as long as its number, so that row is only for few names.
                Naming::Tokens(if TOKENS[row].len() == 1 && count > 64 { 0 } else { row })
            }
        }
    }

    pub(super) fn state(&self, number: u32) -> String {
        self.name(number as usize).unwrap_or_else(|| format!("q{number}"))
    }

    pub(super) fn letter(&self, number: u32) -> String {
        self.name(number as usize).unwrap_or_else(|| match u8::try_from(number) {
            Ok(small @ 0..26) => char::from(b'a' + small).into(),
            _ => format!("l{number}"),
        })
    }

    /// `None` for the plain naming, in which states and letters are named differently.
    fn name(&self, number: usize) -> Option<String> {
        Some(match self {
            Naming::Plain => return None,
            Naming::Tokens(row) => {
                let tokens = TOKENS[*row];
                let higher = |&rest: &usize| (rest / tokens.len()).checked_sub(1);
                let digits = std::iter::successors(Some(number), higher);
                digits.map(|rest| tokens[rest % tokens.len()]).collect()
            }
            Naming::Padded { before, after } => {
                format!("{}{number}{}", "9".repeat(*before), "9".repeat(*after))
            }
            Naming::Words(first) if number < WORDS.len() => {
                WORDS[(first + number) % WORDS.len()].to_owned()
            }
            Naming::Words(_) => number.to_string(),
            Naming::Given(names) => names[number].clone(),
        })
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn no_two_numbers_share_a_name_and_no_letter_is_an_empty_move() {
        let rng = &mut Rng::with_seed(0);
        for naming in (0..600).map(|_| Naming::odd(rng, 50)).unique() {
            let names = (0..1200).map(|number| naming.letter(number)).collect_vec();
            assert!(names.iter().all_unique(), "{naming:?}");
            assert!(names.iter().all(|name| !["", "ε"].contains(&&**name)), "{naming:?}");
        }
    }
}
