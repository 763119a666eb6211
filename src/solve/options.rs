//! Settings for solving and verifying.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use serde::{Serialize, Serializer};

use super::bounds::Monitor;
use super::process::ExternalCommand;
use crate::model::budget::Limits;
use crate::model::question::Quantifier;

/// A method of answering.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum EngineName {
    /// The paper's algorithm that is exponential only in the number of letters.
    Alphabet,
    /// The paper's algorithm that is exponential only in the number of states.
    States,
    /// Counting over letter sets, refined by matching.
    Counters,
    /// A SAT solver on the CNF encoding.
    Sat,
    /// For k-USU: a level and missing letters for each state.
    Labels,
    /// For k-USU: a shortest path over states and awaited letters.
    Paths,
    /// Plain search, for tiny inputs.
    Brute,
    /// A cross-check of `verify`, which cannot be chosen: the answer from the regex without its stars.
    StarFree,
    /// A cross-check of `verify`, which cannot be chosen: a SAT solver on the formula itself.
    Direct,
}

impl EngineName {
    /// The engines that can be chosen for questions with this quantifier.
    pub(crate) fn answering(quantifier: Quantifier) -> &'static [EngineName] {
        use EngineName::*;
        match quantifier {
            Quantifier::Exists => &[Alphabet, States, Counters, Sat, Brute],
            Quantifier::Forall => &[Labels, Paths, Brute],
        }
    }

    /// The name in reports and on the command line.
    pub fn as_str(self) -> &'static str {
        match self {
            EngineName::Alphabet => "alphabet",
            EngineName::States => "states",
            EngineName::Counters => "counters",
            EngineName::Sat => "sat",
            EngineName::Labels => "labels",
            EngineName::Paths => "paths",
            EngineName::Brute => "brute",
            EngineName::StarFree => "star-free",
            EngineName::Direct => "direct",
        }
    }
}

impl fmt::Display for EngineName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.as_str())
    }
}

impl Serialize for EngineName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

/// A kind of proof that no word has more than so many arches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EvidenceKind {
    /// Levels and deficits for each state.
    Invariant,
    /// A refutation of the CNF encoding.
    Lrat,
}

/// Settings for [`solve`](crate::solve()) and [`verify`](crate::verify()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Time and memory for the whole call.
    pub limits: Limits,
    /// For `solve`: the only engine to use.
    pub engine: Option<EngineName>,
    /// For `verify`: engines that get the whole time limit and must finish.
    pub require: Vec<EngineName>,
    /// For `verify`: which proof of an upper bound to keep. `None` keeps the first one found.
    pub evidence: Option<EvidenceKind>,
    /// For `verify`: time for the other engines once a certified answer exists. The default is 2 seconds.
    pub cross_check: Duration,
    /// A SAT-competition solver in varisat's place. It gets the CNF's path for `{}`, or else as its
    /// last argument, and a path to write its proof to for `{lrat}` or `{drat}`.
    pub sat_solver: Option<ExternalCommand>,
    pub(crate) monitor: Option<Arc<Monitor>>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            limits: Limits::default(),
            engine: None,
            require: Vec::new(),
            evidence: None,
            cross_check: Duration::from_secs(2),
            sat_solver: None,
            monitor: None,
        }
    }
}
