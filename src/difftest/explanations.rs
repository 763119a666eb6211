//! Holds `shortest` and `why` against `verify` on the narrowed instance.
//!
//! A `length` narrows it to words of at most so many letters, and `only` asks for arches over those letters alone. The
//! *core* from `why` is a set of letters for which the answer is still no. If it is minimal, dropping any one makes
//! that a yes.

use super::exercised::Exercised;
use super::miss::{CaseMiss, answer_of, check_relation, read_with};
use crate::engines::Settings;
use crate::input::ReadOptions;
use crate::model::{Answer, Instance};
use crate::shortest::word::{Shortening, shorten};
use crate::solve::why::explain;
use crate::solve::{Core, Outcome};
use crate::verify::{ALL_ENGINES, verify};

/// Asks for a shortest word with `k` arches, and why none beats the maximum.
pub(super) fn judge(
    text: &str,
    k: u64,
    settings: &Settings,
    exercised: &mut Exercised,
) -> Result<(), CaseMiss> {
    let ask = |answer: &dyn Fn(&Instance) -> Outcome, read: ReadOptions| {
        let instance = read_with(text, read)?;
        let outcome = answer(&instance);
        answer_of(&outcome, &instance, None).map(|answer| (answer, outcome))
    };
    // The certificate settles each of these, and the engines have been compared already.
    let verify = &|instance: &Instance| verify(instance, settings, ALL_ENGINES);
    // Narrowed by `length` or `only`, the question for k must get the answer `holds`.
    let mut expect = |name, k, length, only, holds| {
        let (answer, _) = ask(verify, ReadOptions { k, length, only, ..ReadOptions::default() })?;
        check_relation(name, answer, Answer::Holds(holds), exercised)
    };

    let found = ask(
        &|it| shorten(it, settings, Shortening::USUAL),
        ReadOptions { k: Some(k), ..ReadOptions::default() },
    )?
    .1;
    if let (Some(length), Some(least)) = (found.length, found.length_at_least) {
        expect("length", Some(k), Some(length), None, true)?;
        least
            .checked_sub(1)
            .map_or(Ok(()), |less| expect("length", Some(k), Some(less), None, false))?;
    }

    let found = ask(&|it| explain(it, settings), ReadOptions::default())?.1;
    if let (Some(Core::Letters(core)), Some(question)) = (&found.core, found.question) {
        expect("core", question.k, None, Some(core.clone()), false)?;
        for place in (0..core.len()).filter(|_| found.minimal == Some(true)) {
            let fewer = [&core[..place], &core[place + 1..]].concat();
            expect("core", question.k, None, Some(fewer), true)?;
        }
    }
    Ok(())
}
