//! Which engines run, and when.
//!
//! Each first gets a short try on the calling thread, measured in work and not in time, so an easy
//! instance starts no thread and always gets the same answer from the same engine. Those that need
//! more then race on threads of their own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::engines::{Engine, Finding, NoAnswer, Task};
use crate::engines::{
    EngineName, Role, alphabet, beam, brute, counters, labels, paths, prices, sat, states, swaps,
};
use crate::graph::Graph;
use crate::model::{Budget, Exhausted, Instance, Origin, Quantifier};

const ENGINES: [Engine; 10] = [
    Engine { name: EngineName::Alphabet, run: &alphabet::run },
    Engine { name: EngineName::Beam, run: &beam::run },
    Engine { name: EngineName::Brute, run: &brute::run },
    Engine { name: EngineName::Counters, run: &counters::run },
    Engine { name: EngineName::Labels, run: &labels::run },
    Engine { name: EngineName::Paths, run: &paths::run },
    Engine { name: EngineName::Prices, run: &prices::run },
    Engine { name: EngineName::Sat, run: &sat::run },
    Engine { name: EngineName::States, run: &states::run },
    Engine { name: EngineName::Swaps, run: &swaps::run },
];

/// The work of a short try: a few milliseconds, and some passes over the graph.
pub(crate) const SHORT_TRY: u64 = 3_000_000;
const SHORT_TRY_PER_SLOT: u64 = 600;

/// An engine that is sure to finish within this much work gets it as its short try.
const SURE_THING: u64 = 300_000_000;

/// Where the result must be the same on every run, engines take ever longer turns for one part in so many of the time.
const TURNS_SHARE: u32 = 16;

/// Up to this many letters, tables are so small that `alphabet` is linear and goes first.
const FEW_LETTERS: usize = 12;

/// With more slots than this, the other short tries are so long that `swaps` should not wait for them.
const MANY_SLOTS: usize = 20_000;

/// One run of one engine.
pub(crate) struct Attempt {
    pub(crate) engine: EngineName,
    pub(crate) result: Result<Finding, NoAnswer>,
    pub(crate) time: Duration,
}

/// The engines for a question, the likeliest to be quick first.
pub(crate) fn roster(instance: &Instance, graph: &Graph) -> Vec<Engine<'static>> {
    use EngineName::{Alphabet, Beam, Brute, Counters, Labels, Paths, Prices, Sat, States, Swaps};
    let order: &[EngineName] = match instance.question().quantifier {
        _ if matches!(instance.origin, Origin::Formula(_)) => {
            &[Sat, Counters, Alphabet, States, Prices, Brute, Beam, Swaps]
        }
        Quantifier::Exists if graph.sigma.len() <= FEW_LETTERS => {
            &[Alphabet, Counters, States, Sat, Prices, Brute, Beam, Swaps]
        }
        Quantifier::Exists if is_large_choice_of_words(graph) => {
            &[Counters, Swaps, Prices, Beam, Alphabet, States, Sat, Brute]
        }
        Quantifier::Exists => &[Counters, Prices, Beam, Swaps, Alphabet, States, Sat, Brute],
        Quantifier::Forall => &[Labels, Paths, Brute],
    };
    order.iter().flat_map(|&name| ENGINES.into_iter().find(|it| it.name == name)).collect()
}

/// Whether the graph is large and most of its components have one way on, as inside the words of a cover.
fn is_large_choice_of_words(graph: &Graph) -> bool {
    let slots = graph.slots().len();
    slots > MANY_SLOTS && slots < 2 * graph.len()
}

/// Those of `engines` that race for the answer.
pub(crate) fn racers<'e>(engines: impl IntoIterator<Item = Engine<'e>>) -> Vec<Engine<'e>> {
    engines
        .into_iter()
        .filter(|engine| matches!(engine.name.role(), Role::Racer | Role::Scout))
        .collect()
}

/// The work of an engine's short try.
fn short_try(engine: Engine, task: &Task) -> u64 {
    let graph = task.graph;
    if matches!(task.instance.origin, Origin::Formula(_)) {
        // Only `sat` is likely to settle a large one, so nothing should hold up the race.
        return SHORT_TRY;
    }
    let usual = SHORT_TRY + SHORT_TRY_PER_SLOT * graph.slots().len() as u64;
    if let Some(cost) = alphabet::sure_cost(graph)
        .filter(|&it| engine.name == EngineName::Alphabet && it <= SURE_THING)
    {
        return usual + 2 * cost;
    }
    // With no loop and no slot to match, counting settles a question at once or seldom at all.
    let is_plain = || graph.has_only_plain_steps();
    match engine.name {
        EngineName::Counters if is_plain() => usual / 5,
        EngineName::Prices if is_plain() => usual * 6,
        EngineName::Swaps if is_large_choice_of_words(graph) => usual * 4,
        _ => usual,
    }
}

