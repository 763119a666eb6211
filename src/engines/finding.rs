//! What an engine gives back.

use crate::certificate::format::{Invariant, Labelling, Prices, Refutation, Tally};
use crate::graph::{Route, WitnessRun};
use crate::model::{Answer, Exhausted};

/// An engine's answer to the whole question.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) answer: Answer,
    pub(crate) witness: Option<WitnessRun>,
    pub(crate) proof: Option<Proof>,
    /// Whether all of it came from the test for an empty or unbounded language, which engines share.
    pub(crate) is_shared: bool,
}

impl Finding {
    /// An answer of the engine's own, with no proof.
    pub(crate) fn new(answer: Answer, witness: Option<WitnessRun>) -> Self {
        Finding { answer, witness, proof: None, is_shared: false }
    }
}

/// Evidence about all words at once.
#[derive(Clone, Debug)]
pub(crate) enum Proof {
    Invariant(Invariant),
    Lrat(Refutation),
    Tally(Tally),
    Prices(Prices),
    Labels(Labelling),
}

/// Why an engine has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NoAnswer {
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
    #[error("it was never started, as no time was left for it")]
    NotStarted,
    /// It saw that it would not fit, and stepped aside.
    #[error("{0}")]
    Unfit(String),
    /// It contradicted itself. That fails the run.
    #[error("{0}")]
    Fault(String),
}

/// How far a search of a bounded language got: to the maximum, to k, or to a bound below k.
pub(crate) struct Reach {
    pub(crate) route: Route,
    pub(crate) proof: Option<Proof>,
}

/// A kind of proof that no word has more than so many arches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EvidenceKind {
    /// Levels and deficits for each state.
    Invariant,
    /// A refutation of the CNF encoding.
    Lrat,
    /// Levels and deficits for each block of states. It needs `kesu-certificate/2`.
    Tally,
    /// Levels, price lists and the choices that were searched. It needs `kesu-certificate/4`.
    Prices,
}

impl EvidenceKind {
    pub(crate) const ALL: [EvidenceKind; 4] =
        [Self::Invariant, Self::Lrat, Self::Tally, Self::Prices];

    /// Its key in a certificate, and its name on the command line.
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            EvidenceKind::Invariant => "invariant",
            EvidenceKind::Lrat => "lrat",
            EvidenceKind::Tally => "tally",
            EvidenceKind::Prices => "prices",
        }
    }
}
