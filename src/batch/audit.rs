//! One certificate file against one instance: kesu's checker, the demand, and any second checker.

use std::path::Path;
use std::time::Instant;

use super::demand::{Demand, Unmet};
use super::second::{Read, Unconfirmed, confirm};
use crate::certificate::checker::Proved;
use crate::certificate::format::Certificate;
use crate::model::fault::InputError;
use crate::model::{Budget, Instance, Limits, Origin, Run};
use crate::reduction;
use crate::system::ExternalCommand;

#[derive(Clone, Copy)]
pub(crate) struct Audit<'a> {
    pub(crate) demand: Demand,
    pub(crate) second_checker: Option<&'a ExternalCommand>,
}

/// A certificate file that has passed.
pub(crate) struct Passed {
    pub(crate) proved: Proved,
    /// For a formula that it shows to be satisfiable.
    pub(crate) assignment: Option<Vec<i64>>,
    /// What any second checker has read.
    pub(crate) second_read: Option<Read>,
}

/// Why a certificate file does not pass.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Flaw {
    #[error(transparent)]
    Unreadable(#[from] InputError),
    #[error(transparent)]
    Unmet(#[from] Unmet),
    #[error(transparent)]
    Unconfirmed(#[from] Unconfirmed),
}

impl Audit<'_> {
    /// The file is read once, so both checkers judge the same bytes, and a pipe will do.
    pub(crate) fn of_file(
        self,
        instance: &Instance,
        path: &Path,
        limits: Limits,
    ) -> Result<(Certificate, Passed), Flaw> {
        let started = Instant::now();
        let (certificate, text) = Certificate::with_text_at(path, limits)?;
        let second = self.second_checker.map(|command| (command, text));
        let proved = self.demand.judge(instance, &certificate, limits.since(started))?;
        let budget = Budget::new(limits.since(started));
        let confirmed =
            second.map(|(command, text)| confirm(command, instance, &text, &proved, &budget));
        let (second_read, assignment) =
            (confirmed.transpose()?, assignment(instance, &certificate));
        Ok((certificate, Passed { proved, assignment, second_read }))
    }
}

/// The choices of the certificate's witness, if the instance is a formula and they satisfy it.
fn assignment(instance: &Instance, certificate: &Certificate) -> Option<Vec<i64>> {
    let Origin::Formula(formula) = &instance.origin else { return None };
    let steps = certificate.0.evidence.witness.as_ref()?.run.steps_in(&instance.nfa)?;
    reduction::literals(formula, &Run { start: instance.nfa.initial[0], steps }).ok()
}
