//! Puts one case to the solver under test, and holds its answers against certified ones.
//!
//! A *probe* is one question for the solver. A *plain* automaton gives no alphabet, so its Σ is the letters of its
//! words. An *index* is a word's number of arches, and `Exists` asks for the largest, `Forall` for the smallest.

use super::case::{Automaton, Case, Keys};
use super::exercised::{Exercised, Largest};
use super::inside::{SelfCheck, index, read, rng_for};
use super::miss::{CaseMiss, MissKind, Setback, answer_of};
use super::probe::{Ask, Probe, probes};
use super::solver::{Solver, SolverCase, compare};
use crate::engines::Settings;
use crate::harness::program::Program;
use crate::model::{Index, Quantifier, Question};
use crate::verify::{ALL_ENGINES, verify};

pub(crate) struct Judge<'a> {
    pub(crate) settings: Settings,
    pub(super) solver: Option<&'a dyn Solver>,
    pub(super) asks: Vec<Ask>,
    /// Whether a case on which the solver runs out of time is only counted.
    pub(super) allows_timeouts: bool,
    /// Whether kesu's own engines are tested on each generated case too.
    pub(super) checks_itself: bool,
}

/// `asks`, with the maximum if they name no question.
pub(super) fn with_a_question(asks: &[Ask]) -> Vec<Ask> {
    let has_question = asks.iter().any(|&ask| ask != Ask::Witness);
    (!has_question).then_some(Ask::Max).into_iter().chain(asks.iter().copied()).collect()
}

impl<'a> Judge<'a> {
    /// For the command.
    pub(crate) fn new(
        settings: Settings,
        against: Option<&'a Program>,
        asks: &[Ask],
        allows_timeouts: bool,
    ) -> Self {
        let solver = against.map(|program| program as &dyn Solver);
        Judge {
            settings,
            solver,
            asks: with_a_question(asks),
            allows_timeouts,
            checks_itself: true,
        }
    }

    /// All that kesu does with a generated case by itself. Returns the case as the solver gets it, and its largest index.
    pub(super) fn judge_whole_case(
        &self,
        case: &Case,
        exercised: &mut Exercised,
    ) -> Result<(Automaton, Index), CaseMiss> {
        if self.checks_itself {
            SelfCheck { settings: &self.settings }.judge(case, exercised)?;
        }
        let plain = case.plain();
        let max = self.extreme(&plain, Quantifier::Exists, exercised)?;
        Ok((plain, max))
    }

    /// Asks the solver, if there is one, about `plain`, whose largest index is `max`. `stated` is the question of its file.
    pub(super) fn judge_outside(
        &self,
        plain: &Automaton,
        max: Index,
        stated: Option<Question>,
        exercised: &mut Exercised,
    ) -> Result<(), Setback> {
        if self.solver.is_none() {
            return Ok(());
        }
        exercised.count("engines", "outside");
        let mut min = None;
        for probe in probes(&self.asks, stated, &mut rng_for(plain)) {
            let index = match (probe.quantifier, min) {
                (Quantifier::Exists, _) => max,
                (_, Some(min)) => min,
                (quantifier, None) => *min.insert(self.extreme(plain, quantifier, exercised)?),
            };
            match self.ask(plain, probe, index) {
                Err(Setback::Miss(miss))
                    if miss.kind == MissKind::Timeout && self.allows_timeouts =>
                {
                    exercised.timeouts += 1;
                    break;
                }
                judged => judged?,
            }
            exercised.answers += 1;
        }
        Ok(())
    }

    /// Asks the solver one question.
    pub(super) fn probe(&self, plain: &Automaton, probe: Probe) -> Result<(), Setback> {
        self.ask(plain, probe, self.extreme(plain, probe.quantifier, &mut Exercised::default())?)
    }

    /// The certified largest or smallest index. It records the size of `plain`.
    pub(super) fn extreme(
        &self,
        plain: &Automaton,
        quantifier: Quantifier,
        exercised: &mut Exercised,
    ) -> Result<Index, CaseMiss> {
        let instance = read(&plain.file(&Keys::default()), Some(Question::new(quantifier, None)))?;
        let report = verify(&instance, &self.settings, ALL_ENGINES);
        let extreme = index(answer_of(&report, &instance, None)?);
        let index = if let Index::Finite(arches) = extreme { arches } else { 0 };
        let (letters, states) = (report.letters.unwrap_or(0), instance.nfa.state_count());
        exercised.reach(Largest { letters, states, index });
        Ok(extreme)
    }

    /// `index` is the certified one for the probe's quantifier.
    fn ask(&self, plain: &Automaton, probe: Probe, index: Index) -> Result<(), Setback> {
        let Some(solver) = self.solver else { return Ok(()) };
        let question = probe.question(index, plain.states().len());
        let (case, certified) = (SolverCase::new(plain, question), question.answer_from(index));
        let mut judged =
            compare(solver, &case, certified, probe.wants_witness, self.settings.limits);
        if let Err(Setback::Miss(miss)) = &mut judged {
            (miss.probe, miss.expect) = (Some(probe), Some(Box::new((question, certified))));
        }
        judged
    }
}
