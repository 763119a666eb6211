//! Engine `beam`: a search for words with many arches. It proves no bound.
//!
//! Like `alphabet` it keeps a level and rests for each component, but only the best few rests, and
//! it starts again with more while time lasts. A rest is the better the less its missing letters
//! weigh, and a letter weighs the more the scarcer it is just ahead. A pass costs the graph's size
//! times the width. Matching then picks the letters along the path that it found.
//!
//! It leaves formulas to `sat`.

use crate::engines::{EngineName, Finding, NoAnswer, Reach, Task};
use crate::graph::bits::{self, remove};
use crate::graph::{Component, CrossingId, Graph, Matcher, SOURCE};
use crate::model::{Budget, Exhausted, Letter};

/// The most weights, one for each component and letter.
const MOST_WEIGHTS: usize = 1 << 27;

/// From a wide crossing, a rest tries only this many letters: the heaviest that it lacks.
const LETTERS_TRIED: usize = 3;

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    task.maximum(budget, || search(task, budget))
}

fn search(task: &Task, budget: &Budget) -> Result<Reach, NoAnswer> {
    let graph = task.graph;
    let cells = graph.len().saturating_mul(graph.sigma.len());
    if cells > MOST_WEIGHTS {
        return Err(NoAnswer::Unfit("there are too many letters for so many components".into()));
    }
    budget.foresee(4 * cells as u64)?;
    budget.hold(6 * cells as u64)?;
    let weights = Weights::new(graph, budget)?;
    let mut matcher = Matcher::new(graph);
    let mut width = 1;
    loop {
        let (path, was_cut) = Pass::new(graph, &weights, width).run(budget)?;
        let route = matcher.best(&path, budget)?;
        if task.is_enough(route.arches) {
            return Ok(Reach { route, proof: None });
        }
        task.found_route(EngineName::Beam, &route);
        if !was_cut || task.needs_no_word() {
            return Err(NoAnswer::Unfit(format!(
                "its best word has {} arches, and it proves no bound",
                route.arches
            )));
        }
        width *= 4;
    }
}

/// What it costs a rest at each component to lack each letter.
struct Weights {
    /// For each letter of the automaton, its place in Σ.
    bit_of: Vec<u32>,
    sigma: usize,
    table: Vec<u16>,
}

impl Weights {
    fn new(graph: &Graph, budget: &Budget) -> Result<Self, Exhausted> {
        let sigma = graph.sigma.len();
        let mut bit_of = vec![0; graph.letter_count];
        graph.sigma.iter().zip(0..).for_each(|(letter, bit)| bit_of[letter.index()] = bit);
        // How near each letter is: 1 on the next crossing, less with each step, and averaged over the ways on.
        let decay = 1.0 - 2.0 / (sigma as f32 + 2.0);
        let (mut nearness, mut via) = (vec![0f32; graph.len() * sigma], vec![0f32; sigma]);
        for from in graph.order().rev() {
            let (own, later) = nearness[from.index() * sigma..].split_at_mut(sigma);
            let share = 1.0 / graph.outgoing(from).count().max(1) as f32;
            for crossing in graph.outgoing(from) {
                let to = graph.crossing(crossing).to;
                budget.spend(2 * sigma)?;
                let next = &later[(to.index() - from.index() - 1) * sigma..][..sigma];
                // The floor keeps clear of subnormal numbers, which are slow.
                via.iter_mut().zip(next).for_each(|(via, next)| *via = (decay * next).max(1e-6));
                for letter in graph.crossing_letters(crossing).iter().chain(graph.loop_letters(to))
                {
                    via[bit_of[letter.index()] as usize] = 1.0;
                }
                own.iter_mut().zip(&via).for_each(|(own, via)| *own += share * via);
            }
        }
        budget.spend(8 * nearness.len())?;
        // A letter weighs a constant, less the logarithm of its nearness, which a float's bits are close to.
        let weight =
            |near: &f32| 1500 + ((1f32.to_bits() - (near + 0.01).min(1.0).to_bits()) >> 13) as u16;
        let table = nearness.iter().map(weight).collect();
        Ok(Weights { bit_of, sigma, table })
    }

    fn at(&self, component: Component) -> &[u16] {
        &self.table[component.index() * self.sigma..][..self.sigma]
    }

    fn bits<'a>(&'a self, letters: &'a [Letter]) -> impl Iterator<Item = usize> + 'a {
        letters.iter().map(|letter| self.bit_of[letter.index()] as usize)
    }
}

/// The crossing by which a rest came, and the place of the rest before it at its own component.
type Origin = (CrossingId, u32);

/// One pass over the graph. A rest is stored as its missing letters, one bit each.
struct Pass<'a> {
    graph: &'a Graph,
    weights: &'a Weights,
    width: usize,
    /// The words of one rest.
    stride: usize,
    levels: Vec<u32>,
    /// Each component's rests, until its last reader.
    rests: Vec<Vec<u64>>,
    origins: Vec<Vec<Origin>>,
    /// The rests that reach the component in hand, and each one's weight, place and origin.
    reaching: Vec<u64>,
    ranking: Vec<(u64, u32, Origin)>,
}

impl<'a> Pass<'a> {
    fn new(graph: &'a Graph, weights: &'a Weights, width: usize) -> Self {
        Pass {
            graph,
            weights,
            width,
            stride: graph.sigma.len().div_ceil(64),
            levels: vec![0; graph.len()],
            rests: vec![Vec::new(); graph.len()],
            origins: vec![Vec::new(); graph.len()],
            reaching: Vec::new(),
            ranking: Vec::new(),
        }
    }

