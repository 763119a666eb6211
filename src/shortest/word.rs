//! [`shortest`]: a shortest k-universal word, or a short one and a bound.
//!
//! The portfolio gives a first word. Local search over a [`tour`](crate::shortest::network::tour) shortens it, while a [`relaxation`](super::relaxation)
//! raises the bound and, where letters are few, finds the shortest word itself.
//!
//! The searches run on the automaton as it is before `--length`.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::improve;
use crate::certificate::rejection::CheckError;
use crate::certificate::scope::Scope;
use crate::engines::{Bounds, Task};
use crate::graph::WitnessRun;
use crate::model::{Budget, Exhausted, Instance, Limits, Run, State};
use crate::shortest::network::{Network, Walk};
use crate::solve::answer::{GRACE, solve_on, with_graph};
use crate::solve::certify::certify;
use crate::solve::options::{IMPROVE, Options, Setup};
use crate::solve::{Outcome, Report, Status};

/// What a step of the word takes at most, which is while it is checked.
pub(crate) const BYTES_PER_STEP: u64 = 40;

/// The time that the search leaves for checking and writing each step.
const NANOSECONDS_PER_STEP: u64 = 200;

pub(crate) const CUT_SHORT: &str =
    "a limit cut a search short, so the same command may give another result";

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
    let wishes = Shortening { improve: options.improve, proves_no: false, keeps_certificate: true };
    let setup = options.setup_for_improving();
    shorten(instance, &setup, wishes).spell_out(options.limits)
}

#[derive(Clone, Copy)]
pub(crate) struct Shortening {
    /// Time to look for a better word once there is one.
    pub(crate) improve: Duration,
    /// Whether a no needs a certificate too.
    pub(crate) proves_no: bool,
    /// If not, a long word's certificate is dropped as soon as it is checked.
    pub(crate) keeps_certificate: bool,
}

impl Shortening {
    /// For work that needs only the word.
    pub(crate) const USUAL: Self =
        Self { improve: IMPROVE, proves_no: false, keeps_certificate: false };
}

/// The work of `shortest`, with the word not yet spelled out as strings. The engines decide whether there is a
/// k-universal word, the search shortens theirs, and the checker judges the result. A no is checked only if `wishes`
/// ask for that.
pub(crate) fn shorten(instance: &Instance, setup: &Setup, wishes: Shortening) -> Outcome {
    let (k, started) = match instance.question().k_for("shortest") {
        Ok(k) => (k, Instant::now()),
        Err(misasked) => return Outcome::refusal(instance, misasked),
    };
    with_graph(instance, setup.settings(), Status::Solved, |report, graph, settings, budget| {
        let prove = wishes.proves_no;
        let Some(mut finding) =
            solve_on(report, instance, graph, settings, setup.engine, prove, budget)
        else {
            return;
        };
        let task = Task { instance, graph, settings, prove, bounds: &Bounds::default() };
        let first = finding.witness.take();
        let has_word = first.is_some();
        if let Some(first) = first {
            // The report holds the engines' word. The better one takes its place at the end.
            report.forget_witness();
            match improve(report, &task, k, first, wishes.improve, &budget.fork()) {
                Ok((run, found_at)) => {
                    report.time_to_witness = Some(found_at - started);
                    finding.witness = Some(WitnessRun::Word(run));
                    finding.proof = None;
                }
                Err(cause) => {
                    report.wanted_memory = cause != Exhausted::Time;
                    return report.leave_open(format!("the word cannot be spelled out: {cause}"));
                }
            }
        } else if !prove {
            return;
        }
        // The search may have used up the time, and its word must still be checked.
        let grace = Budget::new(Limits { timeout: budget.time_left().max(GRACE), ..setup.limits });
        let scope = Scope::new(&instance.nfa, instance.alphabet.as_deref());
        match certify(&task, &scope, &mut finding, &grace) {
            Ok(certificate) => report.accept(certificate),
            Err(CheckError::Rejected(flaw)) => {
                report.end(Status::Failed, format!("the checker rejects the answer: {flaw}"))
            }
            Err(unfinished) => {
                report.wanted_memory = !budget.time_left().is_zero();
                report.end(Status::Undecided, unfinished.to_string())
            }
        }
        report.certificate.take_if(|_| !wishes.keeps_certificate);
        if has_word {
            report.conclude(&task, &finding);
        }
    })
}

/// Returns the best run, and when it was found.
/// The search starts from the engines' word `first` and takes about `time`. The length and its bound go into
/// `report`. It works on the whole automaton, as it is before letters are hidden or the length is bounded, so a run
/// is widened to that automaton first and narrowed back at the end.
fn improve(
    report: &mut Outcome,
    task: &Task,
    k: u64,
    first: WitnessRun,
    time: Duration,
    budget: &Budget,
) -> Result<(Run, Instant), Exhausted> {
    let (instance, sigma, started) = (task.instance, &task.graph.sigma, Instant::now());
    let k = if sigma.is_empty() { 0 } else { k };
    let can_repeat = matches!(first, WitnessRun::Lasso { .. });
    // The cycle is widened once, and repeated only by its places.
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
    let once = Walk::along(&network, &once);
    let mut places = Vec::with_capacity(steps as usize);
    places.extend(&once.places[..before]);
    for _ in 0..if round == 0 { 0 } else { rounds } {
        budget.spend(round)?;
        places.extend(&once.places[before..before + round]);
    }
    places.extend(&once.places[before + round..]);

    let finishing =
        Duration::from_nanos(steps.saturating_mul(NANOSECONDS_PER_STEP)) + started.elapsed();
    let for_search = budget.fork().within(budget.time_left().saturating_sub(finishing));
    let for_search = for_search.counting(task.settings.is_repeatable).for_about(time);
    let walk = Walk { start: once.start, places };
    let best = improve::search(&network, k, walk, can_repeat, task.settings, &for_search);
    if task.settings.is_repeatable && task.settings.is_cut.load(Relaxed) {
        report.was_cut_short = true;
        report.notes.push(CUT_SHORT.to_owned());
    }
    log::info!(
        "the best word has {} letters, and none has fewer than {}",
        best.length,
        best.at_least
    );
    (report.length, report.length_at_least) = (Some(best.length), Some(best.at_least));
    let run = best.walk.run(&network);
    let narrow =
        narrowing.map(|it| it.narrow(&instance.nfa, &run).expect("it is no longer than the first"));
    Ok((narrow.unwrap_or(run), best.found_at))
}
