//! The certificate file, `kesu-certificate/1` to `/5`. Nothing here is believed until it is checked.

use std::io::{self, Write};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::bits::Bits;
use super::claim::Claim;
use super::lists::{Arches, Letters, Moves};
use super::object::objects;
use super::shared_bits::SharedBits;
use crate::model::json;

/// A claim about one instance with the evidence for it. [`check`](crate::check()) validates it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate(pub(crate) Arc<Document>);

impl Certificate {
    /// What the certificate says. Only [`check`](crate::check()) tells whether that is proved.
    pub fn claim(&self) -> Claim {
        self.0.claim
    }

    /// Writes the certificate as one line of JSON.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        json::write_line(&mut out, &*self.0)
    }
}

objects!(
    Document, Evidence, Word, Cycle, Invariant, Ceiling, Refutation, Tally, Balance, Labelling,
    Floor, Runs, Run, Prices, Search, Pair
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Version {
    #[serde(rename = "kesu-certificate/1")]
    One,
    /// Format 1, and the evidence `tally`.
    #[serde(rename = "kesu-certificate/2")]
    Two,
    /// Format 2, and the claim and the evidence `suite`.
    #[serde(rename = "kesu-certificate/3")]
    Three,
    /// Format 3, and the evidence `prices`.
    #[serde(rename = "kesu-certificate/4")]
    Four,
    /// Format 4, and RAT steps and new variables in the evidence `lrat`.
    #[serde(rename = "kesu-certificate/5")]
    Five,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Document {
    pub(crate) format: Version,
    pub(crate) claim: Claim,
    pub(crate) sha256: String,
    pub(crate) evidence: Evidence,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Evidence {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) witness: Option<Word>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cycle: Option<Cycle>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) invariant: Option<Invariant>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lrat: Option<Refutation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) tally: Option<Tally>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) prices: Option<Prices>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) labels: Option<Labelling>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) suite: Option<Runs>,
}

impl Evidence {
    /// The oldest format that can hold it, which the most checkers can read.
    pub(crate) fn version(&self) -> Version {
        match self {
            Evidence { lrat: Some(Refutation { is_extended: true, .. }), .. } => Version::Five,
            Evidence { prices: Some(_), .. } => Version::Four,
            Evidence { suite: Some(_), .. } => Version::Three,
            Evidence { tally: Some(_), .. } => Version::Two,
            _ => Version::One,
        }
    }

    /// The keys that are present.
    pub(crate) fn kinds(&self) -> Vec<&'static str> {
        let keys = [
            self.witness.as_ref().map(|_| "witness"),
            self.cycle.as_ref().map(|_| "cycle"),
            self.invariant.as_ref().map(|_| "invariant"),
            self.lrat.as_ref().map(|_| "lrat"),
            self.tally.as_ref().map(|_| "tally"),
            self.prices.as_ref().map(|_| "prices"),
            self.labels.as_ref().map(|_| "labels"),
            self.suite.as_ref().map(|_| "suite"),
        ];
        keys.into_iter().flatten().collect()
    }
}

/// An accepted word with its arches and its run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Word {
    pub(crate) arches: Arches,
    pub(crate) rest: Letters,
    pub(crate) start: String,
    pub(crate) run: Moves,
}

/// An accepting run with a cycle that holds every letter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Cycle {
    pub(crate) start: String,
    pub(crate) prefix: Moves,
    pub(crate) cycle: Moves,
    pub(crate) suffix: Moves,
}

/// An upper bound on the arches of every prefix, state by state.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Invariant {
    pub(crate) sets: Vec<Vec<String>>,
    pub(crate) entries: Vec<Ceiling>,
    /// For each state, the place of its entry.
    pub(crate) states: Vec<Option<u32>>,
}

/// A level with its deficit vectors, which are either listed or the set bits of a table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Ceiling {
    pub(crate) level: u64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) deficits: Vec<Vec<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) table: Option<Bits>,
}

/// An LRAT proof that the formula for `bound + 1` arches has no model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Refutation {
    pub(crate) bound: u64,
    /// For each state, its block.
    pub(crate) blocks: Vec<Option<u32>>,
    pub(crate) proof: String,
    /// Whether it may have RAT steps and new variables. In a file, the format says so.
    #[serde(skip)]
    pub(crate) is_extended: bool,
}

/// An upper bound on the arches of every prefix, block by block.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Tally {
    pub(crate) sets: Vec<Vec<String>>,
    pub(crate) entries: Vec<Balance>,
    /// For each state its block, which is also the place of its entry.
    pub(crate) blocks: Vec<Option<u32>>,
}

/// A level, and what is still owed once the block has paid.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Balance {
    pub(crate) level: u64,
    pub(crate) deficits: Vec<Vec<u32>>,
}

/// Levels, with a search for each that shows that no path inside it holds all of Σ.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Prices {
    /// For each state its block, which is also the place of its level.
    pub(crate) blocks: Vec<Option<u32>>,
    pub(crate) levels: Vec<u32>,
    pub(crate) searches: Vec<Search>,
}

/// A *reason* is a place in the lists followed by the pairs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Search {
    /// Each has a price for each letter of Σ.
    pub(crate) lists: Vec<Vec<u32>>,
    pub(crate) pairs: Vec<Pair>,
    /// A reason for each block by which the level is entered.
    pub(crate) starts: Vec<u32>,
}

/// A block, and letters that no path from it holds inside its level.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Pair {
    pub(crate) block: u32,
    pub(crate) missing: Bits,
    /// Only the legs that hold this letter are followed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) letter: Option<String>,
    /// A reason for each leg that is followed.
    pub(crate) steps: Vec<u32>,
}

impl Search {
    /// Roughly its memory.
    pub(crate) fn bytes(&self) -> usize {
        let pair = |pair: &Pair| 144 + 8 * pair.missing.0.len() + 4 * pair.steps.len();
        let lists = self.lists.iter().map(|list| 40 + 4 * list.len());
        self.pairs.iter().map(pair).chain(lists).sum::<usize>() + 4 * self.starts.len()
    }
}

/// A lower bound on the arches of every prefix, state by state.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Labelling {
    pub(crate) entries: Vec<Floor>,
    /// For each state, the place of its entry.
    pub(crate) states: Vec<Option<u32>>,
}

/// A level, and the letters of Σ that a rest at that level may lack.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Floor {
    pub(crate) level: u64,
    pub(crate) missing: SharedBits,
}

/// Accepting runs that hold every short sequence that the blocks allow.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Runs {
    pub(crate) runs: Vec<Run>,
    /// For each state, its block.
    pub(crate) blocks: Vec<Option<u32>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct Run {
    pub(crate) start: String,
    pub(crate) run: Moves,
}
