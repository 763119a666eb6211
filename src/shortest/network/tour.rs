//! Shortens a word by local search. It is a generalised rural postman tour: each arch visits one
//! transition for each letter, and shortest paths lie between the visits.
//!
//! A move takes some visits out of an arch and puts each back where it costs least, on any transition
//! for its letter, or it exchanges two stretches. A move for the worse is kept now and then.
//!
//! A *visit* is a link that the walk must take. An *arch* is here a list of visits, whose order may change, while
//! the arches keep theirs. A *gap* is the way between two visits. An end of `None` is the initial states before a
//! gap and the final ones after it. `FAR` is the distance where there is no way. In a round of *cooling*, the
//! chance of keeping a move for the worse falls to 0.

use fastrand::Rng;
use itertools::Itertools;

use super::distances::{Distances, End};
use super::links::{Link, Network};
use super::walk::Walk;
use crate::graph::FAR;
use crate::model::{Budget, Exhausted};

/// One move in so many is an exchange. They are few, since they keep each visit's transition.
const MOVES_PER_EXCHANGE: u8 = 4;

/// The work of a move and each visit of its arch, and of trying a gap and each link in it.
const MOVE_WORK: usize = 64;
const VISIT_WORK: usize = 16;
const GAP_WORK: usize = 8;
const LINK_WORK: usize = 2;

/// The most visits that a move takes out.
const MOST_REMOVED: usize = 12;

/// The moves of the first round of cooling, for each visit. Each round has half as many again.
const FIRST_ROUND: u64 = 8;

/// At the start of a round, a move that costs a letter is kept with this chance.
const WARMTH: f64 = 0.08;

pub(crate) struct Tour<'a, 'd> {
    network: &'a Network<'a>,
    distances: &'d mut Distances<'a>,
    arches: Vec<Vec<Link>>,
    /// The length of the tour, and the least that it has had.
    length: i64,
    record: i64,
    /// The moves that are made in this round of cooling so far, and in all.
    moves_made: u64,
    round_moves: u64,
    rng: Rng,
}

/// An arch's visits, with where it starts from and where it must lead.
struct Stretch {
    from: End,
    visits: Vec<Link>,
    to: End,
}

impl Stretch {
    /// The ends of the gap before the visit at `place`.
    fn gap(&self, place: usize) -> (End, End) {
        let from = place.checked_sub(1).map_or(self.from, |before| Some(self.visits[before].to));
        (from, self.visits.get(place).map_or(self.to, |visit| Some(visit.from)))
    }
}

impl<'a, 'd> Tour<'a, 'd> {
    /// Starts from the visits of a word's arches, none of which is empty. An arch need not have every letter.
    pub(crate) fn new(
        distances: &'d mut Distances<'a>,
        arches: Vec<Vec<Link>>,
        seed: u64,
    ) -> Result<Self, Exhausted> {
        let round_moves = FIRST_ROUND * arches.iter().map(Vec::len).sum::<usize>() as u64;
        let (network, rng) = (distances.network, Rng::with_seed(seed));
        let mut tour = Tour {
            network,
            distances,
            arches,
            length: 0,
            record: 0,
            moves_made: 0,
            round_moves,
            rng,
        };
        tour.length = tour.cost(&Stretch { from: None, visits: tour.arches.concat(), to: None })?;
        tour.record = tour.length;
        Ok(tour)
    }

    /// A step for each visit, and the shortest way across each gap.
    fn cost(&mut self, stretch: &Stretch) -> Result<i64, Exhausted> {
        (0..=stretch.visits.len()).try_fold(stretch.visits.len() as i64, |sum, place| {
            let (from, to) = stretch.gap(place);
            Ok(sum + i64::from(self.distances.between(from, to)?))
        })
    }

    pub(crate) fn walk(&mut self, budget: &Budget) -> Result<Walk, Exhausted> {
        self.distances.connect(self.arches.iter().flatten(), budget)
    }

