//! Enters what the engines found: an answer or the bounds, and how each engine fared.

use std::time::Duration;

use itertools::Itertools;

use super::state::{Outcome, Stop};
use crate::engines::{Finding, NoAnswer, Task};
use crate::graph::{Route, SOURCE, Shape, WitnessRun, unfold};
use crate::model::{Budget, Exhausted, Index, Limits, Origin, Quantifier, Run};
use crate::reduction;
use crate::solve::attempt::Attempt;
use crate::solve::report::EngineReport;
use crate::solve::report::EngineStatus::{Agreed, Disagreed, Skipped, Timeout};
use crate::solve::roster::is_scout;
use crate::solve::words::CutWord;

/// Time past the limit for spelling out or checking the best word so far.
pub(crate) const GRACE: Duration = Duration::from_millis(250);

impl Outcome {
    /// Takes `finding` as the answer, unless its own witness belies it.
    pub(crate) fn conclude(&mut self, task: &Task, finding: &Finding) {
        self.report.answer = Some(finding.answer);
        match &finding.witness {
            None => {}
            Some(WitnessRun::Lasso { prefix, cycle, suffix }) => {
                let steps = [&prefix.steps[..], &cycle.steps, &suffix.steps].concat();
                self.run = Some(Run { start: prefix.start, steps });
                self.word = Some(CutWord::of_cycle(task.nfa(), [prefix, cycle, suffix]));
            }
            Some(WitnessRun::Word(run)) => {
                let arches = self.show_word(task, run);
                let index = if task.graph.sigma.is_empty() {
                    Index::Unbounded
                } else {
                    Index::Finite(arches)
                };
                if task.question().answer_from(index) != finding.answer {
                    self.report.answer = None;
                    let answer = finding.answer;
                    let fault = format!("the answer {answer} came with a word of {arches} arches");
                    self.end(Stop::Failed, fault);
                }
            }
        }
        if let (Origin::Formula(formula), Some(run)) = (&task.instance.origin, &self.run) {
            match reduction::literals(formula, run) {
                Ok(literals) => self.report.assignment = Some(literals),
                Err(clause) => self.end(
                    Stop::Failed,
                    format!("the witness's assignment leaves clause {} false", clause + 1),
                ),
            }
        }
    }

    /// Makes the word of `run` the witness, and returns its index.
    fn show_word(&mut self, task: &Task, run: &Run) -> u64 {
        let sigma = &task.graph.sigma;
        let mut word = CutWord::new(&task.nfa().letter_names, run.word().collect(), sigma.len());
        if task.question().quantifier == Quantifier::Forall {
            word.find_absent(sigma);
        }
        let index = word.arches().len() as u64;
        (self.run, self.word) = (Some(run.clone()), Some(word));
        index
    }

    /// Ends the run undecided, with the bounds and the best word so far.
    pub(crate) fn give_up(&mut self, task: &Task, attempts: &[Attempt]) {
        let graph = task.graph;
        let best = task.bounds.best();
        let any_route = || Route { hops: graph.complete(graph.hops_to(SOURCE)), arches: 0 };
        let route =
            (graph.shape != Shape::Empty).then(|| best.route.clone().unwrap_or_else(any_route));
        let grace = Budget::new(Limits { timeout: GRACE, ..task.settings.limits });
        let run = route.and_then(|route| unfold::word(task.nfa(), graph, &route, &grace).ok());
        let arches = run.filter(|_| !graph.sigma.is_empty()).map(|run| self.show_word(task, &run));
        self.report.bounds = Some(match (task.question().quantifier, graph.shape) {
            (Quantifier::Forall, _) => (0, arches.map_or(Index::Unbounded, Index::Finite)),
            (_, Shape::Bounded) => {
                let most = graph.most_crossings().min(best.upper.unwrap_or(u64::MAX));
                (arches.unwrap_or(0), Index::Finite(most))
            }
            _ => (arches.unwrap_or(0), Index::Unbounded),
        });
        let describe = |attempt: &Attempt| match &attempt.result {
            Ok(finding) => format!(
                "{}: it says {}, but has no proof of the kind wanted",
                attempt.engine, finding.answer
            ),
            Err(stop) => format!("{}: {stop}", attempt.engine),
        };
        let what = if task.prove { "certified answer" } else { "answer" };
        let causes = attempts.iter().map(describe).join("; ");
        self.end(Stop::Undecided, format!("no {what} was reached ({causes})"));
        self.blame(attempts);
    }

