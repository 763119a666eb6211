//! Puts one case to every engine, to relations that need no oracle, and to the outside solver.

use std::hash::{BuildHasher, Hash};
use std::time::Duration;

use super::case::{Automaton, Case, Keys};
use super::coverage::{Coverage, Largest};
use super::failure::{Failure, FailureKind, answer_of, read_with, relation};
use super::probe::{Ask, Probe};
use super::{explanations, outside, scouts, suites};
use crate::certificate::checker::check;
use crate::certificate::format::Certificate;
use crate::engines::{EngineName, EvidenceKind, Role};
use crate::input::ReadOptions;
use crate::model::{Answer, Index, Instance, Quantifier, Question};
use crate::solve::answer::answer;
use crate::solve::{CROSS_CHECK, Setup};
use crate::system::ExternalCommand;
use crate::verify::cross_check::{Checks, verified};

pub(crate) struct Judge {
    pub(crate) setup: Setup,
    pub(crate) against: Option<ExternalCommand>,
    pub(crate) asks: Vec<Ask>,
}

/// Above these, a case is too large for plain search, and each engine gets only a short time.
const MOST_LETTERS: usize = 15;
const MOST_STATES: usize = 140;
const LARGE_CROSS_CHECK: Duration = Duration::from_millis(20);

const MAXIMUM: Question = Question::new(Quantifier::Exists, None);
const MINIMUM: Question = Question::new(Quantifier::Forall, None);

fn read(text: &str, question: Option<Question>) -> Result<Instance, Failure> {
    let (quantifier, k) = (question.map(|it| it.quantifier), question.and_then(|it| it.k));
    read_with(
        text,
        ReadOptions { quantifier, k, ignore_k: question.is_some(), ..Default::default() },
    )
}

fn index(answer: Answer) -> Index {
    match answer {
        Answer::Index(index) => index,
        _ => unreachable!("a question without k is answered with an index"),
    }
}

/// Choices follow from the case itself, so that judging it again asks the same.
fn rng_for(case: impl Hash) -> fastrand::Rng {
    fastrand::Rng::with_seed(foldhash::quality::FixedState::default().hash_one(case))
}

fn is_small(instance: &Instance) -> bool {
    instance.nfa.letter_count() <= MOST_LETTERS && instance.nfa.state_count() <= MOST_STATES
}

impl Judge {
    pub(super) fn judge(&self, case: &Case, coverage: &mut Coverage) -> Result<(), Failure> {
        self.judge_inside(case, coverage)?;
        self.judge_outside(&case.plain(), None, coverage)
    }

    /// Records the size of `plain`, and asks the outside solver about it if there is one.
    pub(super) fn judge_outside(
        &self,
        plain: &Automaton,
        stated: Option<Question>,
        coverage: &mut Coverage,
    ) -> Result<(), Failure> {
        let max = self.extreme(plain, Quantifier::Exists, coverage)?;
        if self.against.is_none() {
            return Ok(());
        }
        coverage.count("engines", "outside");
        let (rng, mut min) = (&mut rng_for(plain), None);
        for probe in self.asks.iter().flat_map(|ask| ask.probes(stated, rng)) {
            let index = match (probe.quantifier, min) {
                (Quantifier::Exists, _) => max,
                (_, Some(min)) => min,
                (quantifier, None) => *min.insert(self.extreme(plain, quantifier, coverage)?),
            };
            self.compare(plain, probe, index)?;
        }
        Ok(())
    }

    /// Asks the outside solver one question.
    pub(super) fn probe(&self, plain: &Automaton, probe: Probe) -> Result<(), Failure> {
        self.compare(plain, probe, self.extreme(plain, probe.quantifier, &mut Coverage::default())?)
    }

    /// The certified largest or smallest index.
    fn extreme(
        &self,
        plain: &Automaton,
        quantifier: Quantifier,
        coverage: &mut Coverage,
    ) -> Result<Index, Failure> {
        let instance = read(&plain.file(&Keys::default()), Some(Question::new(quantifier, None)))?;
        let report = verified(&instance, &self.setup, &Checks::default());
        let extreme = index(answer_of(&report, &instance, None)?);
        let index = if let Index::Finite(arches) = extreme { arches } else { 0 };
        let (letters, states) = (report.letters.unwrap_or(0), instance.nfa.state_count());
        coverage.reach(Largest { letters, states, index });
        Ok(extreme)
    }

    fn compare(&self, plain: &Automaton, probe: Probe, index: Index) -> Result<(), Failure> {
        let Some(command) = &self.against else { return Ok(()) };
        let question = probe.question(index, plain.states().len());
        let expect = (question, question.answer_from(index));
        outside::compare(command, &plain.file(&Keys::asking(question)), expect, self.setup.limits)
            .map_err(|failure| Failure { probe: Some(probe), expect: Some(expect), ..failure })
    }

