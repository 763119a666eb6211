//! The engines that only look for words. They may miss one, but a word that they find must be right.

use super::exercised::Exercised;
use super::miss::{CaseMiss, MissKind};
use crate::certificate::scope::Scope;
use crate::engines::Settings;
use crate::engines::{Bounds, NoAnswer};
use crate::model::{Answer, Budget, Instance};
use crate::solve::attempt::attempt;
use crate::solve::evidence::flaw_in_witness;
use crate::solve::problem::Problem;
use crate::solve::roster::{Role, roster};

/// The work that each gets. Unlike a time, it gives the same outcome on every run.
const WORK: u64 = 300_000;

/// Holds each scout against `answer`, which is certified.
pub(super) fn judge(
    instance: &Instance,
    answer: Answer,
    settings: &Settings,
    exercised: &mut Exercised,
) -> Result<(), CaseMiss> {
    let (problem, bounds) = (Problem::new(instance, settings), Bounds::default());
    let task = problem.task(false, &bounds);
    let scope = Scope::new(&instance.nfa, instance.alphabet.as_deref());
    let mut engines = roster(instance, &problem.graph);
    engines.retain(|engine| engine.role == Role::Scout);
    for engine in engines {
        let budget = Budget::new(settings.limits).with_fuel(WORK);
        let flaw = match attempt(engine, &task, budget).result {
            Ok(finding) if finding.answer != answer => {
                Some(format!("it says {}, but the proved answer is {answer}", finding.answer))
            }
            Ok(finding) => {
                exercised.count("engines", engine.name);
                flaw_in_witness(&task, &scope, &finding)
            }
            Err(NoAnswer::Fault(fault)) => Some(fault),
            Err(_) => None,
        };
        if let Some(flaw) = flaw {
            return Err(CaseMiss::new(MissKind::Engines, format!("{}: {flaw}", engine.name)));
        }
    }
    Ok(())
}
