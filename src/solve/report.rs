//! What solving or verifying found. It serialises as the JSON report.

use std::time::Duration;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::words::{CutWord, Word};
use crate::certificate::claim::Claim;
use crate::certificate::format::Certificate;
use crate::engines::name::EngineName;
use crate::model::budget::{Budget, Exhausted};
use crate::model::instance::Instance;
use crate::model::names::Names;
use crate::model::nfa::{Letter, Run};
use crate::model::question::{Answer, Index, Question};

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
    /// Its time ran out.
    Timeout,
    /// It stepped aside, or was not needed.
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
    /// How long its last attempt took.
    #[serde(rename = "seconds", serialize_with = "as_seconds")]
    pub time: Duration,
}

fn as_seconds<S: Serializer>(time: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(seconds(*time))
}

fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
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
    /// How the instance was read, where a person might not expect it.
    pub notes: Vec<String>,
    /// The certificate, if the checker accepted one.
    pub certificate: Option<Certificate>,
    pub(crate) name: Option<String>,
    /// The witness with `absent`, and `steps` with the labels' texts, until they are spelled out.
    pub(crate) word: Option<CutWord>,
    pub(crate) labels: Option<(Names, Vec<Letter>)>,
    /// The witness's run, with a cycle taken once.
    pub(crate) run: Option<Run>,
    /// The size of an alphabet that the file declares and that was not used.
    pub(crate) declared_letters: Option<usize>,
    /// The most letters that a word may have.
    pub(crate) length_limit: Option<u64>,
    /// Whose word and whose bound the answer has, if no one engine gave both.
    pub(crate) credit: Option<String>,
    /// The kinds of evidence that the checker accepted.
    pub(crate) evidence: Vec<&'static str>,
    /// Where the certificate was saved.
    pub(crate) certificate_path: Option<String>,
    /// Where a suite's runs were saved.
    pub(crate) runs_path: Option<String>,
    /// Whether something stopped for lack of memory.
    pub(crate) wanted_memory: bool,
    pub(crate) time: Duration,
    /// From `shortest`: when the witness was found.
    pub(crate) time_to_witness: Option<Duration>,
    /// From `why` with no k: the largest index.
    pub(crate) maximum: Option<Index>,
    /// From `why`: the command that proves the core.
    pub(crate) command: Option<String>,
    /// For an undecided run, the gravest part of the message.
    pub(crate) short_message: Option<String>,
    /// Whether the letters are bytes, named by their numbers.
    pub(crate) is_bytes: bool,
}

impl Report {
    pub(crate) fn new(instance: &str, status: Status) -> Self {
        Report {
            instance: instance.to_owned(),
            status,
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
            word: None,
            labels: None,
            run: None,
            declared_letters: None,
            length_limit: None,
            credit: None,
            evidence: Vec::new(),
            certificate_path: None,
            runs_path: None,
            wanted_memory: false,
            time: Duration::ZERO,
            steps: None,
            length: None,
            length_at_least: None,
            core: None,
            minimal: None,
            time_to_witness: None,
            maximum: None,
            command: None,
            short_message: None,
            is_bytes: false,
        }
    }

    /// A report with what is known of `instance` before any work.
    pub(crate) fn about(instance: &Instance, status: Status) -> Self {
        Report {
            name: instance.name.clone(),
            warnings: instance.warnings.clone(),
            notes: instance.notes.clone(),
            is_bytes: instance.is_bytes,
            declared_letters: instance.declared_letters,
            length_limit: instance.length_limit(),
            ..Report::new(&instance.source, status)
        }
    }

    /// The report of a question that cannot be asked.
    pub(crate) fn refusal(instance: &Instance, message: &str) -> Self {
        Report { message: Some(message.to_owned()), ..Report::about(instance, Status::Error) }
    }

    /// Ends the run with `status`. A failure is never overwritten, only added to.
    pub(crate) fn end(&mut self, status: Status, message: impl Into<String>) {
        let message = message.into();
        self.short_message = None;
        self.message = Some(
            self.message.take().map_or(message.clone(), |first| format!("{first}; {message}")),
        );
        if self.status != Status::Failed {
            self.status = status;
        }
        self.bounds = (self.status == Status::Undecided)
            .then(|| self.bounds.unwrap_or((0, Index::Unbounded)));
    }

