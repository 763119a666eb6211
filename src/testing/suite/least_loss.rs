//! The way through the components that loses least: each step costs, and so does each wanted
//! sequence at the step that makes it impossible.
//!
//! A *way* is a path through strongly connected components, which are numbered so that no link leads to a lower
//! one. *Progress* says how many letters of each sequence of the batch are read, as a set of sequences for each
//! count from 0 to k. A sequence is *alive* while some way on through the corridor can finish it, and is *lost*, at
//! the cost of its weight, once none can.

use fastrand::Rng;

use super::batch::SequenceBatch;
use super::routes::Routes;
use crate::model::{Budget, Exhausted};
use crate::shortest::network::Link;

/// What a step costs, beside the weights of sequences.
pub(super) const STEP: u64 = 20;

/// A corridor tries so many detours for each component that it should have, each of at most so many components.
const TRIES_PER_COMPONENT: usize = 4;
const LONGEST_DETOUR: usize = 3;

/// The work of following a link backwards and forwards, beside that on the sets of sequences.
const BACKWARD_WORK: usize = 4;
const FORWARD_WORK: usize = 16;

/// The components that a way may use, in order.
pub(super) struct Corridor {
    members: Vec<usize>,
    /// For each component, its place there.
    places: Vec<Option<u32>>,
}

impl Corridor {
    pub(super) fn new(routes: &Routes) -> Self {
        Corridor { members: Vec::new(), places: vec![None; routes.count()] }
    }

    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    /// Its place is right only after [`Corridor::number`].
    fn add(&mut self, component: usize) {
        if self.places[component].replace(0).is_none() {
            self.members.push(component);
        }
    }

    fn number(&mut self) {
        self.members.sort_unstable();
        self.members
            .iter()
            .zip(0..)
            .for_each(|(&component, place)| self.places[component] = Some(place));
    }

    pub(super) fn take_all(&mut self, routes: &Routes) {
        (1..routes.count()).for_each(|component| self.add(component));
        self.number();
    }

    /// The components of `path`, and random detours from those until it has about `size`.
    pub(super) fn surround(
        &mut self,
        path: impl Iterator<Item = usize>,
        size: usize,
        routes: &Routes,
        rng: &mut Rng,
    ) {
        self.members.drain(..).for_each(|component| self.places[component] = None);
        path.for_each(|component| self.add(component));
        let mut detour = Vec::new();
        for _ in 0..TRIES_PER_COMPONENT * size {
            let mut at = self.members[rng.usize(..self.members.len())];
            while let Some(link) =
                rng.choice(&routes.leaving[at]).filter(|_| self.members.len() < size)
            {
                at = routes.of(link.to);
                if self.places[at].is_some() {
                    break;
                }
                detour.push(at);
                let rejoins =
                    routes.leaving[at].iter().any(|it| self.places[routes.of(it.to)].is_some());
                if rejoins || routes.leaving[at].is_empty() {
                    detour.drain(..).for_each(|component| self.add(component));
                    break;
                }
                if detour.len() == LONGEST_DETOUR {
                    break;
                }
            }
            detour.clear();
        }
        self.number();
    }
}

/// The cheapest way found into a component.
#[derive(Clone, Copy)]
struct Arrival {
    cost: u64,
    /// Its last link and the place in the corridor that this leaves, unless the way begins here.
    last: Option<(Link, usize)>,
    /// How many ways have had this cost.
    ties: u32,
}

/// The cost of a whole way, and the place in the corridor where it ends.
type End = (u64, usize);

pub(super) struct Router<'a> {
    pub(super) routes: &'a Routes<'a>,
    pub(super) batch: &'a SequenceBatch,
    /// What losing each sequence of the batch costs.
    pub(super) weights: &'a [u32],
    pub(super) corridor: &'a Corridor,
}

