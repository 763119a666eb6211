//! Shows many letters of a core to be needed, from one run that lacks just one of them. This is for k = 1.
//!
//! Where the run could go another way between two states, and so read the letter that it lacks, it may then lack
//! just one other letter. That one is needed too, and the same may be tried from there. For a formula a way is a
//! variable's value, and this is the *recursive model rotation* of Belov and Marques-Silva.

use foldhash::HashMap;
use itertools::Itertools;

use crate::model::{Budget, Exhausted, Letter, Nfa, Run, State};

/// The work of counting one letter of a way.
const LETTER_WORK: usize = 8;

/// A way is tried so often at most, which keeps the work in proportion to the automaton.
const MOST_TRIES: u8 = 8;

/// A stretch of the run, and the others between its two ends. Each way is the letters of the core that it reads.
struct Fork {
    ways: Vec<Vec<Letter>>,
    taken: usize,
}

/// For each state, whether a run can only pass through it, by one transition in and one out.
fn passages(nfa: &Nfa) -> Vec<bool> {
    let mut degrees = vec![(0, 0); nfa.state_count()];
    for edge in nfa.edges() {
        let count = edge.letters.len() + usize::from(edge.empty);
        degrees[edge.to.index()].0 += count;
        degrees[edge.from.index()].1 += count;
    }
    let is_end = |state| nfa.is_initial(state) || nfa.is_final(state);
    nfa.states().map(|state| degrees[state.index()] == (1, 1) && !is_end(state)).collect()
}

/// `run` cut into forks. It may show some letters as empty moves. A state offers other ways only at its first visit.
fn forks(nfa: &Nfa, run: &Run, is_in_core: &[bool]) -> Vec<Fork> {
    let is_passage = passages(nfa);
    let way = |mut label: Option<Letter>, mut to: State| {
        let mut letters = Vec::new();
        loop {
            letters.extend(label.filter(|letter| is_in_core[letter.index()]));
            let Some(edge) = nfa.edges_from(to).next().filter(|_| is_passage[to.index()]) else {
                return (letters, to);
            };
            (label, to) = (edge.letters.first().copied(), edge.to);
        }
    };
    let (mut forks, mut is_visited) = (Vec::new(), vec![false; nfa.state_count()]);
    for (from, step) in run.with_sources().filter(|(from, _)| !is_passage[from.index()]) {
        let hidden = || nfa.edge(from, step.to)?.letters.first().copied();
        let (own, end) = way(step.label.or_else(hidden), step.to);
        let mut ways = vec![own];
        if !std::mem::replace(&mut is_visited[from.index()], true) {
            let edges = nfa.edges_from(from);
            let all = edges.flat_map(|edge| edge.labels().map(move |label| way(label, edge.to)));
            ways.extend(all.filter(|way| way.1 == end).map(|way| way.0));
        }
        forks.push(Fork { ways, taken: 0 });
    }
    forks
}

/// A run, and how often it reads each letter.
struct Rotor {
    forks: Vec<Fork>,
    times: Vec<usize>,
}

impl Rotor {
    /// Takes another way, and returns the one before.
    fn turn(&mut self, fork: usize, way: usize, budget: &Budget) -> Result<usize, Exhausted> {
        let Fork { ways, taken } = &mut self.forks[fork];
        budget.spend(LETTER_WORK * (1 + ways[way].len() + ways[*taken].len()))?;
        ways[way].iter().for_each(|letter| self.times[letter.index()] += 1);
        ways[*taken].iter().for_each(|letter| self.times[letter.index()] -= 1);
        Ok(std::mem::replace(taken, way))
    }

    fn only_lacking(&self, among: &[Letter]) -> Option<Letter> {
        let mut lacking = among.iter().copied().filter(|letter| self.times[letter.index()] == 0);
        lacking.all_equal_value().ok()
    }
}

