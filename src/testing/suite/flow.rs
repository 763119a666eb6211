//! A minimum-cost flow, by shortest paths in phases: potentials, then all the flow that is free under them.
//!
//! A *channel* is a directed edge, and its *room* is how much more it can carry. A *sender* is a vertex with a
//! positive surplus. A channel is *free* if it has room and costs just the rise in potential along it. Free
//! channels lie on shortest paths, so sending only along them keeps the cost least.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::search::shortest_paths;
use crate::model::{Budget, Exhausted};

/// The work of taking a vertex from the heap, and of looking at a channel.
const HEAP_WORK: usize = 64;
const CHANNEL_WORK: usize = 8;

const UNLIMITED: i64 = i64::MAX / 4;

/// Channel 2i is the ith that was added, and channel 2i + 1 takes its flow back.
pub(super) struct Channel {
    to: usize,
    room: i64,
    cost: i64,
}

pub(super) struct Flow {
    channels: Vec<Channel>,
    leaving: Vec<Vec<usize>>,
    /// What each vertex has still to send, or if negative to receive.
    pub(super) surplus: Vec<i64>,
    potential: Vec<i64>,
}

impl Flow {
    pub(super) fn new(vertices: usize) -> Self {
        let (surplus, potential) = (vec![0; vertices], vec![0; vertices]);
        Flow { channels: Vec::new(), leaving: vec![Vec::new(); vertices], surplus, potential }
    }

    /// Adds a channel of unlimited room.
    pub(super) fn add(&mut self, from: usize, to: usize, cost: u32) {
        for (from, to, room, cost) in
            [(from, to, UNLIMITED, cost.into()), (to, from, 0, -i64::from(cost))]
        {
            self.leaving[from].push(self.channels.len());
            self.channels.push(Channel { to, room, cost });
        }
    }

    /// The flow on each channel that was added, where every surplus can reach every lack.
    pub(super) fn solve(mut self, budget: &Budget) -> Result<Vec<u64>, Exhausted> {
        while self.surplus.iter().any(|&surplus| surplus > 0) {
            self.raise_potentials(budget)?;
            while self.send(budget)? {}
        }
        Ok(self.channels.iter().skip(1).step_by(2).map(|back| back.room as u64).collect())
    }

    fn senders(&self) -> impl Iterator<Item = usize> {
        (0..self.surplus.len()).filter(|&vertex| self.surplus[vertex] > 0)
    }

    /// The cost of a channel with room beyond its gain in potential, which is never negative.
    /// `None` if it has no room.
    fn slack(&self, from: usize, channel: &Channel) -> Option<i64> {
        (channel.room > 0).then(|| channel.cost + self.potential[from] - self.potential[channel.to])
    }

    /// Makes the shortest paths from the senders free.
    fn raise_potentials(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut distances = vec![UNLIMITED; self.surplus.len()];
        let mut heap: BinaryHeap<_> = self.senders().map(|vertex| (Reverse(0), vertex)).collect();
        self.senders().for_each(|vertex| distances[vertex] = 0);
        let mut furthest = 0;
        while let Some((Reverse(distance), from)) = heap.pop() {
            if distance > distances[from] {
                continue;
            }
            budget.spend(HEAP_WORK + CHANNEL_WORK * self.leaving[from].len())?;
            furthest = distance;
            for channel in self.leaving[from].iter().map(|&it| &self.channels[it]) {
                let onward = self.slack(from, channel).map(|slack| distance + slack);
                if let Some(onward) = onward.filter(|&it| it < distances[channel.to]) {
                    distances[channel.to] = onward;
                    heap.push((Reverse(onward), channel.to));
                }
            }
        }
        self.potential.iter_mut().zip(distances).for_each(|(own, it)| *own += it.min(furthest));
        Ok(())
    }

