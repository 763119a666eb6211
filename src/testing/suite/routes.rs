//! The real choice in a run: its way through the components. Inside one, any order can be had.
//!
//! A component is a strongly connected set of useful states, which are those on some accepting run. Components are
//! numbered from 1, and a *way* is a path through them.

use foldhash::HashMap;
use itertools::Itertools;

use crate::graph::Components;
use crate::model::{Budget, Exhausted, State};
use crate::shortest::network::{Link, Network};

/// The work of going on from one way, and of offering one to the next component.
const WAY_WORK: usize = 64;
const OFFER_WORK: usize = 32;

pub(super) struct Routes<'a> {
    network: &'a Network<'a>,
    components: Components,
    /// For each component, a link inside it for each letter that it has, by letter.
    pub(super) inner: Vec<Vec<Link>>,
    /// For each, a link out of it for each target and letter.
    pub(super) leaving: Vec<Vec<Link>>,
    /// For each, whether it has an initial state, and a final one.
    pub(super) can_start: Vec<bool>,
    pub(super) can_end: Vec<bool>,
}

/// The best way found to a component, with some of a sequence read.
#[derive(Clone, Copy)]
struct Way {
    weight: f32,
    /// Its last link and how much was read before that, unless it begins here.
    last: Option<(Link, usize)>,
}

impl<'a> Routes<'a> {
    pub(super) fn new(network: &'a Network<'a>) -> Self {
        let components = Components::new(network.nfa);
        let [inner, leaving] = [(); 2].map(|()| vec![Vec::new(); components.count() + 1]);
        let [can_start, can_end] = [&network.initial, &network.finals].map(|states| {
            let mut has_one = vec![false; components.count() + 1];
            states
                .iter()
                .filter_map(|&it| components.of(it))
                .for_each(|it| has_one[it.index()] = true);
            has_one
        });
        let mut routes = Routes { network, components, inner, leaving, can_start, can_end };
        let keyed = network
            .links
            .iter()
            .map(|link| ((routes.of(link.from), routes.of(link.to), link.letter), *link));
        for ((from, to, letter), link) in
            keyed.sorted_by_key(|it| it.0).dedup_by(|a, b| a.0 == b.0).collect_vec()
        {
            if from != to {
                routes.leaving[from].push(link);
            } else if letter.is_some() {
                routes.inner[from].push(link);
            }
        }
        routes
    }

    /// One more than the number of the last component.
    pub(super) fn count(&self) -> usize {
        self.inner.len()
    }

    /// The component of a useful state. No link leads to a lower one.
    pub(super) fn of(&self, state: State) -> usize {
        self.components.of(state).unwrap_or_default().index()
    }

    /// Links that some run can take in this order, and that hold the feasible sequence `seed`. They follow
    /// the way whose letters weigh most, and go `rounds` times through those of each component.
    /// `weights` has a weight for each letter of Σ. The links need not touch one another, and the last need not end
    /// in a final state: the caller joins them up by shortest paths.
    pub(super) fn through(
        &self,
        seed: &[u32],
        weights: &[f32],
        rounds: usize,
        budget: &Budget,
    ) -> Result<Vec<Link>, Exhausted> {
        let weight = |link: &Link| link.letter.map_or(0.0, |letter| weights[letter as usize]);
        // For each component, by how much of the seed is read once its own letters are.
        let mut ways: Vec<HashMap<usize, Way>> = vec![HashMap::default(); self.inner.len()];
        let offer =
            |ways: &mut Vec<HashMap<usize, Way>>, component: usize, read: usize, way: Way| {
                let inner = &self.inner[component];
                let is_inside = |letter: &&u32| {
                    inner.binary_search_by_key(&Some(**letter), |it| it.letter).is_ok()
                };
                let read = read + seed[read..].iter().take_while(is_inside).count();
                let best = ways[component].entry(read).or_insert(way);
                if way.weight > best.weight {
                    *best = way;
                }
            };
        for &state in &self.network.initial {
            offer(&mut ways, self.of(state), 0, Way { weight: 0.0, last: None });
        }
        let (mut best_weight, mut best_end) = (f32::MIN, 0);
        for component in 1..ways.len() {
            let own: f32 = self.inner[component].iter().map(weight).sum();
            let here = ways[component]
                .iter()
                .map(|(&read, way)| (read, way.weight + own))
                .sorted_by_key(|&(read, _)| read);
            for (read, so_far) in here {
                budget.spend(
                    WAY_WORK
                        + OFFER_WORK * self.leaving[component].len()
                        + self.inner[component].len(),
                )?;
                if read == seed.len() && so_far > best_weight {
                    (best_weight, best_end) = (so_far, component);
                }
                for link in &self.leaving[component] {
                    let fits = link.letter.is_some() && link.letter == seed.get(read).copied();
                    let way = Way { weight: so_far + weight(link), last: Some((*link, read)) };
                    offer(&mut ways, self.of(link.to), read + usize::from(fits), way);
                }
            }
        }
        let (mut links, mut component, mut read) = (Vec::new(), best_end, seed.len());
        loop {
            let inner = &self.inner[component];
            budget.hold(((links.len() + inner.len() * rounds) * 2 * size_of::<Link>()) as u64)?;
            links.extend(inner.iter().cycle().take(inner.len() * rounds));
            let Some((link, before)) = ways[component][&read].last else { break };
            links.push(link);
            (component, read) = (self.of(link.from), before);
        }
        links.reverse();
        Ok(links)
    }
}
