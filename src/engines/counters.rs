//! Engine `counters`: an overcount of arches that is refined until it is exact.
//!
//! In place of a rest it keeps, for each set of a family, how many of the set's letters are still
//! owed. A slot pays one to every set that it meets, so the count of arches can only be too high.
//! Matching then tests the path that gave the count, and each stretch that cannot hold its arch
//! names a set of letters with too few slots, which joins the family. A round costs the graph's
//! size times the vectors that survive. The last round's vectors are an invariant for the checker.

use foldhash::HashSet;
use itertools::Itertools;

use super::engine::{Engine, Task};
use super::finding::{EvidenceKind, Finding, Proof, Reach, Stop};
use super::name::EngineName;
use crate::certificate::format::{Ceiling, Invariant};
use crate::graph::components::Component;
use crate::graph::matching::Matcher;
use crate::graph::route::Route;
use crate::graph::slots::{Graph, SetId, SlotId};
use crate::model::budget::{Budget, Exhausted};
use crate::model::nfa::Letter;

/// Above this many vectors at one component, the engine asks whether it should go on.
const MANY_VECTORS: usize = 512;

/// The most sets that join the family after one round.
const SETS_PER_ROUND: usize = 2;

pub(crate) struct Counters;

impl Counters {
    /// A bound on the largest index of a bounded language, from one round.
    pub(super) fn first_bound(graph: &Graph, budget: &Budget) -> Result<u64, Stop> {
        let family = Family::new(graph, budget)?;
        Ok(Round::new(graph, &family, &|_| false, budget)?.levels[graph.sink().index()].into())
    }
}

impl Engine for Counters {
    fn name(&self) -> EngineName {
        EngineName::Counters
    }

    fn run(&self, task: &Task, budget: &Budget) -> Result<Finding, Stop> {
        task.maximum(budget, || search(task, budget))
    }
}

fn search(task: &Task, budget: &Budget) -> Result<Reach, Stop> {
    let graph = task.graph;
    let mut family = Family::new(graph, budget)?;
    let mut matcher = Matcher::new(graph);
    let mut best = Route::default();
    let for_proof = budget.fork();
    loop {
        let is_hopeless = |work| task.is_hopeless(EngineName::Counters, work, budget);
        let round = Round::new(graph, &family, &is_hopeless, budget)?;
        let (path, cuts) = round.best_path();
        let upper = cuts.len() as u64;
        let route = matcher.best(&path, budget)?;
        if best.hops.is_empty() || route.arches > best.arches {
            best = route;
        }
        let prove = || {
            for_proof.hold(round.proof_bytes())?;
            Ok::<_, Exhausted>(round.invariant(task))
        };
        let wanted = task.wants(EvidenceKind::Invariant) && !task.is_enough(best.arches);
        if task.is_settled(best.arches, upper) {
            return Ok(Reach { route: best, proof: wanted.then(prove).transpose()? });
        }
        task.found_route(&best);
        task.found_bound(upper, || wanted.then(prove)?.ok());

        let mut shortages = Vec::new();
        for (start, end) in std::iter::once(0).chain(cuts).tuple_windows() {
            shortages.extend(matcher.shortage(&path[start..end], budget)?);
        }
        // The smallest sets say the most, and each set more makes vectors harder to compare.
        shortages.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
        let chosen = shortages.into_iter().dedup().take(SETS_PER_ROUND);
        chosen.into_iter().try_for_each(|set| family.add(graph, set, budget))?;
    }
}

struct Family {
    sets: Vec<Vec<Letter>>,
    /// For each letter set of the graph, the places of the family's sets that it meets.
    meets: Vec<Vec<u32>>,
    bytes: usize,
}

