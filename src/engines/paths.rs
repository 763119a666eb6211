//! Engine `paths`, for k-USU: a 0-1 shortest path over pairs of a state and an awaited letter.
//!
//! A word has at most j arches exactly if some j + 1 letters are not a subsequence of it. So the
//! search awaits a letter of its choice, pays one when it reads that letter, and chooses again.
//! It visits at most n·σ pairs, and keeps only those that it visits. It yields no proof.

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::engines::{Finding, NoAnswer, Task};
use crate::model::{Budget, Exhausted, Letter, Run, State, Step};

/// A state and the awaited letter, or `None` while that is still to be chosen.
type Pair = (State, Option<Letter>);

/// The pair before, and the transition from it. Choosing a letter takes none.
type Arrival = Option<(Pair, Option<Step>)>;

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    task.minimum(|| {
        let (arches, run) = search(task, budget)?;
        Ok((arches, run, None))
    })
}

fn search(task: &Task, budget: &Budget) -> Result<(u64, Run), Exhausted> {
    let nfa = task.nfa();
    let is_useful = |state: State| task.graph.components.of(state).is_some();
    let starts = nfa.initial.iter().copied().filter(|&state| is_useful(state));
    let mut queue: VecDeque<(u64, Pair, Arrival)> =
        starts.map(|state| (0, (state, None), None)).collect();
    let mut settled: HashMap<Pair, Arrival> = HashMap::default();
    loop {
        let (cost, pair, arrival) = queue.pop_front().expect("a useful state leads to a final one");
        if settled.contains_key(&pair) {
            continue;
        }
        settled.insert(pair, arrival);
        budget.hold(128 * settled.len() as u64 + 96 * queue.len() as u64)?;
        let (state, awaited) = pair;
        if nfa.is_final(state) {
            return Ok((cost, run_to(pair, &settled)));
        }
        if awaited.is_none() {
            budget.spend(16 * task.graph.sigma.len())?;
            for &letter in &task.graph.sigma {
                queue.push_front((cost, (state, Some(letter)), Some((pair, None))));
            }
            continue;
        }
        for edge in nfa.edges_from(state).filter(|edge| is_useful(edge.to)) {
            budget.spend(96)?;
            let by = |label| Some((pair, Some(Step { label, to: edge.to })));
            match edge.labels().find(|&label| label != awaited) {
                Some(label) => queue.push_front((cost, (edge.to, awaited), by(label))),
                None => queue.push_back((cost + 1, (edge.to, None), by(awaited))),
            }
        }
    }
}

fn run_to(mut pair: Pair, settled: &HashMap<Pair, Arrival>) -> Run {
    let mut steps = Vec::new();
    while let Some((before, step)) = settled[&pair] {
        steps.extend(step);
        pair = before;
    }
    steps.reverse();
    Run { start: pair.0, steps }
}
