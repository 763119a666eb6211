//! Engine `prices`: branching, with the bounds of linear programming.
//!
//! Give each letter a price. If the dearest path from a component collects less than the missing
//! letters cost, no path from there holds them. One [`pass`] gives that figure for every component, so
//! a price list that [`mix`] finds for one pair kills many others in the [`search`]. A [`round`] cuts
//! the graph into levels that hold no arch. Rounds for a bound and for a word take turns, with more
//! effort each time, until the two meet.

mod frame;
mod level;
mod mix;
mod pass;
mod reason;
mod recent;
mod round;
mod search;

use self::round::{Aim, Round};
use crate::engines::{EngineName, EvidenceKind, Finding, NoAnswer, Reach, Task};
use crate::graph::Matcher;
use crate::model::Budget;

/// The effort for each question in the first round for a bound. A round for a word has a quarter
/// of that before it, and the next for a bound four times as much.
const FIRST_EFFORT: u64 = 100_000;
const GROWTH: u64 = 4;

/// The work of setting up a round, for each crossing.
const CROSSING_WORK: usize = 64;

/// The most bits of letter sets, one set for each transition, unless the user insists.
const MOST_BITS: usize = 1 << 31;

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    let is_optional = !task.insists_on(EngineName::Prices)
        && task.settings.evidence != Some(EvidenceKind::Prices);
    task.maximum(budget, || {
        let (sigma, size) = (task.graph.sigma.len(), task.nfa().size());
        if sigma > pass::MOST_LETTERS || is_optional && sigma.saturating_mul(size) > MOST_BITS {
            return Err(NoAnswer::Unfit(
                "there are too many letters for so many transitions".into(),
            ));
        }
        search(task, budget)
    })
}

/// Returns the best route, and the proof of the lowest bound if one was kept, once the two settle the question.
fn search(task: &Task, budget: &Budget) -> Result<Reach, NoAnswer> {
    let graph = task.graph;
    let mut place_of = vec![0; graph.letter_count];
    graph.sigma.iter().zip(0..).for_each(|(letter, place)| place_of[letter.index()] = place);
    let mut matcher = Matcher::new(graph);
    let mut route =
        matcher.best(&graph.heaviest_path(|crossing| graph.promise(crossing)), budget)?;
    let (mut upper, mut proof, mut effort) = (u64::MAX, None, FIRST_EFFORT);
    let mut aim = Aim::Bound;
    while !task.is_settled(route.arches, upper) {
        let mut round = Round::new(task, &place_of, aim, effort, budget);
        budget.spend(CROSSING_WORK * graph.crossings().len())?;
        let bound = round.run(route.arches)?.filter(|&bound| aim == Aim::Bound && bound < upper);
        let found = matcher.best(&round.best_path(), budget)?;
        if found.arches > route.arches {
            route = found;
        }
        task.found_route(EngineName::Prices, &route);
        if let Some(bound) = bound {
            (upper, proof) = (bound, round.into_proof());
            task.found_bound(EngineName::Prices, upper, || proof.clone());
        }
        (aim, effort) = match aim {
            Aim::Bound => (Aim::Word, effort / GROWTH),
            Aim::Word => (Aim::Bound, effort.saturating_mul(GROWTH * GROWTH)),
        };
    }
    Ok(Reach { route, proof })
}
