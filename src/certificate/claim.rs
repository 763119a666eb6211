//! What a certificate says is true.

use std::fmt;

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::object::objects;
use crate::model::question::{Answer, Index, Quantifier, Question};

/// A question with its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Keys")]
#[non_exhaustive]
pub struct Claim {
    /// The question.
    pub question: Question,
    /// Its answer.
    pub answer: Answer,
}

impl Claim {
    /// The answer that this claim gives to `asked`. A largest or smallest index answers every k.
    pub fn answer_to(&self, asked: Question) -> Option<Answer> {
        match self.answer {
            _ if asked == self.question => Some(self.answer),
            Answer::Index(index) if asked.quantifier == self.question.quantifier => {
                Some(asked.answer_from(index))
            }
            _ => None,
        }
    }

    /// Writes the keys that a claim and a report have in common.
    pub(crate) fn serialize_keys<M: SerializeMap>(
        question: Question,
        answer: Option<Answer>,
        map: &mut M,
    ) -> Result<(), M::Error> {
        map.serialize_entry("question", &question.quantifier)?;
        question.k.map_or(Ok(()), |k| map.serialize_entry("k", &k))?;
        answer.map_or(Ok(()), |answer| map.serialize_entry(question.key(), &answer))
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let k = self.question.k.unwrap_or_default();
        match (self.question.quantifier, self.answer) {
            (_, Answer::Index(index)) => write!(out, "{} = {index}", self.question.key()),
            (Quantifier::Exists, Answer::Holds(true)) => {
                write!(out, "yes, some word is {k}-universal")
            }
            (Quantifier::Exists, Answer::Holds(false)) => {
                write!(out, "no, no word is {k}-universal")
            }
            (Quantifier::Forall, Answer::Holds(true)) => {
                write!(out, "yes, every word is {k}-universal")
            }
            (Quantifier::Forall, Answer::Holds(false)) => {
                write!(out, "no, some word is not {k}-universal")
            }
        }
    }
}

impl Serialize for Claim {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        Claim::serialize_keys(self.question, Some(self.answer), &mut map)?;
        map.end()
    }
}

objects!(Keys);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
struct Keys {
    question: Quantifier,
    k: Option<u64>,
    answer: Option<bool>,
    max: Option<Index>,
    min: Option<Index>,
}

impl TryFrom<Keys> for Claim {
    type Error = &'static str;

    fn try_from(keys: Keys) -> Result<Self, Self::Error> {
        let answer = match (keys.question, keys.k, keys.answer, keys.max, keys.min) {
            (_, Some(_), Some(holds), None, None) => Answer::Holds(holds),
            (Quantifier::Exists, None, None, Some(index), None)
            | (Quantifier::Forall, None, None, None, Some(index)) => Answer::Index(index),
            _ => {
                return Err("a claim holds `k` and `answer`, or `max` (exists), or `min` (forall)");
            }
        };
        Ok(Claim { question: Question::new(keys.question, keys.k), answer })
    }
}
