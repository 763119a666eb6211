//! The ways in which a case can fail.

use serde::Serialize;

use super::coverage::Coverage;
use super::probe::Probe;
use crate::engines::EvidenceKind;
use crate::input::ReadOptions;
use crate::model::{Answer, Instance, Question};
use crate::solve::{Report, Status};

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
    /// One of the user's instances cannot be read.
    BadInput,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Failure {
    pub(crate) kind: FailureKind,
    pub(crate) message: String,
    /// The flags with which `kesu verify` asks what failed.
    pub(crate) flags: Vec<String>,
    /// Where the outside solver failed: how it was asked, and the question with its certified answer.
    #[serde(skip)]
    pub(super) probe: Option<Probe>,
    #[serde(skip)]
    pub(super) expect: Option<(Question, Answer)>,
}

impl Failure {
    pub(super) fn new(kind: FailureKind, message: String) -> Self {
        Failure { kind, message, flags: Vec::new(), probe: None, expect: None }
    }

    pub(super) fn of_report(report: &Report) -> Option<Self> {
        let kind = match report.status {
            Status::Verified | Status::Solved => return None,
            Status::Undecided => FailureKind::Undecided,
            Status::Error => FailureKind::BadInput,
            Status::Failed => FailureKind::Engines,
        };
        Some(Failure::new(kind, report.message.clone().unwrap_or_default()))
    }
}

/// A case that kesu cannot read is a failure of kesu's.
pub(super) fn read_with(text: &str, options: ReadOptions) -> Result<Instance, Failure> {
    Instance::from_bytes("case", text.as_bytes(), &options)
        .map_err(|error| Failure::new(FailureKind::Engines, error.to_string()))
}

pub(super) fn relation(
    name: &'static str,
    found: Answer,
    expected: Answer,
    coverage: &mut Coverage,
) -> Result<(), Failure> {
    coverage.count("relations", name);
    let message =
        || format!("the relation `{name}` calls for {expected}, but the answer is {found}");
    if found == expected { Ok(()) } else { Err(Failure::new(FailureKind::Relation, message())) }
}

pub(super) fn answer_of(
    report: &Report,
    instance: &Instance,
    evidence: Option<EvidenceKind>,
) -> Result<Answer, Failure> {
    let kind = match (report.status, report.answer) {
        (Status::Verified | Status::Solved, Some(answer)) => return Ok(answer),
        (Status::Undecided, _) => FailureKind::Undecided,
        _ => FailureKind::Engines,
    };
    let mut flags = instance.question().flags();
    flags.extend(evidence.map(|kind| format!("--evidence={}", kind.as_str())));
    Err(Failure { flags, ..Failure::new(kind, report.message.clone().unwrap_or_default()) })
}
