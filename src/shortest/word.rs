//! `shortest`: a shortest k-universal word, or a short one and a bound.
//!
//! The race gives a first word. Local search over a [`tour`](crate::shortest::network::tour) shortens it, while a [`relaxation`](super::relaxation)
//! raises the bound and, where letters are few, finds the shortest word itself.
//!
//! The searches run on the automaton as it is before `--length`.

use std::time::{Duration, Instant};

use super::improve;
use crate::certificate::checker::certify;
use crate::certificate::rejection::CheckError;
use crate::certificate::scope::Scope;
use crate::engines::Settings;
use crate::engines::{Bounds, Task};
use crate::graph::WitnessRun;
use crate::model::{Budget, Exhausted, Instance, Limits, Run, State};
use crate::shortest::network::{Network, Walk};
use crate::solve::evidence::spell;
use crate::solve::outcome::{GRACE, Outcome, Stop};
use crate::solve::problem::{Problem, prepare};
use crate::solve::solving::solve_into;

/// The usual time to look for a better word or suite once there is one.
pub(crate) const IMPROVE: Duration = Duration::from_secs(2);

/// What a step of the word takes at most, which is while it is checked.
pub(crate) const BYTES_PER_STEP: u64 = 40;

/// The time that the search leaves for checking and writing each step.
const NANOSECONDS_PER_STEP: u64 = 200;

pub(crate) const CUT_SHORT: &str =
    "a limit cut a search short, so the same command may give another result";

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
pub(crate) fn shorten(instance: &Instance, settings: &Settings, wishes: Shortening) -> Outcome {
    let (k, started) = match instance.question().k_for("shortest") {
        Ok(k) => (k, Instant::now()),
        Err(misasked) => return Outcome::refusal(instance, misasked),
    };
    let (problem, budget, mut outcome) = match prepare(instance, settings, None) {
        Ok(prepared) => prepared,
        Err(refusal) => return *refusal,
    };
    shorten_into(&mut outcome, &problem, (k, started), wishes, &budget);
    problem.close(outcome)
}

fn shorten_into(
    outcome: &mut Outcome,
    problem: &Problem,
    (k, started): (u64, Instant),
    wishes: Shortening,
    budget: &Budget,
) {
    let Some(mut finding) = solve_into(outcome, problem, wishes.proves_no, budget) else { return };
    let bounds = Bounds::default();
    let (task, first) = (problem.task(wishes.proves_no, &bounds), finding.witness.take());
    let has_word = first.is_some();
    if let Some(first) = first {
        // The report holds the engines' word. The better one takes its place at the end.
        outcome.forget_witness();
        match improve(outcome, &task, (k, started), first, wishes.improve, &budget.fork()) {
            Ok(run) => (finding.witness, finding.proof) = (Some(WitnessRun::Word(run)), None),
            Err(cause) => {
                outcome.wanted_memory = cause.is_memory();
                return outcome.leave_open(format!("the word cannot be spelled out: {cause}"));
            }
        }
    } else if !wishes.proves_no {
        return;
    }
    // The search may have used up the time, and its word must still be checked.
    let grace =
        &Budget::new(Limits { timeout: budget.time_left().max(GRACE), ..task.settings.limits });
    let scope = Scope::new(task.nfa(), task.instance.alphabet.as_deref());
    let spelled = spell(&task, &mut finding, grace);
    match spelled.and_then(|(claim, evidence)| certify(&scope, claim, evidence, grace)) {
        Ok((certificate, _)) => outcome.keep(certificate),
        Err(CheckError::Rejected(flaw)) => {
            outcome.end(Stop::Failed, format!("the checker rejects the answer: {flaw}"))
        }
        Err(unfinished) => {
            outcome.wanted_memory = problem.has_time_left();
            outcome.end(Stop::Undecided, unfinished.to_string())
        }
    }
    if !wishes.keeps_certificate {
        outcome.take_certificate();
    }
    if has_word {
        outcome.conclude(&task, &finding);
    }
}

/// Returns the best run with `k` arches, for work that began at `began`.
/// The search starts from the engines' word `first` and takes about `time`. The length and its bound go into
/// `report`. It works on the whole automaton, as it is before letters are hidden or the length is bounded, so a run
/// is widened to that automaton first and narrowed back at the end.
fn improve(
    report: &mut Outcome,
    task: &Task,
    (k, began): (u64, Instant),
    first: WitnessRun,
    time: Duration,
    budget: &Budget,
) -> Result<Run, Exhausted> {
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
    let best = improve::search(&network, k, walk, can_repeat, task.reporter, &for_search);
    if task.settings.is_repeatable && task.reporter.is_cut() {
        report.was_cut_short = true;
        report.note([CUT_SHORT.to_owned()]);
    }
    log::info!(
        "the best word has {} letters, and none has fewer than {}",
        best.length,
        best.at_least
    );
    report.set_length(best.length, best.at_least, best.found_at - began);
    let run = best.walk.run(&network);
    let narrow =
        narrowing.map(|it| it.narrow(&instance.nfa, &run).expect("it is no longer than the first"));
    Ok(narrow.unwrap_or(run))
}
