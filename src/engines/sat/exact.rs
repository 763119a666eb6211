//! The third encoding: one arch where there is no letter to spare. It serves no evidence.
//!
//! If the longest path has just as many letters as Σ, a path with an arch is a longest one and reads
//! no letter twice. That follows by counting, which a SAT solver cannot do, so here it is told.
//! There is a variable for each leg of a longest path, and exactly one of those that hold a letter is true.
//!
//! Sudokus and tilings are such cases. A no from here has no certificate, so its proof is then made as usual.

use super::counting::NARROW;
use super::solver::Solver;
use super::verdict::Verdict;
use crate::certificate::clauses::{Clauses, TRUE};
use crate::engines::{NoAnswer, Task};
use crate::graph::legs::{LegId, Legs, START};
use crate::graph::{CrossingId, Graph};
use crate::model::{Budget, Literal};

/// Up to this many literals exclude one another pair by pair.
const PAIRWISE: usize = 12;

/// The work and the bytes of encoding one letter of a leg.
const LETTER_WORK: usize = 256;
const LETTER_BYTES: usize = 128;

/// Whether this encoding fits a graph, one of whose most promising paths is `longest`.
/// Wide crossings make pigeonhole problems, which are better left to `counting`.
pub(super) fn fits(graph: &Graph, longest: &[CrossingId]) -> bool {
    longest.iter().map(|&crossing| graph.promise(crossing)).sum::<usize>() == graph.sigma.len()
        && graph.crossings().iter().all(|crossing| graph.set(crossing.letters).len() <= NARROW)
}

/// A path with an arch, unless the solver says that there is none.
pub(super) fn find_arch(task: &Task, budget: &Budget) -> Result<Option<Vec<CrossingId>>, NoAnswer> {
    let (graph, budget) = (task.graph, budget.fork());
    budget.foresee((LETTER_WORK * graph.crossings().len()) as u64)?;
    let legs = Legs::new(graph, &budget)?;
    let ahead = legs.heaviest_ahead(|leg| legs.read_by(leg).len());
    if ahead[START.index()] < graph.sigma.len() {
        return Ok(None);
    }

    let mut clauses = Clauses::default();
    let mut entering: Vec<Vec<Literal>> = vec![Vec::new(); legs.junction_count()];
    entering[START.index()].push(TRUE);
    let mut holders: Vec<Vec<Literal>> = vec![Vec::new(); graph.letter_count];
    let (mut taken, mut listed) = (vec![-TRUE; legs.len()], 0);
    // The latest junction that a leg so far leads to. If that is the one in hand, every path has it.
    let mut furthest = START;
    for from in legs.junctions() {
        let entries = std::mem::take(&mut entering[from.index()]);
        let here = match entries[..] {
            [] => continue,
            _ if furthest == from => TRUE,
            [only] => only,
            _ => clauses.fresh(),
        };
        clauses.add(entries.iter().copied().chain([-here]));
        entries.iter().for_each(|&entry| clauses.add([-entry, here]));

        let wastes_nothing = |&leg: &LegId| {
            legs.read_by(leg).len() + ahead[legs.leg(leg).to.index()] == ahead[from.index()]
        };
        let mut useful: Vec<LegId> = legs.leaving(from).filter(wastes_nothing).collect();
        useful.dedup_by_key(|leg| (legs.leg(*leg).to, legs.leg(*leg).load));
        for (&leg, choice) in useful.iter().zip(clauses.choose(here, useful.len())) {
            let (to, letters) = (legs.leg(leg).to, legs.read_by(leg));
            taken[leg.index()] = choice;
            furthest = furthest.max(to);
            entering[to.index()].push(choice);
            letters.iter().for_each(|letter| holders[letter.index()].push(choice));
            listed += 1 + letters.len();
            budget.spend(LETTER_WORK * (1 + letters.len()))?;
        }
        budget.hold((LETTER_BYTES * listed) as u64)?;
    }
    for letter in &graph.sigma {
        clauses.add(holders[letter.index()].iter().copied());
        at_most_one(&mut clauses, &holders[letter.index()]);
    }

    let Verdict::Model(model) = Solver::of(task).decide(&clauses.cnf, false, &budget)? else {
        return Ok(None);
    };
    let is_taken = |leg: &LegId| match taken[leg.index()] {
        literal if literal.abs() == TRUE => literal == TRUE,
        literal => model.holds(literal),
    };
    let leaving = |from| legs.leaving(from).find(is_taken);
    let path = std::iter::successors(leaving(START), |&leg| leaving(legs.leg(leg).to));
    Ok(Some(legs.complete(graph, &path.collect::<Vec<_>>())))
}

/// Many literals are laid out in a square. Each implies its row and its column, and of those only one may hold.
fn at_most_one(clauses: &mut Clauses, literals: &[Literal]) {
    if literals.len() <= PAIRWISE {
        for (place, &literal) in literals.iter().enumerate() {
            literals[..place].iter().for_each(|&earlier| clauses.add([-literal, -earlier]));
        }
        return;
    }
    let width = literals.len().isqrt();
    let columns: Vec<Literal> = (0..width).map(|_| clauses.fresh()).collect();
    let mut rows = Vec::new();
    for members in literals.chunks(width) {
        let row = clauses.fresh();
        rows.push(row);
        for (&literal, &column) in members.iter().zip(&columns) {
            clauses.add([-literal, row]);
            clauses.add([-literal, column]);
        }
    }
    // This recurses on square roots, so at most four deep.
    at_most_one(clauses, &rows);
    at_most_one(clauses, &columns);
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::engines::{Bounds, Settings};
    use crate::graph::{Matcher, samples};
    use crate::model::{Instance, Limits};

    /// Three or four choices between pairs of letters, some with a way round, over twice as many letters.
    fn tight(rng: &mut fastrand::Rng) -> Instance {
        let stages = rng.u8(3..5);
        let letter = |rng: &mut fastrand::Rng| char::from(b'a' + rng.u8(..2 * stages));
        let stage = |rng: &mut fastrand::Rng| {
            let words = (0..rng.usize(1..14)).map(|_| format!("{}{}", letter(rng), letter(rng)));
            let words = words.collect_vec().join("|");
            format!("({words}){}", if rng.u8(..4) == 0 { "?" } else { "" })
        };
        let row = |rng: &mut fastrand::Rng| (0..stages).map(|_| stage(rng)).join("");
        let regex = (0..rng.usize(1..3)).map(|_| row(rng)).join("|");
        Instance::from_regex(&regex, &Default::default()).unwrap()
    }

    #[test]
    fn it_finds_an_arch_just_where_plain_search_does() {
        let (rng, budget) = (&mut fastrand::Rng::with_seed(3), &Budget::new(Limits::default()));
        let mut answers = [0; 2];
        for _ in 0..400 {
            let instance = &tight(rng);
            let graph = &Graph::new(instance);
            if !fits(graph, &graph.heaviest_path(|crossing| graph.promise(crossing))) {
                continue;
            }
            let (settings, bounds) = (&Settings::default(), &Bounds::default());
            let task = Task {
                instance,
                graph,
                settings,
                reporter: &Default::default(),
                prove: false,
                bounds,
            };
            let path = find_arch(&task, budget).unwrap();
            let arches = path.map(|path| Matcher::new(graph).best(&path, budget).unwrap().arches);
            assert_eq!(arches, Some(samples::maximum(instance)).filter(|&most| most > 0));
            answers[usize::from(arches.is_some())] += 1;
        }
        assert!(answers.iter().all(|&count| count > 20), "{answers:?}");
    }
}
