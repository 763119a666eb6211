//! One run of one engine, on the calling thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use super::roster::Engine;
use crate::engines::{EngineName, Finding, NoAnswer, Task};
use crate::model::{Budget, Exhausted};

/// No engine but `sat` settles a formula in less work than this for each crossing, unless the formula is tiny.
const LEAST_WORK_PER_CROSSING: u64 = 1000;

pub(crate) struct Attempt {
    pub(crate) engine: EngineName,
    pub(crate) result: Result<Finding, NoAnswer>,
    /// The time for which it had a core.
    pub(crate) time: Duration,
    /// If it was stopped but its end was in sight, the time that it needs in all.
    pub(crate) forecast: Option<Duration>,
}

impl Attempt {
    pub(crate) fn ran_out_of(&self, is_cause: impl Fn(Exhausted) -> bool) -> bool {
        matches!(self.result, Err(NoAnswer::Exhausted(cause)) if is_cause(cause))
    }

    /// This attempt and a `later` one by the same engine, as one.
    pub(crate) fn then(self, later: Attempt) -> Attempt {
        let time = self.time + later.time;
        match later.result {
            Err(NoAnswer::NotStarted) if self.ran_out_of(|it| it == Exhausted::Fuel) => {
                Attempt { result: Err(Exhausted::Time.into()), ..self }
            }
            Err(NoAnswer::NotStarted) => self,
            _ => Attempt { time, ..later },
        }
    }
}

pub(crate) fn attempt(engine: Engine, task: &Task, budget: Budget) -> Attempt {
    let name = engine.name;
    if budget.time_left().is_zero() {
        let (result, time) = (Err(NoAnswer::NotStarted), Duration::ZERO);
        return Attempt { engine: name, result, time, forecast: None };
    }
    let started = Instant::now();
    let result = catch_unwind(AssertUnwindSafe(|| run(engine, task, budget)))
        .unwrap_or_else(|_| Err(NoAnswer::Fault("it panicked".into())));
    let time = started.elapsed();
    match &result {
        Ok(finding) => log::info!("engine {name} says {}, in {time:.1?}", finding.answer),
        Err(stop) => log::info!("engine {name} stops after {time:.1?}: {stop}"),
    }
    Attempt { engine: name, result, time, forecast: None }
}

fn run(engine: Engine, task: &Task, budget: Budget) -> Result<Finding, NoAnswer> {
    budget.poll()?;
    let Some(most) = engine.most_work_for(task) else { return (engine.run)(task, &budget) };
    let step_aside = || NoAnswer::Unfit("it leaves a hard formula to the engine sat".into());
    if LEAST_WORK_PER_CROSSING * task.graph.crossings().len() as u64 > most {
        return Err(step_aside());
    }
    if budget.foresee(most).is_err() {
        // This is a short try, which ends sooner still.
        return (engine.run)(task, &budget);
    }
    (engine.run)(task, &budget.with_fuel(most)).map_err(|stop| match stop {
        NoAnswer::Exhausted(Exhausted::Fuel) => step_aside(),
        other => other,
    })
}
