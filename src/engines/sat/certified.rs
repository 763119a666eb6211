//! The certified CNF of a graph, and [`encode`], which prints it.

use std::io::{self, Write};

use super::steps::Lrat;
use crate::certificate::blocks::Blocks;
use crate::certificate::encoding::{self, Encoding, TRUE};
use crate::certificate::format::Refutation;
use crate::engines::{NoAnswer, Proof, Task, counters};
use crate::graph::{CrossingId, Graph, SOURCE, Shape};
use crate::model::{Assignment, Budget, Cnf, Exhausted, Instance, Limits, Literal};

/// The components as blocks. Their crossings are then the graph's, in the same order.
pub(super) fn blocks(
    instance: &Instance,
    graph: &Graph,
    budget: &Budget,
) -> Result<Blocks, Exhausted> {
    budget.hold(Blocks::peak_bytes(&instance.nfa))?;
    budget.spend(64 * instance.nfa.size())?;
    let blocks = Blocks::new(&instance.nfa, &graph.sigma, &graph.numbers(&instance.nfa));
    Ok(blocks.expect("the components of a bounded language are valid blocks"))
}

/// The path that a model takes, given each crossing's literal. Where a wrong model takes none, any will show it up.
pub(super) fn path(graph: &Graph, taken: &[Literal], model: &Assignment) -> Vec<CrossingId> {
    let is_taken = |it: &CrossingId| taken[it.index()] == TRUE || model.holds(taken[it.index()]);
    let leaving = |from| graph.outgoing(from).find(is_taken).or(graph.outgoing(from).next());
    std::iter::successors(leaving(SOURCE), |&crossing| leaving(graph.crossing(crossing).to))
        .collect()
}

/// The evidence that no word has more than `bound` arches.
pub(super) fn proof(task: &Task, bound: u64, Lrat { text, is_extended }: Lrat) -> Proof {
    Proof::Lrat(Refutation {
        bound,
        blocks: task.graph.numbers(task.nfa()),
        proof: text,
        is_extended,
    })
}

/// The formula that [`encode`] prints.
pub(super) struct Printed {
    pub(super) cnf: Cnf,
    /// Each crossing's literal, if the language is bounded.
    pub(super) taken: Vec<Literal>,
    /// The k that it is really about. It is smaller than the one asked for if that is out of reach anyway.
    pub(super) k: u64,
}

pub(super) fn printed(
    instance: &Instance,
    graph: &Graph,
    k: u64,
    budget: &Budget,
) -> Result<Printed, Exhausted> {
    if graph.shape != Shape::Bounded {
        let mut cnf = Cnf::default();
        if graph.shape == Shape::Empty {
            cnf.push(&[]);
        }
        return Ok(Printed { cnf, taken: Vec::new(), k });
    }
    // A limit must not change the formula, since `decode` builds it again.
    let k = match (k > graph.most_crossings()).then(|| counters::first_bound(graph, &budget.fork()))
    {
        None => k,
        Some(Ok(bound)) => bound + 1,
        Some(Err(NoAnswer::Exhausted(cause))) => return Err(cause),
        Some(Err(_)) => graph.most_crossings(),
    };
    let for_blocks = budget.fork();
    let Encoding { cnf, taken, .. } =
        encoding::encode(&blocks(instance, graph, &for_blocks)?, k, &budget.fork())?;
    Ok(Printed { cnf, taken, k })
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
    let Printed { cnf, k: built, .. } = printed(instance, &graph, k, &budget)?;
    let remark = match graph.shape {
        Shape::Empty => "c the language is empty\n".to_owned(),
        Shape::Unbounded(_) => "c the language is unbounded, so every k holds\n".to_owned(),
        Shape::Bounded if built < k => {
            format!("c no path is that long, and k = {built}, encoded here, fails too\n")
        }
        Shape::Bounded => String::new(),
    };
    write!(out, "c kesu: satisfiable exactly if some word is {k}-universal\n{remark}")?;
    Ok(cnf.write_dimacs(&mut out)?)
}
