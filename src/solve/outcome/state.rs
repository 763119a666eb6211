//! The [`Outcome`], and the only code that sets a status.
//!
//! An outcome starts undecided. It is verified only by [`Outcome::pass`], which takes a value that only the checker
//! can make, and never once something has ended it.

use std::ops::Deref;
use std::time::Duration;

use crate::certificate::checker::Proved;
use crate::certificate::claim::Claim;
use crate::certificate::format::Certificate;
use crate::certificate::sentence::Headline;
use crate::engines::EngineName;
use crate::model::Doubts;
use crate::model::fault::{InputError, InputErrorKind};
use crate::model::{Answer, Quantifier, Question};
use crate::model::{Budget, DoubtName, Index, Instance, Letter, Limits, Names, Run, Terms};
use crate::solve::report::{Core, Report, Size, Status, Witness};
use crate::solve::words::{CutWord, Word};

/// How a run can end short of success.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Failed,
    Undecided,
    Error,
}

/// A report whose `witness`, `absent` and `steps` are still numbers, with what else is known of the run.
/// Other code reads the report through it, and changes it only by its methods.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub(super) report: Report,
    pub(crate) word: Option<CutWord>,
    /// The labels' texts, and the place of each step's among them.
    pub(crate) labels: Option<(Names, Vec<Letter>)>,
    /// The witness's run, with a cycle taken once.
    pub(crate) run: Option<Run>,
    /// Whose word and whose bound the answer has, if no one engine gave both.
    pub(crate) credit: Option<String>,
    /// For an undecided run, the gravest part of the message.
    pub(crate) short_message: Option<String>,
    /// Whether something stopped for lack of memory.
    pub(crate) wanted_memory: bool,
    /// Whether something else stopped it, so that more time would not help.
    pub(crate) had_time: bool,
    /// The time in which an engine that timed out should finish, going by its pace.
    pub(crate) nearest: Option<(Duration, EngineName)>,
    /// Whether a limit stopped a search that is measured in work, so that another run may differ.
    pub(crate) was_cut_short: bool,
    /// The size of an alphabet that the file declares and that is not in use.
    pub(crate) declared_letters: Option<usize>,
}

impl Deref for Outcome {
    type Target = Report;

    fn deref(&self) -> &Report {
        &self.report
    }
}

impl Outcome {
    pub(crate) fn new(instance: &str) -> Self {
        Outcome {
            report: Report::new(instance),
            word: None,
            labels: None,
            run: None,
            credit: None,
            short_message: None,
            wanted_memory: false,
            had_time: false,
            nearest: None,
            was_cut_short: false,
            declared_letters: None,
        }
    }

    /// What is known of `instance` before any work.
    pub(crate) fn about(instance: &Instance) -> Self {
        let mut outcome = Outcome::new(&instance.source);
        let Terms { narrowed, is_formula, words, assumed } = instance.terms();
        let report = &mut outcome.report;
        (report.narrowed, report.assumed) = (narrowed.cloned(), assumed.to_vec());
        (report.is_formula, report.words, report.is_bytes) = (is_formula, words, instance.is_bytes);
        report.name.clone_from(&instance.name);
        (report.warnings, report.notes) = (instance.warnings.clone(), instance.notes.clone());
        Outcome { declared_letters: instance.declared_letters, ..outcome }
    }

    /// The same, with its question.
    pub(crate) fn asking(instance: &Instance) -> Self {
        let mut outcome = Outcome::about(instance);
        outcome.report.question = Some(instance.question());
        outcome
    }

    /// The outcome of a question that cannot be asked.
    pub(crate) fn refusal(instance: &Instance, cause: impl ToString) -> Self {
        let mut outcome = Outcome::about(instance);
        outcome.end(Stop::Error, cause);
        outcome
    }

    /// Makes it verified, unless something has ended it.
    pub(crate) fn pass(&mut self, _: &Proved) {
        if self.message.is_none() {
            self.report.status = Status::Verified;
        }
    }

    /// Makes it solved, unless something has ended it.
    pub(crate) fn pass_unproved(&mut self) {
        if self.message.is_none() {
            self.report.status = Status::Solved;
        }
    }

    /// Ends the run. A failure is never overwritten, only added to.
    pub(crate) fn end(&mut self, stop: Stop, message: impl ToString) {
        let report = &mut self.report;
        let earlier = report.message.take().map_or(String::new(), |first| first + "; ");
        (report.message, self.short_message) = (Some(earlier + &message.to_string()), None);
        report.status = match stop {
            _ if report.status == Status::Failed => Status::Failed,
            Stop::Failed => Status::Failed,
            Stop::Undecided => Status::Undecided,
            Stop::Error => Status::Error,
        };
        report.bounds = (report.status == Status::Undecided)
            .then(|| report.bounds.unwrap_or((0, Index::Unbounded)));
    }

