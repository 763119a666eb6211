//! Engine `counters`: an overcount of arches that is refined until it is exact.
//!
//! In place of a rest it keeps, for each set of a family, how many of the set's letters are still
//! owed. A crossing pays one to every set that it meets, so the count of arches can only be too high.
//! Matching then tests the path that gave the count, and each stretch that cannot hold its arch
//! names a set of letters with too few crossings, which joins the family. A round costs the graph's
//! size times the vectors that survive. The last round's vectors are the proof.
//!
//! Neither way of counting [`Loops`] is always the cheaper, so they take turns, with a family each.

mod family;
mod round;

use itertools::Itertools;

use self::family::{Family, Loops};
use self::round::Round;
use crate::engines::{EngineName, EvidenceKind, Finding, NoAnswer, Proof, Reach, Task};
use crate::graph::{Graph, Matcher, Route};
use crate::model::{Budget, Exhausted};

/// The most sets that join the family after one round.
const SETS_PER_ROUND: usize = 2;

/// The work of the first turns, which is within a short try. Each later one is twice as long.
const FIRST_TURN: u64 = 1_000_000;
const FIRST_TURN_PER_CROSSING: u64 = 250;

/// A bound on the largest index of a bounded language, from one round.
pub(super) fn first_bound(graph: &Graph, budget: &Budget) -> Result<u64, NoAnswer> {
    let family = Family::new(graph, Loops::Clear, budget)?;
    Ok(Round::new(graph, &family, &|_| false, budget)?.best_path().1.len() as u64)
}

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    task.maximum(budget, || search(task, budget))
}

struct Counting<'a> {
    task: &'a Task<'a>,
    best: Route,
    /// The least bound so far, and its proof.
    upper: Option<(u64, Option<Proof>)>,
    for_proof: Budget,
}

fn search(task: &Task, budget: &Budget) -> Result<Reach, NoAnswer> {
    let graph = task.graph;
    let mut families = vec![Family::new(graph, Loops::Clear, budget)?];
    let has_loops = graph.order().any(|component| !graph.loop_letters(component).is_empty());
    if has_loops && (!task.prove || task.wants(EvidenceKind::Tally)) {
        families.push(Family::new(graph, Loops::Pay, budget)?);
    }
    let mut search =
        Counting { task, best: Route::default(), upper: None, for_proof: budget.fork() };
    let mut turn = FIRST_TURN + FIRST_TURN_PER_CROSSING * graph.crossings().len() as u64;
    loop {
        let mut place = 0;
        while place < families.len() {
            let is_alone = families.len() == 1;
            let own = if is_alone { budget.fork() } else { budget.fork().with_fuel(turn) };
            match search.refine(&mut families[place], &own) {
                Ok(reach) => return Ok(reach),
                Err(NoAnswer::Exhausted(Exhausted::Fuel)) if !is_alone => place += 1,
                Err(NoAnswer::Unfit(_) | NoAnswer::Exhausted(Exhausted::Memory { .. }))
                    if !is_alone =>
                {
                    families.remove(place);
                }
                Err(stop) => return Err(stop),
            }
            budget.spend(turn as usize)?;
        }
        turn = turn.saturating_mul(2);
    }
}

impl Counting<'_> {
    /// Adds sets to `family` until the question is settled. It can be called again after it was stopped.
    fn refine(&mut self, family: &mut Family, budget: &Budget) -> Result<Reach, NoAnswer> {
        let (task, graph) = (self.task, self.task.graph);
        let kinds = [EvidenceKind::Invariant, EvidenceKind::Tally];
        let kind =
            kinds[usize::from(family.loops == Loops::Pay)..].iter().find(|&&it| task.wants(it));
        let mut matcher = Matcher::new(graph);
        loop {
            let is_hopeless = |work| task.is_hopeless(EngineName::Counters, work, budget);
            let round = Round::new(graph, family, &is_hopeless, budget)?;
            let (path, cuts) = round.best_path();
            let route = matcher.best(&path, budget)?;
            if self.best.hops.is_empty() || route.arches > self.best.arches {
                self.best = route;
            }
            let upper = cuts.len() as u64;
            let is_tighter = self.upper.as_ref().is_none_or(|known| upper < known.0);
            if is_tighter {
                let kind = kind.filter(|_| !task.is_enough(self.best.arches));
                kind.map_or(Ok(()), |_| self.for_proof.hold(2 * round.proof_bytes()))?;
                self.upper = Some((upper, kind.map(|&kind| round.proof(task.nfa(), kind))));
            }
            let (upper, proof) = self.upper.as_mut().expect("a round gives a bound");
            if task.is_settled(self.best.arches, *upper) {
                return Ok(Reach { route: std::mem::take(&mut self.best), proof: proof.take() });
            }
            task.found_route(EngineName::Counters, &self.best);
            task.found_bound(EngineName::Counters, *upper, || proof.clone());

            let mut shortages = Vec::new();
            for (start, end) in std::iter::once(0).chain(cuts).tuple_windows() {
                shortages.extend(matcher.shortage(&path[start..end], budget)?);
            }
            // The smallest sets say the most, and each set more makes vectors harder to compare.
            shortages.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
            for set in shortages.into_iter().dedup().take(SETS_PER_ROUND) {
                family.add(graph, set, budget)?;
            }
        }
    }
}
