//! What a certificate says is true.

use std::fmt;

use itertools::Itertools;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::object::objects;
use crate::model::{Answer, Index, Quantifier, Question};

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
    pub(crate) fn suite(k: u64) -> Self {
        Claim { question: Question::new(Quantifier::Exists, Some(k)), answer: Answer::Covered }
    }

    /// For a claim about a suite, its k.
    pub(crate) fn of_suite(&self) -> Option<u64> {
        self.question.k.filter(|_| self.answer == Answer::Covered)
    }

    /// The answer that this claim gives to `asked`. A largest or smallest index answers every k, and
    /// a suite answers nothing.
    pub fn answer_to(&self, asked: Question) -> Option<Answer> {
        match self.answer {
            Answer::Covered => None,
            _ if asked == self.question => Some(self.answer),
            Answer::Index(index) if asked.quantifier == self.question.quantifier => {
                Some(asked.answer_from(index))
            }
            _ => None,
        }
    }

    /// Whether some language makes both claims true. Neither is about a suite.
    pub(super) fn can_hold_beside(self, other: Claim) -> bool {
        let both = [self, other];
        // Whether a claim holds changes only at the number that it names.
        let named = both.into_iter().filter_map(|claim| match claim.answer {
            Answer::Index(Index::Finite(index)) => Some(index),
            _ => claim.question.k,
        });
        let numbers = named.chain([0]).sorted().map(Index::Finite).chain([Index::Unbounded]);
        let extremes = numbers.collect_vec().into_iter().combinations_with_replacement(2);
        extremes.chain([vec![Index::Empty; 2]]).any(|min_and_max| {
            both.iter().all(|Claim { question, answer }| {
                let index = min_and_max[usize::from(question.quantifier == Quantifier::Exists)];
                question.answer_from(index) == *answer
            })
        })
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

impl Claim {
    /// Its text, in which a yes or no has `which` after "word".
    pub(super) fn with_words(&self, which: &str) -> String {
        let k = self.question.k.unwrap_or_default();
        let (opening, verb) = match (self.question.quantifier, self.answer) {
            (_, Answer::Covered) => {
                let plural = if k == 1 { "" } else { "s" };
                return format!(
                    "the runs hold every feasible sequence of up to {k} letter{plural}"
                );
            }
            (_, Answer::Index(index)) => return format!("{} = {index}", self.question.key()),
            (Quantifier::Exists, Answer::Holds(true)) => ("yes, some", "is"),
            (Quantifier::Exists, Answer::Holds(false)) => ("no, no", "is"),
            (Quantifier::Forall, Answer::Holds(true)) => ("yes, every", "is"),
            (Quantifier::Forall, Answer::Holds(false)) => ("no, some", "is not"),
        };
        format!("{opening} word{which} {verb} {k}-universal")
    }
}

/// The claim about the automaton that was checked. For a sentence about the file, which `length` or
/// `only` may narrow, use [`Instance::describe`](crate::Instance::describe).
impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.with_words(""))
    }
}

impl Serialize for Claim {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match self.of_suite() {
            Some(k) => {
                map.serialize_entry("question", &Topic::Suite)?;
                map.serialize_entry("k", &k)?;
            }
            None => Claim::serialize_keys(self.question, Some(self.answer), &mut map)?,
        }
        map.end()
    }
}

objects!(Keys);

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Topic {
    Exists,
    Forall,
    Suite,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
struct Keys {
    question: Topic,
    k: Option<u64>,
    answer: Option<bool>,
    max: Option<Index>,
    min: Option<Index>,
}

impl TryFrom<Keys> for Claim {
    type Error = &'static str;

    fn try_from(keys: Keys) -> Result<Self, Self::Error> {
        let quantifier = match (keys.question, keys.k, keys.answer, keys.max.or(keys.min)) {
            (Topic::Exists, ..) => Quantifier::Exists,
            (Topic::Forall, ..) => Quantifier::Forall,
            (Topic::Suite, Some(k), None, None) => return Ok(Claim::suite(k)),
            (Topic::Suite, ..) => return Err("a claim about a suite holds `k` and nothing else"),
        };
        let answer = match (quantifier, keys.k, keys.answer, keys.max, keys.min) {
            (_, Some(_), Some(holds), None, None) => Answer::Holds(holds),
            (Quantifier::Exists, None, None, Some(index), None)
            | (Quantifier::Forall, None, None, None, Some(index)) => Answer::Index(index),
            _ => {
                return Err("a claim holds `k` and `answer`, or `max` (exists), or `min` (forall)");
            }
        };
        Ok(Claim { question: Question::new(quantifier, keys.k), answer })
    }
}
