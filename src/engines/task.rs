//! What an engine is given, and how it posts words and bounds on the way.

use super::bounds::{Best, Bounds};
use super::finding::{EvidenceKind, Finding, NoAnswer, Proof, Reach};
use super::name::EngineName;
use super::reporter::Reporter;
use super::settings::Settings;
use crate::graph::unfold::{self, WitnessRun};
use crate::graph::{Graph, Route, Shape};
use crate::model::{Answer, Budget, Exhausted, Index, Instance, Nfa, Quantifier, Question, Run};

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) graph: &'a Graph,
    pub(crate) settings: &'a Settings,
    pub(crate) reporter: &'a Reporter,
    /// Whether a bound that no witness can show needs its proof.
    pub(crate) prove: bool,
    pub(crate) bounds: &'a Bounds,
}

/// More work than this, in the units of [`Budget::spend`], no machine does in a second.
const MOST_WORK_IN_A_SECOND: f64 = 1e9;

impl<'a> Task<'a> {
    pub(crate) fn nfa(&self) -> &'a Nfa {
        &self.instance.nfa
    }

    pub(crate) fn question(&self) -> Question {
        self.instance.question()
    }

    /// Whether the user asked for this engine by name, so that only a limit may stop it.
    pub(crate) fn insists_on(&self, engine: EngineName) -> bool {
        self.settings.insisted().any(|name| name == engine)
    }

    /// Whether `engine` should step aside from `work` that cannot be done in the time left.
    pub(crate) fn is_hopeless(&self, engine: EngineName, work: f64, budget: &Budget) -> bool {
        !self.insists_on(engine) && work > MOST_WORK_IN_A_SECOND * budget.time_left().as_secs_f64()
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
        self.reporter.narrow_index(question.bounds(answer));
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
            log::info!("engine {engine} finds a word: at least {}", route.arches);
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
            log::info!("engine {engine} finds a bound: at most {upper}");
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

    /// For an engine that knows the size of its whole search. The race then foresees its end.
    pub(super) fn has_done(&self, engine: EngineName, part: f64) {
        self.bounds.set_part_done(engine, part);
    }

    /// Whether the words and bounds so far answer the question, so that at most a proof is lacking.
    pub(crate) fn needs_no_word(&self) -> bool {
        let best = self.bounds.best();
        let upper = best.upper.unwrap_or(u64::MAX);
        best.route.as_ref().is_some_and(|route| self.is_settled(route.arches, upper))
    }

    fn announce(&self, best: &Best) {
        let lower = best.route.as_ref().map_or(0, |route| route.arches);
        self.reporter.show_progress(lower, best.upper);
        self.reporter.narrow_index((lower, best.upper.map_or(Index::Unbounded, Index::Finite)));
        if self.meet(best) {
            self.bounds.over.stop(Exhausted::Cancelled);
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