    /// The tour with `k` arches. If it has fewer, the stretch that is cheapest to repeat is repeated.
    pub(crate) fn repeated(&mut self, k: u64, budget: &Budget) -> Result<Walk, Exhausted> {
        let more = k as usize - self.arches.len();
        let (mut least, mut stretch) = (f64::INFINITY, 0..0);
        for [first, end] in (0..=self.arches.len()).array_combinations().take_while(|_| more > 0) {
            let visits = self.arches[first..end].concat();
            let again = Some(visits[0].from);
            let round = self.cost(&Stretch { from: again, visits, to: again })?;
            let for_each_arch = round as f64 / (end - first) as f64;
            if round < i64::from(FAR) && for_each_arch < least {
                (least, stretch) = (for_each_arch, first..end);
            }
        }
        // Whole rounds go in after the stretch's own arches, and what is over is left off at the end.
        let (before, after) = self.arches.split_at(stretch.end);
        let added = more.next_multiple_of(stretch.len().max(1));
        let rounds = self.arches[stretch].iter().cycle().take(added);
        let visits = before.iter().chain(rounds).chain(after).take(k as usize).flatten();
        self.distances.connect(visits, budget)
    }

    /// Makes moves until the tour is shorter than ever. It can be called again after it was stopped.
    pub(crate) fn improve(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        while self.length >= self.record {
            self.moves_made += 1;
            if self.moves_made > self.round_moves {
                self.moves_made = 0;
                self.round_moves += self.round_moves / 2;
            }
            let arch = self.rng.usize(..self.arches.len());
            let mut stretch = Stretch {
                from: arch
                    .checked_sub(1)
                    .and_then(|before| self.arches[before].last())
                    .map(|visit| visit.to),
                visits: self.arches[arch].clone(),
                to: self.arches.get(arch + 1).map(|after| after[0].from),
            };
            budget.spend(MOVE_WORK + VISIT_WORK * stretch.visits.len())?;
            let change = match self.rng.u8(..MOVES_PER_EXCHANGE) {
                0 => self.exchange(&mut stretch)?,
                _ => self.reinsert(&mut stretch, budget)?,
            };
            let chance = WARMTH * (1.0 - self.moves_made as f64 / self.round_moves as f64);
            // A change near `FAR` means that there is no such walk. Each letter more must pass the chance.
            if change < i64::from(FAR / 2) && (0..change).all(|_| self.rng.f64() < chance) {
                (self.arches[arch], self.length) = (stretch.visits, self.length + change);
            }
        }
        self.record = self.length;
        Ok(())
    }

    fn between(&mut self, from: End, to: End) -> Result<i64, Exhausted> {
        self.distances.between(from, to).map(i64::from)
    }

    /// Cuts at two random gaps and at the best third, and exchanges the two stretches between the cuts.
    /// Returns the change in length.
    fn exchange(&mut self, stretch: &mut Stretch) -> Result<i64, Exhausted> {
        let gaps = stretch.visits.len() + 1;
        let (first, second, start) =
            (self.rng.usize(..gaps), self.rng.usize(..gaps), self.rng.usize(..gaps));
        let (mut least_change, mut best_cuts) = (i64::from(FAR), [0; 3]);
        for third in (start..gaps)
            .chain(0..start)
            .filter(|&it| it != first && it != second && first != second)
        {
            let mut cuts = [first, second, third];
            cuts.sort_unstable();
            let [(a_from, a_to), (b_from, b_to), (c_from, c_to)] = cuts.map(|cut| stretch.gap(cut));
            let before = self.between(a_from, a_to)?
                + self.between(b_from, b_to)?
                + self.between(c_from, c_to)?;
            let after = self.between(a_from, b_to)?
                + self.between(c_from, a_to)?
                + self.between(b_from, c_to)?;
            if after - before < least_change {
                (least_change, best_cuts) = (after - before, cuts);
            }
        }
        let [a, b, c] = best_cuts;
        stretch.visits[a..c].rotate_left(b - a);
        Ok(least_change)
    }

