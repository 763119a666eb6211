//! The race: which engines run, and when. No more run at once than there are cores.
//!
//! Each first gets a short try on the calling thread, measured in work and not in time. So an easy instance starts no
//! thread, and always gets the same answer from the same engine. Those that need more become [`Runner`]s. The calling
//! thread then only hands out the cores, anew every few milliseconds, by each runner's [`prospect`](super::prospect).

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::Scope;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::attempt::{Attempt, attempt};
use super::problem::Problem;
use super::roster::{Engine, Role};
use super::runner::{Finish, Heat, Runner};
use crate::engines::{Bounds, EngineName, Finding, NoAnswer, Task};
use crate::model::{Budget, Exhausted};
use crate::system::cores::Loan;

/// Where the result must be the same on every run, short tries grow for one part in so many of the time.
const TRIES_SHARE: u32 = 16;
const TRIES_GROWTH: u64 = 4;

/// A turn lasts one part in so many of the race so far, within these bounds. Longer turns spare the caches.
const TURN_SHARE: u32 = 32;
const SHORTEST_TURN: Duration = Duration::from_millis(2);
const LONGEST_TURN: Duration = Duration::from_millis(25);

/// Once no engine is left that could prove a maximum, a word finder ends after this many seconds with no better word.
const LONGEST_DROUGHT: f64 = 1.0;

pub(crate) struct Race<'scope, 'env> {
    threads: &'scope Scope<'scope, 'env>,
    pub(crate) problem: &'env Problem<'env>,
    runners: Vec<Runner<'env>>,
    finishes: (Sender<Finish>, Receiver<Finish>),
    /// The cores that it has beside the calling thread's.
    loan: Option<Loan<'env>>,
    /// The attempts of cross-checks that had a head start, and have ended.
    ended_early: Vec<Attempt>,
}

/// The outcome of a race for an answer.
pub(crate) struct Decision {
    pub(crate) attempts: Vec<Attempt>,
    /// The answer, and the engine that gave it, unless it was put together from several engines' bounds.
    pub(crate) lead: Option<(Option<EngineName>, Finding)>,
    /// If it was put together, whose word and whose bound it has.
    pub(crate) credit: Option<String>,
    pub(crate) heat: Heat,
}

/// Races `engines` for an answer, with a proof if `prove`.
pub(crate) fn decide(
    problem: &Problem,
    engines: &[Engine],
    prove: bool,
    budget: &Budget,
) -> Decision {
    std::thread::scope(|threads| Race::new(threads, problem).decide(engines, prove, budget))
}

impl<'scope, 'env> Race<'scope, 'env> {
    pub(crate) fn new(threads: &'scope Scope<'scope, 'env>, problem: &'env Problem<'env>) -> Self {
        let (runners, finishes, ended_early) = (Vec::new(), mpsc::channel(), Vec::new());
        Race { threads, problem, runners, finishes, loan: None, ended_early }
    }

    /// Lets a cross-check use idle cores from now on, until [`Race::run_all`] asks for its answer.
    pub(crate) fn give_head_start(&mut self, engine: Engine<'env>, budget: Budget) {
        let heat = Heat { prove: false, bounds: Arc::default() };
        let task = self.problem.task(false, &heat.bounds);
        let tried = attempt(engine, &task, budget.fork().with_fuel(engine.short_try_for(&task)));
        if tried.ran_out_of(|cause| cause == Exhausted::Fuel) {
            let mut runner = Runner::new(engine, self.problem, &heat, budget, tried);
            runner.is_early = true;
            self.runners.push(runner);
        } else {
            self.ended_early.push(tried);
        }
    }

