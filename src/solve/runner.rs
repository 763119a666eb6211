//! An engine that races on a thread of its own, and goes on only while it is given a core.

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::thread::Scope;
use std::time::{Duration, Instant};

use super::attempt::{Attempt, attempt};
use super::problem::Problem;
use super::prospect::Prospect;
use super::roster::Engine;
use crate::engines::{Bounds, NoAnswer};
use crate::model::{Budget, Exhausted, Switch};

/// A runner's attempt, and when it ended.
pub(super) type Finish = (Attempt, Instant);

/// What the engines of one heat have in common.
#[derive(Clone)]
pub(crate) struct Heat {
    /// Whether a bound needs its proof.
    pub(crate) prove: bool,
    pub(crate) bounds: Arc<Bounds>,
}

pub(super) struct Runner<'env> {
    pub(super) engine: Engine<'env>,
    pub(super) prospect: Prospect,
    /// Whether it is a cross-check with a head start, for which nobody waits yet.
    pub(super) is_early: bool,
    /// The limits that it is held to. They may become tighter than those that its thread knows.
    pub(super) budget: Budget,
    heat: Heat,
    /// Its short tries, which were not enough.
    tried: Attempt,
    switch: Arc<Switch>,
    has_thread: bool,
    /// Its time on a core before the present turn, and when that turn began.
    time: Duration,
    turn: Option<Instant>,
    is_paused: bool,
}

impl<'env> Runner<'env> {
    pub(super) fn new(
        engine: Engine<'env>,
        problem: &Problem,
        heat: &Heat,
        budget: Budget,
        tried: Attempt,
    ) -> Self {
        Runner {
            engine,
            prospect: Prospect::new(engine.weight_for(&problem.task(heat.prove, &heat.bounds))),
            is_early: false,
            budget: budget.obeying(&heat.bounds.over),
            heat: heat.clone(),
            tried,
            switch: Arc::default(),
            has_thread: false,
            time: Duration::ZERO,
            turn: None,
            is_paused: false,
        }
    }

    fn time_at(&self, now: Instant) -> Duration {
        self.time + self.turn.map_or(Duration::ZERO, |began| now.saturating_duration_since(began))
    }

    /// A turn lasts until the engine has noticed its end.
    fn end_turn_if_parked(&mut self) {
        if let Some(parked) = self.switch.parked() {
            (self.time, self.turn) = (self.time_at(parked), None);
        }
    }

    /// Whether it still has a core, though it was paused.
    pub(super) fn overruns(&self) -> bool {
        self.is_paused && self.turn.is_some()
    }

    pub(super) fn observe(&mut self) {
        self.end_turn_if_parked();
        let done = self.heat.bounds.part_done(self.engine.name);
        self.prospect.observe(self.time_at(Instant::now()), done);
    }

    /// Lets it run. At a full heap, it gives way once it holds more than `share`.
    pub(super) fn go<'scope>(
        &mut self,
        threads: &'scope Scope<'scope, 'env>,
        problem: &'env Problem,
        share: u64,
        finishes: &Sender<Finish>,
    ) {
        self.end_turn_if_parked();
        self.is_paused = false;
        self.turn.get_or_insert_with(Instant::now);
        self.switch.go();
        if std::mem::replace(&mut self.has_thread, true) {
            return;
        }
        let work = || {
            let (engine, heat, finishes) = (self.engine, self.heat.clone(), finishes.clone());
            let budget = self.budget.fork().obeying(&self.switch);
            move || {
                let task = problem.task(heat.prove, &heat.bounds);
                let attempt = attempt(engine, &task, budget.with_share(share));
                // Nobody listens once the race is dropped.
                let _ = finishes.send((attempt, Instant::now()));
            }
        };
        if std::thread::Builder::new().spawn_scoped(threads, work()).is_err() {
            // The system has no thread to spare, so the engine takes its turn here.
            work()();
        }
    }

    pub(super) fn pause(&mut self) {
        self.is_paused = true;
        self.switch.pause();
    }

    /// Ends its run. Its finish arrives as soon as it notices.
    pub(super) fn stop(&mut self, cause: Exhausted, finishes: &Sender<Finish>) {
        self.end_turn_if_parked();
        self.switch.stop(cause);
        if !std::mem::replace(&mut self.has_thread, true) {
            let result =
                Err(if cause == Exhausted::Time { NoAnswer::NotStarted } else { cause.into() });
            let unrun =
                Attempt { engine: self.engine.name, result, time: Duration::ZERO, forecast: None };
            let _ = finishes.send((unrun, Instant::now()));
        }
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.switch.is_stopped()
    }

    /// Its whole attempt, short tries included.
    pub(super) fn finish(self, (attempt, ended): Finish) -> Attempt {
        let time = self.time_at(ended);
        let left = self.prospect.forecast().and_then(|it| Duration::try_from_secs_f64(it).ok());
        let forecast =
            left.filter(|_| attempt.result.is_err()).map(|left| left.saturating_add(time));
        self.tried.then(Attempt { time, forecast, ..attempt })
    }

    /// Runs it to its end on the calling thread.
    pub(super) fn run_here(self, problem: &Problem) -> Attempt {
        let task = problem.task(self.heat.prove, &self.heat.bounds);
        self.tried.then(attempt(self.engine, &task, self.budget))
    }

    pub(super) fn has_thread(&self) -> bool {
        self.has_thread
    }
}