    /// Takes out a few runs of visits, and puts their letters back in random order. Returns the change in length.
    fn reinsert(&mut self, stretch: &mut Stretch, budget: &Budget) -> Result<i64, Exhausted> {
        let before = self.cost(stretch)?;
        let mut left = self.rng.usize(1..=MOST_REMOVED.min(stretch.visits.len()));
        let mut letters = Vec::new();
        while left > 0 {
            let length = self.rng.usize(1..=left);
            let start = self.rng.usize(..=stretch.visits.len() - length);
            letters.extend(
                stretch.visits.drain(start..start + length).filter_map(|visit| visit.letter),
            );
            left -= length;
        }
        self.rng.shuffle(&mut letters);
        for letter in letters {
            let (links, gaps) = (&self.network.reading[letter as usize], stretch.visits.len() + 1);
            // Beginning anywhere among the gaps and the links breaks ties at random.
            let (start, turn) = (self.rng.usize(..gaps), self.rng.usize(..links.len()));
            let (mut least_detour, mut best_place, mut best_link) = (FAR, 0, links[0]);
            let mut tried = 0;
            // Nothing is cheaper than a transition that the walk takes anyway.
            for place in (start..gaps).chain(0..start) {
                let (from, to) = stretch.gap(place);
                let (out, back, direct) = self.distances.gap(from, to)?;
                for link in links[turn..].iter().chain(&links[..turn]) {
                    let detour = out[link.from.index()] + 1 + back[link.to.index()] - direct;
                    if detour < least_detour {
                        (least_detour, best_place, best_link) = (detour, place, *link);
                    }
                }
                tried += GAP_WORK + LINK_WORK * links.len();
                if least_detour == 0 {
                    break;
                }
            }
            budget.spend(tried)?;
            if least_detour >= FAR / 2 {
                return Ok(FAR.into());
            }
            stretch.visits.insert(best_place, best_link);
        }
        Ok(self.cost(stretch)? - before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::search::shortest_paths;
    use crate::input::automaton::Automaton;
    use crate::model::{Letter, Limits};

    #[test]
    fn a_tour_reaches_the_length_that_plain_search_gives() {
        let (rng, budget) = (&mut Rng::with_seed(0), &Budget::new(Limits::default()));
        for _ in 0..40 {
            let (states, mut automaton) = (rng.usize(2..8), Automaton::new());
            let ring = (0..states).map(|from| (from, (from + 1) % states)).collect_vec();
            let chords =
                (0..states).map(|_| (rng.usize(..states), rng.usize(..states))).collect_vec();
            for (from, to) in ring.into_iter().chain(chords) {
                let letter = rng.char('a'..='f').to_string();
                automaton.transition(from.to_string(), letter, to.to_string());
            }
            automaton.initial_state("0").final_state("0");
            let instance =
                crate::model::Instance::from_automaton(&automaton, &Default::default()).unwrap();
            let sigma = (0..instance.nfa.letter_count()).map(Letter::new).collect_vec();
            let network = &Network::new(&instance, &sigma);

            // A vertex is a set of letters and a state.
            let (far, _) = shortest_paths(states << sigma.len(), [0], |vertex| {
                let leaving =
                    &network.links[network.leaving(crate::model::State::new(vertex % states))];
                let read = move |link: &Link| (vertex / states) | 1 << link.letter.unwrap();
                leaving.iter().map(move |link| (read(link) * states + link.to.index(), 1, ()))
            });
            let mut distances = Distances::new(network, budget);
            let visits = network.reading.iter().map(|links| links[0]).collect();
            let mut tour = Tour::new(&mut distances, vec![visits], 0).unwrap();
            let (mut best, fuel) = (tour.walk(budget).unwrap(), budget.fork().with_fuel(300_000));
            while tour.improve(&fuel).is_ok() {
                best = tour.walk(budget).unwrap();
            }
            assert_eq!(best.letters(network).unique().count(), sigma.len());
            assert!(instance.nfa.accepts(&best.run(network).word().collect_vec(), budget).unwrap());
            assert_eq!(best.length(network), u64::from(far[((1 << sigma.len()) - 1) * states]));
        }
    }
}
