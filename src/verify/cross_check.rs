//! [`verify`]: a certified answer first, then every other engine against it.

use std::time::{Duration, Instant};

use super::early::Early;
use super::second_routes;
use crate::certificate::rejection::CheckError;
use crate::certificate::scope::Scope;
use crate::engines::{Bounds, Engine, EvidenceKind, NoAnswer, Settings, Task};
use crate::engines::{EngineName, Role};
use crate::graph::{Graph, WitnessRun};
use crate::model::{Budget, Instance};
use crate::solve::answer::with_graph;
use crate::solve::certify::{certify, flaw_in_witness};
use crate::solve::portfolio::{self, Attempt, Decision};
use crate::solve::report::{EngineReport, EngineStatus, Report, Status};
use crate::solve::{Options, Outcome, Setup};

/// What to prove and to compare. [`Options`] says what each field means.
#[derive(Clone, Default)]
pub(crate) struct Checks {
    pub(crate) require: Vec<EngineName>,
    pub(crate) evidence: Option<EvidenceKind>,
    pub(crate) cross_check: Duration,
}

/// Answers the instance's question, has the checker validate a certificate for the answer, and
/// compares it with every other engine that fits.
///
/// ```
/// use kesu::{Answer, Instance, Options, ReadOptions, Status};
///
/// let mut read = ReadOptions::default();
/// read.k = Some(3);
/// let report = kesu::verify(&Instance::from_regex("(a|b)*ca(b|c)*", &read)?, &Options::default());
/// assert_eq!((report.status, report.answer), (Status::Verified, Some(Answer::Holds(false))));
/// assert!(report.certificate.is_some());
/// # Ok::<(), kesu::InputError>(())
/// ```
pub fn verify(instance: &Instance, options: &Options) -> Report {
    let Options { require, evidence, cross_check, .. } = options.clone();
    let checks = Checks { require, evidence, cross_check };
    Outcome::of_doubt(instance)
        .unwrap_or_else(|| verified(instance, &options.setup(), &checks))
        .spell_out(options.limits)
}

pub(crate) fn verified(instance: &Instance, setup: &Setup, checks: &Checks) -> Outcome {
    verify_with(instance, setup, checks, |graph| portfolio::roster(instance, graph))
}

fn verify_with<'e>(
    instance: &Instance,
    setup: &Setup,
    checks: &Checks,
    roster: impl FnOnce(&Graph) -> Vec<Engine<'e>>,
) -> Outcome {
    let settings = Settings {
        insisted: checks.require.clone(),
        evidence: checks.evidence,
        ..setup.settings()
    };
    setup.monitor.iter().for_each(|monitor| monitor.known().needs_proof = true);
    with_graph(instance, settings, Status::Verified, |report, graph, settings, budget| {
        let scope = Scope::new(&instance.nfa, instance.alphabet.as_deref());
        let task = Task { instance, graph, settings, prove: false, bounds: &Bounds::default() };
        let (mut engines, for_certificate) = (roster(graph), budget.fork());
        let second_route = second_routes::for_instance(instance);
        let attempts = std::thread::scope(|threads| {
            let has_time = |name| !checks.cross_check.is_zero() || task.insists_on(name);
            let early = second_route
                .filter(|engine| engine.name == EngineName::Direct && has_time(engine.name))
                .and_then(|direct| Early::start(threads, direct, &task, budget));
            let (mut attempts, checking) = lead(report, &engines, &task, &scope, &for_certificate);
            if report.certificate.is_none() {
                return attempts;
            }
            attempts.retain(|attempt| {
                matches!(attempt.result, Ok(_) | Err(NoAnswer::Fault(_) | NoAnswer::Broken(_)))
            });
            engines.retain(|engine| attempts.iter().all(|attempt| attempt.engine != engine.name));
            engines.retain(|it| it.name.role() != Role::Scout || task.insists_on(it.name));
            engines.extend(second_route.filter(|_| early.is_none()));
            // These engines only confirm, so they leave room for reporting what is already proved.
            let window = budget
                .portion(budget.memory_left() / 4 * 3)
                .within(budget.time_left().saturating_sub(checking))
                .within(checks.cross_check);
            let budget_for =
                |name| if task.insists_on(name) { budget.fork() } else { window.fork() };
            log::info!("the checker accepts it, and the cross-check begins");
            attempts.extend(portfolio::race(&engines, &task, &budget_for, &|_| false));
            if let Some((early, direct)) = early.zip(second_route) {
                let again = || portfolio::attempt(direct, &task, budget_for(direct.name));
                attempts.push(early.finish(&budget_for(direct.name)).unwrap_or_else(again));
            }
            attempts
        });
        for mut attempt in attempts {
            // The checker has already followed the report's own run.
            if let Ok(finding) = &mut attempt.result
                && Some(finding.answer) == report.answer
            {
                finding.witness.take_if(|witness| matches!(witness, WitnessRun::Word(run) if Some(&*run) == report.run.as_ref()));
            }
            if let Some((finding, flaw)) = attempt
                .result
                .as_ref()
                .ok()
                .and_then(|it| Some((it, flaw_in_witness(&task, &scope, it)?)))
            {
                attempt.result =
                    Err(NoAnswer::Fault(format!("it says {}, but {flaw}", finding.answer)));
            }
            report.add_engine(&attempt);
        }
        report.name_dissenters();
        if report.certificate.is_some() {
            demand_required(report, &checks.require);
        }
        report.explain_met_bounds();
    })
}