    /// The best path, and whether any rest had to be dropped.
    fn run(mut self, budget: &Budget) -> Result<(Vec<CrossingId>, bool), Exhausted> {
        let (graph, budget) = (self.graph, budget.fork());
        let everything = bits::all(graph.sigma.len());
        self.rests[SOURCE.index()].clone_from(&everything);
        let (mut was_cut, mut bytes) = (false, 96 * graph.len());
        for component in graph.order().skip(1) {
            let mut fresh = everything.clone();
            self.weights
                .bits(graph.loop_letters(component))
                .for_each(|bit| remove(&mut fresh, bit));
            if let Some(origin) = self.gather(component, &fresh, &budget)? {
                self.levels[component.index()] += 1;
                (self.rests[component.index()], self.origins[component.index()]) =
                    (fresh, vec![origin]);
            } else {
                was_cut |= self.keep_best(component);
            }
            bytes +=
                8 * (self.origins[component.index()].len() + self.rests[component.index()].len());
            for &crossing in graph.incoming(component) {
                let from = graph.crossing(crossing).from;
                if graph.outgoing(from).next_back() == Some(crossing) {
                    bytes = bytes
                        .saturating_sub(8 * std::mem::take(&mut self.rests[from.index()]).len());
                }
            }
            // Other engines need memory too, and a wider pass gains less and less.
            budget.hold(
                4 * bytes as u64 + 8 * self.reaching.len() as u64 + 24 * self.ranking.len() as u64,
            )?;
        }
        let before = |&(crossing, place): &Origin| {
            self.origins[graph.crossing(crossing).from.index()].get(place as usize).copied()
        };
        let last = self.origins[graph.sink().index()][0];
        let mut path: Vec<CrossingId> =
            std::iter::successors(Some(last), before).map(|it| it.0).collect();
        path.reverse();
        Ok((path, was_cut))
    }

    /// Steps the rests of the highest predecessors into `component`, where only the letters of
    /// `fresh` can be missing. If one closes an arch, this stops and returns its origin.
    fn gather(
        &mut self,
        component: Component,
        fresh: &[u64],
        budget: &Budget,
    ) -> Result<Option<Origin>, Exhausted> {
        let (graph, weights) = (self.graph, self.weights.at(component));
        let level_before =
            |crossing: &CrossingId| self.levels[graph.crossing(*crossing).from.index()];
        let level = graph.incoming(component).iter().map(level_before).max().unwrap_or(0);
        let feeding: Vec<CrossingId> = graph
            .incoming(component)
            .iter()
            .copied()
            .filter(|it| level_before(it) == level)
            .collect();
        self.levels[component.index()] = level;
        self.reaching.clear();
        self.ranking.clear();
        let (mut missing, mut offered) = (fresh.to_vec(), Vec::new());
        for crossing in feeding {
            offered.clear();
            offered.extend(self.weights.bits(graph.crossing_letters(crossing)));
            offered.sort_unstable_by_key(|&bit| std::cmp::Reverse(weights[bit]));
            let rests = self.rests[graph.crossing(crossing).from.index()].chunks_exact(self.stride);
            budget.spend(
                64 + 16 * offered.len() + rests.len() * (32 + weights.len() / 2 + offered.len()),
            )?;
            for (rest, place) in rests.zip(0..) {
                itertools::izip!(&mut missing, rest, fresh)
                    .for_each(|(own, rest, fresh)| *own = rest & fresh);
                let weight = bits::ones(&missing).map(|bit| u64::from(weights[bit])).sum::<u64>();
                let mut useful =
                    offered.iter().copied().filter(|&bit| bits::contains(&missing, bit));
                let first = useful.next();
                for bit in std::iter::once(first).chain(useful.take(LETTERS_TRIED - 1).map(Some)) {
                    let weight = weight - bit.map_or(0, |bit| weights[bit].into());
                    if weight == 0 {
                        return Ok(Some((crossing, place)));
                    }
                    let start = self.reaching.len();
                    self.reaching.extend_from_slice(&missing);
                    bit.into_iter().for_each(|bit| remove(&mut self.reaching[start..], bit));
                    self.ranking.push((weight, self.ranking.len() as u32, (crossing, place)));
                }
            }
        }
        Ok(None)
    }

    /// Stores the lightest distinct rests, and returns whether there were more.
    fn keep_best(&mut self, component: Component) -> bool {
        let rest = |place: u32| &self.reaching[place as usize * self.stride..][..self.stride];
        let was_cut = self.ranking.len() > self.width;
        if self.ranking.len() > 2 * self.width {
            self.ranking.select_nth_unstable_by_key(2 * self.width, |ranked| ranked.0);
            self.ranking.truncate(2 * self.width);
        }
        self.ranking.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| rest(a.1).cmp(rest(b.1))));
        self.ranking.dedup_by(|a, b| a.0 == b.0 && rest(a.1) == rest(b.1));
        self.ranking.truncate(self.width);
        self.rests[component.index()] =
            self.ranking.iter().flat_map(|it| rest(it.1)).copied().collect();
        self.origins[component.index()] = self.ranking.iter().map(|ranked| ranked.2).collect();
        was_cut
    }
}
