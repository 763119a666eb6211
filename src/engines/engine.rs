//! What an engine is, and what it is given.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;

use super::bounds::{Best, Bounds, Monitor};
use super::finding::{EvidenceKind, Finding, NoAnswer, Proof, Reach};
use super::name::EngineName;
use crate::graph::unfold::{self, WitnessRun};
use crate::graph::{Graph, Route, Shape};
use crate::model::{
    Answer, Budget, Exhausted, Index, Instance, Limits, Nfa, Origin, Quantifier, Question, Run,
    Warning,
};
use crate::system::ExternalCommand;
use crate::system::ending::lock;

/// One way to answer a question.
#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub(crate) name: EngineName,
    pub(crate) run: &'a (dyn Fn(&Task, &Budget) -> Result<Finding, NoAnswer> + Sync),
}

/// The user's choices that bear on engines.
#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) limits: Limits,
    /// The engines that were asked for by name.
    pub(crate) insisted: Vec<EngineName>,
    pub(crate) evidence: Option<EvidenceKind>,
    pub(crate) sat_solver: Option<ExternalCommand>,
    pub(crate) monitor: Option<Arc<Monitor>>,
    /// Whether engines take turns for a while before they race, and whether a limit has cut such work short.
    pub(crate) is_repeatable: bool,
    pub(crate) is_cut: AtomicBool,
    pub(crate) second_core: SecondCore,
    /// What engines have to tell the user, whether or not they finish.
    pub(crate) warnings: Mutex<Vec<Warning>>,
}

/// How `direct` and `swaps` share the second core, while `sat` has the first.
#[derive(Default)]
pub(crate) struct SecondCore {
    /// Set while `direct` runs, so that `swaps` pauses between its turns.
    pub(crate) is_taken: AtomicBool,
    /// Set during a turn of `swaps`, so that `direct` waits.
    pub(crate) is_lent: Arc<AtomicBool>,
}

impl Settings {
    /// Shows on the progress line that what is sought lies between these.
    pub(crate) fn show_progress(&self, lower: u64, upper: impl Into<Option<u64>>) {
        let sought = Some((lower, upper.into()));
        self.monitor.iter().for_each(|monitor| monitor.known().sought = sought);
    }

    /// Records that the index lies between these, as well as between any earlier bounds.
    pub(crate) fn narrow_index(&self, (lower, upper): (u64, Index)) {
        let Some(mut known) = self.monitor.as_ref().map(|monitor| monitor.known()) else { return };
        let (old_lower, old_upper) = known.index.unwrap_or((0, Index::Unbounded));
        let upper = match (old_upper, upper) {
            (Index::Finite(old), Index::Finite(new)) => Index::Finite(old.min(new)),
            (kept, Index::Unbounded) | (_, kept) => kept,
        };
        known.index = Some((lower.max(old_lower), upper));
    }

    pub(crate) fn warn(&self, warning: Warning) {
        lock(&self.warnings).push(warning);
    }

    pub(crate) fn into_warnings(self) -> impl Iterator<Item = String> {
        let warnings = self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        warnings.into_iter().map(|warning| warning.to_string()).dedup()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) graph: &'a Graph,
    pub(crate) settings: &'a Settings,
    /// Whether a bound that no witness can show needs its proof.
    pub(crate) prove: bool,
    pub(crate) bounds: &'a Bounds,
}

/// Work that one second is enough for, in the units of [`Budget::spend`], on a fast machine.
const WORK_PER_SECOND: f64 = 1e9;

/// No engine but `sat` settles a formula in less work than this for each slot, unless the formula is tiny.
const LEAST_WORK_PER_SLOT: u64 = 1000;

/// The work that `alphabet` and `counters` get on a formula: some hundredths of a second.
pub(super) const FORMULA_TRY: u64 = 30_000_000;

