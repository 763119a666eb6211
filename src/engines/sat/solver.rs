//! The solver that the settings name, and what to do when it gives no answer, or a proof that is of no use.

use super::flaw::Flaw;
use super::schedule::Schedule;
use super::verdict::{Justified, Verdict};
use super::{builtin, elaborate, external};
use crate::engines::{NoAnswer, Task};
use crate::model::{Budget, Cnf, Exhausted, Formula, Origin, Warning};
use crate::system::{ExternalCommand, ProcessError};

/// Solvers take memory for each number up to the highest, so a formula with higher ones than this is renumbered.
const HIGHEST_NUMBER: i64 = 1 << 24;

/// The user's solver, or with none varisat.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    task: Task<'a>,
    command: Option<&'a ExternalCommand>,
    schedule: Schedule,
    /// The formula whose clauses it is asked about, if the user's solver gets those as they are written.
    source: Option<&'a Formula>,
}

impl<'a> Solver<'a> {
    pub(crate) fn of(task: &Task<'a>) -> Self {
        let command =
            task.settings.sat_solver.as_ref().filter(|_| !task.reporter.has_solver_failed());
        Solver { task: *task, command, schedule: Schedule::Steady, source: None }
    }

    /// The same, but tuned to the instance if that is a formula.
    pub(super) fn tuned(task: &Task<'a>) -> Self {
        let schedule = match &task.instance.origin {
            Origin::Formula(formula) => Schedule::for_formula(&formula.cnf),
            _ => Schedule::Steady,
        };
        Solver { schedule, ..Solver::of(task) }
    }

    /// The same, for the clauses of the instance's `formula` themselves.
    pub(crate) fn for_formula(task: &Task<'a>, formula: &'a Formula) -> Self {
        let source = Some(formula).filter(|it| it.highest_number() <= HIGHEST_NUMBER);
        Solver { source, ..Solver::tuned(task) }
    }

    /// The user's solver's verdict, unless there is none to ask, or it gives none.
    fn ask(self, cnf: &Cnf, prove: bool, budget: &Budget) -> Result<Option<Verdict>, Exhausted> {
        let Task { reporter, instance, .. } = self.task;
        let Some(command) = self.command.filter(|_| !reporter.has_solver_failed()) else {
            return Ok(None);
        };
        let what = match external::decide(command, cnf, self.source, prove, budget) {
            Ok(Ok(verdict)) => return Ok(Some(verdict)),
            Err(ProcessError::Exhausted(cause)) => return Err(cause),
            Ok(Err(what)) => what,
            Err(error) => format!("gives no answer: {error}"),
        };
        reporter.fail_solver(
            &instance.source,
            Warning::SolverFailed(command.program().to_owned(), what),
        );
        Ok(None)
    }

    pub(crate) fn decide(
        self,
        cnf: &Cnf,
        prove: bool,
        budget: &Budget,
    ) -> Result<Verdict, NoAnswer> {
        self.ask(cnf, prove, budget)?
            .map_or_else(|| builtin::decide(cnf, self.schedule, prove, budget), Ok)
    }

    /// Decides `cnf`, and works out the steps of a refutation.
    pub(super) fn justify(self, cnf: &Cnf, budget: &Budget) -> Result<Justified, NoAnswer> {
        let verdict = match self.ask(cnf, true, budget)? {
            Some(verdict) => verdict,
            None => match builtin::justify(cnf, self.schedule, budget) {
                // A log with hints is several times as large as one of lemmas, which may still fit.
                Err(NoAnswer::Exhausted(Exhausted::Memory { .. })) => {
                    builtin::decide(cnf, self.schedule, true, budget)?
                }
                other => return other,
            },
        };
        Ok(match verdict {
            Verdict::Model(model) => Justified::Model(model),
            Verdict::Unsatisfiable(Err(flaw)) => Justified::Unsatisfiable(Err(flaw)),
            Verdict::Unsatisfiable(Ok(lemmas)) => {
                Justified::Unsatisfiable(elaborate::refute(cnf, &lemmas, budget)?)
            }
        })
    }

    pub(super) fn is_built_in(self) -> bool {
        self.command.is_none()
    }

    /// Whether the solver is even asked for a proof.
    pub(super) fn gives_proofs(self) -> bool {
        self.command.is_none_or(|it| {
            external::PROOFS.iter().any(|name| it.mentions(&format!("{{{name}}}")))
        })
    }

    /// The solver to ask in place of this one, whose proof has this `flaw`.
    pub(super) fn fallback(self, flaw: Flaw) -> Result<Self, NoAnswer> {
        let command =
            self.command.ok_or_else(|| NoAnswer::Fault(format!("varisat's proof {flaw}")))?;
        if self.gives_proofs() {
            self.task
                .reporter
                .warn(Warning::ProofDropped(command.program().to_owned(), flaw.to_string()));
        }
        Ok(Solver { command: None, ..self })
    }
}
