//! kesu against itself: puts one case to every engine, and to relations that need no oracle.

use std::hash::{BuildHasher, Hash};
use std::time::Duration;

use super::case::{Automaton, Case, Keys};
use super::exercised::Exercised;
use super::miss::{CaseMiss, MissKind, answer_of, check_relation, read_with};
use super::{explanations, scouts, suites};
use crate::certificate::checker::check;
use crate::certificate::format::Certificate;
use crate::engines::Settings;
use crate::engines::settings::CROSS_CHECK;
use crate::engines::{EngineName, EvidenceKind};
use crate::input::ReadOptions;
use crate::model::{Answer, Index, Instance, Quantifier, Question};
use crate::solve::roster::{self, Role};
use crate::solve::solving::solve;
use crate::verify::{ALL_ENGINES, verify};

/// Above these, a case is too large for plain search, and each engine gets only a short time.
const MOST_LETTERS: usize = 15;
const MOST_STATES: usize = 140;
const LARGE_CROSS_CHECK: Duration = Duration::from_millis(20);

/// The summary counts the indexes from this on as one.
const HIGH_INDEX: u64 = 8;

/// With more arches, a case is not put to `shortest`, `why` and `suite`.
const MOST_EXPLAINED_ARCHES: u64 = 16;

const MAXIMUM: Question = Question::new(Quantifier::Exists, None);
const MINIMUM: Question = Question::new(Quantifier::Forall, None);

/// The case in `text`, with this question in place of its own.
pub(super) fn read(text: &str, question: Option<Question>) -> Result<Instance, CaseMiss> {
    let (quantifier, k) = (question.map(|it| it.quantifier), question.and_then(|it| it.k));
    read_with(
        text,
        ReadOptions { quantifier, k, ignore_k: question.is_some(), ..Default::default() },
    )
}

pub(super) fn index(answer: Answer) -> Index {
    match answer {
        Answer::Index(index) => index,
        _ => unreachable!("a question without k is answered with an index"),
    }
}

/// Choices follow from the case itself, so that judging it again asks the same.
pub(super) fn rng_for(case: impl Hash) -> fastrand::Rng {
    fastrand::Rng::with_seed(foldhash::quality::FixedState::default().hash_one(case))
}

fn is_small(instance: &Instance) -> bool {
    instance.nfa.letter_count() <= MOST_LETTERS && instance.nfa.state_count() <= MOST_STATES
}

pub(super) struct SelfCheck<'a> {
    pub(super) settings: &'a Settings,
}

