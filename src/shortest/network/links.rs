//! The useful part of an automaton with a cost on each step, before any bound on its length.
//!
//! A state is *useful* if it lies on a way from an initial state to a final one. A link's *place* is its index in
//! `links`. A *reset* ends one run and begins the next, so that several runs can be planned as one walk.

use itertools::Itertools;

use crate::graph::Components;
use crate::graph::search::{nearby, shortest_paths};
use crate::model::{Budget, Exhausted, Instance, Letter, Nfa, Role, State, Step};

/// The work of passing a state or a link in a search or a walk.
pub(crate) const VISIT_WORK: usize = 8;

/// From so many states on, a search of them all for each short way would take most of the time.
const MANY_STATES: usize = 1024;

/// A search nearby gives up after this part of all edges.
const NEARBY_PART: usize = 16;

/// A transition that stands for all with the same ends and the same role.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) from: State,
    pub(crate) to: State,
    /// Its label in the whole automaton.
    pub(crate) label: Option<Letter>,
    /// Its letter's place in Σ, unless it shows none.
    pub(crate) letter: Option<u32>,
    /// 1, or 0 for an empty move. A reset has a cost of its own.
    pub(crate) cost: u32,
}

impl Link {
    /// One that is no transition of the automaton, as a reset is.
    pub(crate) fn unlabelled(from: State, to: State, cost: u32) -> Self {
        Link { from, to, label: None, letter: None, cost }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

pub(crate) struct Network<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) nfa: &'a Nfa,
    pub(crate) sigma: &'a [Letter],
    pub(crate) initial: Vec<State>,
    pub(crate) finals: Vec<State>,
    /// By source, target and letter.
    pub(crate) links: Vec<Link>,
    /// For each state, where its links begin, and then their count.
    first_link: Vec<usize>,
    /// For each letter of Σ, the links that read it.
    pub(crate) reading: Vec<Vec<Link>>,
    /// For each direction and state, the cheapest link to each neighbour.
    neighbours: [Vec<Vec<Link>>; 2],
}

impl<'a> Network<'a> {
    pub(crate) fn peak_bytes(instance: &Instance) -> u64 {
        // A transition stands in `links`, in `reading` and twice in `neighbours`, and lists may be a quarter empty.
        let per_transition = 4 * size_of::<Link>() * 4 / 3;
        (per_transition * instance.whole().size()) as u64
    }

    pub(crate) fn new(instance: &'a Instance, sigma: &'a [Letter]) -> Self {
        Self::with_reset(instance, sigma, None)
    }

    /// With the cost of a `reset`, one more state leads from the final states back to the initial ones.
    pub(crate) fn with_reset(
        instance: &'a Instance,
        sigma: &'a [Letter],
        reset: Option<u32>,
    ) -> Self {
        let nfa = instance.whole();
        let components = Components::new(nfa);
        let is_useful = |state: &State| components.of(*state).is_some();
        let [initial, finals] =
            [&nfa.initial, &nfa.finals].map(|it| it.iter().copied().filter(is_useful).collect());
        let neighbours =
            [(); 2].map(|()| vec![Vec::new(); nfa.state_count() + usize::from(reset.is_some())]);
        let hub = State::new(nfa.state_count());
        let (links, first_link, reading) = (Vec::new(), vec![0], vec![Vec::new(); sigma.len()]);
        let mut network = Network {
            instance,
            nfa,
            sigma,
            initial,
            finals,
            links,
            first_link,
            reading,
            neighbours,
        };
        for from in nfa.states() {
            for edge in nfa.edges_from(from).filter(|edge| is_useful(&from) && is_useful(&edge.to))
            {
                let links =
                    edge.labels().map(|label| network.link(from, Step { label, to: edge.to }));
                // Of the labels with one letter, or with none, the cheapest stands for all.
                let links = links.sorted_by_key(|link| (link.letter, link.cost, link.label));
                let links = links.dedup_by(|a, b| a.letter == b.letter).collect_vec();
                network.add_neighbours(links[0]);
                for link in links {
                    if let Some(letter) = link.letter {
                        network.reading[letter as usize].push(link);
                    }
                    network.links.push(link);
                }
            }
            if let Some(cost) = reset.filter(|_| is_useful(&from) && nfa.is_final(from)) {
                network.join(from, hub, cost);
            }
            network.first_link.push(network.links.len());
        }
        if reset.is_some() {
            network.initial.clone().into_iter().for_each(|to| network.join(hub, to, 0));
            network.first_link.push(network.links.len());
        }
        network
    }

