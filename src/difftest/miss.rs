//! The ways in which a case can fail.

use serde::Serialize;

use super::case::as_meant;
use super::exercised::Exercised;
use super::probe::Probe;
use crate::engines::EvidenceKind;
use crate::harness::Trouble;
use crate::harness::failure::Miss;
use crate::input::ReadOptions;
use crate::model::{Answer, Instance, Question};
use crate::solve::{Report, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MissKind {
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
    /// Its answer is right, but its word does not show that.
    WrongWitness,
    /// One of the user's instances cannot be read.
    BadInput,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct CaseMiss {
    pub(crate) kind: MissKind,
    pub(crate) message: String,
    /// The flags with which `kesu verify` asks what failed.
    pub(crate) flags: Vec<String>,
    /// The end of what the outside solver printed.
    #[serde(skip)]
    pub(crate) output: String,
    /// Where the outside solver failed: how it was asked, and the question with its certified answer.
    #[serde(skip)]
    pub(crate) probe: Option<Probe>,
    #[serde(skip)]
    pub(super) expect: Option<Box<(Question, Answer)>>,
}

impl CaseMiss {
    pub(super) fn new(kind: MissKind, message: String) -> Self {
        CaseMiss {
            kind,
            message,
            flags: Vec::new(),
            output: String::new(),
            probe: None,
            expect: None,
        }
    }

    /// How `report` failed, or `None` if it has an answer.
    pub(super) fn of_report(report: &Report) -> Option<Self> {
        let kind = match report.status {
            Status::Verified | Status::Solved => return None,
            Status::Undecided => MissKind::Undecided,
            Status::Error => MissKind::BadInput,
            Status::Failed => MissKind::Engines,
        };
        let message =
            report.doubts.open.first().map(|doubt| &doubt.message).or(report.message.as_ref());
        Some(CaseMiss::new(kind, message.cloned().unwrap_or_default()))
    }
}

impl Miss for CaseMiss {
    fn message(&self) -> &str {
        &self.message
    }

    fn output(&self) -> &str {
        &self.output
    }

    fn is_slow(&self) -> bool {
        matches!(self.kind, MissKind::Timeout | MissKind::Undecided)
    }

    /// A cut may well make a solver crash that gave a wrong answer before, but that is another bug.
    fn may_replace(&self, first: &Self) -> bool {
        self.kind == first.kind
    }
}

/// Why a case has not passed.
pub(super) enum Setback {
    Miss(Box<CaseMiss>),
    Trouble(Trouble),
}

impl From<CaseMiss> for Setback {
    fn from(miss: CaseMiss) -> Self {
        Setback::Miss(Box::new(miss))
    }
}

impl From<Trouble> for Setback {
    fn from(trouble: Trouble) -> Self {
        Setback::Trouble(trouble)
    }
}

/// Sets the case's failure apart from kesu's own trouble.
pub(super) fn miss_in<T>(judged: Result<T, Setback>) -> Result<Option<CaseMiss>, Trouble> {
    match judged {
        Ok(_) => Ok(None),
        Err(Setback::Miss(miss)) => Ok(Some(*miss)),
        Err(Setback::Trouble(trouble)) => Err(trouble),
    }
}

/// A case that kesu cannot read is a failure of kesu's.
pub(super) fn read_with(text: &str, options: ReadOptions) -> Result<Instance, CaseMiss> {
    let options = ReadOptions { allow: as_meant().allow, ..options };
    Instance::from_bytes("case", text.as_bytes(), &options).map_err(|error| {
        let kind = if error.is_undecided() { MissKind::Undecided } else { MissKind::Engines };
        CaseMiss::new(kind, error.to_string())
    })
}

/// A *relation* says what the answer must be once a case is changed, as by reversing it. This fails unless
/// `found` is `expected`. It counts the relation's `name`, so that the report shows what was tried.
pub(super) fn check_relation(
    name: &'static str,
    found: Answer,
    expected: Answer,
    exercised: &mut Exercised,
) -> Result<(), CaseMiss> {
    exercised.count("relations", name);
    let message =
        || format!("kesu's self-check `{name}` expects {expected}, but the answer is {found}");
    if found == expected { Ok(()) } else { Err(CaseMiss::new(MissKind::Relation, message())) }
}

/// The answer of a report on `instance`, for which this `evidence` was asked.
pub(super) fn answer_of(
    report: &Report,
    instance: &Instance,
    evidence: Option<EvidenceKind>,
) -> Result<Answer, CaseMiss> {
    let kind = match (report.status, report.answer) {
        (Status::Verified | Status::Solved, Some(answer)) => return Ok(answer),
        (Status::Undecided, _) => MissKind::Undecided,
        _ => MissKind::Engines,
    };
    let mut flags = instance.question().flags();
    flags.extend(evidence.map(|kind| format!("--evidence={}", kind.as_str())));
    Err(CaseMiss { flags, ..CaseMiss::new(kind, report.message.clone().unwrap_or_default()) })
}
