//! What solving or verifying found. It serialises as the JSON report.

use std::time::Duration;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::certificate::claim::Claim;
use crate::certificate::format::Certificate;
use crate::engines::EngineName;
use crate::model::json::optional;
use crate::model::terms::Words;
use crate::model::{Answer, DoubtName, Doubts, Index, Narrowed, Question, Terms};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The checker accepted the certificate, and no engine disagreed.
    Verified,
    /// An engine answered. Nothing was certified or compared.
    Solved,
    /// A check failed: `expect` is unmet, a certificate was rejected, or engines disagree.
    Failed,
    /// The limits ran out first.
    Undecided,
    /// The input or the options cannot be used.
    Error,
}

/// How one engine fared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EngineStatus {
    /// It ran to the end on the whole question and gave the report's answer.
    Agreed,
    /// It gave another answer, or evidence that does not hold.
    Disagreed,
    /// It ran, and its time ran out.
    Timeout,
    /// It never ran, stepped aside, or was stopped because another had answered. The reason says which.
    Skipped,
}

/// One engine's part in a [`Report`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EngineReport {
    /// Which engine.
    pub name: EngineName,
    /// How it fared.
    pub status: EngineStatus,
    /// Why it was skipped, or how it disagreed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Its own answer, if that is not the report's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub said: Option<Answer>,
    /// Whether its whole answer came from the test for an empty or unbounded language. Several
    /// engines share that test, so together they are one opinion.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shared: bool,
    /// How long it had a core, in all.
    #[serde(rename = "seconds", serialize_with = "as_seconds")]
    pub time: Duration,
    /// Whether it is skipped though it ran, because it was no longer needed.
    #[serde(skip)]
    pub(crate) was_stopped: bool,
}

fn as_seconds<S: Serializer>(time: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(seconds(*time))
}

pub(crate) fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

/// The size of an automaton, without the states that are on no accepting run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// Its states.
    pub states: usize,
    /// Its transitions, each of which reads one letter or none.
    pub transitions: usize,
    /// Its strongly connected components.
    pub components: usize,
}

/// An accepted word that shows an answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Witness {
    /// One word, factorised.
    #[non_exhaustive]
    Word {
        /// Its arches.
        arches: Vec<Vec<String>>,
        /// What follows them.
        rest: Vec<String>,
    },
    /// The words with any number of cycles between a prefix and a suffix.
    #[non_exhaustive]
    Cycle {
        /// What comes before.
        prefix: Vec<String>,
        /// A word that holds every letter.
        cycle: Vec<String>,
        /// What comes after.
        suffix: Vec<String>,
    },
}

/// What forces a no, as [`why`](crate::why()) finds it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Core {
    /// Letters over which the answer is still no. There are none for an empty language.
    Letters(Vec<String>),
    /// For a formula: clauses that cannot all hold, by their numbers from 1.
    Clauses(Vec<usize>),
}

/// The outcome of [`solve`](crate::solve()), [`verify`](crate::verify()), [`shortest`](crate::shortest())
/// or [`why`](crate::why()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Where the instance came from.
    pub instance: String,
    /// How the run ended. Trust `answer` only as far as this says.
    pub status: Status,
    /// The size of Σ, unless the instance could not be read.
    pub letters: Option<usize>,
    /// What was asked, unless the instance could not be read.
    pub question: Option<Question>,
    /// The answer. A failed or undecided run has one only if it stands despite that.
    pub answer: Option<Answer>,
    /// A word that shows the answer, or in an undecided run the best one found.
    pub witness: Option<Witness>,
    /// If letters hide parts of labels, the whole label of each step of the witness, with a cycle taken once.
    pub steps: Option<Vec<String>>,
    /// From `shortest`: the witness's letters, hidden ones included.
    pub length: Option<u64>,
    /// From `shortest`: no k-universal word has fewer letters.
    pub length_at_least: Option<u64>,
    /// From `why`: what forces the no.
    pub core: Option<Core>,
    /// From `why`: whether leaving out any one member of the core is known to give yes.
    pub minimal: Option<bool>,
    /// For a witness to k-USU or the smallest index: a shortest word that is not a subsequence of it.
    pub absent: Option<Vec<String>>,
    /// For a satisfiable formula: a literal for each variable that occurs.
    pub assignment: Option<Vec<i64>>,
    /// For an undecided run: what the index is at least, and at most.
    pub bounds: Option<(u64, Index)>,
    /// The engines that were tried.
    pub engines: Vec<EngineReport>,
    /// Why the run failed, is undecided or is an error.
    pub message: Option<String>,
    /// What was odd but did not stop the run.
    pub warnings: Vec<String>,
    /// The allowed doubts on which the result rests.
    pub assumed: Vec<DoubtName>,
    /// How the instance was read, where a person might not expect it.
    pub notes: Vec<String>,
    /// The certificate, if the checker accepted one.
    pub certificate: Option<Certificate>,
    /// The kinds of evidence that the checker accepted, by their keys in a certificate.
    pub evidence: Vec<&'static str>,
    /// How long the work took.
    pub time: Duration,
    /// The size of the trimmed automaton, unless the run ended before it was known.
    pub size: Option<Size>,
    /// What makes the answer one about fewer words or other letters than the file's language has.
    pub narrowed: Option<Narrowed>,
    /// If doubts are why it is an error.
    pub(crate) doubts: Doubts,
    /// The instance's own name.
    pub(crate) name: Option<String>,
    /// Facts about the instance that bear on how the report is worded.
    pub(crate) is_formula: bool,
    pub(crate) words: Words,
    pub(crate) is_bytes: bool,
    /// From `shortest`: when the witness was found.
    pub(crate) time_to_witness: Option<Duration>,
    /// From `why` with no k: the largest index.
    pub(crate) maximum: Option<Index>,
}