/// Marks letters in `is_needed` for which some accepted word has all the other letters of `core`.
/// `run` is accepting.
pub(super) fn mark_needed(
    nfa: &Nfa,
    run: &Run,
    core: &[Letter],
    is_needed: &mut [bool],
    budget: &Budget,
) -> Result<(), Exhausted> {
    budget.spend(LETTER_WORK * nfa.size())?;
    let mut is_in_core = vec![false; nfa.letter_count()];
    core.iter().for_each(|letter| is_in_core[letter.index()] = true);
    let (forks, mut times) = (forks(nfa, run, &is_in_core), vec![0; nfa.letter_count()]);
    let mut reading: HashMap<Letter, Vec<(usize, usize)>> = HashMap::default();
    for (place, fork) in forks.iter().enumerate() {
        fork.ways[fork.taken].iter().for_each(|letter| times[letter.index()] += 1);
        for (way, letters) in fork.ways.iter().enumerate() {
            letters
                .iter()
                .for_each(|&letter| reading.entry(letter).or_default().push((place, way)));
        }
    }
    let mut rotor = Rotor { forks, times };
    let Some(first) = rotor.only_lacking(core) else { return Ok(()) };
    is_needed[first.index()] = true;

    // Depth first. Each level has the ways yet to try for the letter that is lacking, and the turn that undoes it.
    let ways_to = |letter| reading.get(&letter).map_or(&[][..], Vec::as_slice).iter();
    let (mut levels, mut tries) = (vec![(ways_to(first), None)], HashMap::default());
    while let Some((untried, undoing)) = levels.last_mut() {
        let Some(&(fork, way)) = untried.next() else {
            undoing.map(|(fork, way)| rotor.turn(fork, way, budget)).transpose()?;
            levels.pop();
            continue;
        };
        let tried = tries.entry((fork, way)).or_insert(0);
        if *tried == MOST_TRIES {
            continue;
        }
        *tried += 1;
        let before = rotor.turn(fork, way, budget)?;
        match rotor.only_lacking(&rotor.forks[fork].ways[before]) {
            Some(letter) if !std::mem::replace(&mut is_needed[letter.index()], true) => {
                levels.push((ways_to(letter), Some((fork, before))));
            }
            _ => _ = rotor.turn(fork, before, budget)?,
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::cnf::Assignment;
    use crate::model::{Instance, Limits, Origin};
    use crate::{ReadOptions, reduction};

    /// The clauses that are marked from `values`, and those that some assignment alone fails.
    fn marked_and_needed(clauses: &[Vec<i32>], values: u32) -> (Vec<bool>, Vec<bool>) {
        let lines =
            clauses.iter().map(|clause| format!("{} 0\n", clause.iter().join(" "))).join("");
        let variables = clauses.iter().flatten().map(|it| it.abs()).max().unwrap();
        let text = format!("p cnf {variables} {}\n{lines}", clauses.len());
        let instance =
            Instance::from_bytes("f.cnf", text.as_bytes(), &ReadOptions::default()).unwrap();
        let Origin::Formula(formula) = &instance.origin else { panic!("it is a formula") };
        let count = formula.cnf.variables;
        let assignment = |bits: u32| Assignment((0..count).map(|it| bits >> it & 1 == 1).collect());

        let (mut marked, mut needed) = (vec![false; clauses.len()], vec![false; clauses.len()]);
        let (run, budget) =
            (reduction::run(formula, &assignment(values)), Budget::new(Limits::default()));
        let core = (0..clauses.len()).map(Letter::new).collect_vec();
        mark_needed(&instance.nfa, &run, &core, &mut marked, &budget).unwrap();
        for assignment in (0..1 << count).map(assignment) {
            let failed =
                formula.cnf.clauses().positions(|it| !it.iter().any(|&it| assignment.holds(it)));
            failed.exactly_one().into_iter().for_each(|clause| needed[clause] = true);
        }
        (marked, needed)
    }

    #[test]
    fn only_needed_clauses_are_marked() {
        let (rng, mut several) = (&mut fastrand::Rng::with_seed(0), 0);
        for _ in 0..500 {
            let mut literal = || rng.i32(1..=4) * if rng.bool() { 1 } else { -1 };
            let clauses = (0..8).map(|_| vec![literal(), literal()]).collect_vec();
            let (marked, needed) = marked_and_needed(&clauses, rng.u32(..16));
            assert!(
                marked.iter().zip(&needed).all(|(marked, needed)| marked <= needed),
                "{clauses:?}"
            );
            several += usize::from(marked.iter().filter(|&&it| it).count() > 1);
        }
        assert!(several > 30, "{several}");
    }

    #[test]
    fn one_run_marks_a_whole_chain() {
        let clauses = (1..8).map(|it| vec![-it, it + 1]).chain([vec![1], vec![-8]]).collect_vec();
        assert_eq!(marked_and_needed(&clauses, 0).0, [true; 9]);
    }
}