/// Races the engines until the checker accepts an answer. One whose evidence it rejects drops out.
/// Returns the attempts, and the time that the last check took.
fn lead(
    report: &mut Outcome,
    engines: &[Engine],
    task: &Task,
    scope: &Scope,
    budget: &Budget,
) -> (Vec<Attempt>, Duration) {
    let mut rejected: Vec<Attempt> = Vec::new();
    loop {
        let task = Task { prove: true, bounds: &Bounds::decisive(), ..*task };
        let is_in = |engine: &Engine| rejected.iter().all(|out| out.engine != engine.name);
        let racers = portfolio::racers(engines.iter().copied().filter(is_in));
        let Decision { mut attempts, lead, credit } = portfolio::decide(&racers, &task, budget);
        let Some((leader, mut finding)) = lead else {
            report.give_up(&task, &attempts);
            return (rejected.into_iter().chain(attempts).collect(), Duration::ZERO);
        };
        log::info!("checking the answer {}", finding.answer);
        let started = Instant::now();
        let leader = attempts.iter().position(|attempt| Some(attempt.engine) == leader);
        match (certify(&task, scope, &mut finding, budget), leader) {
            (Ok(certificate), _) => {
                report.accept(certificate);
                report.credit = credit;
                report.conclude(&task, &finding);
            }
            (Err(CheckError::Rejected(rejection)), Some(leader)) => {
                let fault = format!(
                    "it says {}, but the checker rejects its evidence: {rejection}",
                    finding.answer
                );
                rejected.push(Attempt {
                    result: Err(NoAnswer::Fault(fault)),
                    ..attempts.swap_remove(leader)
                });
                continue;
            }
            (Err(CheckError::Rejected(rejection)), None) => {
                report.end(
                    Status::Failed,
                    format!("the checker rejects the answer {}: {rejection}", finding.answer),
                );
            }
            (Err(unfinished), _) => {
                report.wanted_memory = !budget.time_left().is_zero();
                report.give_up(&task, &attempts);
                report.bounds = Some(task.question().bounds(finding.answer));
                report.end(Status::Undecided, unfinished.to_string());
            }
        }
        return (rejected.into_iter().chain(attempts).collect(), started.elapsed());
    }
}

fn demand_required(report: &mut Outcome, required: &[EngineName]) {
    let unfinished = report.engines.iter().filter(|engine| {
        required.contains(&engine.name)
            && matches!(engine.status, EngineStatus::Timeout | EngineStatus::Skipped)
    });
    let describe = |engine: &EngineReport| {
        let reason = engine.reason.as_deref().unwrap_or("the time limit was reached");
        format!("the required engine {} did not finish: {reason}", engine.name)
    };
    for message in unfinished.map(describe).collect::<Vec<_>>() {
        report.leave_open(message);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::nfa::{Run, State};
    use crate::model::question::{Answer, Index};

    use crate::engines::finding::Finding;

    fn verify_by(instance: &Instance, engines: Vec<Engine>) -> Report {
        let checks = Checks { cross_check: Options::default().cross_check, ..Checks::default() };
        verify_with(instance, &Setup::default(), &checks, |_| engines).spell_out(Default::default())
    }

    /// What an honest engine does, with its findings tampered with.
    fn wrong(
        honest: Engine,
        tamper: fn(&mut Finding),
    ) -> impl Fn(&Task, &Budget) -> Result<Finding, NoAnswer> {
        move |task, budget| {
            let mut finding = (honest.run)(task, budget)?;
            tamper(&mut finding);
            Ok(finding)
        }
    }

    /// Verifies a language whose maximum is 2 with the engine at `place` of the roster gone wrong.
    fn verify_with_wrong(place: usize, tamper: fn(&mut Finding)) -> (EngineName, Report) {
        let instance = Instance::from_regex("c(a|b)*c", &Default::default()).unwrap();
        let honest = portfolio::roster(&instance, &Graph::new(&instance));
        let (run, mut engines) = (wrong(honest[place], tamper), honest);
        engines[place].run = &run;
        (engines[place].name, verify_by(&instance, engines))
    }

    #[test]
    fn any_wrong_engine_fails_the_verification_and_is_named() {
        let tamperings: [fn(&mut Finding); 4] = [
            |finding| finding.answer = Answer::Index(Index::Finite(3)),
            |finding| (finding.answer, finding.witness) = (Answer::Index(Index::Finite(1)), None),
            |finding| finding.witness = Some(WitnessRun::Word(Run::at(State(0)))),
            |_| panic!("a bug in an engine"),
        ];
        for (place, tamper) in itertools::iproduct!(0..6, tamperings) {
            let (culprit, report) = verify_with_wrong(place, tamper);
            assert_eq!(report.status, Status::Failed);
            assert_eq!(report.answer, Some(Answer::Index(Index::Finite(2))));
            for engine in &report.engines {
                let expected = if engine.name == culprit {
                    EngineStatus::Disagreed
                } else {
                    EngineStatus::Agreed
                };
                assert_eq!(engine.status, expected, "{} with {culprit} wrong", engine.name);
            }
            let message = report.message.unwrap();
            assert!(message.contains(&format!("({culprit}: it ")), "{message}");
            assert!(message.contains("the proved answer is 2"), "{message}");
        }
    }

    #[test]
    fn engines_that_are_all_wrong_alike_verify_nothing() {
        let instance = Instance::from_regex("abab", &Default::default()).unwrap();
        let honest = portfolio::roster(&instance, &Graph::new(&instance));
        let tamper: fn(&mut Finding) = |finding| finding.answer = Answer::Index(Index::Finite(1));
        let runs: Vec<_> = honest.iter().map(|&it| (it.name, wrong(it, tamper))).collect();
        let engines = runs.iter().map(|(name, run)| Engine { name: *name, run }).collect();
        let report = verify_by(&instance, engines);
        assert_eq!(
            (report.status, report.answer, report.certificate),
            (Status::Failed, None, None)
        );
    }
}
