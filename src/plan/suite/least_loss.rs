//! The way through the components that loses least: each step costs, and so does each wanted
//! sequence at the step that makes it impossible.

use fastrand::Rng;
use itertools::Itertools;

use super::batch::Batch;
use super::routes::Routes;
use crate::model::{Budget, Exhausted};
use crate::plan::network::Link;

/// What a step costs, beside the weights of sequences.
pub(super) const STEP: u64 = 20;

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
        for _ in 0..4 * size {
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
                if detour.len() > 2 {
                    break;
                }
            }
            detour.clear();
        }
        self.number();
    }
}

/// The cheapest way found into a component: its cost, and the link and the place before.
#[derive(Clone, Copy)]
struct Label {
    cost: u64,
    last: Option<(Link, usize)>,
    /// How many ways have tied.
    ties: u32,
}

pub(super) struct Router<'a> {
    pub(super) routes: &'a Routes<'a>,
    pub(super) batch: &'a Batch,
    pub(super) weights: &'a [u32],
    pub(super) corridor: &'a Corridor,
}

impl Router<'_> {
    fn onward(&self, component: usize) -> impl Iterator<Item = (&Link, usize)> {
        let place = |link: &Link| self.corridor.places[self.routes.of(link.to)];
        self.routes.leaving[component]
            .iter()
            .filter_map(move |link| Some((link, place(link)? as usize)))
    }

    /// For each member, the places from which each sequence can still be finished on entering it.
    fn alive(&self, budget: &Budget) -> Result<Vec<u64>, Exhausted> {
        let (batch, size) = (self.batch, self.batch.size());
        let mut alive = vec![0; size * self.corridor.members.len()];
        for (place, &component) in self.corridor.members.iter().enumerate().rev() {
            let (own, later) = alive[place * size..].split_at_mut(size);
            let (inner, leaving) = (&self.routes.inner[component], &self.routes.leaving[component]);
            budget.spend((4 + size / 2) * (1 + inner.len() + leaving.len()))?;
            own[batch.k * batch.width..].fill(if self.routes.can_end[component] {
                u64::MAX
            } else {
                0
            });
            for (link, to) in self.onward(component) {
                batch.add_before(own, link.letter, &later[(to - place - 1) * size..][..size]);
            }
            if !inner.is_empty() {
                batch.close_backwards(own, inner.iter().filter_map(|link| link.letter));
            }
        }
        Ok(alive)
    }

    /// `cost` and the weights of the unfinished sequences that are not `alive`, unless that is over `most`.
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
    fn loop_in(&self, component: usize, progress: &mut [u64], mut take: impl FnMut(&Link)) {
        for link in (0..self.batch.k).flat_map(|_| &self.routes.inner[component]) {
            if link.letter.is_some_and(|letter| self.batch.read(progress, letter)) {
                take(link);
            }
        }
    }

    /// The links to take in turn, and the weight that is lost. Each component keeps one way, so it need not be the best.
    pub(super) fn route(
        &self,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Result<Option<(Vec<Link>, u64)>, Exhausted> {
        let (batch, size, members) = (self.batch, self.batch.size(), &self.corridor.members);
        let (alive, mut progress) = (self.alive(budget)?, vec![0; size * members.len()]);
        let unreached = Label { cost: u64::MAX, last: None, ties: 0 };
        let (mut labels, mut moved) = (vec![unreached; members.len()], vec![0; size]);
        let mut best = (u64::MAX, 0);
        for (place, &component) in members.iter().enumerate() {
            let (own, later) = progress[place * size..].split_at_mut(size);
            if self.routes.can_start[component] {
                moved.copy_from_slice(&batch.start);
                if let Some(cost) = self.with_losses(
                    0,
                    &mut moved,
                    Some(&alive[place * size..]),
                    labels[place].cost,
                ) {
                    labels[place] = Label { cost, last: None, ties: 1 };
                    own.copy_from_slice(&moved);
                }
            }
            let mut cost = labels[place].cost;
            if cost >= best.0 {
                continue;
            }
            self.loop_in(component, own, |_| cost += STEP);
            if self.routes.can_end[component] {
                moved.copy_from_slice(own);
                best = self
                    .with_losses(cost, &mut moved, None, best.0 - 1)
                    .map_or(best, |cost| (cost, place));
            }
            for (link, to) in self.onward(component) {
                budget.spend(16 + 2 * size)?;
                if cost > labels[to].cost {
                    continue;
                }
                moved.copy_from_slice(own);
                link.letter.into_iter().for_each(|letter| _ = batch.read(&mut moved, letter));
                let (label, so_far) = (&mut labels[to], cost + STEP * u64::from(link.cost));
                let Some(cost) =
                    self.with_losses(so_far, &mut moved, Some(&alive[to * size..]), label.cost)
                else {
                    continue;
                };
                label.ties = if cost < label.cost { 1 } else { label.ties + 1 };
                if label.ties == 1 || rng.u32(..label.ties) == 0 {
                    (label.cost, label.last) = (cost, Some((*link, place)));
                    later[(to - place - 1) * size..][..size].copy_from_slice(&moved);
                }
            }
        }
        if best.0 == u64::MAX {
            return Ok(None);
        }
        let back = std::iter::successors(labels[best.1].last, |it| labels[it.1].last).collect_vec();
        let (mut links, mut progress) = (Vec::new(), batch.start.clone());
        let mut at = back.last().map_or(best.1, |it| it.1);
        let stay = |at: usize, progress: &mut [u64], links: &mut Vec<Link>| {
            self.with_losses(0, progress, Some(&alive[at * size..]), u64::MAX);
            self.loop_in(members[at], progress, |link| links.push(*link));
        };
        for (link, _) in back.iter().rev() {
            stay(at, &mut progress, &mut links);
            link.letter.into_iter().for_each(|letter| _ = batch.read(&mut progress, letter));
            links.push(*link);
            at = self.corridor.places[self.routes.of(link.to)].unwrap_or(0) as usize;
        }
        stay(at, &mut progress, &mut links);
        let steps: u64 = links.iter().map(|link| u64::from(link.cost)).sum();
        Ok(Some((links, best.0.saturating_sub(STEP * steps))))
    }
}
