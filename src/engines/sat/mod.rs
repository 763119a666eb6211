//! Engine `sat`: the CNF encoding, handed to varisat or to a solver of the user's.
//!
//! It asks for one arch more than its best path has, until that is refuted or k is reached. A model
//! gives a path, which may hold more arches than were asked for. So a huge k is never built: a
//! smaller one is refuted first. Each formula has size O(k·m). Resolution cannot count, which makes
//! wide slots hard for it.

mod builtin;
mod elaborate;
mod external;
mod lemmas;
mod propagate;
mod verdict;

use std::io::{self, Write};

use self::lemmas::Lemmas;
pub(crate) use self::verdict::Verdict;
use super::counters::Counters;
use super::engine::{Engine, Settings, Task};
use super::finding::{EvidenceKind, Finding, Proof, Reach, Stop};
use super::name::EngineName;
use crate::certificate::blocks::Blocks;
use crate::certificate::encoding::{self, Encoding, TRUE};
use crate::certificate::format::Refutation;
use crate::graph::matching::Matcher;
use crate::graph::slots::{Graph, SOURCE, Shape, SlotId};
use crate::model::budget::{Budget, Exhausted, Limits};
use crate::model::cnf::{Assignment, Cnf};
use crate::model::instance::Instance;
use crate::model::warning::Warning;

pub(crate) struct Sat;

/// Solves `cnf` with the solver that the settings name.
pub(crate) fn decide(
    cnf: &Cnf,
    settings: &Settings,
    prove: bool,
    budget: &Budget,
) -> Result<Verdict, Stop> {
    match &settings.sat_solver {
        Some(command) => external::decide(command, cnf, prove, budget),
        None => builtin::decide(cnf, prove, budget),
    }
}

impl Engine for Sat {
    fn name(&self) -> EngineName {
        EngineName::Sat
    }

    fn run(&self, task: &Task, budget: &Budget) -> Result<Finding, Stop> {
        task.maximum(budget, || search(task, budget))
    }
}

/// The components as blocks. Their crossings are then the graph's slots, in the same order.
fn blocks(instance: &Instance, graph: &Graph, budget: &Budget) -> Result<Blocks, Exhausted> {
    budget.hold(Blocks::peak_bytes(&instance.nfa))?;
    budget.spend(64 * instance.nfa.size())?;
    let blocks = Blocks::new(&instance.nfa, &graph.sigma, &graph.numbers(&instance.nfa));
    Ok(blocks.expect("the components of a bounded language are valid blocks"))
}

fn search(task: &Task, budget: &Budget) -> Result<Reach, Stop> {
    let graph = task.graph;
    let mut matcher = Matcher::new(graph);
    let promise = |slot| {
        graph.slot_letters(slot).len().min(1) + graph.loop_letters(graph.slot(slot).to).len()
    };
    let mut best = matcher.best(&graph.heaviest_path(promise), budget)?;
    let blocks = blocks(task.instance, graph, budget)?;
    while !task.is_enough(best.arches) {
        task.found_route(&best);
        let k = best.arches + 1;
        let size = encoding::size_bound(&blocks, k);
        if task.is_hopeless(EngineName::Sat, 200.0 * size as f64, budget) {
            return Err(Stop::Unfit(format!("the formula for k = {k} is too large for the time")));
        }
        budget.foresee(size.saturating_mul(500))?;
        let for_formula = budget.fork();
        let encoding = encoding::encode(&blocks, k, &for_formula)?;
        let prove = task.wants(EvidenceKind::Lrat);
        match decide(&encoding.cnf, task.settings, prove, budget)? {
            Verdict::Model(model) => {
                best = matcher.best(&path(graph, &encoding, &model), budget)?
            }
            Verdict::Unsatisfiable(lemmas) => {
                let proof =
                    prove.then(|| refute(task, &encoding.cnf, k, lemmas, budget)).transpose()?;
                return Ok(Reach { route: best, proof });
            }
        }
        if best.arches < k {
            let found = best.arches;
            return Err(Stop::Fault(format!(
                "the solver's model for k = {k} spells a path with only {found} arches"
            )));
        }
    }
    Ok(Reach { route: best, proof: None })
}

