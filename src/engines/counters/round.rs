//! One pass of `counters` over the graph, for one family of sets.

use itertools::Itertools;

use super::family::{Family, Loops, Overlap};
use crate::certificate::format::{Balance, Ceiling, Invariant, Tally};
use crate::engines::{EvidenceKind, NoAnswer, Proof};
use crate::graph::{Component, CrossingId, Graph};
use crate::model::{Budget, Exhausted, Nfa};

/// Above this many vectors at one component, a round asks whether it should go on.
const MANY_VECTORS: usize = 512;

/// The crossing by which a vector came, and the vector before it.
type Origin = (CrossingId, usize);

/// Each component's level and minimal deficit vectors, for one family.
pub(super) struct Round<'a> {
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
    pub(super) fn new(
        graph: &'a Graph,
        family: &'a Family,
        is_hopeless: &dyn Fn(f64) -> bool,
        budget: &Budget,
    ) -> Result<Self, NoAnswer> {
        let budget = budget.fork();
        let full: Vec<u32> = family.sets.iter().map(|set| set.len() as u32).collect();
        let mut round = Round {
            graph,
            family,
            deficits: full.clone(),
            full,
            levels: vec![0],
            starts: vec![0, 1],
            origins: vec![(CrossingId(0), 0)],
        };
        let mut candidates = Candidates::default();
        let mut announced = 0;
        for component in graph.order().skip(1) {
            let level = round.gather(component, &mut candidates, &budget)?;
            // Comparing costs the square of their number, and more rounds are likely to follow.
            let count = candidates.origins.len();
            if count > MANY_VECTORS && is_hopeless((count * count) as f64 * graph.len() as f64) {
                return Err(NoAnswer::Unfit(format!(
                    "{count} vectors of counts at one component are too many for the time limit"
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
        let (graph, width, loops) = (self.graph, self.full.len(), self.family.loops);
        let level_before =
            |crossing: &CrossingId| self.levels[graph.crossing(*crossing).from.index()];
        let level = graph.incoming(component).iter().map(level_before).max().unwrap_or(0);
        let looped = &self.family.meets[graph.loop_set(component).index()];
        into.clear();
        for &crossing in
            graph.incoming(component).iter().filter(|crossing| level_before(crossing) == level)
        {
            let paid = &self.family.meets[graph.crossing(crossing).letters.index()];
            for place in self.places(graph.crossing(crossing).from) {
                budget.spend(24 + 2 * width)?;
                let sum = into.push(self.vector(place), paid, looped, loops, (crossing, place));
                if sum == 0 {
                    into.clear();
                    into.push(&self.full, &[], looped, loops, (crossing, place));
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

    /// A path that reaches the sink's level, and after how many of its crossings each arch closes.
    pub(super) fn best_path(&self) -> (Vec<CrossingId>, Vec<usize>) {
        let mut path = Vec::new();
        let mut place = self.places(self.graph.sink()).start;
        while place != 0 {
            let (crossing, before) = self.origins[place];
            path.push(crossing);
            place = before;
        }
        path.reverse();
        let rises = |&crossing: &CrossingId| {
            let crossing = self.graph.crossing(crossing);
            self.levels[crossing.to.index()] > self.levels[crossing.from.index()]
        };
        let cuts = path.iter().positions(rises).map(|place| place + 1).collect();
        (path, cuts)
    }

    pub(super) fn proof_bytes(&self) -> u64 {
        (4 * self.deficits.len() + 56 * self.origins.len() + 80 * self.levels.len()) as u64
    }

    /// An invariant or a tally. Where loops clear their sets, the vectors are good for either.
    pub(super) fn proof(&self, nfa: &Nfa, kind: EvidenceKind) -> Proof {
        let balances = self.graph.order().map(|component| Balance {
            level: self.levels[component.index()].into(),
            deficits: self.places(component).map(|place| self.vector(place).to_vec()).collect(),
        });
        let sets = self.family.sets.iter().map(|set| Graph::letter_names(nfa, set)).collect();
        if kind == EvidenceKind::Tally {
            return Proof::Tally(Tally {
                sets,
                entries: balances.collect(),
                blocks: self.graph.numbers(nfa),
            });
        }
        let entries =
            balances.map(|Balance { level, deficits }| Ceiling { level, deficits, table: None });
        Proof::Invariant(Invariant {
            sets,
            entries: entries.collect(),
            states: self.graph.numbers(nfa),
        })
    }
}

impl Candidates {
    fn clear(&mut self) {
        self.deficits.clear();
        self.origins.clear();
        self.order.clear();
    }

    /// Adds `vector` with the `paid` sets one lower and the `looped` ones as `loops` says. Returns its sum.
    fn push(
        &mut self,
        vector: &[u32],
        paid: &[Overlap],
        looped: &[Overlap],
        loops: Loops,
        origin: Origin,
    ) -> u64 {
        let start = self.deficits.len();
        self.deficits.extend_from_slice(vector);
        let vector = &mut self.deficits[start..];
        let mut lower =
            |set: u32, by: u32| vector[set as usize] = vector[set as usize].saturating_sub(by);
        paid.iter().for_each(|&(set, _)| lower(set, 1));
        for &(set, shared) in looped {
            lower(set, if loops == Loops::Pay { shared } else { u32::MAX });
        }
        let sum = vector.iter().map(|&deficit| u64::from(deficit)).sum();
        self.order.push((sum, self.origins.len()));
        self.origins.push(origin);
        sum
    }
}
