//! The ways to answer a question, a file or folder each, and what they are given. None of this is trusted.
//!
//! The paper's parts: arch factorisation is in `model/word.rs`, the lemma on unbounded universality in
//! `graph/components.rs` and `graph/crossings.rs`, the matching lemma in `graph/matching.rs`, the algorithm that is
//! FPT in the states in `states.rs`, the one that is FPT in the alphabet in `alphabet/`, star removal in
//! `verify/star_free.rs`, and the reduction from SAT in `reduction.rs`.

pub(crate) mod bounds;
pub(crate) mod finding;
pub(crate) mod name;
pub(crate) mod reporter;
pub(crate) mod settings;
pub(crate) mod task;

pub(crate) mod alphabet;
pub(crate) mod beam;
pub(crate) mod brute;
pub(crate) mod counters;
pub(crate) mod labels;
pub(crate) mod paths;
pub(crate) mod prices;
pub(crate) mod sat;
pub(crate) mod states;
pub(crate) mod swaps;

pub(crate) use self::bounds::Bounds;
pub(crate) use self::finding::{EvidenceKind, Finding, NoAnswer, Proof, Reach};
pub(crate) use self::name::EngineName;
pub(crate) use self::reporter::{Monitor, Reporter};
pub(crate) use self::settings::Settings;
pub(crate) use self::task::Task;
