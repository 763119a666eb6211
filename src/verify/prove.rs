//! The race for an answer, and the checker's call.

use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::certificate::checker::{self, Proved};
use crate::certificate::format::Certificate;
use crate::certificate::rejection::CheckError;
use crate::certificate::scope::Scope;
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
        let Some((leader, mut finding)) = lead else {
            rejected.append(&mut attempts);
            return (Err(Unproved { bounds: heat.bounds, unchecked: None }), rejected);
        };
        let (answer, started) = (finding.answer, Instant::now());
        log::info!("checking the answer {answer}");
        let checked = evidence::spell(&race.problem.task(true, &heat.bounds), &mut finding, budget)
            .and_then(|(claim, evidence)| checker::certify(scope, claim, evidence, budget));
        let leader = attempts.iter().position(|attempt| Some(attempt.engine) == leader);
        let proof = match (checked, leader) {
            (Ok((certificate, proved)), _) => {
                Ok(Proof { proved, certificate, finding, credit, time: started.elapsed() })
            }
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