impl SelfCheck<'_> {
    /// Fails at the first answer that is missing, is not upheld by its certificate, or contradicts another.
    pub(super) fn judge(&self, case: &Case, exercised: &mut Exercised) -> Result<(), CaseMiss> {
        exercised.count("kinds", case.kind());
        let mut text = case.file(&Keys::default());
        let rng = &mut rng_for(&text);
        let mut evidence = || rng.choice(EvidenceKind::ALL);
        if let Case::Formula(clauses) = case {
            let formula = read(&text, None)?;
            let answer = self.verified(&formula, evidence(), exercised)?;
            exercised.count("satisfiable", answer);
            scouts::judge(&formula, answer, self.settings, exercised)?;
            check_relation(
                "truth table",
                answer,
                Answer::Holds(is_satisfiable(clauses)),
                exercised,
            )?;
            text = formula
                .to_reduction_json()
                .map_err(|error| CaseMiss::new(MissKind::Engines, error.to_string()))?;
            return check_relation(
                "reduction",
                self.solved(&read(&text, None)?)?,
                answer,
                exercised,
            );
        }

        for question in [MAXIMUM, MINIMUM] {
            let instance = read(&text, Some(question))?;
            let extreme = index(self.verified(&instance, evidence(), exercised)?);
            let shown = if let Index::Finite(HIGH_INDEX..) = extreme {
                format!("{HIGH_INDEX}+")
            } else {
                extreme.to_string()
            };
            exercised.count(question.key(), shown);

            let near = if let Index::Finite(arches) = extreme { arches } else { 0 };
            // Here and below, the text's length stands in for chance.
            let ks = [near, near + 1, near + 1, near / 2, u64::MAX];
            let k = ks[text.len() % ks.len()];
            let asked = Question { k: Some(k), ..question };
            let answer = self.verified(&read(&text, Some(asked))?, evidence(), exercised)?;
            check_relation("k", answer, asked.answer_from(extreme), exercised)?;
            self.relations(&instance, extreme, exercised)?;
            if question == MAXIMUM && near > 0 {
                // One arch more than there is, as often as just so many.
                let k = near + text.len() as u64 % 2;
                let asked = Question { k: Some(k), ..question };
                let (instance, answer) = (read(&text, Some(asked))?, asked.answer_from(extreme));
                scouts::judge(&instance, answer, self.settings, exercised)?;
            }
            if question == MAXIMUM && is_small(&instance) && near < MOST_EXPLAINED_ARCHES {
                if text.len().is_multiple_of(2) {
                    explanations::judge(&text, near.max(1), self.settings, exercised)?;
                } else {
                    suites::judge(&text, extreme, self.settings, exercised)?;
                }
            }
        }
        Ok(())
    }

    /// Holds `extreme` against the automaton renamed, reversed, and united with its reversal.
    fn relations(
        &self,
        instance: &Instance,
        extreme: Index,
        exercised: &mut Exercised,
    ) -> Result<(), CaseMiss> {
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
                check_relation(name, answer, Answer::Index(extreme), exercised)?;
            }
        }
        Ok(())
    }

    fn solved(&self, instance: &Instance) -> Result<Answer, CaseMiss> {
        answer_of(&solve(instance, self.settings), instance, None)
    }

    /// The answer on which all engines agree, and whose certificate holds after being written and read.
    fn verified(
        &self,
        instance: &Instance,
        evidence: Option<EvidenceKind>,
        exercised: &mut Exercised,
    ) -> Result<Answer, CaseMiss> {
        let able =
            roster::choices().filter(|it| it.answers.contains(&instance.question().quantifier));
        // `states` and `sat` are exponential where other engines are not, so they may time out.
        // A scout has no whole answer but a yes.
        let require = able
            .filter(|it| {
                !matches!(it.name, EngineName::States | EngineName::Sat) && it.role != Role::Scout
            })
            .map(|engine| engine.name)
            .collect();
        let usual = self.settings.clone();
        let settings = match is_small(instance) {
            true => Settings { require, evidence, cross_check: CROSS_CHECK, ..usual },
            false => Settings { cross_check: LARGE_CROSS_CHECK, ..usual },
        };
        let mut report = verify(instance, &settings, ALL_ENGINES);
        let answer = answer_of(&report, instance, settings.evidence)?;
        exercised.count_report(&report);

        let mut bytes = Vec::new();
        let limits = self.settings.limits;
        let mut reread = || -> Result<(), Box<dyn std::error::Error>> {
            report.take_certificate().ok_or("there is none")?.write_json(&mut bytes)?;
            Ok(check(instance, &Certificate::from_bytes("certificate", &bytes, limits)?, limits)
                .map(drop)?)
        };
        reread().map_err(|error| {
            CaseMiss::new(MissKind::Engines, format!("the saved certificate fails: {error}"))
        })?;
        Ok(answer)
    }
}

/// Tries every assignment, so it is only for the few variables of a generated formula.
fn is_satisfiable(clauses: &[Vec<i32>]) -> bool {
    let variables = clauses.iter().flatten().map(|literal| literal.abs()).max().unwrap_or(0);
    let holds =
        |values: u32, literal: i32| (values >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
    (0..1 << variables).any(|values| {
        clauses.iter().all(|clause| clause.iter().any(|&literal| holds(values, literal)))
    })
}
