//! The engines' names.

use std::fmt;

use serde::{Serialize, Serializer};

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
    /// A cross-check of `verify`, which can be required but not chosen: the answer from the regex without its stars.
    StarFree,
    /// A cross-check of `verify`, which can be required but not chosen: a SAT solver on the formula itself.
    Direct,
    /// A search for good words. It proves no bound, so alone it can only answer yes.
    Beam,
    /// A search that puts prices on letters, as linear programming does.
    Prices,
    /// A local search for words. It proves no bound, so alone it can only answer yes.
    Swaps,
}

impl EngineName {
    pub(super) const COUNT: usize = EngineName::Swaps as usize + 1;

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
            EngineName::Beam => "beam",
            EngineName::Prices => "prices",
            EngineName::Swaps => "swaps",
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
