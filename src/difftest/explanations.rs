//! Holds `shortest` and `why` against `verify` on the narrowed instance.

use super::coverage::Coverage;
use super::failure::{Failure, FailureKind, answer_of, relation};
use crate::input::options::ReadOptions;
use crate::model::instance::Instance;
use crate::model::question::Answer;
use crate::plan::shortest::word::shortest;
use crate::solve::options::Options;
use crate::solve::report::{Core, Report};
use crate::solve::why::why;
use crate::verify::cross_check::verify;

/// Asks for a shortest word with `k` arches, and why none beats the maximum.
pub(super) fn judge(
    text: &str,
    k: u64,
    options: &Options,
    coverage: &mut Coverage,
) -> Result<(), Failure> {
    // The certificate settles each of these, and the engines have been compared already.
    let options = &Options { cross_check: std::time::Duration::ZERO, ..options.clone() };
    let ask = |answer: fn(&Instance, &Options) -> Report, read: ReadOptions| {
        let instance = Instance::from_bytes("case", text.as_bytes(), &read)
            .map_err(|error| Failure::new(FailureKind::Engines, error.to_string()))?;
        let report = answer(&instance, options);
        answer_of(&report, &instance, None).map(|answer| (answer, report))
    };
    let mut expect = |name, k, length, only, holds| {
        let (answer, _) = ask(verify, ReadOptions { k, length, only, ..ReadOptions::default() })?;
        relation(name, answer, Answer::Holds(holds), coverage)
    };

    let found = ask(shortest, ReadOptions { k: Some(k), ..ReadOptions::default() })?.1;
    if let (Some(length), Some(least)) = (found.length, found.length_at_least) {
        expect("length", Some(k), Some(length), None, true)?;
        least
            .checked_sub(1)
            .map_or(Ok(()), |less| expect("length", Some(k), Some(less), None, false))?;
    }

    let found = ask(why, ReadOptions::default())?.1;
    if let (Some(Core::Letters(core)), Some(question)) = (found.core, found.question) {
        expect("core", question.k, None, Some(core.clone()), false)?;
        for place in (0..core.len()).filter(|_| found.minimal == Some(true)) {
            expect(
                "core",
                question.k,
                None,
                Some([&core[..place], &core[place + 1..]].concat()),
                true,
            )?;
        }
    }
    Ok(())
}
