//! A verdict on a SAT solver's result that was found elsewhere. No solver runs, and the checker judges it.

use super::prove::{Proof, Unproved, check};
use super::verdict::verdict;
use crate::certificate::scope::Scope;
use crate::engines::sat::decode::{Undecoded, finding};
use crate::engines::{Bounds, Finding, NoAnswer, Settings, Task};
use crate::input::source::text::decode as to_text;
use crate::input::source::unpack::unpack;
use crate::model::fault::{Fault, InputError};
use crate::model::{Budget, Exhausted, Instance};
use crate::solve::problem::prepare;
use crate::solve::{Outcome, Stop};

/// A file's name and its bytes, which may be packed.
pub(crate) type File = (String, Vec<u8>);

pub(crate) fn decode(
    instance: &Instance,
    model: Option<File>,
    proof: Option<File>,
    settings: &Settings,
) -> Outcome {
    let k = match instance.question().k_for("decode") {
        Ok(k) => k,
        Err(misasked) => return Outcome::refusal(instance, misasked),
    };
    let (problem, budget, mut outcome) = match prepare(instance, settings, None) {
        Ok(prepared) => prepared,
        Err(refusal) => return *refusal,
    };
    let bounds = Bounds::default();
    let task = problem.task(true, &bounds);
    match read(&task, k, model, proof, &budget.fork()) {
        Err(error) => outcome.refuse(error),
        Ok(Err(undecoded)) => {
            outcome.wanted_memory =
                matches!(undecoded, Undecoded::Open(NoAnswer::Exhausted(Exhausted::Memory { .. })));
            outcome.had_time = problem.has_time_left();
            let stop = match undecoded {
                Undecoded::Unreadable(_) => Stop::Error,
                Undecoded::Wrong(_) => Stop::Failed,
                Undecoded::Open(_) => Stop::Undecided,
            };
            outcome.end(stop, undecoded);
        }
        Ok(Ok(finding)) => {
            let (scope, answer) =
                (Scope::new(&instance.nfa, instance.alphabet.as_deref()), finding.answer);
            let unproved =
                |error| Unproved { bounds: Default::default(), unchecked: Some((answer, error)) };
            let proof: Result<Proof, Unproved> =
                check(&task, &scope, finding, &budget.fork()).map_err(unproved);
            outcome = verdict(outcome, &problem, proof, &[]);
        }
    }
    problem.close(outcome)
}

fn read(
    task: &Task,
    k: u64,
    model: Option<File>,
    proof: Option<File>,
    budget: &Budget,
) -> Result<Result<Finding, Undecoded>, InputError> {
    let (for_model, for_proof) = (budget.fork(), budget.fork());
    let text =
        |bytes| Ok::<_, Fault>(to_text(unpack(bytes, u64::MAX, &for_model)?, &for_model)?.raw);
    let model =
        model.map(|(name, bytes)| text(bytes).map_err(|it| it.locate(&name, ""))).transpose()?;
    let unpacked = |(name, bytes): File| {
        unpack(bytes, u64::MAX, &for_proof).map_err(|it| it.locate(&name, ""))
    };
    let proof = proof.map(unpacked).transpose()?;
    Ok(finding(task, k, model.as_deref(), proof.as_deref(), budget))
}
