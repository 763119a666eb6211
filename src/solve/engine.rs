//! What an engine is given and what it gives back.

use super::bounds::Bounds;
use super::graph::{Graph, Shape};
use super::options::{EngineName, EvidenceKind, Options};
use super::route::Route;
use super::walk;
use crate::certificate::format::{Invariant, Labelling, Refutation};
use crate::model::budget::{Budget, Exhausted};
use crate::model::instance::Instance;
use crate::model::nfa::{Nfa, Run};
use crate::model::question::{Answer, Index, Quantifier, Question};

/// One way to answer a question.
pub(crate) trait Engine: Sync {
    fn name(&self) -> EngineName;

    /// Work within which the engine is sure to finish, if it knows of any.
    fn sure_cost(&self, _graph: &Graph) -> Option<u64> {
        None
    }

    fn run(&self, task: &Task, budget: &Budget) -> Result<Finding, Stop>;
}

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) graph: &'a Graph,
    pub(crate) options: &'a Options,
    /// Whether a bound that no witness can show needs its proof.
    pub(crate) prove: bool,
    pub(crate) bounds: &'a Bounds,
}

/// An engine's answer to the whole question.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) answer: Answer,
    pub(crate) witness: Option<Trace>,
    pub(crate) proof: Option<Proof>,
}

/// An accepting run that shows an answer.
#[derive(Clone, Debug)]
pub(crate) enum Trace {
    Word(Run),
    Lasso { prefix: Run, cycle: Run, suffix: Run },
}

/// Evidence about all words at once.
#[derive(Clone, Debug)]
pub(crate) enum Proof {
    Invariant(Invariant),
    Lrat(Refutation),
    Labels(Labelling),
}

/// Why an engine has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Stop {
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
    /// It saw that it would not fit, and stepped aside.
    #[error("{0}")]
    Unfit(String),
    /// An outside program that it relies on failed. The user is warned.
    #[error("{0}")]
    Broken(String),
    /// It contradicted itself. That fails the run.
    #[error("{0}")]
    Fault(String),
}

/// How far a search of a bounded language got: to the maximum, to k, or to a bound below k.
pub(super) struct Reach {
    pub(super) route: Route,
    pub(super) proof: Option<Proof>,
}

/// Work that one second is enough for, in the units of [`Budget::spend`], on a fast machine.
const WORK_PER_SECOND: f64 = 1e9;

impl<'a> Task<'a> {
    pub(crate) fn nfa(&self) -> &'a Nfa {
        &self.instance.nfa
    }

    pub(crate) fn question(&self) -> Question {
        self.instance.question()
    }

    /// Whether the user asked for this engine by name, so that only a limit may stop it.
    pub(crate) fn insists_on(&self, engine: EngineName) -> bool {
        self.options.engine == Some(engine) || self.options.require.contains(&engine)
    }

    /// Whether `engine` should step aside from `work` that cannot be done in the time left.
    pub(super) fn is_hopeless(&self, engine: EngineName, work: f64, budget: &Budget) -> bool {
        !self.insists_on(engine) && work > WORK_PER_SECOND * budget.time_left().as_secs_f64()
    }

    pub(super) fn wants(&self, kind: EvidenceKind) -> bool {
        self.prove && self.options.evidence.is_none_or(|wanted| wanted == kind)
    }

    /// Whether a word with this many arches answers yes.
    pub(super) fn is_enough(&self, arches: u64) -> bool {
        self.question().k.is_some_and(|k| arches >= k)
    }

    /// Whether a word with `lower` arches and a bound of `upper` answer the question.
    pub(super) fn is_settled(&self, lower: u64, upper: u64) -> bool {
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
            (Quantifier::Forall, Answer::Index(index)) => index != Index::Finite(0),
        };
        !self.prove || !needs_proof || finding.proof.is_some()
    }

    /// The finding for a language whose index is `index`, with `witness` where that shows the answer.
    pub(super) fn finding(
        &self,
        index: Index,
        witness: Option<Trace>,
        proof: Option<Proof>,
    ) -> Finding {
        let question = self.question();
        let answer = question.answer_from(index);
        let (by_word, by_proof) = match answer {
            Answer::Index(_) => (true, true),
            Answer::Holds(holds) => {
                let by_word = holds == (question.quantifier == Quantifier::Exists);
                (by_word, !by_word)
            }
        };
        Finding { answer, witness: witness.filter(|_| by_word), proof: proof.filter(|_| by_proof) }
    }

    /// Answers for the maximum: by the components alone if they tell, and otherwise by `search`.
    pub(super) fn maximum(
        &self,
        budget: &Budget,
        search: impl FnOnce() -> Result<Reach, Stop>,
    ) -> Result<Finding, Stop> {
        Ok(match self.graph.shape {
            Shape::Empty => self.finding(Index::Empty, None, None),
            Shape::Unbounded(full) => {
                let lasso = walk::lasso(self.nfa(), self.graph, full, budget)?;
                self.finding(Index::Unbounded, Some(lasso), None)
            }
            Shape::Bounded => {
                let Reach { mut route, proof } = search()?;
                let k = self.question().k;
                route.arches = route.arches.min(k.unwrap_or(u64::MAX));
                let shows = k.is_none_or(|k| route.arches == k);
                let run = shows
                    .then(|| walk::word(self.nfa(), self.graph, &route, budget))
                    .transpose()?;
                self.finding(Index::Finite(route.arches), run.map(Trace::Word), proof)
            }
        })
    }

    /// Answers for the minimum: at once for an empty language or alphabet, and otherwise by `search`.
    pub(super) fn minimum(
        &self,
        search: impl FnOnce() -> Result<(u64, Run, Option<Proof>), Stop>,
    ) -> Result<Finding, Stop> {
        Ok(match self.graph.shape {
            Shape::Empty => self.finding(Index::Empty, None, None),
            _ if self.graph.sigma.is_empty() => self.finding(Index::Unbounded, None, None),
            _ => {
                let (arches, run, proof) = search()?;
                self.finding(Index::Finite(arches), Some(Trace::Word(run)), proof)
            }
        })
    }
}
