//! The solver that the settings name, and what to do when its proof is of no use.

use super::verdict::Verdict;
use super::{builtin, external};
use crate::engines::{Settings, Stop};
use crate::model::{Budget, Cnf, Warning};
use crate::system::ExternalCommand;

/// The user's solver, or with none varisat.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a>(Option<&'a ExternalCommand>);

impl<'a> Solver<'a> {
    pub(crate) fn of(settings: &'a Settings) -> Self {
        Solver(settings.sat_solver.as_ref())
    }

    pub(crate) fn decide(self, cnf: &Cnf, prove: bool, budget: &Budget) -> Result<Verdict, Stop> {
        match self.0 {
            Some(command) => external::decide(command, cnf, prove, budget),
            None => builtin::decide(cnf, prove, budget),
        }
    }

    /// Whether the solver is even asked for a proof.
    pub(super) fn gives_proofs(self) -> bool {
        self.0.is_none_or(|command| command.mentions("{lrat}") || command.mentions("{drat}"))
    }

    /// The solver to ask in place of this one, whose proof did not replay.
    pub(super) fn fallback(self, settings: &Settings) -> Result<Self, Stop> {
        let command =
            self.0.ok_or_else(|| Stop::Fault("varisat's refutation does not replay".into()))?;
        if self.gives_proofs() {
            settings.warn(Warning::ProofDropped(command.program().to_owned()));
        }
        Ok(Solver(None))
    }
}
