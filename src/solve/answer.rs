//! From an instance to a report: [`solve`], and the steps that verifying shares with it.

use std::time::{Duration, Instant};

use itertools::Itertools;

use super::options::{Options, Setup};
use super::outcome::Outcome;
use super::portfolio::{self, Attempt};
use super::report::EngineStatus::{Agreed, Disagreed, Skipped, Timeout};
use super::report::{EngineReport, Report, Size, Status};
use super::words::CutWord;
use crate::engines::{Bounds, EngineName, Finding, NoAnswer, Settings, Task};
use crate::graph::unfold;
use crate::graph::{Graph, Route, SOURCE, Shape, WitnessRun};
use crate::model::{Answer, Budget, Exhausted, Index, Instance, Limits, Origin, Quantifier, Run};
use crate::reduction;

/// Time past the limit for spelling out or checking the best word so far.
pub(crate) const GRACE: Duration = Duration::from_millis(250);

/// Answers the instance's question as fast as possible, with a witness but no certificate or cross-check.
///
/// ```
/// use kesu::{Answer, Index, Instance, Options, ReadOptions};
///
/// let instance = Instance::from_regex("(a|b)(a|c)a", &ReadOptions::default())?;
/// let report = kesu::solve(&instance, &Options::default());
/// assert_eq!(report.answer, Some(Answer::Index(Index::Finite(1))));
/// # Ok::<(), kesu::InputError>(())
/// ```
pub fn solve(instance: &Instance, options: &Options) -> Report {
    Outcome::of_doubt(instance)
        .unwrap_or_else(|| answer(instance, &options.setup()))
        .spell_out(options.limits)
}

pub(crate) fn answer(instance: &Instance, setup: &Setup) -> Outcome {
    with_graph(instance, setup.settings(), Status::Solved, |report, graph, settings, budget| {
        solve_on(report, instance, graph, settings, setup.engine, false, budget);
    })
}

/// Races the engines, or runs the `only` one, and puts the outcome in `report`.
pub(crate) fn solve_on(
    report: &mut Outcome,
    instance: &Instance,
    graph: &Graph,
    settings: &Settings,
    only: Option<EngineName>,
    prove: bool,
    budget: &Budget,
) -> Option<Finding> {
    let roster = portfolio::roster(instance, graph);
    let engines = match only {
        Some(only) => roster.into_iter().filter(|engine| engine.name == only).collect(),
        None => portfolio::racers(roster),
    };
    let task = Task { instance, graph, settings, prove, bounds: &Bounds::decisive() };
    let decision = portfolio::decide(&engines, &task, budget);
    report.credit = decision.credit;
    match &decision.lead {
        Some((_, finding)) => report.conclude(&task, finding),
        None => report.give_up(&task, &decision.attempts),
    }
    decision.attempts.iter().for_each(|attempt| report.add_engine(attempt));
    report.name_dissenters();
    decision.lead.filter(|_| report.status == Status::Solved).map(|lead| lead.1)
}

/// The portfolio's answer to a question that some larger work asks on the side.
pub(crate) fn decide_alone(
    instance: &Instance,
    graph: &Graph,
    budget: &Budget,
) -> Result<Answer, NoAnswer> {
    let (settings, bounds) = (&Settings::default(), &Bounds::decisive());
    let task = Task { instance, graph, settings, prove: false, bounds };
    let decision =
        portfolio::decide(&portfolio::racers(portfolio::roster(instance, graph)), &task, budget);
    let stops = decision.attempts.into_iter().filter_map(|attempt| attempt.result.err());
    let gravest = stops.max_by_key(|stop| {
        (matches!(stop, NoAnswer::Fault(_)), matches!(stop, NoAnswer::Exhausted(_)))
    });
    match (decision.lead, gravest) {
        (Some((_, finding)), None | Some(NoAnswer::Exhausted(_) | NoAnswer::Unfit(_))) => {
            Ok(finding.answer)
        }
        (_, stop) => Err(stop.unwrap_or_else(|| NoAnswer::Unfit("no engine answered".into()))),
    }
}