    /// Races `engines` for an answer, with a proof if `prove`.
    pub(crate) fn decide(
        &mut self,
        engines: &[Engine<'env>],
        prove: bool,
        budget: &Budget,
    ) -> Decision {
        let heat = Heat { prove, bounds: Arc::new(Bounds::decisive()) };
        let (task, left) =
            (self.problem.task(prove, &heat.bounds), budget.portion(budget.memory_left()));
        let mut attempts = self.run(engines, &heat, &|_| left.fork(), &|it| task.is_backed(it));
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
        Decision { attempts, lead, credit, heat }
    }

    /// Runs each of `engines` to its own answer, or to the end of its budget.
    pub(crate) fn run_all(
        &mut self,
        engines: &[Engine<'env>],
        budget_for: &dyn Fn(EngineName) -> Budget,
    ) -> Vec<Attempt> {
        while let Ok(finish) = self.finishes.1.try_recv() {
            self.collect(finish);
        }
        // One that lacked memory beside the race for the answer may fit now.
        let mut attempts = std::mem::take(&mut self.ended_early);
        attempts.retain(|attempt| !attempt.ran_out_of(Exhausted::is_memory));
        for runner in &mut self.runners {
            (runner.is_early, runner.budget) = (false, budget_for(runner.engine.name));
        }
        let begun =
            self.runners.iter().map(|it| it.engine.name).chain(attempts.iter().map(|it| it.engine));
        let begun = begun.collect_vec();
        let fresh = engines.iter().copied().filter(|it| !begun.contains(&it.name)).collect_vec();
        let heat = Heat { prove: false, bounds: Arc::default() };
        attempts.extend(self.run(&fresh, &heat, budget_for, &|_| false));
        attempts
    }

    /// Runs `engines` until one finds something that `ends_heat`, or each has stopped.
    fn run(
        &mut self,
        engines: &[Engine<'env>],
        heat: &Heat,
        budget_for: &dyn Fn(EngineName) -> Budget,
        ends_heat: &dyn Fn(&Finding) -> bool,
    ) -> Vec<Attempt> {
        let (task, mut attempts) = (self.problem.task(heat.prove, &heat.bounds), Vec::new());
        let mut enter = |attempt: Attempt| {
            if attempt.result.as_ref().is_ok_and(ends_heat) {
                heat.bounds.over.stop(Exhausted::Cancelled);
            }
            attempts.push(attempt);
        };
        for (engine, tried) in short_tries(engines, &task, budget_for, &mut enter) {
            let budget = budget_for(engine.name);
            if heat.bounds.over.is_stopped() {
                enter(Attempt { result: Err(Exhausted::Cancelled.into()), ..tried });
            } else if let Err(cause) = budget.outlast_short_try() {
                // This race is itself part of a short try, which must start no thread.
                enter(Attempt { result: Err(cause.into()), ..tried });
            } else {
                self.runners.push(Runner::new(engine, self.problem, heat, budget, tried));
            }
        }
        if matches!(&self.runners[..], [only] if !only.is_early && !only.has_thread()) {
            enter(self.runners.remove(0).run_here(self.problem));
        }
        let (started, mut best_word) = (Instant::now(), None);
        while self.runners.iter().any(|runner| !runner.is_early) {
            self.review(&task, &mut best_word);
            self.hand_out_cores(heat.bounds.is_decisive());
            let turn = (started.elapsed() / TURN_SHARE).clamp(SHORTEST_TURN, LONGEST_TURN);
            let finish = self.finishes.1.recv_timeout(turn).ok();
            finish.and_then(|finish| self.collect(finish)).into_iter().for_each(&mut enter);
        }
        // A head start goes on while the calling thread checks the answer.
        self.hand_out_cores(false);
        attempts
    }

    /// Takes a runner out of the race. Returns its attempt, unless nobody waits for that yet.
    fn collect(&mut self, finish: Finish) -> Option<Attempt> {
        let place = self.runners.iter().position(|it| it.engine.name == finish.0.engine)?;
        let runner = self.runners.remove(place);
        if runner.is_early {
            self.ended_early.push(runner.finish(finish));
            return None;
        }
        Some(runner.finish(finish))
    }

    /// Brings the prospects up to date, and stops the runners that can be of no more use.
    fn review(&mut self, task: &Task, best_word: &mut Option<u64>) {
        let (word, finder) = {
            let best = task.bounds.best();
            (best.route.as_ref().map(|route| route.arches), best.givers[0])
        };
        let gainer = finder.filter(|_| std::mem::replace(best_word, word) != word);
        let has_prover =
            self.runners.iter().any(|it| it.engine.role != Role::Scout && !it.is_early);
        let is_open = task.question().k.is_none();
        for runner in &mut self.runners {
            runner.observe();
            let is_scout =
                runner.engine.role == Role::Scout && !task.insists_on(runner.engine.name);
            if is_scout && gainer == Some(runner.engine.name) {
                runner.prospect.note_gain();
            }
            let (drought, before) = runner.prospect.drought();
            let is_in_vain = !has_prover && is_open && drought > LONGEST_DROUGHT + before;
            if let Err(cause) = runner.budget.is_wanted() {
                runner.stop(cause, &self.finishes.0);
            } else if is_scout && (is_in_vain || task.needs_no_word()) {
                runner.stop(Exhausted::InVain, &self.finishes.0);
            }
        }
    }

    /// Lets the runners with the best prospects go on, and pauses the others.
    fn hand_out_cores(&mut self, is_for_answer: bool) {
        let problem = self.problem;
        let memory = self.runners.iter().map(|it| it.budget.memory_left()).max().unwrap_or(0);
        // When memory runs out some runner has more than its share, and that one stops first.
        let share = memory / self.runners.len().max(1) as u64;
        let mut ranked = self.runners.iter_mut().filter(|it| !it.is_stopped()).collect_vec();
        ranked.sort_by(|a, b| a.prospect.rank().total_cmp(&b.prospect.rank()));
        // The race's own core never goes to a head start.
        let favourite = ranked.iter().position(|it| !it.is_early).map(|place| ranked.remove(place));
        // A favourite whose end is in sight runs alone. Others would only take its cache, and cores that it can use.
        let takes_all = favourite.as_ref().is_some_and(|it| it.prospect.is_sure() && is_for_answer);
        // One that has not yet noticed its pause keeps a core from the others.
        ranked.sort_by_key(|it| !it.overruns());
        self.loan = None;
        if !takes_all && !ranked.is_empty() {
            self.loan = Some(problem.settings.cores.borrow(ranked.len()));
        }
        let waiting = ranked.split_off(self.loan.as_ref().map_or(0, |loan| loan.count));
        waiting.into_iter().for_each(Runner::pause);
        for runner in favourite.into_iter().chain(ranked.into_iter().filter(|it| !it.overruns())) {
            runner.go(self.threads, problem, share, &self.finishes.0);
        }
    }
}

/// Stops a head start that nobody will ask about, as its scope would otherwise wait to the time limit.
impl Drop for Race<'_, '_> {
    fn drop(&mut self) {
        self.runners.iter_mut().for_each(|it| it.stop(Exhausted::Cancelled, &self.finishes.0));
    }
}

/// Gives each engine its short try, until the heat is over. `enter` gets the attempts that end there.
/// Returns the engines that need more, each with its tries so far.
fn short_tries<'env>(
    engines: &[Engine<'env>],
    task: &Task,
    budget_for: &dyn Fn(EngineName) -> Budget,
    enter: &mut dyn FnMut(Attempt),
) -> Vec<(Engine<'env>, Attempt)> {
    let untried = |engine: &Engine<'env>| {
        let (result, time) = (Err(NoAnswer::NotStarted), Duration::ZERO);
        (*engine, Attempt { engine: engine.name, result, time, forecast: None })
    };
    let (mut waiting, mut scale) = (engines.iter().map(untried).collect_vec(), 1);
    let (started, settings) = (Instant::now(), task.settings);
    let has_more =
        || settings.is_repeatable && started.elapsed() < settings.limits.timeout / TRIES_SHARE;
    let is_over = || task.bounds.over.is_stopped();
    while waiting.len() > 1 && !is_over() && (scale == 1 || has_more()) {
        for (engine, tried) in std::mem::take(&mut waiting) {
            if is_over() {
                waiting.extend((scale > 1).then_some((engine, tried)));
                continue;
            }
            let fuel = engine.short_try_for(task).saturating_mul(scale);
            let tried = tried.then(attempt(engine, task, budget_for(engine.name).with_fuel(fuel)));
            if tried.ran_out_of(|cause| cause == Exhausted::Fuel) {
                waiting.push((engine, tried));
            } else {
                enter(tried);
            }
        }
        scale = scale.saturating_mul(TRIES_GROWTH);
    }
    if waiting.len() > 1 && !is_over() {
        // From here on, the clock decides who wins.
        task.reporter.heed(Err(Exhausted::Time));
    }
    waiting
}
