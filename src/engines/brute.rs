//! Engine `brute`: the oracle. It searches over (state, arches, rest) on the untouched automaton.
//!
//! It shares nothing with the other engines, not even Σ. A word with more arches than there are
//! states repeats a state between two of them, so counting stops there and means unbounded.
//! The cost is up to n²·2^σ configurations.

use foldhash::{HashMap, HashSet};

use crate::engines::{EngineName, Finding, NoAnswer, Task};
use crate::graph::WitnessRun;
use crate::model::{Budget, Index, Letter, Nfa, Quantifier, Run, State, Step};

/// Unless the engine was asked for by name, it gives up after this many configurations.
const TINY: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Configuration {
    state: State,
    arches: u32,
    rest: u128,
}

/// A configuration, the place of the one before it, and what was read between them.
type Visit = (Configuration, Option<usize>, Option<Letter>);

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    let nfa = task.nfa();
    let too_large = || NoAnswer::Unfit("the input is too large for plain search".into());
    let limit = if task.insists_on(EngineName::Brute) { usize::MAX } else { TINY };
    if nfa.size() > limit {
        return Err(too_large());
    }
    let useful = useful_states(nfa, budget)?;
    let bit_of = alphabet(task, &useful);
    if useful.is_empty() {
        return Ok(task.finding(Index::Empty, None, None));
    }
    if bit_of.len() > 128 {
        return Err(NoAnswer::Unfit("plain search takes at most 128 letters".into()));
    }
    let everything = bit_of.values().sum();
    let unbounded = nfa.state_count() as u32 + 1;
    let wants_most = task.question().quantifier == Quantifier::Exists;

    let start = |&state| (Configuration { state, arches: 0, rest: 0 }, None, None);
    let mut visits: Vec<Visit> =
        nfa.initial.iter().filter(|q| useful.contains(q)).map(start).collect();
    let mut seen: HashSet<Configuration> = visits.iter().map(|visit| visit.0).collect();
    let mut best: Option<(u32, usize)> = None;
    let mut next = 0;
    while let Some(&(here, ..)) = visits.get(next) {
        let is_better =
            |(arches, _)| if wants_most { here.arches > arches } else { here.arches < arches };
        if nfa.is_final(here.state) && best.is_none_or(is_better) {
            best = Some((here.arches, next));
        }
        let can_matter =
            best.is_none_or(
                |(arches, _)| {
                    if wants_most { arches < unbounded } else { here.arches < arches }
                },
            );
        for edge in
            nfa.edges_from(here.state).filter(|edge| can_matter && useful.contains(&edge.to))
        {
            budget.spend(32 + 32 * edge.letters.len())?;
            for label in edge.labels() {
                let mut there = Configuration { state: edge.to, ..here };
                there.rest |= label.map_or(0, |letter| bit_of[&letter]);
                if label.is_some() && there.rest == everything {
                    (there.arches, there.rest) = (unbounded.min(here.arches + 1), 0);
                }
                if seen.insert(there) {
                    visits.push((there, Some(next), label));
                }
            }
        }
        if visits.len() > limit {
            return Err(too_large());
        }
        budget.hold(224 * visits.len() as u64)?;
        next += 1;
    }

    let (arches, last) = best.expect("a useful state lies on an accepting run");
    let mut chain: Vec<Visit> =
        std::iter::successors(Some(visits[last]), |visit| Some(visits[visit.1?])).collect();
    chain.reverse();
    let steps = chain[1..].iter().map(|&(at, _, label)| Step { label, to: at.state }).collect();
    let run = Run { start: chain[0].0.state, steps };
    Ok(if bit_of.is_empty() {
        task.finding(Index::Unbounded, wants_most.then(|| lasso(run, 0, 0)), None)
    } else if arches == unbounded {
        let (start, end) = repeated_boundary(&chain);
        task.finding(Index::Unbounded, Some(lasso(run, start, end)), None)
    } else {
        task.finding(Index::Finite(arches.into()), Some(WitnessRun::Word(run)), None)
    })
}

fn useful_states(nfa: &Nfa, budget: &Budget) -> Result<HashSet<State>, NoAnswer> {
    budget.hold(128 * nfa.size() as u64)?;
    let reach = |start: &[State], arcs: &mut dyn Iterator<Item = (State, State)>| {
        let mut onward: HashMap<State, Vec<State>> = HashMap::default();
        for (from, to) in arcs {
            budget.spend(128)?;
            onward.entry(from).or_default().push(to);
        }
        let mut reached: HashSet<State> = start.iter().copied().collect();
        let mut pending = start.to_vec();
        while let Some(state) = pending.pop() {
            pending.extend(
                onward.remove(&state).into_iter().flatten().filter(|&to| reached.insert(to)),
            );
        }
        Ok::<_, NoAnswer>(reached)
    };
    let forward = reach(&nfa.initial, &mut nfa.edges().map(|edge| (edge.from, edge.to)))?;
    let backward = reach(&nfa.finals, &mut nfa.edges().map(|edge| (edge.to, edge.from)))?;
    Ok(&forward & &backward)
}

/// A bit for each letter of Σ, as far as 128 bits go.
fn alphabet(task: &Task, useful: &HashSet<State>) -> HashMap<Letter, u128> {
    let edges =
        task.nfa().edges().filter(|edge| useful.contains(&edge.from) && useful.contains(&edge.to));
    let mut bit_of = HashMap::default();
    for &letter in
        edges.flat_map(|edge| edge.letters).chain(task.instance.alphabet.iter().flatten())
    {
        let bit = 1u128.wrapping_shl(bit_of.len() as u32);
        bit_of.entry(letter).or_insert(bit);
    }
    bit_of
}

/// Two places in `chain` where different arches end in the same state.
fn repeated_boundary(chain: &[Visit]) -> (usize, usize) {
    let mut ended_in = HashMap::default();
    let mut ends =
        (1..chain.len()).filter(|&place| chain[place].0.arches > chain[place - 1].0.arches);
    let repeat = ends.find_map(|end| Some((ended_in.insert(chain[end].0.state, end)?, end)));
    repeat.expect("there are more arches than states")
}

fn lasso(mut prefix: Run, start: usize, end: usize) -> WitnessRun {
    let suffix = prefix.split_off(end);
    let cycle = prefix.split_off(start);
    WitnessRun::Lasso { prefix, cycle, suffix }
}
