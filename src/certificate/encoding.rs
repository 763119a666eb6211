//! The CNF that has a model if some accepted word has k arches.
//!
//! It asks for one path through the blocks and for k − 1 cuts in their order. Between two cuts,
//! every letter must be an inner letter of a block on the path or the one picked from a crossing.
//! Forced steps share a literal and blocks on every path are constants, so the paper's reduction of
//! a formula encodes to that formula again.
//!
//! Proofs cite variables and clauses by number. Their order is part of the certificate format
//! (`docs/encoding.md`) and must not change.

use std::ops::Range;

use super::blocks::Blocks;
use super::clauses::Clauses;
pub(crate) use super::clauses::TRUE;
use crate::model::{Budget, Cnf, Exhausted, Literal};

type Node = (Literal, usize);

pub(crate) struct Encoding {
    pub(crate) cnf: Cnf,
    /// For each crossing, the literal or constant that says the path takes it.
    pub(crate) taken: Vec<Literal>,
    /// The rest tells a prover where things are. For each node: its literal, and its first clause.
    pub(crate) nodes: Vec<Node>,
    pub(crate) arches: Vec<ArchLayout>,
}

pub(crate) struct ArchLayout {
    /// The variable before the arch's own. Those that say where it ends come first, from node 1 on.
    pub(crate) base: Literal,
    /// Its clauses: about where it ends, about what supplies letters, and one for each letter.
    pub(crate) parts: [Range<usize>; 3],
}

/// An upper bound on the variables of the formula for `k`. It has at most twice as many clauses.
pub(crate) fn size_bound(blocks: &Blocks, k: u64) -> u64 {
    let crossings: usize = blocks.crossings.iter().map(|c| 3 + 2 * c.letters.len()).sum();
    let inner: usize = blocks.inner.iter().map(|letters| 3 + letters.len() / 4).sum();
    ((crossings + inner + blocks.sigma.len()) as u64).saturating_mul(k.max(1))
}

/// Encodes "some word has `k` arches". `budget` is left holding the formula's memory.
pub(crate) fn encode(blocks: &Blocks, k: u64, budget: &Budget) -> Result<Encoding, Exhausted> {
    let size = size_bound(blocks, k);
    let needed = size.saturating_mul(64);
    if size >= TRUE as u64 {
        return Err(budget.shortage(needed));
    }
    budget.hold(needed)?;
    let mut clauses = Clauses::default();
    let (visited, taken) = encode_path(blocks, &mut clauses, budget)?;

    // `opened[v]` says that the arch starts in node v or before, `closed[v]` that it ends so.
    let nodes = blocks.inner.len();
    let mut opened = vec![TRUE; nodes];
    let mut sources = vec![Vec::new(); blocks.sigma.last().map_or(0, |a| a.index() + 1)];
    let mut arches = Vec::new();
    for arch in 1..=k {
        let (base, start) = (clauses.cnf.variables as Literal, clauses.cnf.len());
        let mut closed = vec![-TRUE; nodes];
        if arch < k {
            for node in 1..nodes {
                closed[node] = clauses.fresh();
                clauses.add([-closed[node - 1], closed[node]]);
                clauses.add([-closed[node], opened[node - 1]]);
            }
        }

        let supplies = clauses.cnf.len();
        for (node, letters) in blocks.inner.iter().enumerate() {
            budget.spend(64 + 4 * letters.len())?;
            if !letters.is_empty() {
                let used = clauses.all([visited[node].0, opened[node], -closed[node - 1]]);
                letters.iter().for_each(|letter| sources[letter.index()].push(used));
            }
        }
        for (crossing, &taken) in blocks.crossings.iter().zip(&taken) {
            budget.spend(128 * crossing.letters.len())?;
            if !crossing.letters.is_empty() {
                let used = clauses.all([taken, opened[crossing.from], -closed[crossing.from]]);
                let picks = clauses.choose(used, crossing.letters.len());
                crossing
                    .letters
                    .iter()
                    .zip(picks)
                    .for_each(|(a, pick)| sources[a.index()].push(pick));
            }
        }
        budget.spend(16 * blocks.sigma.len())?;
        let demands = clauses.cnf.len();
        for letter in &blocks.sigma {
            clauses.add(sources[letter.index()].drain(..));
        }
        opened = closed;
        let parts = [start..supplies, supplies..demands, demands..clauses.cnf.len()];
        arches.push(ArchLayout { base, parts });
    }
    budget.hold(clauses.cnf.bytes().min(needed))?;
    Ok(Encoding { cnf: clauses.cnf, taken, nodes: visited, arches })
}

/// Encodes one path from the first node to the last. Returns a literal for each node and crossing.
fn encode_path(
    blocks: &Blocks,
    clauses: &mut Clauses,
    budget: &Budget,
) -> Result<(Vec<Node>, Vec<Literal>), Exhausted> {
    let mut entering = vec![Vec::new(); blocks.inner.len()];
    let (mut visited, mut taken) = (Vec::new(), Vec::new());
    let mut furthest = 0;
    for node in 0..blocks.inner.len() {
        let entries: Vec<Literal> = std::mem::take(&mut entering[node]);
        let here = match entries[..] {
            _ if furthest <= node => TRUE,
            [only] => only,
            _ => clauses.fresh(),
        };
        visited.push((here, clauses.cnf.len()));
        if node > 0 {
            clauses.add(entries.iter().copied().chain([-here]));
            entries.iter().for_each(|&entry| clauses.add([-entry, here]));
        }

        let leaving = blocks.crossings[taken.len()..].iter().take_while(|c| c.from == node);
        let choices = clauses.choose(here, leaving.clone().count());
        budget.spend(128 * choices.len())?;
        for (crossing, choice) in leaving.zip(choices) {
            furthest = furthest.max(crossing.to);
            entering[crossing.to].push(choice);
            taken.push(choice);
        }
    }
    Ok((visited, taken))
}
