//! [`shortest`]: a shortest k-universal word, or a short one and a bound.
//!
//! The portfolio gives a first word. Local search over a [`tour`](super::tour) shortens it, while a [`relaxation`](super::relaxation)
//! raises the bound and, where letters are few, finds the shortest word itself.

use std::time::{Duration, Instant};

use super::improve;
use crate::certificate::rejection::CheckError;
use crate::certificate::scope::Scope;
use crate::engines::bounds::Bounds;
use crate::engines::engine::Task;
use crate::graph::unfold::WitnessRun;
use crate::model::budget::{Budget, Exhausted, Limits};
use crate::model::instance::Instance;
use crate::model::nfa::{Run, State};
use crate::model::question::{Quantifier, Question};
use crate::plan::network::links::Network;
use crate::plan::network::walk::Trail;
use crate::solve::answer::{GRACE, solve_on, solving};
use crate::solve::certify::certify;
use crate::solve::options::Options;
use crate::solve::report::{Report, Status};

/// What a step of the word takes at most, which is while it is checked.
const BYTES_PER_STEP: u64 = 40;

/// The time that the search leaves for checking and writing each step.
const NANOSECONDS_PER_STEP: u64 = 200;

/// Finds a shortest k-universal word, which the checker then accepts. The instance must have a k.
///
/// It stops when [`Report::length`] meets [`Report::length_at_least`], or [`Options::improve`] after
/// the first word. Only in the first case is the word known to be shortest.
///
/// ```
/// let mut read = kesu::ReadOptions::default();
/// read.k = Some(2);
/// let instance = kesu::Instance::from_regex("(o(r|w)*c)*", &read)?;
/// let report = kesu::shortest(&instance, &Default::default());
/// assert_eq!((report.length, report.length_at_least), (Some(8), Some(8)));
/// # Ok::<(), kesu::InputError>(())
/// ```
pub fn shortest(instance: &Instance, options: &Options) -> Report {
    let k = match instance.question() {
        Question { quantifier: Quantifier::Forall, .. } => {
            return Report::refusal(
                instance,
                "shortest looks for some word; leave out --forall, or pass --exists",
            );
        }
        Question { k: None, .. } => {
            return Report::refusal(instance, "shortest needs a k; pass -k K");
        }
        Question { k: Some(k), .. } => k,
    };
    let started = Instant::now();
    solving(instance, options, |report, graph, settings, budget| {
        let prove = options.proves_no;
        let Some(mut finding) =
            solve_on(report, instance, graph, settings, options.engine, prove, budget)
        else {
            return;
        };
        let task = Task { instance, graph, settings, prove, bounds: &Bounds::default() };
        let first = finding.witness.take();
        let has_word = first.is_some();
        if let Some(first) = first {
            report.forget_witness();
            match improve(report, &task, k, first, options, &budget.fork()) {
                Ok((run, found_at)) => {
                    report.time_to_witness = Some(found_at - started);
                    finding.witness = Some(WitnessRun::Word(run));
                    finding.proof = None;
                }
                Err(cause) => {
                    report.wanted_memory = cause != Exhausted::Time;
                    report.bounds = report.bounds_from_answer();
                    let message = format!("the word cannot be spelled out: {cause}");
                    return report.end(Status::Undecided, message);
                }
            }
        } else if !prove {
            return;
        }
        let timeout = budget.time_left().max(GRACE);
        let scope = Scope::new(&instance.nfa, instance.alphabet.as_deref());
        match certify(
            &task,
            &scope,
            &mut finding,
            &Budget::new(Limits { timeout, ..options.limits }),
        ) {
            Ok(certificate) => report.accept(certificate),
            Err(CheckError::Rejected(flaw)) => {
                report.end(Status::Failed, format!("the checker rejects the answer: {flaw}"))
            }
            Err(unfinished) => {
                report.wanted_memory = !budget.time_left().is_zero();
                report.end(Status::Undecided, unfinished.to_string())
            }
        }
        // The command has no use for a certificate that it does not save.
        report.certificate.take_if(|_| !options.spells_out && !prove);
        if has_word {
            report.conclude(&task, &finding);
        }
    })
}

/// Returns the best run, and when it was found.
fn improve(
    report: &mut Report,
    task: &Task,
    k: u64,
    first: WitnessRun,
    options: &Options,
    budget: &Budget,
) -> Result<(Run, Instant), Exhausted> {
    let (instance, sigma, started) = (task.instance, &task.graph.sigma, Instant::now());
    let k = if sigma.is_empty() { 0 } else { k };
    let can_repeat = matches!(first, WitnessRun::Lasso { .. });
    // The cycle is widened once, and repeated only as a trail.
    let (parts, rounds) = match first {
        WitnessRun::Word(run) => ([Run::at(run.start), run, Run::at(State(0))], 1),
        WitnessRun::Lasso { prefix, cycle, suffix } => ([prefix, cycle, suffix], k),
    };
    let [before, round, after] = parts.each_ref().map(|run| run.steps.len());
    let steps = rounds.saturating_mul(round as u64).saturating_add((before + after) as u64);
    budget
        .hold(steps.saturating_mul(BYTES_PER_STEP).saturating_add(Network::peak_bytes(instance)))?;

    let (network, narrowing) = (Network::new(instance, sigma), instance.narrowing.as_ref());
    let mut once = Run { start: parts[0].start, steps: parts.map(|run| run.steps).concat() };
    if let Some(narrowing) = narrowing {
        once = narrowing.widen(&instance.nfa, &once).expect("a narrowed run has a whole one");
    }
    let once = Trail::of(&network, once.start, network.follow(once.start, once.steps.into_iter()));
    let mut places = Vec::with_capacity(steps as usize);
    places.extend(&once.places[..before]);
    for _ in 0..if round == 0 { 0 } else { rounds } {
        budget.spend(round)?;
        places.extend(&once.places[before..before + round]);
    }
    places.extend(&once.places[before + round..]);

    let finishing =
        Duration::from_nanos(steps.saturating_mul(NANOSECONDS_PER_STEP)) + started.elapsed();
    let time = options.improve.min(budget.time_left().saturating_sub(finishing));
    let walk = Trail { start: once.start, places };
    let best =
        improve::search(&network, k, walk, can_repeat, task.settings, &budget.fork().within(time));
    (report.length, report.length_at_least) = (Some(best.length), Some(best.at_least));
    let run = best.walk.run(&network);
    let narrow =
        narrowing.map(|it| it.narrow(&instance.nfa, &run).expect("it is no longer than the first"));
    Ok((narrow.unwrap_or(run), best.found_at))
}
