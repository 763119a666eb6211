//! The report, from the proof and the other engines' attempts.

use itertools::Itertools;

use super::prove::{Proof, Unproved};
use crate::certificate::rejection::CheckError;
use crate::engines::Bounds;
use crate::model::Exhausted;
use crate::solve::attempt::Attempt;
use crate::solve::problem::Problem;
use crate::solve::report::EngineReport;
use crate::solve::{EngineStatus, Outcome, Stop};

/// It is verified only if there is a proof, no engine disagrees, and every required one has finished.
pub(super) fn verdict(
    mut outcome: Outcome,
    problem: &Problem,
    proof: Result<Proof, Unproved>,
    attempts: &[Attempt],
) -> Outcome {
    match proof {
        Ok(Proof { proved, certificate, finding, credit, .. }) => {
            outcome.keep(certificate);
            outcome.credit = credit;
            outcome.conclude(&problem.task(true, &Bounds::default()), &finding);
            outcome.list_engines(attempts);
            demand_required(&mut outcome, problem);
            outcome.pass(&proved);
        }
        Err(unproved) => {
            give_up(&mut outcome, problem, unproved, attempts);
            outcome.list_engines(attempts);
            outcome.explain_met_bounds();
        }
    }
    outcome
}

fn give_up(outcome: &mut Outcome, problem: &Problem, unproved: Unproved, attempts: &[Attempt]) {
    let task = problem.task(true, &unproved.bounds);
    match unproved.unchecked {
        None => outcome.give_up(&task, attempts),
        Some((answer, CheckError::Rejected(flaw))) => {
            outcome.end(Stop::Failed, format!("the checker rejects the answer {answer}: {flaw}"));
        }
        Some((answer, unfinished)) => {
            outcome.give_up(&task, attempts);
            outcome.set_known(outcome.letters, Some(task.question().bounds(answer)));
            outcome.wanted_memory = problem.has_time_left();
            outcome.had_time = outcome.wanted_memory;
            outcome.end(Stop::Undecided, unfinished.to_string());
        }
    }
}

fn demand_required(outcome: &mut Outcome, problem: &Problem) {
    let unfinished = outcome.engines.iter().filter(|engine| {
        problem.settings.require.contains(&engine.name)
            && matches!(engine.status, EngineStatus::Timeout | EngineStatus::Skipped)
    });
    let describe = |engine: &EngineReport| {
        let reason = engine.reason.clone().unwrap_or_else(|| Exhausted::Time.to_string());
        format!("the required engine {} did not finish: {reason}", engine.name)
    };
    for message in unfinished.map(describe).collect_vec() {
        outcome.leave_open(message);
    }
}
