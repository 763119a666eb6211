//! The four questions and their answers.

use std::fmt;

use serde::de::{self, Unexpected};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Whether a question is about some word of the language or about all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Quantifier {
    /// Some word: k-ESU, or the largest index.
    #[default]
    Exists,
    /// Every word: k-USU, or the smallest index.
    Forall,
}

/// What is asked about a language. The default asks for the largest index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Question {
    /// Some word, or every word.
    pub quantifier: Quantifier,
    /// With a k the answer is yes or no. Without, it is the largest or smallest index.
    pub k: Option<u64>,
}

impl Question {
    /// What `answer` says that the index is at least, and at most.
    pub(crate) fn bounds(self, answer: Answer) -> (u64, Index) {
        let k = self.k.unwrap_or(0);
        match answer {
            Answer::Index(Index::Finite(index)) => (index, Index::Finite(index)),
            Answer::Index(other) => (0, other),
            Answer::Holds(true) => (k, Index::Unbounded),
            Answer::Holds(false) => (0, k.checked_sub(1).map_or(Index::Empty, Index::Finite)),
            Answer::Covered => (0, Index::Unbounded),
        }
    }

    /// The k, for an operation that needs one and is about some word.
    pub(crate) fn k_for(self, operation: &'static str) -> Result<u64, Misasked> {
        match self.quantifier {
            Quantifier::Exists => self.k.ok_or(Misasked::NoK(operation)),
            Quantifier::Forall => Err(Misasked::EveryWord(operation)),
        }
    }

    /// The question about `k`, or without one about the largest or smallest index.
    pub const fn new(quantifier: Quantifier, k: Option<u64>) -> Self {
        Self { quantifier, k }
    }

    /// The answer for a language whose largest (or, for `Forall`, smallest) index is `index`.
    pub(crate) fn answer_from(self, index: Index) -> Answer {
        match (self.k, index) {
            (None, _) => Answer::Index(index),
            (Some(k), Index::Finite(arches)) => Answer::Holds(arches >= k),
            (Some(_), Index::Unbounded) => Answer::Holds(true),
            (Some(_), Index::Empty) => Answer::Holds(self.quantifier == Quantifier::Forall),
        }
    }

    /// The flags that ask this, whatever the instance asks.
    pub(crate) fn flags(self) -> Vec<String> {
        match (self.quantifier, self.k) {
            (Quantifier::Exists, None) => vec!["--max".into()],
            (Quantifier::Forall, None) => vec!["--min".into()],
            (Quantifier::Exists, Some(k)) => vec!["--exists".into(), "-k".into(), k.to_string()],
            (Quantifier::Forall, Some(k)) => vec!["--forall".into(), "-k".into(), k.to_string()],
        }
    }

    /// The key that holds the answer in reports and claims.
    pub(crate) fn key(self) -> &'static str {
        match (self.k, self.quantifier) {
            (Some(_), _) => "answer",
            (None, Quantifier::Exists) => "max",
            (None, Quantifier::Forall) => "min",
        }
    }
}

impl fmt::Display for Question {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (self.quantifier, self.k) {
            (Quantifier::Exists, None) => write!(out, "the largest index"),
            (Quantifier::Forall, None) => write!(out, "the smallest index"),
            (Quantifier::Exists, Some(k)) => write!(out, "whether some word is {k}-universal"),
            (Quantifier::Forall, Some(k)) => write!(out, "whether every word is {k}-universal"),
        }
    }
}

/// The largest or smallest number of arches among the words of a language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Index {
    /// This many arches.
    Finite(u64),
    /// Every k is reached.
    Unbounded,
    /// The language has no word.
    Empty,
}

impl fmt::Display for Index {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Index::Finite(arches) => write!(out, "{arches}"),
            Index::Unbounded => out.write_str("unbounded"),
            Index::Empty => out.write_str("empty"),
        }
    }
}

/// Why the named operation cannot take a question.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum Misasked {
    #[error("{0} needs a k")]
    NoK(&'static str),
    #[error("{0} is about some word, not every word")]
    EveryWord(&'static str),
}

/// The answer to a [`Question`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Answer {
    /// To a question without a k.
    Index(Index),
    /// To a question with a k.
    Holds(bool),
    /// Only in the [`Claim`](crate::Claim) of a [`suite`](crate::suite()): its runs hold every feasible
    /// sequence of up to k letters. It does not say whether one word is k-universal.
    Covered,
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Answer::Index(index) => index.fmt(out),
            Answer::Holds(holds) => out.write_str(if *holds { "yes" } else { "no" }),
            Answer::Covered => out.write_str("covered"),
        }
    }
}

impl Serialize for Index {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Index::Finite(arches) => serializer.serialize_u64(*arches),
            word => serializer.collect_str(word),
        }
    }
}

impl<'de> Deserialize<'de> for Answer {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl de::Visitor<'_> for Visitor {
            type Value = Answer;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str(r#"true, false, a whole number, "unbounded" or "empty""#)
            }

            fn visit_bool<E>(self, holds: bool) -> Result<Answer, E> {
                Ok(Answer::Holds(holds))
            }

            fn visit_u64<E>(self, arches: u64) -> Result<Answer, E> {
                Ok(Answer::Index(Index::Finite(arches)))
            }

            fn visit_str<E: de::Error>(self, word: &str) -> Result<Answer, E> {
                match word {
                    "unbounded" => Ok(Answer::Index(Index::Unbounded)),
                    "empty" => Ok(Answer::Index(Index::Empty)),
                    _ => Err(E::invalid_value(Unexpected::Str(word), &self)),
                }
            }
        }

        deserializer.deserialize_any(Visitor)
    }
}

impl<'de> Deserialize<'de> for Index {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Answer::deserialize(deserializer)? {
            Answer::Index(index) => Ok(index),
            other => {
                let expected = r#"a whole number, "unbounded" or "empty""#;
                Err(de::Error::invalid_type(
                    Unexpected::Bool(other == Answer::Holds(true)),
                    &expected,
                ))
            }
        }
    }
}