/// The path that a model takes. Where a wrong model takes none, any will show it up.
fn path(graph: &Graph, encoding: &Encoding, model: &Assignment) -> Vec<SlotId> {
    let is_taken = |slot: &SlotId| {
        encoding.taken[slot.index()] == TRUE || model.holds(encoding.taken[slot.index()])
    };
    let leaving = |from| graph.outgoing(from).find(is_taken).or(graph.outgoing(from).next());
    std::iter::successors(leaving(SOURCE), |&slot| leaving(graph.slot(slot).to)).collect()
}

/// An LRAT proof from the solver's lemmas, or from varisat's if the solver gave none that replay.
fn refute(
    task: &Task,
    cnf: &Cnf,
    k: u64,
    lemmas: Option<Lemmas>,
    budget: &Budget,
) -> Result<Proof, Stop> {
    let mut proof =
        lemmas.map(|lemmas| elaborate::lrat(cnf, &lemmas, budget)).transpose()?.flatten();
    if let (None, Some(solver)) = (&proof, &task.settings.sat_solver) {
        if solver.mentions("{lrat}") || solver.mentions("{drat}") {
            task.settings.warn(Warning::ProofDropped(solver.program().to_owned()));
        }
        let Verdict::Unsatisfiable(Some(lemmas)) = builtin::decide(cnf, true, budget)? else {
            return Err(Stop::Fault(format!(
                "the solver calls k = {k} unsatisfiable, but varisat finds a model"
            )));
        };
        proof = elaborate::lrat(cnf, &lemmas, budget)?;
    }
    let proof = proof
        .ok_or_else(|| Stop::Fault(format!("varisat's refutation of k = {k} does not replay")))?;
    Ok(Proof::Lrat(Refutation { bound: k - 1, blocks: task.graph.numbers(task.nfa()), proof }))
}

/// Why [`encode`] wrote no formula, or only part of one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// The formula does not fit the limits. Nothing was written.
    #[error("cannot build the formula: {0}")]
    Limits(String),
    /// Writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<Exhausted> for EncodeError {
    fn from(cause: Exhausted) -> Self {
        EncodeError::Limits(cause.to_string())
    }
}

/// Writes, as DIMACS, a formula that is satisfiable exactly if some word of the language is `k`-universal.
///
/// ```
/// let instance = kesu::Instance::from_regex("(a|b)(a|b)", &Default::default())?;
/// let mut dimacs = Vec::new();
/// kesu::encode(&instance, 1, kesu::Limits::default(), &mut dimacs)?;
/// assert!(dimacs.ends_with(b"p cnf 2 2\n1 2 0\n-1 -2 0\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the formula does not fit `limits`, or `out` fails.
pub fn encode(
    instance: &Instance,
    k: u64,
    limits: Limits,
    mut out: impl Write,
) -> Result<(), EncodeError> {
    let budget = Budget::new(limits);
    budget.hold(instance.bytes() + Graph::peak_bytes(&instance.nfa))?;
    let graph = Graph::new(instance);
    let mut cnf = Cnf::default();
    let remark = match graph.shape {
        Shape::Empty => {
            cnf.push(&[]);
            "c the language is empty\n".to_owned()
        }
        Shape::Unbounded(_) => "c the language is unbounded, so every k holds\n".to_owned(),
        Shape::Bounded => {
            let built = if k > graph.most_slots() {
                Counters::first_bound(&graph, &budget.fork()).unwrap_or_else(|_| graph.most_slots())
                    + 1
            } else {
                k
            };
            let for_blocks = budget.fork();
            cnf = encoding::encode(&blocks(instance, &graph, &for_blocks)?, built, &budget.fork())?
                .cnf;
            if built < k {
                format!("c no path is that long, and k = {built}, encoded here, fails too\n")
            } else {
                String::new()
            }
        }
    };
    write!(out, "c kesu: satisfiable exactly if some word is {k}-universal\n{remark}")?;
    Ok(cnf.write_dimacs(&mut out)?)
}
