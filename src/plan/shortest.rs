//! [`shortest`]: a shortest k-universal word, or a short one and a bound.
//!
//! The portfolio gives a first word. Local search over a [`tour`](super::tour) shortens it, while a [`relaxation`](super::relaxation)
//! raises the bound and, where letters are few, finds the shortest word itself.

use std::time::Instant;

use super::network::Network;
use super::search;
use crate::certificate::rejection::CheckError;
use crate::certificate::scope::Scope;
use crate::engines::bounds::Bounds;
use crate::engines::engine::Task;
use crate::engines::finding::Finding;
use crate::graph::walk::Trace;
use crate::model::budget::{Budget, Exhausted, Limits};
use crate::model::instance::Instance;
use crate::model::nfa::Run;
use crate::model::question::{Answer, Quantifier, Question};
use crate::solve::answer::{solve_on, solving};
use crate::solve::certify::certify;
use crate::solve::options::Options;
use crate::solve::report::{Report, Status};

/// What a step of the word takes in the search, the report and the certificate together.
const BYTES_PER_STEP: u64 = 400;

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
        if let Some(first) = finding.witness.take() {
            (report.witness, report.steps, report.run) = (None, None, None);
            match improve(report, &task, k, first, options, &budget.fork()) {
                Ok((run, found_at)) => {
                    report.time_to_witness = Some(found_at - started);
                    finding = Finding {
                        answer: Answer::Holds(true),
                        witness: Some(Trace::Word(run)),
                        proof: None,
                    };
                    report.conclude(&task, &finding);
                }
                Err(cause) => {
                    report.wanted_memory = true;
                    return report.end(
                        Status::Undecided,
                        format!("the word cannot be spelled out: {cause}"),
                    );
                }
            }
        } else if !prove {
            return;
        }
        // The best word so far is checked even if the time is up.
        let grace = Budget::new(Limits {
            timeout: options.limits.timeout.max(options.improve),
            ..options.limits
        });
        match certify(
            &task,
            &Scope::new(&instance.nfa, instance.alphabet.as_deref()),
            &mut finding,
            &grace,
        ) {
            Ok(certificate) => report.accept(certificate),
            Err(CheckError::Rejected(flaw)) => {
                report.end(Status::Failed, format!("the checker rejects the answer: {flaw}"))
            }
            Err(unfinished) => report.end(Status::Undecided, unfinished.to_string()),
        }
    })
}

/// Returns the best run, and when it was found.
fn improve(
    report: &mut Report,
    task: &Task,
    k: u64,
    first: Trace,
    options: &Options,
    budget: &Budget,
) -> Result<(Run, Instant), Exhausted> {
    let (instance, sigma) = (task.instance, &task.graph.sigma);
    let k = if sigma.is_empty() { 0 } else { k };
    let can_repeat = matches!(first, Trace::Lasso { .. });
    let hold = |steps: u64| {
        budget.hold(
            steps.saturating_mul(BYTES_PER_STEP).saturating_add(Network::peak_bytes(instance)),
        )
    };
    let first = match first {
        Trace::Word(run) => hold(run.steps.len() as u64).map(|()| run)?,
        Trace::Lasso { mut prefix, cycle, suffix } => {
            hold(k.saturating_mul(cycle.steps.len() as u64))?;
            prefix.steps.extend(cycle.steps.repeat(k as usize).into_iter().chain(suffix.steps));
            prefix
        }
    };
    let network = Network::new(instance, sigma);
    let narrowing = instance.narrowing.as_ref();
    let wide = narrowing
        .map(|it| it.widen(&instance.nfa, &first).expect("a narrowed run has a whole one"));
    let walk = network.walk(wide.as_ref().unwrap_or(&first));
    let best = search::search(
        &network,
        k,
        walk,
        can_repeat,
        task.settings,
        &budget.fork().within(options.improve),
    );
    (report.length, report.length_at_least) = (Some(best.length), Some(best.at_least));
    let run = best.walk.run();
    let narrow =
        narrowing.map(|it| it.narrow(&instance.nfa, &run).expect("it is no longer than the first"));
    Ok((narrow.unwrap_or(run), best.found_at))
}