impl Router<'_> {
    /// The links out of `component` that stay in the corridor, each with the place of its target.
    fn onward(&self, component: usize) -> impl Iterator<Item = (&Link, usize)> {
        let place = |link: &Link| self.corridor.places[self.routes.of(link.to)];
        self.routes.leaving[component]
            .iter()
            .filter_map(move |link| Some((link, place(link)? as usize)))
    }

    /// For each member, the progress from which each sequence can still be finished on entering it.
    fn alive(&self, budget: &Budget) -> Result<Vec<u64>, Exhausted> {
        let (batch, size) = (self.batch, self.batch.size());
        let mut alive = vec![0; size * self.corridor.members.len()];
        for (place, &component) in self.corridor.members.iter().enumerate().rev() {
            let (own, later) = alive[place * size..].split_at_mut(size);
            let (inner, leaving) = (&self.routes.inner[component], &self.routes.leaving[component]);
            budget.spend((BACKWARD_WORK + size / 2) * (1 + inner.len() + leaving.len()))?;
            if self.routes.can_end[component] {
                // The last set is that of the finished sequences.
                own[batch.k * batch.width..].fill(u64::MAX);
            }
            for (link, to) in self.onward(component) {
                batch.add_before(own, link.letter, &later[(to - place - 1) * size..][..size]);
            }
            if !inner.is_empty() {
                batch.close_backwards(own, inner.iter().filter_map(|link| link.letter));
            }
        }
        Ok(alive)
    }

    /// Takes the unfinished sequences that are not `alive` out of `progress`, and adds their weights to
    /// `cost`. `None` if that comes to more than `most`. With no `alive`, all unfinished ones are lost.
    #[inline]
    fn with_losses(
        &self,
        mut cost: u64,
        progress: &mut [u64],
        alive: Option<&[u64]>,
        most: u64,
    ) -> Option<u64> {
        let width = self.batch.width;
        let mut word = 0;
        for (place, set) in progress[..self.batch.k * width].iter_mut().enumerate() {
            let mut lost = *set & !alive.map_or(0, |alive| alive[place]);
            *set ^= lost;
            while lost != 0 && cost <= most {
                cost += u64::from(self.weights[64 * word + lost.trailing_zeros() as usize]);
                lost &= lost - 1;
            }
            word = if word + 1 == width { 0 } else { word + 1 };
        }
        (cost <= most).then_some(cost)
    }

    /// Takes each link inside a component while that moves some sequence on.
    /// Going k times through the links is enough, since no sequence has more letters. `take` gets each that is
    /// taken.
    fn loop_in(&self, component: usize, progress: &mut [u64], mut take: impl FnMut(&Link)) {
        for link in (0..self.batch.k).flat_map(|_| &self.routes.inner[component]) {
            if link.letter.is_some_and(|letter| self.batch.read(progress, letter)) {
                take(link);
            }
        }
    }

    /// The links to take in turn, and the weight that is lost. Each component keeps only one way
    /// into it, so the result need not be the best.
    /// `None` if no way through the corridor leads from an initial state to a final one. The links need not touch
    /// one another, and the caller joins them by shortest paths.
    pub(super) fn route(
        &self,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Result<Option<(Vec<Link>, u64)>, Exhausted> {
        let alive = self.alive(budget)?;
        let (arrivals, best_end) = self.search(&alive, rng, budget)?;
        let Some((cost, end)) = best_end else { return Ok(None) };
        let links = self.links_to(end, &arrivals, &alive);
        let steps: u64 = links.iter().map(|link| u64::from(link.cost)).sum();
        Ok(Some((links, cost.saturating_sub(STEP * steps))))
    }

    /// Goes through the corridor in order. Returns the way into each member, and the cost and the place of the best end.
    fn search(
        &self,
        alive: &[u64],
        rng: &mut Rng,
        budget: &Budget,
    ) -> Result<(Vec<Arrival>, Option<End>), Exhausted> {
        let (batch, size, members) = (self.batch, self.batch.size(), &self.corridor.members);
        let alive_at = |place: usize| Some(&alive[place * size..]);
        let mut arrivals = vec![Arrival { cost: u64::MAX, last: None, ties: 0 }; members.len()];
        // For each member, how far the sequences have come on its way.
        let mut progress = vec![0; size * members.len()];
        let mut trial = vec![0; size];
        let (mut best_cost, mut best_end) = (u64::MAX, None);
        for (place, &component) in members.iter().enumerate() {
            let (own, later) = progress[place * size..].split_at_mut(size);
            if self.routes.can_start[component] {
                trial.copy_from_slice(&batch.start);
                if let Some(cost) =
                    self.with_losses(0, &mut trial, alive_at(place), arrivals[place].cost)
                {
                    arrivals[place] = Arrival { cost, last: None, ties: 1 };
                    own.copy_from_slice(&trial);
                }
            }
            let mut cost = arrivals[place].cost;
            if cost >= best_cost {
                continue;
            }
            self.loop_in(component, own, |_| cost += STEP);
            if self.routes.can_end[component] {
                trial.copy_from_slice(own);
                if let Some(total) = self.with_losses(cost, &mut trial, None, best_cost - 1) {
                    (best_cost, best_end) = (total, Some((total, place)));
                }
            }
            for (link, to) in self.onward(component) {
                budget.spend(FORWARD_WORK + 2 * size)?;
                let arrival = &mut arrivals[to];
                if cost > arrival.cost {
                    continue;
                }
                trial.copy_from_slice(own);
                if let Some(letter) = link.letter {
                    batch.read(&mut trial, letter);
                }
                let with_step = cost + STEP * u64::from(link.cost);
                let Some(total) =
                    self.with_losses(with_step, &mut trial, alive_at(to), arrival.cost)
                else {
                    continue;
                };
                // The nth way that ties wins one time in n, so each is as likely to stay.
                arrival.ties = if total < arrival.cost { 1 } else { arrival.ties + 1 };
                if arrival.ties == 1 || rng.u32(..arrival.ties) == 0 {
                    (arrival.cost, arrival.last) = (total, Some((*link, place)));
                    later[(to - place - 1) * size..][..size].copy_from_slice(&trial);
                }
            }
        }
        Ok((arrivals, best_end))
    }

    /// The search keeps only the links between components. Going its way again finds those inside them.
    fn links_to(&self, end: usize, arrivals: &[Arrival], alive: &[u64]) -> Vec<Link> {
        // The places on the way from its end, each with the link that leaves it.
        let mut way = vec![(end, None)];
        while let Some((link, before)) = arrivals[way[way.len() - 1].0].last {
            way.push((before, Some(link)));
        }
        let (mut links, mut progress) = (Vec::new(), self.batch.start.clone());
        for (place, onward) in way.into_iter().rev() {
            self.with_losses(0, &mut progress, Some(&alive[place * self.batch.size()..]), u64::MAX);
            self.loop_in(self.corridor.members[place], &mut progress, |link| links.push(*link));
            if let Some(letter) = onward.and_then(|link| link.letter) {
                self.batch.read(&mut progress, letter);
            }
            links.extend(onward);
        }
        links
    }
}
