//! Engine `sat`: varisat, or a solver of the user's, asked about one arch at a time.
//!
//! Levels dominate, so the question for each arch is local: where can it end, given where the one
//! before it can? [`climb`] asks that in an encoding that can count. Evidence must be in the released
//! encoding, which cannot, so [`staged`] then derives the same facts there, arch by arch.

mod bridge;
mod builtin;
mod climb;
mod counting;
mod elaborate;
mod external;
mod lemmas;
mod propagate;
mod region;
mod released;
mod slice;
mod solver;
mod staged;
mod verdict;

pub use self::released::{EncodeError, encode};
pub(crate) use self::solver::Solver;
pub(crate) use self::verdict::Verdict;
use crate::certificate::encoding::{self, Encoding, TRUE};
use crate::certificate::format::Refutation;
use crate::engines::{EngineName, EvidenceKind, Finding, Proof, Reach, Stop, Task};
use crate::graph::{Graph, Matcher, SOURCE, SlotId};
use crate::model::{Assignment, Budget, Cnf, Origin};

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, Stop> {
    task.maximum(budget, || search(task, budget))
}

fn search(task: &Task, budget: &Budget) -> Result<Reach, Stop> {
    let graph = task.graph;
    let mut matcher = Matcher::new(graph);
    let mut best = matcher.best(&graph.heaviest_path(|slot| graph.promise(slot)), budget)?;
    let prove = task.wants(EvidenceKind::Lrat);
    let proof =
        |bound, proof| Proof::Lrat(Refutation { bound, blocks: graph.numbers(task.nfa()), proof });

    // For one arch there is nothing to stage, and a formula's reduction encodes to that formula again.
    let is_formula = matches!(task.instance.origin, Origin::Formula(_));
    if best.arches == 0 && !task.is_enough(0) && (prove || is_formula) {
        task.found_route(EngineName::Sat, &best);
        match first_arch(task, prove, budget)? {
            Ok(path) => best = matcher.best(&path, budget)?,
            Err(lrat) => return Ok(Reach { route: best, proof: lrat.map(|lrat| proof(0, lrat)) }),
        }
        if best.arches == 0 {
            return Err(Stop::Fault("the solver's model spells a path with no arch".into()));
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
        return Err(Stop::Fault(format!(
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

/// Asks the released encoding for one arch: a path that has it, or else the proof if one is wanted.
fn first_arch(
    task: &Task,
    prove: bool,
    budget: &Budget,
) -> Result<Result<Vec<SlotId>, Option<String>>, Stop> {
    let (for_blocks, for_formula) = (budget.fork(), budget.fork());
    let blocks = released::blocks(task.instance, task.graph, &for_blocks)?;
    budget.foresee(encoding::size_bound(&blocks, 1).saturating_mul(500))?;
    let encoding = encoding::encode(&blocks, 1, &for_formula)?;
    let (mut solver, mut was_refuted) = (Solver::of(task.settings), false);
    loop {
        let lemmas = match solver.decide(&encoding.cnf, prove, budget)? {
            Verdict::Model(_) if was_refuted => {
                return Err(Stop::Fault(
                    "the solver says unsatisfiable, but varisat finds a model".into(),
                ));
            }
            Verdict::Model(model) => return Ok(Ok(path(task.graph, &encoding, &model))),
            Verdict::Unsatisfiable(_) if !prove => return Ok(Err(None)),
            Verdict::Unsatisfiable(lemmas) => lemmas,
        };
        let steps = lemmas.map(|it| elaborate::refute(&encoding.cnf, &it, budget)).transpose()?;
        if let Some(steps) = steps.flatten() {
            let (mut text, count) = (String::new(), encoding.cnf.len());
            steps.write((1..=count).collect(), count + 1, |literal| literal, &mut text)?;
            return Ok(Err(Some(text)));
        }
        (solver, was_refuted) = (solver.fallback(task.settings)?, true);
    }
}

/// If `cnf` is unsatisfiable, the places of some of its clauses that are so too: those that its proof cites.
pub(crate) fn used_clauses(
    solver: Solver,
    cnf: &Cnf,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let lemmas = match solver.decide(cnf, true, budget)? {
        Verdict::Model(model) if model.first_false(cnf).is_none() => return Ok(None),
        Verdict::Model(_) => {
            return Err(Stop::Fault("the solver's model leaves a clause false".into()));
        }
        Verdict::Unsatisfiable(lemmas) => lemmas,
    };
    let steps = lemmas.map(|it| elaborate::refute(cnf, &it, budget)).transpose()?.flatten();
    Ok(Some(
        (0..cnf.len()).filter(|&place| steps.as_ref().is_none_or(|it| it.cites(place))).collect(),
    ))
}

/// The path that a model takes. Where a wrong model takes none, any will show it up.
fn path(graph: &Graph, encoding: &Encoding, model: &Assignment) -> Vec<SlotId> {
    let is_taken = |slot: &SlotId| {
        encoding.taken[slot.index()] == TRUE || model.holds(encoding.taken[slot.index()])
    };
    let leaving = |from| graph.outgoing(from).find(is_taken).or(graph.outgoing(from).next());
    std::iter::successors(leaving(SOURCE), |&slot| leaving(graph.slot(slot).to)).collect()
}