/// Builds the component graph, lets `work` fill in a report, and holds that against `expect`.
pub(crate) fn with_graph(
    instance: &Instance,
    settings: Settings,
    success: Status,
    work: impl FnOnce(&mut Outcome, &Graph, &Settings, &Budget),
) -> Outcome {
    let started = Instant::now();
    let question = instance.question();
    let mut report = Outcome::about(instance, success);
    report.question = Some(question);

    let mut able = EngineName::answering(question.quantifier);
    if success == Status::Verified && matches!(instance.origin, Origin::Formula(_)) {
        able.push(EngineName::Direct);
    }
    let budget = Budget::new(settings.limits);
    if let Some(unable) = settings.insisted.iter().find(|name| !able.contains(name)) {
        let able = able.iter().join(", ");
        let cause = match unable {
            EngineName::Direct => "engine direct only cross-checks a DIMACS formula".to_owned(),
            _ => format!("engine {unable} cannot tell {question}; those that can are {able}"),
        };
        report.end(Status::Error, cause);
    } else if let Err(cause) = budget
        .poll()
        .and_then(|()| budget.hold(instance.bytes() + Graph::peak_bytes(&instance.nfa)))
    {
        report.wanted_memory = cause != Exhausted::Time;
        report.end(Status::Undecided, format!("cannot build the component graph: {cause}"));
    } else {
        let graph = Graph::new(instance);
        (report.letters, report.size) = (Some(graph.sigma.len()), Some(size(instance, &graph)));
        settings.monitor.iter().for_each(|monitor| monitor.known().letters = report.letters);
        if graph.shape == Shape::Bounded {
            // Each arch crosses a slot.
            settings.narrow_index((0, Index::Finite(graph.slots().len() as u64)));
        }
        work(&mut report, &graph, &settings, &budget);
        let steps = instance.narrowing.as_ref().zip(report.run.as_ref());
        report.labels = steps.and_then(|(narrowing, run)| narrowing.steps(&instance.nfa, run));
        report.warnings.extend(settings.into_warnings());
    }
    if let Some((expected, found)) = instance.expect.zip(report.answer).filter(|(a, b)| a != b) {
        let cause = format!("the instance expects {expected}, but the answer is {found}");
        report.end(Status::Failed, cause);
    }
    report.engines.sort_by_key(|engine| engine.name);
    report.time = started.elapsed();
    report
}

fn size(instance: &Instance, graph: &Graph) -> Size {
    let (nfa, is_useful) = (&instance.nfa, |state| graph.components.of(state).is_some());
    let edges = nfa.edges().filter(|edge| is_useful(edge.from) && is_useful(edge.to));
    Size {
        states: nfa.states().filter(|&state| is_useful(state)).count(),
        transitions: edges.map(|edge| edge.letters.len() + usize::from(edge.empty)).sum(),
        components: graph.components.count(),
    }
}

impl Outcome {
    /// Takes `finding` as the answer, unless its own witness belies it.
    pub(crate) fn conclude(&mut self, task: &Task, finding: &Finding) {
        self.answer = Some(finding.answer);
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
                    self.answer = None;
                    let answer = finding.answer;
                    let fault = format!("the answer {answer} came with a word of {arches} arches");
                    self.end(Status::Failed, fault);
                }
            }
        }
        if let (Origin::Formula(formula), Some(run)) = (&task.instance.origin, &self.run) {
            let assignment = reduction::assignment(formula, run);
            match assignment.first_false(&formula.cnf) {
                None => self.assignment = Some(formula.literals(&assignment)),
                Some(clause) => self.end(
                    Status::Failed,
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
        self.bounds = Some(match (task.question().quantifier, graph.shape) {
            (Quantifier::Forall, _) => (0, arches.map_or(Index::Unbounded, Index::Finite)),
            (_, Shape::Bounded) => {
                let most = graph.most_slots().min(best.upper.unwrap_or(u64::MAX));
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
        // The text report has room only for the gravest cause.
        let stops = attempts.iter().filter_map(|attempt| attempt.result.as_ref().err());
        let gravity = |stop: &&NoAnswer| {
            (**stop == NoAnswer::Exhausted(Exhausted::Time), matches!(stop, NoAnswer::Exhausted(_)))
        };
        let cause = stops.rev().max_by_key(gravity).map(NoAnswer::to_string);
        let what = if task.prove { "certified answer" } else { "answer" };
        let causes = attempts.iter().map(describe).join("; ");
        self.end(Status::Undecided, format!("no {what} was reached ({causes})"));
        self.short_message = cause;
    }

    /// Lists an attempt, comparing what it found with the report's answer.
    pub(crate) fn add_engine(&mut self, attempt: &Attempt) {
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
        match &attempt.result {
            Err(NoAnswer::Exhausted(Exhausted::Memory { .. })) => self.wanted_memory = true,
            Err(NoAnswer::Broken(cause)) => {
                self.warnings.push(format!("{}: {cause}", attempt.engine))
            }
            _ => {}
        }
        let Attempt { engine: name, time, .. } = *attempt;
        let shared = attempt.result.as_ref().is_ok_and(|finding| finding.is_shared);
        self.engines.push(EngineReport { name, status, reason, said, shared, time });
    }

    /// Fails the run if any engine disagreed, saying who said what.
    pub(crate) fn name_dissenters(&mut self) {
        let with = |status| self.engines.iter().filter(move |engine| engine.status == status);
        let dissent = |engine: &EngineReport| {
            format!("{}: {}", engine.name, engine.reason.as_deref().unwrap_or(""))
        };
        let mut parts: Vec<String> = with(Disagreed).map(dissent).collect();
        if parts.is_empty() {
            return;
        }
        let agreeing = self.opinions(Agreed);
        if let Some(answer) = self.answer {
            parts.extend((!agreeing.is_empty()).then(|| format!("{agreeing}: {answer}")));
            parts.extend(self.certificate.iter().map(|_| format!("the proved answer is {answer}")));
        }
        self.end(Status::Failed, format!("engines disagree ({})", parts.join("; ")));
    }
}
