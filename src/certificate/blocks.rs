//! An automaton seen as ordered blocks of states, the shape that the CNF encodes and a tally counts on.
//!
//! Any blocks will do if no transition leads to a lower one and none reads all of Σ inside.
//! Nothing relies on their being strongly connected.

use itertools::Itertools;

use super::rejection::{Rejection, require};
use super::scope::describe;
use crate::model::{Letter, Nfa, State};

/// All the ways from one node to a later one.
pub(crate) struct Crossing {
    pub(crate) from: usize,
    pub(crate) to: usize,
    /// In increasing order, without the inner letters of either end.
    pub(crate) letters: Vec<Letter>,
}

/// Node 0 precedes the initial states, the last node follows the final ones, and the blocks lie between.
pub(crate) struct Blocks {
    pub(super) sigma: Vec<Letter>,
    /// The numbers of the blocks that are nodes 1, 2, ….
    pub(super) numbers: Vec<u32>,
    /// For each node, the letters of the transitions inside it, in increasing order.
    pub(super) inner: Vec<Vec<Letter>>,
    /// By source, then by target.
    pub(crate) crossings: Vec<Crossing>,
}

impl Blocks {
    /// `block_of` has a block for exactly the useful states, of which there is at least one.
    pub(crate) fn new(
        nfa: &Nfa,
        sigma: &[Letter],
        block_of: &[Option<u32>],
    ) -> Result<Self, Rejection> {
        let blocks = Self::in_order(nfa, sigma, block_of)?;
        match blocks.inner[1..].iter().zip(&blocks.numbers).find(|it| it.0.len() >= sigma.len()) {
            Some((_, &full)) => Err(Rejection::FullBlock(full)),
            None => Ok(blocks),
        }
    }

    /// The same, but a block may read all of Σ.
    pub(super) fn in_order(
        nfa: &Nfa,
        sigma: &[Letter],
        block_of: &[Option<u32>],
    ) -> Result<Self, Rejection> {
        let numbers: Vec<u32> =
            block_of.iter().flatten().copied().sorted_unstable().dedup().collect();
        let node_of: Vec<Option<usize>> =
            block_of.iter().map(|b| b.map(|b| numbers.partition_point(|&n| n <= b))).collect();
        let node = |state: &State| node_of[state.index()];
        let last = numbers.len() + 1;

        let mut ways: Vec<(usize, usize, &[Letter])> = Vec::new();
        ways.extend(nfa.initial.iter().filter_map(node).map(|to| (0, to, &[][..])));
        ways.extend(nfa.finals.iter().filter_map(node).map(|from| (from, last, &[][..])));
        for edge in nfa.edges() {
            if let (Some(from), Some(to)) = (node(&edge.from), node(&edge.to)) {
                let label = edge.letters.first().copied();
                require(from <= to, || {
                    Rejection::BlockOrder(describe(nfa, edge.from, label, edge.to))
                })?;
                ways.push((from, to, edge.letters));
            }
        }
        ways.sort_unstable_by_key(|&(from, to, _)| (from, to));

        let mut inner = vec![Vec::new(); last + 1];
        let mut crossings = Vec::new();
        for group in ways.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (from, to, _) = group[0];
            let letters = group.iter().flat_map(|way| way.2).copied();
            let letters: Vec<Letter> = letters.sorted_unstable().dedup().collect();
            if from == to {
                inner[from] = letters;
            } else {
                crossings.push(Crossing { from, to, letters });
            }
        }
        for Crossing { from, to, letters } in &mut crossings {
            letters
                .retain(|a| [*from, *to].iter().all(|&end| inner[end].binary_search(a).is_err()));
        }
        Ok(Blocks { sigma: sigma.to_vec(), numbers, inner, crossings })
    }

    /// The most memory that the blocks of `nfa` take.
    pub(crate) fn peak_bytes(nfa: &Nfa) -> u64 {
        (48 * nfa.state_count() + 136 * nfa.edge_count() + 8 * nfa.size()) as u64
    }
}
