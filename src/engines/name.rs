//! The engines' names, and the one table of what each is for.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::model::Quantifier;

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
    /// A cross-check of `verify`, which can be required but not chosen: a SAT solver on the formula itself.
    Direct,
    /// A search for good words. It proves no bound, so alone it can only answer yes.
    Beam,
    /// A search that puts prices on letters, as linear programming does.
    Prices,
    /// A local search for words. It proves no bound, so alone it can only answer yes.
    Swaps,
}

/// When an engine runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It races for the answer, and cross-checks another engine's.
    Racer,
    /// It races, but is no cross-check, since it seldom has a whole answer.
    Scout,
    /// It only cross-checks, unless it is chosen by name.
    CrossCheck,
    /// It cross-checks from the regex or the formula, and cannot be chosen.
    SecondRoute,
}

const EXISTS: &[Quantifier] = &[Quantifier::Exists];
const FORALL: &[Quantifier] = &[Quantifier::Forall];
const BOTH: &[Quantifier] = &[Quantifier::Exists, Quantifier::Forall];

/// Each engine's name, questions and role, in the order of [`EngineName`].
const TABLE: [(EngineName, &str, &[Quantifier], Role); 12] = [
    (EngineName::Alphabet, "alphabet", EXISTS, Role::Racer),
    (EngineName::States, "states", EXISTS, Role::Racer),
    (EngineName::Counters, "counters", EXISTS, Role::Racer),
    (EngineName::Sat, "sat", EXISTS, Role::Racer),
    (EngineName::Labels, "labels", FORALL, Role::Racer),
    (EngineName::Paths, "paths", FORALL, Role::Racer),
    (EngineName::Brute, "brute", BOTH, Role::CrossCheck),
    (EngineName::StarFree, "star-free", EXISTS, Role::SecondRoute),
    (EngineName::Direct, "direct", EXISTS, Role::SecondRoute),
    (EngineName::Beam, "beam", EXISTS, Role::Scout),
    (EngineName::Prices, "prices", EXISTS, Role::Racer),
    (EngineName::Swaps, "swaps", EXISTS, Role::Scout),
];

impl EngineName {
    /// The engines that can be chosen by name.
    pub(crate) fn choices() -> impl Iterator<Item = EngineName> {
        TABLE.iter().map(|row| row.0).filter(|name| name.role() != Role::SecondRoute)
    }

    /// Those of them that take questions with this quantifier.
    pub(crate) fn answering(quantifier: Quantifier) -> Vec<EngineName> {
        Self::choices().filter(|&name| TABLE[name as usize].2.contains(&quantifier)).collect()
    }

    pub(crate) fn role(self) -> Role {
        TABLE[self as usize].3
    }

    /// The name in reports and on the command line.
    pub fn as_str(self) -> &'static str {
        TABLE[self as usize].1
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
