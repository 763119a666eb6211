//! Engine `sat`: varisat, or a solver of the user's, asked about one arch at a time.
//!
//! Levels dominate, so the question for each arch is local: where can it end, given where the one
//! before it can? [`climb`] asks that in an encoding that can count. Evidence must be in the certified
//! encoding, which cannot, so [`staged`] then derives the same facts there, arch by arch.
//! Where there is no letter to spare, [`exact`] asks first, in an encoding that says so.
//!
//! To keep the cross-check independent, every "no path" is the SAT solver's, and no bound comes from another engine.

mod bridge;
mod builtin;
mod certified;
mod climb;
mod counting;
pub(crate) mod decode;
mod elaborate;
mod exact;
mod external;
mod first_arch;
mod flaw;
mod hints;
mod lemmas;
mod mirror;
mod model_reader;
mod numbering;
mod phases;
mod proof_reader;
mod propagate;
mod region;
mod schedule;
mod slice;
mod solver;
mod staged;
mod steps;
mod trim;
mod verdict;

pub use self::certified::{EncodeError, encode};
pub(crate) use self::external::PROOFS;
use self::first_arch::{LEAST_WORK_PER_VARIABLE, first_arch};
pub(crate) use self::solver::Solver;
use self::verdict::Justified;
pub(crate) use self::verdict::Verdict;
use crate::engines::{EngineName, EvidenceKind, Finding, NoAnswer, Reach, Task};
use crate::graph::{Graph, Matcher, Route};
use crate::model::cnf::Assignment;
use crate::model::{Budget, Cnf, Origin};

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    task.maximum(budget, || search(task, budget))
}

fn search(task: &Task, budget: &Budget) -> Result<Reach, NoAnswer> {
    let graph = task.graph;
    let is_formula = matches!(task.instance.origin, Origin::Formula(_));
    if is_formula {
        // Its encoding is all but certain to be needed, and that counts a variable or more for each crossing.
        budget.foresee(LEAST_WORK_PER_VARIABLE * graph.crossings().len() as u64)?;
    }
    let mut matcher = Matcher::new(graph);
    let longest = graph.heaviest_path(|crossing| graph.promise(crossing));
    let mut best = matcher.best(&longest, budget)?;
    let prove = task.wants(EvidenceKind::Lrat);
    let proof = |bound, lrat| certified::proof(task, bound, lrat);

    if best.arches == 0 && !task.is_enough(0) && !is_formula && exact::fits(graph, &longest) {
        task.found_route(EngineName::Sat, &best);
        match exact::find_arch(task, budget)? {
            Some(path) => best = with_arch(matcher.best(&path, budget)?)?,
            None if prove => task.found_bound(EngineName::Sat, 0, || None),
            None => return Ok(Reach { route: best, proof: None }),
        }
    }
    // For one arch there is nothing to stage, and a formula's reduction encodes to that formula again.
    if best.arches == 0 && !task.is_enough(0) && (prove || is_formula) {
        task.found_route(EngineName::Sat, &best);
        match first_arch(task, prove, budget)? {
            Ok(path) => best = with_arch(matcher.best(&path, budget)?)?,
            Err(lrat) => return Ok(Reach { route: best, proof: lrat.map(|lrat| proof(0, lrat)) }),
        }
    }
    if task.is_enough(best.arches) {
        return Ok(Reach { route: best, proof: None });
    }
    task.found_route(EngineName::Sat, &best);

    let summit = climb::climb(task, budget)?;
    let route = matcher.best(&summit.path(graph), budget)?;
    let top = summit.arches();
    if !task.is_enough(top) && route.arches.max(best.arches) > top {
        return Err(NoAnswer::Fault(format!(
            "the solver finds no more than {top} arches, but a path has"
        )));
    }
    if !prove || task.is_enough(top) {
        return Ok(Reach { route, proof: None });
    }
    task.found_route(EngineName::Sat, &route);
    task.found_bound(EngineName::Sat, top, || None);
    let lrat = staged::lrat(task, &summit.levels(graph), budget)?;
    Ok(Reach { route, proof: Some(proof(top, lrat)) })
}

/// Whether an arch leaves no letter to spare, which suits this engine best.
pub(crate) fn is_exact_cover(graph: &Graph) -> bool {
    exact::fits(graph, &graph.heaviest_path(|crossing| graph.promise(crossing)))
}

/// The route of a model, which must have an arch.
fn with_arch(route: Route) -> Result<Route, NoAnswer> {
    if route.arches == 0 {
        return Err(NoAnswer::Fault("the solver's model spells a path with no arch".into()));
    }
    Ok(route)
}

pub(crate) enum Cause {
    Model(Assignment),
    /// The places of some clauses that cannot all hold: those that a proof cites.
    Clauses(Vec<usize>),
}

/// Why `cnf` is satisfiable, or why not.
pub(crate) fn cause(solver: Solver, cnf: &Cnf, budget: &Budget) -> Result<Cause, NoAnswer> {
    let steps = match solver.justify(cnf, budget)? {
        Justified::Model(model) if model.first_false(cnf).is_none() => {
            return Ok(Cause::Model(model));
        }
        Justified::Model(_) => {
            return Err(NoAnswer::Fault("the solver's model leaves a clause false".into()));
        }
        Justified::Unsatisfiable(steps) => steps,
    };
    Ok(Cause::Clauses(
        (0..cnf.len())
            .filter(|&place| steps.as_ref().ok().is_none_or(|it| it.cites(place)))
            .collect(),
    ))
}