pub(crate) fn attempt(engine: Engine, task: &Task, budget: Budget) -> Attempt {
    let started = Instant::now();
    let run = || budget.poll().map_err(NoAnswer::from).and_then(|()| (engine.run)(task, &budget));
    let result = catch_unwind(AssertUnwindSafe(run))
        .unwrap_or_else(|_| Err(NoAnswer::Fault("it panicked".into())));
    let (engine, time) = (engine.name, started.elapsed());
    match &result {
        Ok(finding) => log::info!("engine {engine} says {}, in {time:.1?}", finding.answer),
        Err(stop) => log::info!("engine {engine} stops after {time:.1?}: {stop}"),
    }
    Attempt { engine, result, time }
}

/// Runs `engines` until one finds something that `ends_race`, or each has stopped.
pub(crate) fn race<'e>(
    engines: &[Engine<'e>],
    task: &Task,
    budget_for: &dyn Fn(EngineName) -> Budget,
    ends_race: &(dyn Fn(&Finding) -> bool + Sync),
) -> Vec<Attempt> {
    let over = &task.bounds.over;
    let run = |engine: Engine, budget: Budget| {
        let attempt = attempt(engine, task, budget);
        if attempt.result.as_ref().is_ok_and(ends_race) {
            over.store(true, Relaxed);
        }
        attempt
    };
    let mut attempts = Vec::new();
    let (mut waiting, mut scale) = (engines.to_vec(), 1);
    let started = Instant::now();
    let has_turns = || {
        task.settings.is_repeatable
            && started.elapsed() < task.settings.limits.timeout / TURNS_SHARE
    };
    while waiting.len() > 1 && (scale == 1 || has_turns()) {
        for engine in std::mem::take(&mut waiting) {
            if over.load(Relaxed) {
                return attempts;
            }
            let fuel = short_try(engine, task).saturating_mul(scale);
            let attempt = run(engine, budget_for(engine.name).with_fuel(fuel));
            match attempt.result {
                Err(NoAnswer::Exhausted(Exhausted::Fuel)) => waiting.push(engine),
                _ => attempts.push(attempt),
            }
        }
        scale = scale.saturating_mul(4);
    }
    task.settings.is_cut.fetch_or(waiting.len() > 1 && !over.load(Relaxed), Relaxed);
    let Some((&own, others)) = waiting.split_first().filter(|_| !over.load(Relaxed)) else {
        return attempts;
    };

    if let Err(cause) = budget_for(own.name).foresee(u64::MAX) {
        // This race is itself part of a short try, which must start no thread.
        let result = Err(cause.into());
        attempts.push(Attempt { engine: own.name, result, time: Duration::ZERO });
        return attempts;
    }
    let racing = |engine: Engine| budget_for(engine.name).cancelled_by(over);
    // When memory runs out some racer has more than its share, and that one stops first.
    let share = racing(own).memory_left() / waiting.len() as u64;
    let run = |engine: Engine, budget: Budget| run(engine, budget.with_share(share));
    std::thread::scope(|scope| {
        let spawn = |&engine: &Engine<'e>| {
            let budget = racing(engine);
            (engine, std::thread::Builder::new().spawn_scoped(scope, move || run(engine, budget)))
        };
        let threads: Vec<_> = others.iter().map(spawn).collect();
        attempts.push(run(own, racing(own)));
        for (engine, thread) in threads {
            // Where the system has no thread to spare, the engine takes its turn here.
            let joined = thread.ok().and_then(|thread| thread.join().ok());
            attempts.push(joined.unwrap_or_else(|| run(engine, racing(engine))));
        }
    });
    attempts
}

/// The outcome of a race for an answer.
pub(crate) struct Decision {
    pub(crate) attempts: Vec<Attempt>,
    /// The answer, and the engine that gave it, unless it was put together from several engines' bounds.
    pub(crate) lead: Option<(Option<EngineName>, Finding)>,
    /// If it was put together, whose word and whose bound it has.
    pub(crate) credit: Option<String>,
}

/// Races `engines` for an answer with all the evidence that the task calls for.
pub(crate) fn decide(engines: &[Engine], task: &Task, budget: &Budget) -> Decision {
    let left = budget.portion(budget.memory_left());
    let mut attempts = race(engines, task, &|_| left.fork(), &|finding| task.is_backed(finding));
    let winner = attempts.iter_mut().find_map(|attempt| {
        let finding = attempt.result.as_mut().ok().filter(|finding| task.is_backed(finding))?;
        let (witness, proof) = (finding.witness.take(), finding.proof.take());
        Some((Some(attempt.engine), Finding { witness, proof, ..*finding }))
    });
    let lead = winner.or_else(|| {
        let reach = task.combined()?;
        Some((None, task.maximum(&budget.fork(), || Ok(reach)).ok()?))
    });
    let credit = match (&lead, task.bounds.best().givers) {
        (Some((None, _)), [Some(word), Some(bound)]) if task.question().k.is_none() => {
            Some(format!("{word} found the word and {bound} the bound"))
        }
        _ => None,
    };
    Decision { attempts, lead, credit }
}
