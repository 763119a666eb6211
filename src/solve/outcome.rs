//! What an operation found, before its words are spelled out as the public [`Report`].

use std::ops::{Deref, DerefMut};

use super::report::{Report, Status, Witness};
use super::words::{CutWord, Word};
use crate::certificate::claim::Claim;
use crate::certificate::format::Certificate;
use crate::certificate::sentence::Headline;
use crate::model::fault::{InputError, InputErrorKind};
use crate::model::{Budget, DoubtName, Index, Instance, Letter, Limits, Names, Run, Terms};

/// A report whose `witness`, `absent` and `steps` are still numbers, with what else is known of the run.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    report: Report,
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

impl DerefMut for Outcome {
    fn deref_mut(&mut self) -> &mut Report {
        &mut self.report
    }
}

impl Outcome {
    pub(crate) fn new(instance: &str, status: Status) -> Self {
        Outcome {
            report: Report::new(instance, status),
            word: None,
            labels: None,
            run: None,
            credit: None,
            short_message: None,
            wanted_memory: false,
            was_cut_short: false,
            declared_letters: None,
        }
    }

    /// What is known of `instance` before any work.
    pub(crate) fn about(instance: &Instance, status: Status) -> Self {
        let mut outcome = Outcome::new(&instance.source, status);
        let Terms { narrowed, is_formula, words, assumed } = instance.terms();
        outcome.narrowed = narrowed.cloned();
        (outcome.is_formula, outcome.words, outcome.assumed) =
            (is_formula, words, assumed.to_vec());
        (outcome.is_bytes, outcome.declared_letters) =
            (instance.is_bytes, instance.declared_letters);
        outcome.name.clone_from(&instance.name);
        (outcome.warnings, outcome.notes) = (instance.warnings.clone(), instance.notes.clone());
        outcome
    }

    /// The outcome of a question that cannot be asked.
    pub(crate) fn refusal(instance: &Instance, cause: impl ToString) -> Self {
        let mut outcome = Outcome::about(instance, Status::Error);
        outcome.end(Status::Error, cause);
        outcome
    }

    /// Ends the run with `status`. A failure is never overwritten, only added to.
    pub(crate) fn end(&mut self, status: Status, message: impl ToString) {
        let earlier = self.message.take().map_or(String::new(), |first| first + "; ");
        (self.message, self.short_message) = (Some(earlier + &message.to_string()), None);
        if self.status != Status::Failed {
            self.status = status;
        }
        self.bounds = (self.status == Status::Undecided)
            .then(|| self.bounds.unwrap_or((0, Index::Unbounded)));
    }

    /// Ends the run for an input that cannot be used, or not within the limits.
    pub(crate) fn refuse(&mut self, error: InputError) {
        self.wanted_memory = error.kind() == InputErrorKind::OutOfMemory;
        self.end(if error.is_undecided() { Status::Undecided } else { Status::Error }, &error);
        self.doubts = error.into_doubts();
    }

    /// The refusal for a question that puts the reading of `instance` in doubt.
    pub(crate) fn of_doubt(instance: &Instance) -> Option<Self> {
        let error = instance.admit(instance.question()).err()?;
        let mut outcome = Outcome::about(instance, Status::Error);
        outcome.refuse(error);
        Some(outcome)
    }

    /// Adds allowed doubts that were met after the instance was read.
    pub(crate) fn assume(&mut self, names: &[DoubtName]) {
        self.assumed.extend(names);
        self.assumed.sort();
        self.assumed.dedup();
    }

    /// Ends the run undecided, though it has an answer.
    pub(crate) fn leave_open(&mut self, message: impl ToString) {
        let implied = self.claim().map(|claim| claim.question.bounds(claim.answer));
        self.bounds = implied.or(self.bounds);
        self.end(Status::Undecided, message);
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
            self.message = self.message.take().map(|cause| format!("{brief} ({cause})"));
            self.short_message = Some(brief);
        }
    }

    /// Keeps a certificate that the checker has accepted.
    pub(crate) fn accept(&mut self, certificate: Certificate) {
        self.evidence = certificate.0.evidence.kinds();
        self.certificate = Some(certificate);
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