    /// The text report has room only for what stopped the engines that could have proved a bound.
    fn blame(&mut self, attempts: &[Attempt]) {
        let (scouts, provers): (Vec<_>, Vec<_>) =
            attempts.iter().partition(|it| is_scout(it.engine));
        let blamed = if provers.is_empty() { scouts } else { provers };
        let any = |cause| blamed.iter().any(|attempt| attempt.ran_out_of(|it| it == cause));
        let is_late = any(Exhausted::Time)
            || blamed.iter().any(|it| matches!(it.result, Err(NoAnswer::NotStarted)));
        let short = blamed.iter().filter(|it| it.ran_out_of(Exhausted::is_memory)).collect_vec();
        let stop_of = |attempt: &Attempt| attempt.result.as_ref().err().map(NoAnswer::to_string);
        let names = short.iter().map(|attempt| attempt.engine).join(", ");
        let is_interrupted =
            attempts.iter().any(|it| it.ran_out_of(|it| it == Exhausted::Interrupted));
        self.short_message = match (is_late, short.first()) {
            _ if is_interrupted => Some(Exhausted::Interrupted.to_string()),
            (true, None) => Some(Exhausted::Time.to_string()),
            (true, Some(_)) => {
                Some(format!("{}, and memory ran short for {names}", Exhausted::Time))
            }
            (false, Some(first)) => {
                stop_of(first).map(|it| format!("memory ran short for {names}: {it}"))
            }
            (false, None) => blamed.iter().find_map(|attempt| stop_of(attempt)),
        };
        self.had_time = is_interrupted || !is_late && !short.is_empty();
        let timed_out = blamed.iter().filter(|it| it.ran_out_of(|cause| cause == Exhausted::Time));
        self.nearest = timed_out.filter_map(|it| Some((it.forecast?, it.engine))).min();
    }

    /// Lists the engines, and fails the run if any disagreed.
    pub(crate) fn list_engines(&mut self, attempts: &[Attempt]) {
        attempts.iter().for_each(|attempt| self.add_engine(attempt));
        self.name_dissenters();
        self.report.engines.sort_by_key(|engine| engine.name);
    }

    /// Lists an attempt, comparing what it found with the report's answer.
    fn add_engine(&mut self, attempt: &Attempt) {
        let (status, reason, said) = match &attempt.result {
            Ok(finding) if Some(finding.answer) == self.answer => (Agreed, None, None),
            Ok(Finding { answer, .. }) if self.answer.is_some() => {
                (Disagreed, Some(format!("it says {answer}")), Some(*answer))
            }
            Ok(it) => (Skipped, Some("its answer has no proof".to_owned()), Some(it.answer)),
            Err(NoAnswer::Exhausted(Exhausted::Time)) => (Timeout, None, None),
            Err(NoAnswer::Fault(fault)) => (Disagreed, Some(fault.clone()), None),
            Err(stop) => (Skipped, Some(stop.to_string()), None),
        };
        self.wanted_memory |= attempt.ran_out_of(Exhausted::is_memory);
        let Attempt { engine: name, time, .. } = *attempt;
        let shared = attempt.result.as_ref().is_ok_and(|finding| finding.is_shared);
        let was_stopped = attempt.ran_out_of(|cause| {
            matches!(cause, Exhausted::Cancelled | Exhausted::InVain | Exhausted::Interrupted)
        });
        self.report.engines.push(EngineReport {
            name,
            status,
            reason,
            said,
            shared,
            time,
            was_stopped,
        });
    }

    /// Fails the run if any engine disagreed, saying who said what.
    fn name_dissenters(&mut self) {
        let with = |status| self.engines.iter().filter(move |engine| engine.status == status);
        let dissent = |engine: &EngineReport| {
            format!("{}: {}", engine.name, engine.reason.as_deref().unwrap_or(""))
        };
        let mut parts: Vec<String> = with(Disagreed).map(dissent).collect();
        if parts.is_empty() {
            return;
        }
        let agreeing = self.opinions(Agreed, false);
        if let Some(answer) = self.answer {
            parts.extend((!agreeing.is_empty()).then(|| format!("{agreeing}: {answer}")));
            parts.extend(self.certificate.iter().map(|_| format!("the proved answer is {answer}")));
        }
        self.end(Stop::Failed, format!("engines disagree ({})", parts.join("; ")));
    }
}