impl Report {
    pub(super) fn new(instance: &str) -> Self {
        Report {
            instance: instance.to_owned(),
            status: Status::Undecided,
            letters: None,
            question: None,
            answer: None,
            witness: None,
            absent: None,
            assignment: None,
            bounds: None,
            engines: Vec::new(),
            message: None,
            warnings: Vec::new(),
            certificate: None,
            name: None,
            notes: Vec::new(),
            evidence: Vec::new(),
            time: Duration::ZERO,
            size: None,
            narrowed: None,
            is_formula: false,
            words: Words::Some,
            assumed: Vec::new(),
            doubts: Doubts::default(),
            is_bytes: false,
            steps: None,
            length: None,
            length_at_least: None,
            core: None,
            minimal: None,
            time_to_witness: None,
            maximum: None,
        }
    }

    /// All that the text report notes.
    pub(crate) fn all_notes(&self) -> Vec<&str> {
        let is_rough = self.minimal == Some(false);
        let own = is_rough.then_some("time ran out, so fewer may be enough");
        own.into_iter().chain(self.notes.iter().map(String::as_str)).collect()
    }

    pub(crate) fn terms(&self) -> Terms<'_> {
        let Report { is_formula, words, ref assumed, .. } = *self;
        Terms { narrowed: self.narrowed.as_ref(), is_formula, words, assumed }
    }

    /// The answer with its question.
    pub(crate) fn claim(&self) -> Option<Claim> {
        Some(Claim { question: self.question?, answer: self.answer? })
    }

    /// Writes the JSON object, with the keys of `more` beside the witness.
    pub(crate) fn serialize_with<S: Serializer>(
        &self,
        serializer: S,
        more: impl FnOnce(&mut S::SerializeMap) -> Result<(), S::Error>,
    ) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("instance", &self.instance)?;
        optional(&mut map, "name", self.name.as_ref())?;
        map.serialize_entry("status", &self.status)?;
        optional(&mut map, "letters", self.letters)?;
        if let Some(question) = self.question {
            Claim::serialize_keys(
                question,
                self.answer.filter(|_| self.maximum.is_none()),
                &mut map,
            )?;
        }
        optional(&mut map, "answer", self.maximum.and(self.answer))?;
        optional(&mut map, "max", self.maximum)?;
        optional(&mut map, "narrowed", self.narrowed.as_ref())?;
        optional(&mut map, "assumed", Some(&self.assumed).filter(|it| !it.is_empty()))?;
        optional(&mut map, "doubts", Some(&self.doubts.open).filter(|it| !it.is_empty()))?;
        optional(&mut map, "core", self.core.as_ref())?;
        optional(&mut map, "minimal", self.minimal)?;
        optional(&mut map, "length", self.length)?;
        optional(&mut map, "length_at_least", self.length_at_least)?;
        optional(&mut map, "at_least", self.bounds.map(|bounds| bounds.0))?;
        optional(&mut map, "at_most", self.bounds.map(|bounds| bounds.1))?;
        optional(&mut map, "message", self.message.as_ref())?;
        optional(&mut map, "witness", self.witness.as_ref())?;
        optional(&mut map, "steps", self.steps.as_ref())?;
        optional(&mut map, "absent", self.absent.as_ref())?;
        more(&mut map)?;
        optional(&mut map, "assignment", self.assignment.as_ref())?;
        optional(&mut map, "size", self.size)?;
        map.serialize_entry("engines", &self.engines)?;
        optional(&mut map, "evidence", Some(&self.evidence).filter(|kinds| !kinds.is_empty()))?;
        map.serialize_entry("notes", &self.all_notes())?;
        map.serialize_entry("warnings", &self.warnings)?;
        optional(&mut map, "seconds_to_witness", self.time_to_witness.map(seconds))?;
        map.serialize_entry("seconds", &seconds(self.time))?;
        map.end()
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.serialize_with(serializer, |_| Ok(()))
    }
}