impl<'a> Task<'a> {
    pub(crate) fn nfa(&self) -> &'a Nfa {
        &self.instance.nfa
    }

    pub(crate) fn question(&self) -> Question {
        self.instance.question()
    }

    /// Whether the user asked for this engine by name, so that only a limit may stop it.
    pub(crate) fn insists_on(&self, engine: EngineName) -> bool {
        self.settings.insisted.contains(&engine)
    }

    /// Whether `engine` should step aside from `work` that cannot be done in the time left.
    pub(crate) fn is_hopeless(&self, engine: EngineName, work: f64, budget: &Budget) -> bool {
        !self.insists_on(engine) && work > WORK_PER_SECOND * budget.time_left().as_secs_f64()
    }

    /// Runs `search` for an engine that has no chance on a hard formula, and would only take a core from
    /// `sat`. A formula gets `most` work, unless the user asks for the engine or for a proof that `sat` lacks.
    pub(crate) fn briefly_on_formulas(
        &self,
        engine: EngineName,
        most: u64,
        budget: &Budget,
        search: impl FnOnce(&Budget) -> Result<Reach, NoAnswer>,
    ) -> Result<Reach, NoAnswer> {
        let is_needed = self.insists_on(engine) || (self.prove && !self.wants(EvidenceKind::Lrat));
        if is_needed || !matches!(self.instance.origin, Origin::Formula(_)) {
            return search(budget);
        }
        let step_aside = || NoAnswer::Unfit("it leaves a hard formula to the engine sat".into());
        if LEAST_WORK_PER_SLOT * self.graph.slots().len() as u64 > most {
            return Err(step_aside());
        }
        if budget.foresee(most).is_err() {
            // This is a short try, which ends sooner still.
            return search(budget);
        }
        search(&budget.fork().with_fuel(most)).map_err(|stop| match stop {
            NoAnswer::Exhausted(Exhausted::Fuel) => step_aside(),
            other => other,
        })
    }

    pub(crate) fn wants(&self, kind: EvidenceKind) -> bool {
        self.prove && self.settings.evidence.is_none_or(|wanted| wanted == kind)
    }

    /// Whether a word with this many arches answers yes.
    pub(crate) fn is_enough(&self, arches: u64) -> bool {
        self.question().k.is_some_and(|k| arches >= k)
    }

    /// Whether a word with `lower` arches and a bound of `upper` answer the question.
    pub(crate) fn is_settled(&self, lower: u64, upper: u64) -> bool {
        self.question().k.map_or(lower >= upper, |k| lower >= k || upper < k)
    }

    /// Whether `finding` has all the evidence that this task calls for.
    pub(crate) fn is_backed(&self, finding: &Finding) -> bool {
        let Question { quantifier, k } = self.question();
        let needs_proof = match (quantifier, finding.answer) {
            _ if self.graph.shape == Shape::Empty || self.graph.sigma.is_empty() => false,
            (Quantifier::Exists, answer) => {
                matches!(answer, Answer::Holds(false) | Answer::Index(Index::Finite(_)))
            }
            (Quantifier::Forall, Answer::Holds(holds)) => holds && k != Some(0),
            (Quantifier::Forall, answer) => answer != Answer::Index(Index::Finite(0)),
        };
        !self.prove || !needs_proof || finding.proof.is_some()
    }

    /// The finding for a language whose index is `index`, with `witness` where that shows the answer.
    pub(crate) fn finding(
        &self,
        index: Index,
        witness: Option<WitnessRun>,
        proof: Option<Proof>,
    ) -> Finding {
        let question = self.question();
        let answer = question.answer_from(index);
        self.settings.narrow_index(question.bounds(answer));
        let (by_word, by_proof) = match answer {
            Answer::Index(_) | Answer::Covered => (true, true),
            Answer::Holds(holds) => {
                let by_word = holds == (question.quantifier == Quantifier::Exists);
                (by_word, !by_word)
            }
        };
        let proof = proof.filter(|_| by_proof);
        Finding { proof, ..Finding::new(answer, witness.filter(|_| by_word)) }
    }

    /// The finding that the components give by themselves.
    fn shared_finding(&self, index: Index, witness: Option<WitnessRun>) -> Finding {
        Finding { is_shared: true, ..self.finding(index, witness, None) }
    }

    /// Answers for the maximum: by the components alone if they tell, and otherwise by `search`.
    pub(crate) fn maximum(
        &self,
        budget: &Budget,
        search: impl FnOnce() -> Result<Reach, NoAnswer>,
    ) -> Result<Finding, NoAnswer> {
        Ok(match self.graph.shape {
            Shape::Empty => self.shared_finding(Index::Empty, None),
            Shape::Unbounded(full) => {
                let lasso = unfold::lasso(self.nfa(), self.graph, full, budget)?;
                self.shared_finding(Index::Unbounded, Some(lasso))
            }
            Shape::Bounded => {
                let Reach { mut route, proof } = search()?;
                let k = self.question().k;
                route.arches = route.arches.min(k.unwrap_or(u64::MAX));
                let shows = k.is_none_or(|k| route.arches == k);
                let run = shows
                    .then(|| unfold::word(self.nfa(), self.graph, &route, budget))
                    .transpose()?;
                self.finding(Index::Finite(route.arches), run.map(WitnessRun::Word), proof)
            }
        })
    }

    /// Answers for the minimum: at once for an empty language or alphabet, and otherwise by `search`.
    pub(crate) fn minimum(
        &self,
        search: impl FnOnce() -> Result<(u64, Run, Option<Proof>), NoAnswer>,
    ) -> Result<Finding, NoAnswer> {
        Ok(match self.graph.shape {
            Shape::Empty => self.shared_finding(Index::Empty, None),
            _ if self.graph.sigma.is_empty() => self.shared_finding(Index::Unbounded, None),
            _ => {
                let (arches, run, proof) = search()?;
                self.finding(Index::Finite(arches), Some(WitnessRun::Word(run)), proof)
            }
        })
    }
}

