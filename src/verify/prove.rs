//! The race for an answer, and the checker's call.

use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::certificate::checker::{self, Proved};
use crate::certificate::format::Certificate;
use crate::certificate::rejection::CheckError;
use crate::certificate::scope::Scope;
use crate::engines::Task;
use crate::engines::{Bounds, Finding, NoAnswer};
use crate::model::{Answer, Budget};
use crate::solve::attempt::Attempt;
use crate::solve::evidence;
use crate::solve::race::{Decision, Race};
use crate::solve::roster::Engine;

/// An answer that the checker has accepted.
pub(super) struct Proof {
    pub(super) proved: Proved,
    pub(super) certificate: Certificate,
    pub(super) finding: Finding,
    /// Whose word and whose bound it has, if no one engine gave both.
    pub(super) credit: Option<String>,
    /// How long the check took.
    pub(super) time: Duration,
}

/// Why there is no [`Proof`].
pub(super) struct Unproved {
    pub(super) bounds: std::sync::Arc<Bounds>,
    /// The answer that the engines reached, if they did, and what the checker made of it.
    pub(super) unchecked: Option<(Answer, CheckError)>,
}

/// Races the engines until the checker accepts an answer. One whose evidence it rejects drops out.
pub(super) fn prove<'env>(
    race: &mut Race<'_, 'env>,
    engines: &[Engine<'env>],
    scope: &Scope,
    budget: &Budget,
) -> (Result<Proof, Unproved>, Vec<Attempt>) {
    let mut rejected: Vec<Attempt> = Vec::new();
    loop {
        let is_in = |it: &Engine| it.races() && rejected.iter().all(|out| out.engine != it.name);
        let racers = engines.iter().copied().filter(is_in).collect_vec();
        let Decision { mut attempts, lead, credit, heat } = race.decide(&racers, true, budget);
        let Some((leader, finding)) = lead else {
            rejected.append(&mut attempts);
            return (Err(Unproved { bounds: heat.bounds, unchecked: None }), rejected);
        };
        let answer = finding.answer;
        let checked = check(&race.problem.task(true, &heat.bounds), scope, finding, budget);
        let leader = attempts.iter().position(|attempt| Some(attempt.engine) == leader);
        let proof = match (checked, leader) {
            (Ok(proof), _) => Ok(Proof { credit, ..proof }),
            (Err(CheckError::Rejected(flaw)), Some(leader)) => {
                let fault =
                    format!("it says {answer}, but the checker rejects its evidence: {flaw}");
                let result = Err(NoAnswer::Fault(fault));
                rejected.push(Attempt { result, ..attempts.swap_remove(leader) });
                continue;
            }
            (Err(error), _) => {
                Err(Unproved { bounds: heat.bounds, unchecked: Some((answer, error)) })
            }
        };
        rejected.append(&mut attempts);
        return (proof, rejected);
    }
}

/// Puts `finding` to the checker.
pub(super) fn check(
    task: &Task,
    scope: &Scope,
    mut finding: Finding,
    budget: &Budget,
) -> Result<Proof, CheckError> {
    log::info!("checking the answer {}", finding.answer);
    let started = Instant::now();
    let (claim, evidence) = evidence::spell(task, &mut finding, budget)?;
    let (certificate, proved) = checker::certify(scope, claim, evidence, budget)?;
    Ok(Proof { proved, certificate, finding, credit: None, time: started.elapsed() })
}