    fn join(&mut self, from: State, to: State, cost: u32) {
        let link = Link::unlabelled(from, to, cost);
        self.add_neighbours(link);
        self.links.push(link);
    }

    fn add_neighbours(&mut self, link: Link) {
        self.neighbours[Direction::Forward as usize][link.from.index()].push(link);
        self.neighbours[Direction::Backward as usize][link.to.index()].push(link);
    }

    /// The work of one [`Network::search`].
    pub(crate) fn search_work(&self) -> usize {
        VISIT_WORK * (self.nfa.edge_count() + self.states())
    }

    /// The cheapest link from `state` to each neighbour.
    pub(crate) fn neighbours(&self, state: State) -> &[Link] {
        &self.neighbours[Direction::Forward as usize][state.index()]
    }

    /// Any transition as a link, whether or not it is the one that stands for its kind.
    /// A hidden label, or a letter outside `sigma`, costs a step but gives the link no letter.
    pub(crate) fn link(&self, from: State, Step { label, to }: Step) -> Link {
        let role = self.instance.role(label);
        let shown = if let Role::Shown(letter) = role { Some(letter) } else { None };
        let letter = shown.and_then(|it| self.sigma.binary_search(&it).ok()).map(|it| it as u32);
        Link { from, to, label, letter, cost: u32::from(role != Role::Free) }
    }

    /// The place of the link that stands for `link`. It costs no more.
    pub(crate) fn place(&self, link: &Link) -> u32 {
        let leaving = self.leaving(link.from);
        let within = self.links[leaving.clone()]
            .binary_search_by_key(&(link.to, link.letter), |it| (it.to, it.letter));
        (leaving.start + within.expect("an accepting walk takes only useful links")) as u32
    }

    pub(crate) fn states(&self) -> usize {
        self.neighbours[Direction::Forward as usize].len()
    }

    pub(crate) fn sigma(&self) -> usize {
        self.sigma.len()
    }

    /// The places of the links that leave `state`.
    pub(crate) fn leaving(&self, state: State) -> std::ops::Range<usize> {
        self.first_link[state.index()]..self.first_link[state.index() + 1]
    }

    pub(crate) fn is_large(&self) -> bool {
        self.states() >= MANY_STATES
    }

    /// In a large network, the nearest state that `is_goal` and the way there, if that is close to `from`.
    pub(crate) fn nearby(
        &self,
        from: State,
        mut is_goal: impl FnMut(State) -> bool,
        budget: &Budget,
    ) -> Result<Option<(State, Vec<Link>)>, Exhausted> {
        // The state after the automaton's own is that of the resets, which cost more than 1.
        if !self.is_large() || self.states() > self.nfa.state_count() {
            return Ok(None);
        }
        let onward = |state| {
            self.neighbours(State::new(state))
                .iter()
                .map(|link| (link.to.index(), link.cost, *link))
        };
        let most_steps = self.nfa.edge_count() / NEARBY_PART;
        let found =
            nearby(from.index(), onward, |state| is_goal(State::new(state)), most_steps, budget)?;
        Ok(found.map(|(state, links)| (State::new(state), links)))
    }

    /// Each state's distance from the nearest of `sources`, or to it, and the link on the way there.
    /// A state that no way joins to them has the distance `FAR`. Such a state has no link, nor has a source.
    pub(crate) fn search(
        &self,
        sources: &[State],
        direction: Direction,
    ) -> (Vec<u32>, Vec<Option<&Link>>) {
        let far_end =
            move |link: &Link| if direction == Direction::Forward { link.to } else { link.from };
        shortest_paths(self.states(), sources.iter().map(|it| it.index()), |state| {
            let links = self.neighbours[direction as usize][state].iter();
            links.map(move |link| (far_end(link).index(), link.cost, link))
        })
    }
}