/// Posting to the [`Bounds`].
impl Task<'_> {
    pub(crate) fn found_route(&self, engine: EngineName, route: &Route) {
        let mut best = self.bounds.best();
        if best.route.as_ref().is_none_or(|known| known.arches < route.arches) {
            (best.route, best.givers[0]) = (Some(route.clone()), Some(engine));
            self.announce(&best);
        }
    }

    /// Records that no word has more than `upper` arches. `prove` is called only for a new best.
    pub(crate) fn found_bound(
        &self,
        engine: EngineName,
        upper: u64,
        prove: impl FnOnce() -> Option<Proof>,
    ) {
        let mut best = self.bounds.best();
        if best.upper.is_none_or(|known| upper < known) {
            best.upper = Some(upper);
            best.givers[1] = if self.prove { best.givers[1] } else { Some(engine) };
        }
        if self.prove
            && best.proof.as_ref().is_none_or(|(known, _)| upper < *known)
            && let Some(proof) = prove()
        {
            (best.proof, best.givers[1]) = (Some((upper, proof)), Some(engine));
        }
        self.announce(&best);
    }

    /// Whether the words and bounds so far answer the question, so that at most a proof is lacking.
    pub(crate) fn needs_no_word(&self) -> bool {
        let best = self.bounds.best();
        let upper = best.upper.unwrap_or(u64::MAX);
        best.route.as_ref().is_some_and(|route| self.is_settled(route.arches, upper))
    }

    fn announce(&self, best: &Best) {
        let lower = best.route.as_ref().map_or(0, |route| route.arches);
        self.settings.show_progress(lower, best.upper);
        self.settings.narrow_index((lower, best.upper.map_or(Index::Unbounded, Index::Finite)));
        if self.meet(best) {
            self.bounds.over.store(true, Relaxed);
        }
    }

    fn meet(&self, best: &Best) -> bool {
        let upper = if self.prove { best.proof.as_ref().map(|proof| proof.0) } else { best.upper };
        let settles = |route: &Route| self.is_settled(route.arches, upper.unwrap_or(u64::MAX));
        self.bounds.decisive && best.route.as_ref().is_some_and(settles)
    }

    /// The answer that the bounds give together, if they do.
    pub(crate) fn combined(&self) -> Option<Reach> {
        let mut best = self.bounds.best();
        let route = best.route.clone().filter(|_| self.meet(&best))?;
        Some(Reach { route, proof: best.proof.take().map(|proof| proof.1) })
    }
}