    /// Sends flow along free channels that lead one step further from the senders. Returns whether any went.
    fn send(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        budget.spend(CHANNEL_WORK * (self.channels.len() + self.surplus.len()))?;
        let senders: Vec<usize> = self.senders().collect();
        let (depth, _) = shortest_paths(self.surplus.len(), senders.clone(), |from| {
            let channels = self.leaving[from].iter().map(|&it| &self.channels[it]);
            let this = &*self;
            channels.filter(move |it| this.slack(from, it) == Some(0)).map(|it| (it.to, 1, ()))
        });
        // As in Dinic's algorithm, `tried` counts the channels of each vertex that lead nowhere any more.
        let (mut tried, mut has_sent) = (vec![0; depth.len()], false);
        for sender in senders {
            let mut path: Vec<usize> = Vec::new();
            while self.surplus[sender] > 0 {
                let at = path.last().map_or(sender, |&last| self.channels[last].to);
                if self.surplus[at] < 0 {
                    budget.spend(CHANNEL_WORK * path.len())?;
                    let rooms = path.iter().map(|&it| self.channels[it].room);
                    let amount = rooms.fold(self.surplus[sender].min(-self.surplus[at]), i64::min);
                    for channel in path.drain(..) {
                        self.channels[channel].room -= amount;
                        self.channels[channel ^ 1].room += amount;
                    }
                    self.surplus[sender] -= amount;
                    self.surplus[at] += amount;
                    has_sent = true;
                    continue;
                }
                let leads_on = |channel: &Channel| {
                    depth[channel.to] == depth[at] + 1 && self.slack(at, channel) == Some(0)
                };
                match self.leaving[at].get(tried[at]) {
                    Some(&next) if leads_on(&self.channels[next]) => path.push(next),
                    Some(_) => tried[at] += 1,
                    None => match path.pop() {
                        Some(last) => tried[self.channels[last ^ 1].to] += 1,
                        None => break,
                    },
                }
            }
        }
        Ok(has_sent)
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::model::Limits;

    /// With unlimited room, the least cost is that of the best pairing of units along shortest paths.
    #[test]
    fn the_flow_balances_and_costs_what_the_best_pairing_does() {
        let rng = &mut fastrand::Rng::with_seed(0);
        for _ in 0..300 {
            let count = rng.usize(2..7);
            let mut ends = (0..count).map(|from| (from, (from + 1) % count)).collect_vec();
            ends.extend((0..rng.usize(..10)).map(|_| (rng.usize(..count), rng.usize(..count))));
            let costs = ends.iter().map(|_| rng.u32(..6)).collect_vec();
            let units =
                (0..rng.usize(..6)).map(|_| [(); 2].map(|()| rng.usize(..count))).collect_vec();

            let (mut flow, mut far) = (Flow::new(count), vec![vec![1000; count]; count]);
            (0..count).for_each(|vertex| far[vertex][vertex] = 0);
            for (&(from, to), &cost) in ends.iter().zip(&costs) {
                flow.add(from, to, cost);
                far[from][to] = far[from][to].min(u64::from(cost));
            }
            for (via, from, to) in itertools::iproduct!(0..count, 0..count, 0..count) {
                far[from][to] = far[from][to].min(far[from][via] + far[via][to]);
            }
            for &[from, to] in &units {
                flow.surplus[from] += 1;
                flow.surplus[to] -= 1;
            }
            let (mut left, mut total) = (flow.surplus.clone(), 0);
            let amounts = flow.solve(&Budget::new(Limits::default())).unwrap();
            for (&(from, to), &cost, amount) in itertools::izip!(&ends, &costs, amounts) {
                left[from] -= amount as i64;
                left[to] += amount as i64;
                total += amount * u64::from(cost);
            }
            let paired = |order: Vec<&[usize; 2]>| {
                units.iter().zip(order).map(|(a, b)| far[a[0]][b[1]]).sum()
            };
            assert_eq!(left, vec![0; count]);
            assert_eq!(Some(total), units.iter().permutations(units.len()).map(paired).min());
        }
    }
}
