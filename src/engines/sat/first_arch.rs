//! Asks a solver whether there is even one arch. For that there is nothing to stage.

use super::certified;
use super::mirror::{self, Mirror};
use super::phases::Phases;
use super::solver::Solver;
use super::steps::{Lrat, Steps, Target};
use super::verdict::{Justified, Verdict};
use crate::certificate::encoding;
use crate::engines::{NoAnswer, Task};
use crate::graph::CrossingId;
use crate::model::{Assignment, Budget, Cnf, Origin};

/// The work of encoding and solving, at the very least, for each variable of the certified encoding.
pub(super) const LEAST_WORK_PER_VARIABLE: u64 = 500;

/// A path that has an arch, or else the proof if one is wanted. The user's solver gets a formula as it is. Otherwise
/// the question is put in the certified encoding.
pub(super) fn first_arch(
    task: &Task,
    prove: bool,
    budget: &Budget,
) -> Result<Result<Vec<CrossingId>, Option<Lrat>>, NoAnswer> {
    if let (Origin::Formula(formula), false) =
        (&task.instance.origin, Solver::of(task).is_built_in())
    {
        return Ok(
            match settle(Solver::for_formula(task, formula), &formula.cnf, prove, budget)? {
                Ok(model) => Ok(mirror::path(formula, task.graph, &model)),
                Err(steps) => {
                    Err(steps.map(|it| Mirror::new(formula, task.graph).lrat(&it)).transpose()?)
                }
            },
        );
    }
    let (for_blocks, for_formula, for_copy) = (budget.fork(), budget.fork(), budget.fork());
    let blocks = certified::blocks(task.instance, task.graph, &for_blocks)?;
    budget.foresee(LEAST_WORK_PER_VARIABLE.saturating_mul(encoding::size_bound(&blocks, 1)))?;
    let encoding = encoding::encode(&blocks, 1, &for_formula)?;
    drop((blocks, for_blocks));
    let phases = Phases::new(task, &encoding.cnf);
    for_copy.hold(encoding.cnf.bytes())?;
    let cnf = phases.formula(&encoding.cnf);
    Ok(match settle(Solver::tuned(task), &cnf, prove, budget)? {
        Ok(model) => Ok(certified::path(task.graph, &encoding.taken, &phases.model(&model))),
        Err(None) => Err(None),
        Err(Some(steps)) => {
            let mut lrat = Lrat::default();
            steps.write(Target::like(&cnf, &|it| phases.literal(it)), &mut lrat)?;
            Err(Some(lrat))
        }
    })
}

/// A model of `cnf`, or else if `prove` its refutation, by varisat if the user's solver has none that holds.
fn settle(
    mut solver: Solver,
    cnf: &Cnf,
    prove: bool,
    budget: &Budget,
) -> Result<Result<Assignment, Option<Steps>>, NoAnswer> {
    if !prove {
        return Ok(match solver.decide(cnf, false, budget)? {
            Verdict::Model(model) => Ok(model),
            Verdict::Unsatisfiable(_) => Err(None),
        });
    }
    let mut was_refuted = false;
    loop {
        match solver.justify(cnf, budget)? {
            Justified::Model(_) if was_refuted => {
                return Err(NoAnswer::Fault(
                    "the solver says unsatisfiable, but varisat finds a model".into(),
                ));
            }
            Justified::Model(model) => return Ok(Ok(model)),
            Justified::Unsatisfiable(Ok(steps)) => return Ok(Err(Some(steps))),
            Justified::Unsatisfiable(Err(flaw)) => {
                (solver, was_refuted) = (solver.fallback(flaw)?, true)
            }
        }
    }
}