    pub(crate) fn note(&mut self, notes: impl IntoIterator<Item = String>) {
        self.report.notes.extend(notes);
    }

    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        self.report.warnings.extend(warnings);
    }

    /// The doubts that have made it an error.
    pub(crate) fn set_doubts(&mut self, doubts: Doubts) {
        self.report.doubts = doubts;
    }

    pub(crate) fn set_time(&mut self, time: Duration) {
        self.report.time = time;
    }

    pub(crate) fn set_size(&mut self, letters: usize, size: Size) {
        (self.report.letters, self.report.size) = (Some(letters), Some(size));
    }

    /// For work that is cut off: the size of Σ and the bounds on the index, as far as they are known.
    pub(crate) fn set_known(&mut self, letters: Option<usize>, bounds: Option<(u64, Index)>) {
        (self.report.letters, self.report.bounds) = (letters, bounds);
    }

    /// For `shortest`: the word's length, the bound on any word's, and when the word was found.
    pub(crate) fn set_length(&mut self, length: u64, at_least: u64, found_after: Duration) {
        (self.report.length, self.report.length_at_least) = (Some(length), Some(at_least));
        self.report.time_to_witness = Some(found_after);
    }

    /// For `why`.
    pub(crate) fn set_core(&mut self, core: Core, is_minimal: bool) {
        (self.report.core, self.report.minimal) = (Some(core), Some(is_minimal));
    }

    /// For `why`: turns an answer about the maximum into one about `k`, the least that fails, if any does.
    pub(crate) fn ask_above_maximum(&mut self, k: Option<u64>) {
        if let Some(Answer::Index(index)) = self.answer {
            let report = &mut self.report;
            (report.maximum, report.answer) = (Some(index), Some(Answer::Holds(k.is_none())));
            report.question = Some(Question::new(Quantifier::Exists, k));
        }
    }

    pub(crate) fn take_certificate(&mut self) -> Option<Certificate> {
        self.report.certificate.take()
    }

    /// Ends the run for an input that cannot be used, or not within the limits.
    pub(crate) fn refuse(&mut self, error: InputError) {
        self.wanted_memory = error.kind() == InputErrorKind::OutOfMemory;
        self.end(if error.is_undecided() { Stop::Undecided } else { Stop::Error }, &error);
        self.report.doubts = error.into_doubts();
    }

    /// The refusal for a question that puts the reading of `instance` in doubt.
    pub(crate) fn of_doubt(instance: &Instance) -> Option<Self> {
        let error = instance.admit(instance.question()).err()?;
        let mut outcome = Outcome::about(instance);
        outcome.refuse(error);
        Some(outcome)
    }

    /// Adds allowed doubts that were met after the instance was read.
    pub(crate) fn assume(&mut self, names: &[DoubtName]) {
        self.report.assumed.extend(names);
        self.report.assumed.sort();
        self.report.assumed.dedup();
    }

    /// Ends the run undecided, though it has an answer.
    pub(crate) fn leave_open(&mut self, message: impl ToString) {
        let implied = self.claim().map(|claim| claim.question.bounds(claim.answer));
        self.report.bounds = implied.or(self.bounds);
        self.end(Stop::Undecided, message);
    }

    /// For a run that had to prove its answer: if it is undecided though its bounds answer the
    /// question, says that only the certificate is lacking.
    pub(crate) fn explain_met_bounds(&mut self) {
        let open = self.question.filter(|it| self.answer.is_none() && it.k != Some(0));
        let Some((question, (lower, upper))) = open.zip(self.bounds) else { return };
        let answer = question.answer_from(upper);
        if question.answer_from(Index::Finite(lower)) == answer {
            let claim = Headline::Claim(Claim { question, answer }).on(self.terms());
            let brief = format!(
                "the bounds have met ({claim}), but the certificate is not finished; \
                 `kesu solve` answers without one"
            );
            self.report.message =
                self.report.message.take().map(|cause| format!("{brief} ({cause})"));
            self.short_message = Some(brief);
        }
    }

    /// Keeps a certificate that the checker has accepted.
    pub(crate) fn keep(&mut self, certificate: Certificate) {
        self.report.evidence = certificate.0.evidence.kinds();
        self.report.certificate = Some(certificate);
    }

    pub(crate) fn forget_witness(&mut self) {
        (self.word, self.labels, self.run) = (None, None, None);
    }

    pub(crate) fn steps(&self) -> Option<Word<'_>> {
        self.labels.as_ref().map(|(names, letters)| Word { names, letters })
    }

    /// The report takes a string a letter, and is undecided if that does not fit.
    pub(crate) fn spell_out(mut self, limits: Limits) -> Report {
        let Some(word) = self.word.take() else { return self.report };
        let words = [Some(word.whole()), word.absent(), self.steps()].into_iter().flatten();
        if let Err(cause) = Budget::new(limits).hold(words.map(Word::bytes_as_strings).sum()) {
            self.leave_open(format!("the word cannot be spelled out: {cause}"));
            return self.report;
        }
        let part = |place| word.part(place).strings();
        let witness = Some(match word.is_cycle {
            true => Witness::Cycle { prefix: part(0), cycle: part(1), suffix: part(2) },
            false => Witness::Word {
                arches: word.arches().map(Word::strings).collect(),
                rest: word.rest().strings(),
            },
        });
        let (absent, steps) = (word.absent().map(Word::strings), self.steps().map(Word::strings));
        Report { witness, absent, steps, ..self.report }
    }
}
