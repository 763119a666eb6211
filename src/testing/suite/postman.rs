//! The cheapest way to take given links given numbers of times: a flow that balances them, with a reset
//! from each final state to the start, and then an Euler tour.
//!
//! A *demand* is a link and how often it must be taken. A *part* is a set of states that links join, whatever their
//! direction. One with a demand is *needy*: some run must start in it. So it has a *gate*, an extra vertex before
//! its initial states, which the flow must pass.

use itertools::Itertools;

use super::flow::{Channel, Flow};
use crate::model::{Budget, Exhausted, State};
use crate::shortest::network::links::VISIT_WORK;
use crate::shortest::network::{Link, Network, Walk};

/// A link or a state is a demand and a spare link, and two channels of the flow with their places.
/// All of those lists may be half empty.
const BYTES_PER_LINK: usize =
    2 * (2 * size_of::<(Link, u64)>() + 2 * (size_of::<Channel>() + size_of::<usize>()));

/// How often each link is taken. The states after the network's own are the reset, and then one for
/// each part of the network that needs a run of its own.
pub(super) struct Circulation {
    /// No runs that meet the demands cost less.
    pub(super) cost: u64,
    uses: Vec<(Link, u64)>,
    reset: State,
    vertices: usize,
}

/// For each state, a number that it shares with those that one run could share with it.
fn parts(network: &Network, demands: &[(Link, u64)]) -> Vec<usize> {
    // Union and find, with path halving.
    let mut leader = (0..network.states()).collect_vec();
    let find = |leader: &mut Vec<usize>, mut state: usize| {
        while leader[state] != state {
            (leader[state], state) = (leader[leader[state]], leader[state]);
        }
        state
    };
    // A shared end with no way out joins nothing.
    let onward = network.links.iter().filter(|link| !network.leaving(link.to).is_empty());
    for link in onward.chain(demands.iter().map(|demand| &demand.0)) {
        let (from, to) = (find(&mut leader, link.from.index()), find(&mut leader, link.to.index()));
        leader[from] = to;
    }
    (0..leader.len()).map(|state| find(&mut leader, state)).collect()
}

impl Circulation {
    /// `runs` is a number of runs that is known to be needed.
    pub(super) fn new(
        network: &Network,
        mut demands: Vec<(Link, u64)>,
        runs: u64,
        reset_cost: u32,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let held = budget.fork();
        held.hold((BYTES_PER_LINK * (network.links.len() + network.states())) as u64)?;
        let free = Link::unlabelled;
        // Runs end in `reset`, pay on the way to `restart`, and pass the gate of each needy part at least once.
        let parts = parts(network, &demands);
        let needy = demands.iter().map(|it| parts[it.0.from.index()]);
        let needy = needy.sorted_unstable().dedup().collect_vec();
        let [reset, restart] = [0, 1].map(|more| State::new(network.states() + more));
        let gate = |place: usize| State::new(restart.index() + 1 + place);
        let vertices = gate(needy.len()).index();
        demands.push((free(reset, restart, reset_cost), runs));
        demands.extend((0..needy.len()).map(|place| (free(restart, gate(place), 0), 1)));

        // The links that the flow may take beyond the demands.
        let neighbours = network.nfa.states().flat_map(|state| network.neighbours(state)).copied();
        let starts = network.initial.iter().map(|&state| {
            free(needy.binary_search(&parts[state.index()]).map_or(restart, gate), state, 0)
        });
        let spare = neighbours
            .filter(|link| link.from != link.to)
            .chain(network.finals.iter().map(|&state| free(state, reset, 0)))
            .chain(demands.iter().map(|demand| demand.0).filter(|link| link.from >= reset))
            .chain(starts)
            .collect_vec();
        let mut flow = Flow::new(vertices);
        spare.iter().for_each(|link| flow.add(link.from.index(), link.to.index(), link.cost));
        for (link, times) in &demands {
            flow.surplus[link.to.index()] += *times as i64;
            flow.surplus[link.from.index()] -= *times as i64;
        }
        demands.extend(spare.into_iter().zip(flow.solve(budget)?));
        demands.retain(|&(_, times)| times > 0);
        let cost = demands.iter().map(|(link, times)| u64::from(link.cost) * times).sum();
        Ok(Circulation { cost, uses: demands, reset, vertices })
    }

    /// The runs, unless some letter lies on a cycle that none of them touches.
    pub(super) fn walks(
        mut self,
        network: &Network,
        budget: &Budget,
    ) -> Result<Option<Vec<Walk>>, Exhausted> {
        let steps: u64 = self.uses.iter().map(|&(_, times)| times).sum();
        budget.hold(steps * (2 * size_of::<u32>() + size_of::<Link>()) as u64)?;
        let mut leaving = vec![Vec::new(); self.vertices];
        for (place, (link, _)) in self.uses.iter().enumerate().rev() {
            leaving[link.from.index()].push(place as u32);
        }
        // Hierholzer's search, which finds the tour from its end.
        let (mut path, mut tour, mut at) =
            (Vec::new(), Vec::with_capacity(steps as usize), self.reset);
        loop {
            budget.spend(VISIT_WORK)?;
            if let Some(&next) = leaving[at.index()].last() {
                let (link, times) = &mut self.uses[next as usize];
                *times -= 1;
                leaving[at.index()].pop_if(|_| *times == 0);
                path.push(next);
                at = link.to;
            } else if let Some(last) = path.pop() {
                tour.push(last);
                at = self.uses[last as usize].0.from;
            } else {
                break;
            }
        }
        if self.uses.iter().any(|(link, times)| *times > 0 && link.letter.is_some()) {
            return Ok(None);
        }
        tour.reverse();
        let link = |place: &u32| self.uses[*place as usize].0;
        let stretches = tour.split(|place| link(place).from.max(link(place).to) >= self.reset);
        let walks = stretches
            .filter_map(|it| Some(Walk::of(network, link(it.first()?).from, it.iter().map(link))));
        Ok(Some(walks.collect()))
    }
}