    /// For a run that had to prove its answer: if it is undecided though its bounds answer the
    /// question, says that only the certificate is lacking.
    pub(crate) fn explain_met_bounds(&mut self) {
        let open = self.question.filter(|it| self.answer.is_none() && it.k != Some(0));
        let Some((question, (lower, upper))) = open.zip(self.bounds) else { return };
        let answer = question.answer_from(upper);
        if question.answer_from(Index::Finite(lower)) == answer {
            let claim = Claim { question, answer };
            let brief = format!(
                "the bounds have met ({claim}), but the certificate is not finished; \
                 `kesu solve` answers without one"
            );
            self.message = self.message.take().map(|cause| format!("{brief} ({cause})"));
            self.short_message = Some(brief);
        }
    }

    pub(crate) fn forget_witness(&mut self) {
        (self.word, self.labels, self.run) = (None, None, None);
    }

    /// `steps` before it is spelled out.
    pub(crate) fn labels(&self) -> Option<Word<'_>> {
        self.labels.as_ref().map(|(names, letters)| Word { names, letters })
    }

    /// Moves the words into the public fields, which take a string a letter.
    pub(super) fn spell_out(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let Some(word) = &self.word else { return Ok(()) };
        let words = [Some(word.whole()), word.absent(), self.labels()].into_iter().flatten();
        budget.hold(words.map(Word::bytes_as_strings).sum())?;
        let part = |place| word.part(place).strings();
        self.witness = Some(match word.is_cycle {
            true => Witness::Cycle { prefix: part(0), cycle: part(1), suffix: part(2) },
            false => Witness::Word {
                arches: word.arches().map(Word::strings).collect(),
                rest: word.rest().strings(),
            },
        });
        (self.absent, self.steps) =
            (word.absent().map(Word::strings), self.labels().map(Word::strings));
        (self.word, self.labels) = (None, None);
        Ok(())
    }

    /// All that the text report notes.
    pub(crate) fn all_notes(&self) -> Vec<&str> {
        let is_rough = self.minimal == Some(false);
        let own = is_rough.then_some("time ran out, so fewer may be enough");
        own.into_iter().chain(self.notes.iter().map(String::as_str)).collect()
    }

    pub(crate) fn bounds_from_answer(&self) -> Option<(u64, Index)> {
        Some(self.question?.bounds(self.answer?))
    }

    /// The answer with its question.
    pub(crate) fn claim(&self) -> Option<Claim> {
        Some(Claim { question: self.question?, answer: self.answer? })
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn optional<M: SerializeMap>(
            map: &mut M,
            key: &str,
            value: Option<impl Serialize>,
        ) -> Result<(), M::Error> {
            value.map_or(Ok(()), |value| map.serialize_entry(key, &value))
        }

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
        optional(&mut map, "core", self.core.as_ref())?;
        optional(&mut map, "minimal", self.minimal)?;
        optional(&mut map, "command", self.command.as_ref())?;
        optional(&mut map, "length", self.length)?;
        optional(&mut map, "length_at_least", self.length_at_least)?;
        optional(&mut map, "at_least", self.bounds.map(|bounds| bounds.0))?;
        optional(&mut map, "at_most", self.bounds.map(|bounds| bounds.1))?;
        optional(&mut map, "message", self.message.as_ref())?;
        optional(&mut map, "witness", self.witness.as_ref())?;
        optional(&mut map, "steps", self.steps.as_ref())?;
        optional(&mut map, "absent", self.absent.as_ref())?;
        optional(&mut map, "witness", self.word.as_ref())?;
        optional(&mut map, "steps", self.labels())?;
        optional(&mut map, "absent", self.word.as_ref().and_then(CutWord::absent))?;
        optional(&mut map, "assignment", self.assignment.as_ref())?;
        map.serialize_entry("engines", &self.engines)?;
        optional(&mut map, "evidence", Some(&self.evidence).filter(|kinds| !kinds.is_empty()))?;
        optional(&mut map, "certificate", self.certificate_path.as_ref())?;
        map.serialize_entry("notes", &self.all_notes())?;
        map.serialize_entry("warnings", &self.warnings)?;
        optional(&mut map, "seconds_to_witness", self.time_to_witness.map(seconds))?;
        map.serialize_entry("seconds", &seconds(self.time))?;
        map.end()
    }
}
