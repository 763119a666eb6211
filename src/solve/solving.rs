//! From an instance to an answer, with no certificate and no cross-check.

use super::outcome::Outcome;
use super::problem::{Problem, prepare};
use super::race::{self, Decision};
use super::report::Status;
use super::roster::roster;
use crate::engines::{Finding, NoAnswer, Settings};
use crate::model::{Budget, Instance};

pub(crate) fn solve(instance: &Instance, settings: &Settings) -> Outcome {
    let (problem, budget, mut outcome) = match prepare(instance, settings, None) {
        Ok(prepared) => prepared,
        Err(refusal) => return *refusal,
    };
    solve_into(&mut outcome, &problem, false, &budget);
    problem.close(outcome)
}

/// Races the engines, or runs the chosen one, and puts the result in `outcome`.
pub(crate) fn solve_into(
    outcome: &mut Outcome,
    problem: &Problem,
    prove: bool,
    budget: &Budget,
) -> Option<Finding> {
    let Decision { attempts, lead, credit, heat } = decide(problem, prove, budget);
    let task = problem.task(prove, &heat.bounds);
    outcome.credit = credit;
    match &lead {
        Some((_, finding)) => outcome.conclude(&task, finding),
        None => outcome.give_up(&task, &attempts),
    }
    outcome.list_engines(&attempts);
    outcome.pass_unproved();
    lead.filter(|_| outcome.status == Status::Solved).map(|lead| lead.1)
}

fn decide(problem: &Problem, prove: bool, budget: &Budget) -> Decision {
    let mut engines = roster(problem.instance, &problem.graph);
    engines.retain(|it| problem.settings.engine.map_or(it.races(), |only| it.name == only));
    race::decide(problem, &engines, prove, budget)
}

/// The answer to a question that some larger work asks on the side.
pub(crate) fn answer_alone(problem: &Problem, budget: &Budget) -> Result<Finding, NoAnswer> {
    let decision = decide(problem, false, budget);
    let stops = decision.attempts.into_iter().filter_map(|attempt| attempt.result.err());
    let gravest = stops.max_by_key(|stop| {
        (matches!(stop, NoAnswer::Fault(_)), matches!(stop, NoAnswer::Exhausted(_)))
    });
    match (decision.lead, gravest) {
        (_, Some(fault @ NoAnswer::Fault(_))) => Err(fault),
        (Some((_, finding)), _) => Ok(finding),
        (None, stop) => Err(stop.unwrap_or_else(|| NoAnswer::Unfit("no engine answered".into()))),
    }
}
