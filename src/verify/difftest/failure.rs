//! The ways in which a case can fail.

use serde::Serialize;

use crate::model::question::Index;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FailureKind {
    /// kesu's engines or its checker contradict each other.
    Engines,
    /// kesu's answers break a relation between instances.
    Relation,
    /// kesu ran out of time or memory.
    Undecided,
    /// The outside solver gives another answer.
    WrongAnswer,
    Crash,
    Timeout,
    UnreadableOutput,
}

impl FailureKind {
    pub(super) fn is_outside(self) -> bool {
        !matches!(self, FailureKind::Engines | FailureKind::Relation | FailureKind::Undecided)
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Failure {
    pub(crate) kind: FailureKind,
    pub(crate) message: String,
    /// The flags with which `kesu verify` asks what failed.
    pub(crate) flags: Vec<String>,
    /// The certified maximum, where the outside solver failed.
    #[serde(skip)]
    pub(super) expect: Option<Index>,
}

impl Failure {
    pub(super) fn new(kind: FailureKind, message: String) -> Self {
        Failure { kind, message, flags: Vec::new(), expect: None }
    }
}
