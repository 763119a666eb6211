//! The certified CNF of a graph, and [`encode`], which prints it.

use std::io::{self, Write};

use crate::certificate::blocks::Blocks;
use crate::certificate::encoding;
use crate::engines::counters;
use crate::graph::{Graph, Shape};
use crate::model::{Budget, Cnf, Exhausted, Instance, Limits};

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
            let built = if k > graph.most_crossings() {
                counters::first_bound(&graph, &budget.fork())
                    .unwrap_or_else(|_| graph.most_crossings())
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
