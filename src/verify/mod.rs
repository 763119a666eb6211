//! Verifying: an answer that the checker accepts, compared with every other engine's.

mod cross_check;
pub(crate) mod decode;
pub(crate) mod given_word;
mod prove;
mod second_routes;
mod star_free;
mod verdict;

use self::cross_check::{cross_check, give_head_start};
use self::prove::prove;
use self::verdict::verdict;
use crate::certificate::scope::Scope;
use crate::engines::Settings;
use crate::graph::Graph;
use crate::model::Instance;
use crate::solve::Outcome;
use crate::solve::problem::prepare;
use crate::solve::race::Race;
use crate::solve::roster::{self, Engine};

/// The engines for a question. It is [`roster::roster`], except in tests that need wrong engines.
type Roster<'e> = &'e dyn Fn(&Instance, &Graph) -> Vec<Engine<'e>>;

pub(crate) const ALL_ENGINES: Roster = &roster::roster;

pub(crate) fn verify(instance: &Instance, settings: &Settings, roster: Roster) -> Outcome {
    settings.monitor.iter().for_each(|monitor| monitor.known().needs_proof = true);
    let second_route = second_routes::for_instance(instance, settings);
    let (problem, budget, outcome) =
        match prepare(instance, settings, second_route.map(|it| it.name)) {
            Ok(prepared) => prepared,
            Err(refusal) => return *refusal,
        };
    let scope = Scope::new(&instance.nfa, instance.alphabet.as_deref());
    let mut engines = roster(instance, &problem.graph);
    engines.extend(second_route);
    let for_certificate = budget.fork();

    let (proof, attempts) = std::thread::scope(|threads| {
        let race = &mut Race::new(threads, &problem);
        give_head_start(race, &engines, &budget);
        let (proof, attempts) = prove(race, &engines, &scope, &for_certificate);
        let attempts = cross_check(race, &engines, &scope, &proof, attempts, &budget);
        (proof, attempts)
    });
    problem.close(verdict(outcome, &problem, proof, &attempts))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::nfa::{Run, State};
    use crate::model::question::{Answer, Index};

    use crate::engines::settings::CROSS_CHECK;
    use crate::engines::{EngineName, Finding, NoAnswer, Task};
    use crate::graph::WitnessRun;
    use crate::model::Budget;
    use crate::solve::{EngineStatus, Report, Status};

    fn verify_by(instance: &Instance, engines: Vec<Engine>) -> Report {
        let settings = Settings { cross_check: CROSS_CHECK, ..Settings::default() };
        verify(instance, &settings, &|_, _| engines.clone()).spell_out(settings.limits)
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
        let honest = roster::roster(&instance, &Graph::new(&instance));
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
        let honest = roster::roster(&instance, &Graph::new(&instance));
        let tamper: fn(&mut Finding) = |finding| finding.answer = Answer::Index(Index::Finite(1));
        let runs: Vec<_> = honest.iter().map(|&it| (it, wrong(it, tamper))).collect();
        let engines = runs.iter().map(|(honest, run)| Engine { run, ..*honest }).collect();
        let report = verify_by(&instance, engines);
        assert_eq!(
            (report.status, report.answer, report.certificate),
            (Status::Failed, None, None)
        );
    }
}