    pub(super) fn judge_inside(&self, case: &Case, coverage: &mut Coverage) -> Result<(), Failure> {
        coverage.count("kinds", case.kind());
        let mut text = case.file(&Keys::default());
        let rng = &mut rng_for(&text);
        let mut evidence = || rng.choice(EvidenceKind::ALL);
        if let Case::Formula(clauses) = case {
            let formula = read(&text, None)?;
            let answer = self.verified(&formula, evidence(), coverage)?;
            coverage.count("satisfiable", answer);
            scouts::judge(&formula, answer, &self.setup, coverage)?;
            relation("truth table", answer, Answer::Holds(is_satisfiable(clauses)), coverage)?;
            text = formula
                .to_reduction_json()
                .map_err(|error| Failure::new(FailureKind::Engines, error.to_string()))?;
            return relation("reduction", self.solved(&read(&text, None)?)?, answer, coverage);
        }

        for question in [MAXIMUM, MINIMUM] {
            let instance = read(&text, Some(question))?;
            let extreme = index(self.verified(&instance, evidence(), coverage)?);
            let shown = if let Index::Finite(8..) = extreme {
                "8+".to_owned()
            } else {
                extreme.to_string()
            };
            coverage.count(question.key(), shown);

            let near = if let Index::Finite(arches) = extreme { arches } else { 0 };
            let k = [near, near + 1, near + 1, near / 2, u64::MAX][text.len() % 5];
            let asked = Question { k: Some(k), ..question };
            let answer = self.verified(&read(&text, Some(asked))?, evidence(), coverage)?;
            relation("k", answer, asked.answer_from(extreme), coverage)?;
            self.relations(&instance, extreme, coverage)?;
            if question == MAXIMUM && near > 0 {
                // One arch more than there is, as often as just so many.
                let k = near + text.len() as u64 % 2;
                let asked = Question { k: Some(k), ..question };
                let (instance, answer) = (read(&text, Some(asked))?, asked.answer_from(extreme));
                scouts::judge(&instance, answer, &self.setup, coverage)?;
            }
            match question == MAXIMUM && is_small(&instance) && near < 16 {
                true if text.len().is_multiple_of(2) => {
                    explanations::judge(&text, near.max(1), &self.setup, coverage)?;
                }
                true => suites::judge(&text, extreme, &self.setup, coverage)?,
                false => {}
            }
        }
        Ok(())
    }

    fn relations(
        &self,
        instance: &Instance,
        extreme: Index,
        coverage: &mut Coverage,
    ) -> Result<(), Failure> {
        let automaton = Automaton::of(instance);
        let (states, letters) =
            (instance.nfa.state_count() as u32, instance.nfa.letter_count() as u32);
        let renamed =
            automaton.mapped(|state| 2 * states - state, |letter| Some(letters - 1 - letter));
        let reversed = automaton.clone().reversed();
        // Both halves have the same letters and the same indices, and so has their union.
        let union = reversed.mapped(|state| states + state, Some).beside(&automaton);
        for (name, related) in [("renaming", renamed), ("reversal", reversed), ("union", union)] {
            // A case can give only a Σ that holds all its letters, those of dead ends too.
            if related.alphabet.is_none_or(|given| given == letters) {
                let answer =
                    self.solved(&read(&related.file(&Keys::default()), instance.question)?)?;
                relation(name, answer, Answer::Index(extreme), coverage)?;
            }
        }
        Ok(())
    }

    fn solved(&self, instance: &Instance) -> Result<Answer, Failure> {
        answer_of(&answer(instance, &self.setup), instance, None)
    }

    /// The answer on which all engines agree, and whose certificate holds after being written and read.
    fn verified(
        &self,
        instance: &Instance,
        evidence: Option<EvidenceKind>,
        coverage: &mut Coverage,
    ) -> Result<Answer, Failure> {
        let require = EngineName::answering(instance.question().quantifier);
        // `states` and `sat` are exponential where other engines are not, so they may time out.
        // A scout has no whole answer but a yes.
        let require = require
            .into_iter()
            .filter(|&name| {
                !matches!(name, EngineName::States | EngineName::Sat) && name.role() != Role::Scout
            })
            .collect();
        let checks = match is_small(instance) {
            true => Checks { require, evidence, cross_check: CROSS_CHECK },
            false => Checks { cross_check: LARGE_CROSS_CHECK, ..Checks::default() },
        };
        let mut report = verified(instance, &self.setup, &checks);
        let answer = answer_of(&report, instance, checks.evidence)?;
        coverage.count_report(&report);

        let mut bytes = Vec::new();
        let limits = self.setup.limits;
        let mut reread = || -> Result<(), Box<dyn std::error::Error>> {
            report.certificate.take().ok_or("there is none")?.write_json(&mut bytes)?;
            Ok(check(instance, &Certificate::from_bytes("certificate", &bytes, limits)?, limits)
                .map(drop)?)
        };
        reread().map_err(|error| {
            Failure::new(FailureKind::Engines, format!("the saved certificate fails: {error}"))
        })?;
        Ok(answer)
    }
}

fn is_satisfiable(clauses: &[Vec<i32>]) -> bool {
    let variables = clauses.iter().flatten().map(|literal| literal.abs()).max().unwrap_or(0);
    let holds =
        |values: u32, literal: i32| (values >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
    (0..1 << variables).any(|values| {
        clauses.iter().all(|clause| clause.iter().any(|&literal| holds(values, literal)))
    })
}