impl Family {
    /// Starts with enough sets that no component's loop letters meet them all.
    fn new(graph: &Graph, budget: &Budget) -> Result<Self, Exhausted> {
        let mut family =
            Family { sets: Vec::new(), meets: vec![Vec::new(); graph.set_count()], bytes: 0 };
        let mut loops: Vec<SetId> =
            graph.order().map(|component| graph.loop_set(component)).dedup().collect();
        loops.sort_unstable_by_key(|&set| (std::cmp::Reverse(graph.set(set).len()), set));
        loops.dedup();
        // One set serves many components, if it avoids the loop letters of them all.
        while !loops.is_empty() {
            let mut avoided: HashSet<Letter> = HashSet::default();
            for letters in loops.iter().map(|&set| graph.set(set)) {
                budget.spend(8 + 16 * letters.len())?;
                let new = letters.iter().filter(|letter| !avoided.contains(letter)).count();
                if avoided.len() + new < graph.sigma.len() {
                    avoided.extend(letters);
                }
            }
            let set = graph.sigma.iter().copied().filter(|letter| !avoided.contains(letter));
            family.add(graph, set.collect(), budget)?;
            loops.retain(|set| family.meets[set.index()].len() == family.sets.len());
        }
        Ok(family)
    }

    fn add(&mut self, graph: &Graph, set: Vec<Letter>, budget: &Budget) -> Result<(), Exhausted> {
        let mut is_member = vec![false; graph.letter_count];
        set.iter().for_each(|letter| is_member[letter.index()] = true);
        for (id, meets) in self.meets.iter_mut().enumerate() {
            let letters = graph.set(SetId::new(id));
            budget.spend(4 + letters.len() / 2)?;
            if letters.iter().any(|letter| is_member[letter.index()]) {
                meets.push(self.sets.len() as u32);
                self.bytes += 8;
            }
        }
        self.bytes += 4 * set.len();
        self.sets.push(set);
        budget.hold(self.bytes as u64)
    }
}

/// The slot by which a vector came, and the vector before it.
type Origin = (SlotId, usize);

/// Each component's level and minimal deficit vectors, for one family.
struct Round<'a> {
    graph: &'a Graph,
    family: &'a Family,
    full: Vec<u32>,
    levels: Vec<u32>,
    /// Where each component's vectors begin. Those with the smallest sum come first.
    starts: Vec<usize>,
    deficits: Vec<u32>,
    origins: Vec<Origin>,
}

/// The vectors that reach one component, before the dominated ones are dropped.
#[derive(Default)]
struct Candidates {
    deficits: Vec<u32>,
    origins: Vec<Origin>,
    /// The sum of each and its place.
    order: Vec<(u64, usize)>,
    /// For each vector kept so far, which deficits are above zero, folded into 64 bits.
    kept_masks: Vec<u64>,
}

impl<'a> Round<'a> {
    fn new(
        graph: &'a Graph,
        family: &'a Family,
        is_hopeless: &dyn Fn(f64) -> bool,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let budget = budget.fork();
        let full: Vec<u32> = family.sets.iter().map(|set| set.len() as u32).collect();
        let mut round = Round {
            graph,
            family,
            deficits: full.clone(),
            full,
            levels: vec![0],
            starts: vec![0, 1],
            origins: vec![(SlotId(0), 0)],
        };
        let mut candidates = Candidates::default();
        let mut announced = 0;
        for component in graph.order().skip(1) {
            let level = round.gather(component, &mut candidates, &budget)?;
            // Comparing costs the square of their number, and more rounds are likely to follow.
            let count = candidates.origins.len();
            if count > MANY_VECTORS && is_hopeless((count * count) as f64 * graph.len() as f64) {
                return Err(Stop::Unfit(format!(
                    "{count} vectors at one component are too many for the time"
                )));
            }
            round.keep_minimal(&mut candidates, &budget)?;
            round.levels.push(level);
            round.starts.push(round.origins.len());
            if round.deficits.len() > announced {
                announced = round.deficits.len() + round.deficits.len() / 8;
                budget.hold(8 * announced as u64 + 32 * round.origins.len() as u64)?;
            }
        }
        budget.poll()?;
        Ok(round)
    }

    fn vector(&self, place: usize) -> &[u32] {
        &self.deficits[place * self.full.len()..][..self.full.len()]
    }

    fn places(&self, component: Component) -> std::ops::Range<usize> {
        self.starts[component.index()]..self.starts[component.index() + 1]
    }

