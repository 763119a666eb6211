//! Every other engine against the proved answer.

use itertools::Itertools;

use super::prove::{Proof, Unproved};
use crate::certificate::scope::Scope;
use crate::engines::{Bounds, EngineName, NoAnswer, Task};
use crate::graph::WitnessRun;
use crate::model::Budget;
use crate::solve::attempt::Attempt;
use crate::solve::evidence::flaw_in_witness;
use crate::solve::race::Race;
use crate::solve::roster::{Engine, Role};

/// A formula is about as hard as its reduction, so `direct` would double the time if it began only after the answer.
pub(super) fn give_head_start<'env>(
    race: &mut Race<'_, 'env>,
    engines: &[Engine<'env>],
    budget: &Budget,
) {
    let settings = race.problem.settings;
    let has_time =
        !settings.cross_check.is_zero() || settings.require.contains(&EngineName::Direct);
    if let Some(&direct) = engines.iter().find(|it| it.name == EngineName::Direct && has_time) {
        // It gives way to the answer when memory is short.
        race.give_head_start(direct, budget.portion(budget.memory_left() / 2));
    }
}

/// If there is a proof, runs the engines that have no answer yet. Returns one attempt for each engine, with those
/// from the `race` for the answer. An attempt whose witness does not hold is a fault.
pub(super) fn cross_check<'env>(
    race: &mut Race<'_, 'env>,
    engines: &[Engine<'env>],
    scope: &Scope,
    proof: &Result<Proof, Unproved>,
    mut attempts: Vec<Attempt>,
    budget: &Budget,
) -> Vec<Attempt> {
    let (problem, bounds) = (race.problem, Bounds::default());
    let task = problem.task(false, &bounds);
    if let Ok(proof) = proof {
        log::info!("the checker accepts it, and the cross-check begins");
        let is_final = |it: &Attempt| matches!(it.result, Ok(_) | Err(NoAnswer::Fault(_)));
        let mut unfinished = attempts.extract_if(.., |attempt| !is_final(attempt)).collect_vec();
        let is_due = |engine: &Engine| {
            (engine.role != Role::Scout || task.insists_on(engine.name))
                && attempts.iter().all(|attempt| attempt.engine != engine.name)
        };
        let due = engines.iter().copied().filter(is_due).collect_vec();
        // These engines only confirm, so they leave room for reporting what is already proved.
        let window = budget
            .portion(budget.memory_left() / 4 * 3)
            .within(budget.time_left().saturating_sub(proof.time))
            .within(problem.settings.cross_check);
        let budget_for = |name| if task.insists_on(name) { budget.fork() } else { window.fork() };
        for later in race.run_all(&due, &budget_for) {
            attempts.push(match unfinished.iter().position(|it| it.engine == later.engine) {
                Some(place) => unfinished.swap_remove(place).then(later),
                None => later,
            });
        }
    }
    attempts.iter_mut().for_each(|it| check_witness(it, &task, scope, proof.as_ref().ok()));
    attempts
}

fn check_witness(attempt: &mut Attempt, task: &Task, scope: &Scope, proof: Option<&Proof>) {
    let Ok(finding) = &attempt.result else { return };
    let proved = proof.map(|it| &it.finding).filter(|it| it.answer == finding.answer);
    // The checker has followed the proof's own run already.
    if let (Some(WitnessRun::Word(own)), Some(WitnessRun::Word(checked))) =
        (&finding.witness, proved.and_then(|it| it.witness.as_ref()))
        && own == checked
    {
        return;
    }
    if let Some(flaw) = flaw_in_witness(task, scope, finding) {
        attempt.result = Err(NoAnswer::Fault(format!("it says {}, but {flaw}", finding.answer)));
    }
}
