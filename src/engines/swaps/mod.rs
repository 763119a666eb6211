//! Engine `swaps`: local search for a word. It proves no bound.
//!
//! The other engines build a path from its start. This one holds a whole [`stretch`] for an arch, and
//! keeps changing parts of it until no letter is missing ([`search`]). A change is a swap of one leg
//! for a [`parallel`] one, or a [`detour`]. Arches are found one after another, and each is ended as
//! early as the round's effort allows. Every round has twice the effort of the one before.
//!
//! The earliest end can be a trap, as on a branch that lacks a letter further on. So between those
//! rounds come casual ones, which set out along random legs and often keep the first end that they find.

mod detour;
mod history;
mod parallel;
mod search;
mod stretch;
mod terrain;

use foldhash::HashMap;

use self::search::LocalSearch;
use self::terrain::Terrain;
use crate::engines::{EngineName, Finding, NoAnswer, Reach, Task};
use crate::graph::legs::{Junction, LegId, Legs, START};
use crate::graph::{Graph, Matcher, Route};
use crate::model::{Budget, Exhausted};

/// The work of one attempt at an arch in the first round, in the units of [`Budget::spend`].
const FIRST_EFFORT: u64 = 200_000;

/// The casual rounds get one part in so many of the work of the round before them.
const CASUAL_SHARE: u64 = 4;

/// An attempt in a casual round has the full effort halved so many times, drawn anew for each round.
const CASUAL_HALVINGS: std::ops::Range<u32> = 3..9;

/// The search ends once an attempt has had this much work for each path that there is.
const EFFORT_PER_PATH: f64 = 100_000.0;

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    task.maximum(budget, || search(task, budget))
}

fn search(task: &Task, budget: &Budget) -> Result<Reach, NoAnswer> {
    let graph = task.graph;
    let legs = Legs::new(graph, budget)?;
    let terrain = Terrain::new(graph, &legs, budget)?;
    let mut climber = Climber {
        task,
        legs: &legs,
        search: LocalSearch::new(task, &terrain, budget)?,
        matcher: Matcher::new(graph),
        earlier: HashMap::default(),
        rng: fastrand::Rng::with_seed(0),
        budget,
    };
    // With one arch there is no end to choose, and without forks no wrong turn to get stuck behind.
    // Starting again would then only lose the weights.
    let has_ends = task.question().k.is_none_or(|k| k > 1);
    let most_effort = (EFFORT_PER_PATH * terrain.paths) as u64;
    let has_rounds = has_ends || terrain.has_forks;
    let mut effort = if has_rounds { FIRST_EFFORT } else { most_effort.max(FIRST_EFFORT) };
    let mut best = Route::default();
    loop {
        let began = climber.search.work();
        let mut route = climber.climb(Manner::Careful, effort)?;
        let casual_work = if has_ends { (climber.search.work() - began) / CASUAL_SHARE } else { 0 };
        let casual_until = climber.search.work() + casual_work;
        loop {
            if task.is_enough(route.arches) {
                return Ok(Reach { route, proof: None });
            }
            if best.hops.is_empty() || route.arches > best.arches {
                best = route;
                task.found_route(EngineName::Swaps, &best);
            }
            if climber.search.work() >= casual_until {
                break;
            }
            let halvings = climber.rng.u32(CASUAL_HALVINGS);
            route = climber.climb(Manner::Casual, effort >> halvings)?;
        }
        if effort >= most_effort || task.needs_no_word() || !leaves_hope(task, best.arches) {
            let reason =
                format!("its best word has {} arches, and it proves no bound", best.arches);
            return Err(NoAnswer::Unfit(reason));
        }
        effort = effort.saturating_mul(2);
    }
}

/// Whether some path has letters enough for k arches, or with no k for more than `found`.
fn leaves_hope(task: &Task, found: u64) -> bool {
    let graph: &Graph = task.graph;
    // A loop can serve two arches: one that ends there, and the next.
    let letters =
        |crossing| graph.promise(crossing) + graph.loop_letters(graph.crossing(crossing).to).len();
    let longest: usize = graph.heaviest_path(letters).into_iter().map(letters).sum();
    task.question().k.unwrap_or(found + 1) <= (longest / graph.sigma.len()) as u64
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    Careful,
    Casual,
}

struct Climber<'a> {
    task: &'a Task<'a>,
    legs: &'a Legs,
    search: LocalSearch<'a>,
    matcher: Matcher<'a>,
    /// The arches of the last careful round, by where they start. The next one begins from those.
    earlier: HashMap<Junction, Vec<LegId>>,
    rng: fastrand::Rng,
    budget: &'a Budget,
}

impl Climber<'_> {
    /// One round: a route with as many arches as `effort` for each attempt finds.
    fn climb(&mut self, manner: Manner, effort: u64) -> Result<Route, Exhausted> {
        let (mut path, mut start, mut arches) = (Vec::new(), START, 0);
        let mut found = HashMap::default();
        self.matcher.begin();
        while !self.task.is_enough(arches) {
            // The last arch may have ended inside a leg, whose other letters then count for this one.
            self.search.begin(start, self.matcher.rest())?;
            match (manner, self.earlier.get(&start)) {
                (Manner::Casual, _) => self.search.wander()?,
                (Manner::Careful, Some(known)) => self.search.follow(known),
                (Manner::Careful, None) => {}
            }
            let Some(mut arch) = self.search.find_arch(effort)? else {
                // Matching may yet make an arch of it, by picking other letters on earlier crossings.
                path.extend(self.search.legs());
                break;
            };
            let is_last = self.task.is_enough(arches + 1);
            while !is_last
                && (manner == Manner::Careful || self.rng.bool())
                && let Some(shorter) = self.search.find_earlier_arch(&arch, effort)?
            {
                arch = shorter;
            }
            for &leg in &arch {
                arches += self.matcher.extend(self.legs.crossings(leg), self.budget)?;
            }
            path.extend_from_slice(&arch);
            let last = *arch.last().expect("a rest lacks some letter, so an arch takes a leg");
            found.insert(start, arch);
            start = self.legs.leg(last).to;
        }
        if manner == Manner::Careful {
            self.earlier = found;
        }
        self.matcher.best(&self.legs.complete(self.task.graph, &path), self.budget)
    }
}

#[cfg(test)]
mod tests {
    use crate::Options;
    use crate::engines::EngineName;
    use crate::graph::samples;
    use crate::model::{Answer, Instance, Quantifier, Question};

    #[test]
    fn it_finds_the_best_word_of_small_languages() {
        let rng = &mut fastrand::Rng::with_seed(2);
        let options = Options { engine: Some(EngineName::Swaps), ..Options::default() };
        let mut several = 0;
        for _ in 0..1000 {
            let instance = samples::bounded(rng);
            let k = samples::maximum(&instance);
            let question = Some(Question::new(Quantifier::Exists, Some(k)));
            let report = crate::solve(&Instance { question, ..instance }, &options);
            assert_eq!(report.answer, Some(Answer::Holds(true)), "{:?}", report.message);
            several += usize::from(k > 1);
        }
        assert!(several > 40, "{several}");
    }
}
