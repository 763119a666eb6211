//! The solver that the settings name, and what to do when its proof is of no use.

use super::schedule::Schedule;
use super::verdict::{Justified, Verdict};
use super::{builtin, elaborate, external};
use crate::engines::{NoAnswer, Reporter, Settings, Task};
use crate::model::{Budget, Cnf, Exhausted, Origin, Warning};
use crate::system::ExternalCommand;

/// The user's solver, or with none varisat.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    command: Option<&'a ExternalCommand>,
    schedule: Schedule,
}

impl<'a> Solver<'a> {
    pub(crate) fn of(settings: &'a Settings) -> Self {
        Solver { command: settings.sat_solver.as_ref(), schedule: Schedule::Steady }
    }

    /// The same, but tuned to the instance if that is a formula.
    pub(crate) fn for_formula(task: &Task<'a>) -> Self {
        let schedule = match &task.instance.origin {
            Origin::Formula(formula) => Schedule::for_formula(&formula.cnf),
            _ => Schedule::Steady,
        };
        Solver { schedule, ..Solver::of(task.settings) }
    }

    pub(crate) fn decide(
        self,
        cnf: &Cnf,
        prove: bool,
        budget: &Budget,
    ) -> Result<Verdict, NoAnswer> {
        match self.command {
            Some(command) => external::decide(command, cnf, prove, budget),
            None => builtin::decide(cnf, self.schedule, prove, budget),
        }
    }

    /// Decides `cnf`, and works out the steps of a refutation.
    pub(super) fn justify(self, cnf: &Cnf, budget: &Budget) -> Result<Justified, NoAnswer> {
        if self.is_built_in() {
            match builtin::justify(cnf, self.schedule, budget) {
                // A log with hints is several times as large as one of lemmas, which may still fit.
                Err(NoAnswer::Exhausted(Exhausted::Memory { .. })) => {}
                other => return other,
            }
        }
        Ok(match self.decide(cnf, true, budget)? {
            Verdict::Model(model) => Justified::Model(model),
            Verdict::Unsatisfiable(None) => Justified::Unsatisfiable(None),
            Verdict::Unsatisfiable(Some(lemmas)) => {
                Justified::Unsatisfiable(elaborate::refute(cnf, &lemmas, budget)?)
            }
        })
    }

    pub(super) fn is_built_in(self) -> bool {
        self.command.is_none()
    }

    /// Whether the solver is even asked for a proof.
    pub(super) fn gives_proofs(self) -> bool {
        self.command.is_none_or(|command| command.mentions("{lrat}") || command.mentions("{drat}"))
    }

    /// The solver to ask in place of this one, whose proof did not replay.
    pub(super) fn fallback(self, reporter: &Reporter) -> Result<Self, NoAnswer> {
        let command = self
            .command
            .ok_or_else(|| NoAnswer::Fault("varisat's refutation does not replay".into()))?;
        if self.gives_proofs() {
            reporter.warn(Warning::ProofDropped(command.program().to_owned()));
        }
        Ok(Solver { command: None, ..self })
    }
}
