//! Words and Hébrard's arch factorisation.

use std::hash::Hash;

use foldhash::HashSet;
use serde::Serialize;

use super::names::{quoted, shortlex};

/// Where each arch of `word` ends, over an alphabet of `sigma` letters that holds the word's own.
pub(crate) fn arch_ends<L: Eq + Hash>(
    word: impl IntoIterator<Item = L>,
    sigma: usize,
) -> Vec<usize> {
    let mut seen = HashSet::default();
    let mut ends = Vec::new();
    for (position, letter) in word.into_iter().enumerate() {
        if seen.insert(letter) && seen.len() == sigma {
            ends.push(position + 1);
            seen.clear();
        }
    }
    ends
}

/// A shortest word over `sigma` that is no subsequence of `word`, whose arches have these `ends`.
pub(crate) fn absent<L: Copy + Eq + Hash>(
    word: &[L],
    ends: &[usize],
    sigma: &[L],
) -> Option<Vec<L>> {
    let in_rest: HashSet<&L> = word[*ends.last().unwrap_or(&0)..].iter().collect();
    let lacking = sigma.iter().find(|letter| !in_rest.contains(letter))?;
    // Each arch's last letter occurs nowhere else in it, so matching these uses up the arches.
    Some(ends.iter().map(|end| word[end - 1]).chain([*lacking]).collect())
}

/// A word cut into arches, each as short as it can be while holding every letter, and a rest.
///
/// ```
/// let word: Vec<&str> = "b a a a b a b b".split(' ').collect();
/// let cut = kesu::Factorisation::new(&word, &["a", "b"])?;
/// assert_eq!(cut.arches, [vec!["b", "a"], vec!["a", "a", "b"], vec!["a", "b"]]);
/// assert_eq!(cut.rest, ["b"]);
/// assert_eq!(cut.absent.unwrap(), ["a", "b", "b", "a"]);
/// # Ok::<(), kesu::ForeignLetter>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Factorisation {
    /// The arches. Their number is the word's index.
    pub arches: Vec<Vec<String>>,
    /// What follows the last arch.
    pub rest: Vec<String>,
    /// A shortest word that is not a subsequence. Over the empty alphabet there is none.
    #[serde(skip)]
    pub absent: Option<Vec<String>>,
}

/// A word holds a letter that its alphabet does not.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("letter {} at position {position} of the word is not in the alphabet", quoted(letter))]
#[non_exhaustive]
pub struct ForeignLetter {
    /// The letter.
    pub letter: String,
    /// Its place in the word, from 1.
    pub position: usize,
}

impl Factorisation {
    /// Factorises `word` over `alphabet`.
    ///
    /// # Errors
    /// If the word holds a letter outside the alphabet.
    pub fn new<S: AsRef<str>>(word: &[S], alphabet: &[S]) -> Result<Self, ForeignLetter> {
        let word: Vec<&str> = word.iter().map(S::as_ref).collect();
        let mut sigma: Vec<&str> = alphabet.iter().map(S::as_ref).collect();
        sigma.sort_unstable_by(|a, b| shortlex(a, b));
        sigma.dedup();
        let is_foreign = |letter: &&str| sigma.binary_search_by(|it| shortlex(it, letter)).is_err();
        if let Some(at) = word.iter().position(is_foreign) {
            return Err(ForeignLetter { letter: word[at].to_owned(), position: at + 1 });
        }
        let owned = |part: &[&str]| part.iter().map(|&letter| letter.to_owned()).collect();
        let ends = arch_ends(&word, sigma.len());
        let starts = std::iter::once(&0).chain(&ends);
        Ok(Self {
            arches: starts.zip(&ends).map(|(&start, &end)| owned(&word[start..end])).collect(),
            rest: owned(&word[*ends.last().unwrap_or(&0)..]),
            absent: absent(&word, &ends, &sigma).map(|absent| owned(&absent)),
        })
    }
}
