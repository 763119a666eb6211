//! Puts one case to every engine, to relations that need no oracle, and to the outside solver.

use std::hash::BuildHasher;

use super::case::{Automaton, Case};
use super::coverage::Coverage;
use super::failure::{Failure, FailureKind, answer_of, relation};
use super::{explanations, outside, suites};
use crate::certificate::checker::check;
use crate::certificate::format::Certificate;
use crate::engines::finding::EvidenceKind;
use crate::engines::name::EngineName;
use crate::input::options::ReadOptions;
use crate::model::instance::Instance;
use crate::model::question::{Answer, Index, Quantifier, Question};
use crate::solve::answer::solve;
use crate::solve::options::Options;
use crate::solve::report::EngineStatus;
use crate::system::process::ExternalCommand;
use crate::verify::cross_check::verify;

pub(crate) struct Judge {
    pub(crate) options: Options,
    pub(crate) against: Option<ExternalCommand>,
}

const MAXIMUM: Question = Question::new(Quantifier::Exists, None);
const MINIMUM: Question = Question::new(Quantifier::Forall, None);

fn read(text: &str, question: Option<Question>) -> Result<Instance, Failure> {
    let (quantifier, k) = (question.map(|it| it.quantifier), question.and_then(|it| it.k));
    let options =
        ReadOptions { quantifier, k, ignore_k: question.is_some(), ..ReadOptions::default() };
    Instance::from_bytes("case", text.as_bytes(), &options)
        .map_err(|error| Failure::new(FailureKind::Engines, error.to_string()))
}

fn index(answer: Answer) -> Index {
    match answer {
        Answer::Index(index) => index,
        _ => unreachable!("a question without k is answered with an index"),
    }
}

impl Judge {
    pub(super) fn judge(&self, case: &Case, coverage: &mut Coverage) -> Result<(), Failure> {
        self.judge_inside(case, coverage)?;
        self.judge_outside(&Self::for_outside(case)?, coverage)
    }

    /// The case as a plain automaton whose Σ is the letters of its words.
    pub(super) fn for_outside(case: &Case) -> Result<Case, Failure> {
        let automaton = match case {
            Case::Automaton(automaton) => automaton.clone(),
            _ => Automaton::of(&read(&case.file(None, None), None)?),
        };
        Ok(Case::Automaton(Automaton { alphabet: None, ..automaton }))
    }

    pub(super) fn judge_outside(
        &self,
        case: &Case,
        coverage: &mut Coverage,
    ) -> Result<(), Failure> {
        let Some(command) = &self.against else { return Ok(()) };
        let text = case.file(None, None);
        let certified =
            index(self.verified(&read(&text, None)?, None, &mut Coverage::default())?);
        coverage.count("engines", "outside");
        outside::compare(command, &text, certified, self.options.limits)
            .map_err(|failure| Failure { expect: Some(certified), ..failure })
    }

    pub(super) fn judge_inside(&self, case: &Case, coverage: &mut Coverage) -> Result<(), Failure> {
        coverage.count("kinds", case.kind());
        let mut text = case.file(None, None);
        // Choices follow from the case itself, so that judging it again asks the same.
        let rng =
            &mut fastrand::Rng::with_seed(foldhash::quality::FixedState::default().hash_one(&text));
        let mut evidence = || rng.choice(EvidenceKind::ALL);
        if let Case::Formula(clauses) = case {
            let formula = read(&text, None)?;
            let answer = self.verified(&formula, evidence(), coverage)?;
            coverage.count("satisfiable", answer);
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
            if question == MAXIMUM && text.len().is_multiple_of(2) {
                explanations::judge(&text, near.max(1), &self.options, coverage)?;
            } else if question == MAXIMUM {
                suites::judge(&text, extreme, &self.options, coverage)?;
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
        let reversed = Automaton {
            initial: automaton.finals.clone(),
            finals: automaton.initial.clone(),
            transitions: automaton
                .transitions
                .iter()
                .map(|&(from, label, to)| (to, label, from))
                .collect(),
            ..automaton
        };
        // Both halves have the same letters and the same indices, and so has their union.
        let mut union = reversed.mapped(|state| states + state, Some);
        union.initial.extend(&automaton.initial);
        union.finals.extend(&automaton.finals);
        union.transitions.extend(&automaton.transitions);
        for (name, related) in [("renaming", renamed), ("reversal", reversed), ("union", union)] {
            // A case can give only a Σ that holds all its letters, those of dead ends too.
            if related.alphabet.is_none_or(|given| given == letters) {
                let answer = self.solved(&read(
                    &Case::Automaton(related).file(None, None),
                    instance.question,
                )?)?;
                relation(name, answer, Answer::Index(extreme), coverage)?;
            }
        }
        Ok(())
    }

    fn solved(&self, instance: &Instance) -> Result<Answer, Failure> {
        answer_of(&solve(instance, &self.options), instance, None)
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
        // `beam` has no whole answer but a yes.
        let require = require
            .into_iter()
            .filter(|&name| {
                !matches!(name, EngineName::States | EngineName::Sat | EngineName::Beam)
            })
            .collect();
        let report = verify(instance, &Options { require, evidence, ..self.options.clone() });
        let answer = answer_of(&report, instance, evidence)?;
        for engine in &report.engines {
            coverage.count(
                if engine.status == EngineStatus::Agreed { "engines" } else { "unfinished" },
                engine.name,
            );
        }
        report.evidence.iter().for_each(|kind| coverage.count("evidence", kind));

        let mut bytes = Vec::new();
        let limits = self.options.limits;
        let reread = || -> Result<(), Box<dyn std::error::Error>> {
            report.certificate.ok_or("there is none")?.write_json(&mut bytes)?;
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