    /// Steps the vectors of the highest predecessors into `component`, and returns its level.
    fn gather(
        &self,
        component: Component,
        into: &mut Candidates,
        budget: &Budget,
    ) -> Result<u32, Exhausted> {
        let (graph, width) = (self.graph, self.full.len());
        let level_before = |slot: &SlotId| self.levels[graph.slot(*slot).from.index()];
        let level = graph.incoming(component).iter().map(level_before).max().unwrap_or(0);
        let looped = &self.family.meets[graph.loop_set(component).index()];
        into.clear();
        for &slot in graph.incoming(component).iter().filter(|slot| level_before(slot) == level) {
            let paid = &self.family.meets[graph.slot(slot).letters.index()];
            for place in self.places(graph.slot(slot).from) {
                budget.spend(24 + 2 * width)?;
                let sum = into.push(self.vector(place), paid, looped, (slot, place));
                if sum == 0 {
                    into.clear();
                    into.push(&self.full, &[], looped, (slot, place));
                    return Ok(level + 1);
                }
            }
            if into.deficits.len() > 1 << 20 {
                budget.fork().hold(8 * into.deficits.len() as u64)?;
            }
        }
        Ok(level)
    }

    fn keep_minimal(
        &mut self,
        candidates: &mut Candidates,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let (width, first) = (self.full.len(), self.origins.len());
        candidates.order.sort_unstable();
        candidates.kept_masks.clear();
        for &(_, place) in &candidates.order {
            let vector = &candidates.deficits[place * width..][..width];
            let mask = vector
                .iter()
                .enumerate()
                .fold(0, |mask, (set, &d)| mask | u64::from(d > 0) << (set % 64));
            let mut compared = 0;
            let dominated = candidates.kept_masks.iter().enumerate().any(|(kept, kept_mask)| {
                kept_mask & !mask == 0 && {
                    compared += 1;
                    self.vector(first + kept).iter().zip(vector).all(|(a, b)| a <= b)
                }
            });
            budget.spend(candidates.kept_masks.len() + 8 * compared)?;
            if !dominated {
                candidates.kept_masks.push(mask);
                self.deficits.extend_from_slice(vector);
                self.origins.push(candidates.origins[place]);
            }
        }
        Ok(())
    }

    /// A path that reaches the sink's level, and after how many of its slots each arch closes.
    fn best_path(&self) -> (Vec<SlotId>, Vec<usize>) {
        let mut path = Vec::new();
        let mut place = self.places(self.graph.sink()).start;
        while place != 0 {
            let (slot, before) = self.origins[place];
            path.push(slot);
            place = before;
        }
        path.reverse();
        let rises = |&slot: &SlotId| {
            let slot = self.graph.slot(slot);
            self.levels[slot.to.index()] > self.levels[slot.from.index()]
        };
        let cuts = path.iter().positions(rises).map(|place| place + 1).collect();
        (path, cuts)
    }

    fn proof_bytes(&self) -> u64 {
        (4 * self.deficits.len() + 56 * self.origins.len() + 80 * self.levels.len()) as u64
    }

    fn invariant(&self, task: &Task) -> Proof {
        let entry = |component: Component| Ceiling {
            level: self.levels[component.index()].into(),
            deficits: self.places(component).map(|place| self.vector(place).to_vec()).collect(),
            table: None,
        };
        let sets =
            self.family.sets.iter().map(|set| Graph::letter_names(task.nfa(), set)).collect();
        let entries = self.graph.order().map(entry).collect();
        Proof::Invariant(Invariant { sets, entries, states: self.graph.numbers(task.nfa()) })
    }
}

impl Candidates {
    fn clear(&mut self) {
        self.deficits.clear();
        self.origins.clear();
        self.order.clear();
    }

    /// Adds `vector` with the `paid` sets one lower and the `looped` ones at zero. Returns its sum.
    fn push(&mut self, vector: &[u32], paid: &[u32], looped: &[u32], origin: Origin) -> u64 {
        let start = self.deficits.len();
        self.deficits.extend_from_slice(vector);
        let vector = &mut self.deficits[start..];
        paid.iter().for_each(|&set| vector[set as usize] = vector[set as usize].saturating_sub(1));
        looped.iter().for_each(|&set| vector[set as usize] = 0);
        let sum = vector.iter().map(|&deficit| u64::from(deficit)).sum();
        self.order.push((sum, self.origins.len()));
        self.origins.push(origin);
        sum
    }
}
