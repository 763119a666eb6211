//! What a suite and a coverage both stand on: Σ, the feasible sequences, and the way to a certificate.
//!
//! A sequence of up to k letters is *feasible* if some accepted word has its letters in order, perhaps with gaps.

use itertools::Itertools;

use super::feasible::feasible;
use super::set::Sequences;
use crate::certificate::checker::{Proved, certify};
use crate::certificate::claim::Claim;
use crate::certificate::format::{self, Certificate, Evidence, Runs};
use crate::certificate::lists::{Moves, Vocabulary};
use crate::certificate::rejection::CheckError;
use crate::certificate::scope::Scope;
use crate::graph::Components;
use crate::model::{Budget, Exhausted, Instance, Letter, Run};
use crate::shortest::network::Network;
use crate::testing::error::PlanError;

/// The work of putting a run into a certificate, and each of its steps.
const RUN_WORK: usize = 64;
const STEP_WORK: usize = 16;

/// The sets of sequences that the checker announces later. There must be room for them from the start.
const CHECKER_SETS: u64 = 4;

pub(crate) struct Goal<'a> {
    pub(crate) instance: &'a Instance,
    /// The letters of accepted words, in increasing order.
    pub(crate) sigma: Vec<Letter>,
    components: Components,
    pub(crate) feasible: Sequences,
    /// It holds the memory of the sets for as long as the goal lives.
    _held: Budget,
}

impl<'a> Goal<'a> {
    /// `sets` is about how many sets of sequences the `operation` will hold at once.
    pub(crate) fn new(
        instance: &'a Instance,
        operation: &'static str,
        sets: u64,
        budget: &Budget,
    ) -> Result<Self, PlanError> {
        let k = instance
            .question()
            .k_for(operation)
            .map_err(|it| PlanError::Question(it.to_string()))?;
        let (nfa, held) = (&instance.nfa, budget.fork());
        // The checker keeps about as much again as the instance.
        let fixed = 2 * instance.bytes() + Network::peak_bytes(instance);
        held.hold(fixed)?;
        let components = Components::new(nfa);
        let useful =
            nfa.edges().filter(|it| components.of(it.from).and(components.of(it.to)).is_some());
        let sigma =
            useful.flat_map(|edge| edge.letters).copied().sorted_unstable().dedup().collect_vec();
        let mut places = vec![0; nfa.letter_count()];
        sigma.iter().zip(0..).for_each(|(letter, place)| places[letter.index()] = place);

        let explain = |cause| match cause {
            Exhausted::Memory { .. } => PlanError::OutOfMemory(format!(
                "the sequences of up to {k} out of {} letters do not fit: {cause}",
                sigma.len()
            )),
            _ => cause.into(),
        };
        // The checker's sets are over a given alphabet whole.
        let widest = instance.alphabet.as_ref().map_or(sigma.len(), Vec::len);
        held.hold(
            Sequences::bytes(widest, k).saturating_mul(sets + CHECKER_SETS).saturating_add(fixed),
        )
        .map_err(explain)?;
        let all = Sequences::new(sigma.len(), k as usize);
        let feasible = feasible(nfa, &components, &places, all, &budget.fork()).map_err(explain)?;
        held.hold(fixed + Sequences::bytes(sigma.len(), k) * sets)?;
        Ok(Goal { instance, sigma, components, feasible, _held: held })
    }

    /// The size of Σ as other reports give it, where a given alphabet counts whole.
    pub(crate) fn letters(&self) -> usize {
        self.instance.alphabet.as_ref().map_or(self.sigma.len(), Vec::len)
    }

    /// The certificate for these runs of the whole automaton, once the checker has replayed them and
    /// counted what they hold.
    pub(crate) fn certify<'r>(
        &self,
        runs: impl Iterator<Item = &'r Run>,
        budget: &Budget,
    ) -> Result<(Certificate, Proved), PlanError> {
        let (instance, nfa) = (self.instance, &self.instance.nfa);
        let names = Vocabulary::of(nfa);
        let spelled = |run: &Run| {
            budget.spend(RUN_WORK + STEP_WORK * run.steps.len())?;
            let narrow = instance
                .narrowing
                .as_ref()
                .map_or_else(|| Some(run.clone()), |it| it.narrow(nfa, run));
            let run = narrow.ok_or_else(|| PlanError::Rejected("a run is too long".to_owned()))?;
            Ok(format::Run {
                start: nfa.state_name(run.start).to_owned(),
                run: Moves::new(&names, run.steps),
            })
        };
        let runs = runs.map(spelled).collect::<Result<_, PlanError>>()?;
        let blocks = nfa.states().map(|state| self.components.of(state).map(|it| it.0)).collect();
        let (suite, k) = (Runs { runs, blocks }, self.feasible.k() as u64);

        let scope = Scope::new(nfa, instance.alphabet.as_deref());
        let evidence = Evidence { suite: Some(suite), ..Evidence::default() };
        match certify(&scope, Claim::suite(k), evidence, budget) {
            Ok((certificate, proved)) => match proved.suite() {
                Some((_, counts)) if *counts == self.feasible.counts() => Ok((certificate, proved)),
                other => {
                    Err(PlanError::Rejected(format!("it counts {other:?} runs and sequences")))
                }
            },
            Err(CheckError::Rejected(flaw)) => Err(PlanError::Rejected(flaw.to_string())),
            Err(other) if budget.time_left().is_zero() => {
                Err(PlanError::OutOfTime(other.to_string()))
            }
            Err(other) => Err(PlanError::OutOfMemory(other.to_string())),
        }
    }
}
