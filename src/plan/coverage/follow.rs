//! Follows a trace through the machine along every run that fits it.

use std::cell::OnceCell;

use foldhash::HashMap;
use itertools::Itertools;

use super::fitting::{Fitting, Tier};
use super::record::Record;
use super::scripted::{Closeness, Scripted};
use crate::graph::search::{FAR, shortest_paths};
use crate::input::Item;
use crate::model::script::ScriptStep;
use crate::model::{Budget, Exhausted, State, Step};
use crate::plan::network::director::Director;
use crate::plan::network::{Direction, Legend, Link, Network, Stance};

/// A state, and under `--length` the letters read on the way there.
type Place = (State, u64);

/// The runs that fit a trace so far and are in one place.
#[derive(Clone)]
pub(super) struct Strand<M> {
    place: Place,
    pub(super) record: M,
    pub(super) is_several: bool,
}

pub(super) struct Follower<'a> {
    network: &'a Network<'a>,
    pub(super) fitting: Fitting<'a>,
    director: OnceCell<Director<'a>>,
    /// For each state, every transition to a useful one, and those of them that a trace might leave out.
    leaving: Vec<Vec<Link>>,
    quiet: Vec<Vec<Link>>,
    /// For each, its distance from a final one, and the link on the way there.
    to_end: Vec<u32>,
    to_final: Vec<Option<&'a Link>>,
    limit: Option<u64>,
}

/// The places that some strands can slip to unmentioned, their own first, and the moves between them.
struct Reach {
    places: Vec<Place>,
    moves: Vec<Move<usize>>,
}

/// A link from one of the places of a [`Reach`], by its number, to another or to a new place.
#[derive(Clone, Copy)]
struct Move<To> {
    from: usize,
    link: Link,
    to: To,
}

impl<M: Record> Strand<M> {
    fn after(mut self, link: &Link, place: Place) -> Self {
        self.record.take(link);
        Strand { place, ..self }
    }

    /// Takes in `other`, and returns whether that changed anything.
    pub(super) fn meet(&mut self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        let was_several = std::mem::replace(&mut self.is_several, true);
        Ok(self.record.meet(&other.record, budget)? || !was_several)
    }
}

impl<'a> Follower<'a> {
    pub(super) fn new(network: &'a Network<'a>, legend: &'a Legend) -> Self {
        let fitting = Fitting::new(network.instance, legend);
        let (to_end, to_final) = network.search(&network.finals, Direction::Backward);
        let from = |from: State| {
            let edges = network.nfa.edges_from(from).filter(|edge| to_end[edge.to.index()] < FAR);
            let steps =
                edges.flat_map(|edge| edge.labels().map(move |label| Step { label, to: edge.to }));
            steps.map(|step| network.link(from, step)).collect_vec()
        };
        let leaving = network.nfa.states().map(from).collect_vec();
        let is_quiet =
            |link: &Link| fitting.skips(link, Tier::Label) || fitting.skips(link, Tier::Letter);
        let quiet =
            leaving.iter().map(|links| links.iter().copied().filter(is_quiet).collect()).collect();
        let limit = network.instance.length_limit();
        Follower {
            network,
            fitting,
            director: OnceCell::new(),
            leaving,
            quiet,
            to_end,
            to_final,
            limit,
        }
    }

    pub(super) fn start<M: Record>(&self, record: &M) -> Vec<Strand<M>> {
        let initial = self.network.initial.iter().filter(|&&state| self.can_end((state, 0)));
        initial
            .map(|&state| Strand { place: (state, 0), record: record.clone(), is_several: false })
            .collect()
    }

    fn can_end(&self, (state, length): Place) -> bool {
        self.limit.is_none_or(|limit| length + u64::from(self.to_end[state.index()]) <= limit)
    }

    fn target(&self, from: Place, link: &Link) -> Option<Place> {
        Some((link.to, self.limit.map_or(0, |_| from.1 + u64::from(link.cost))))
            .filter(|&it| self.can_end(it))
    }

    fn reach<M>(
        &self,
        strands: &[Strand<M>],
        skips: &dyn Fn(&Link) -> bool,
        budget: &Budget,
    ) -> Result<Reach, Exhausted> {
        let mut reach = Reach {
            places: strands.iter().map(|strand| strand.place).collect(),
            moves: Vec::new(),
        };
        let (mut numbers, mut next): (HashMap<Place, usize>, _) = (HashMap::default(), 0);
        while let Some(&from) = reach.places.get(next) {
            budget.spend(64 + 4 * self.leaving[from.0.index()].len())?;
            for link in self.quiet[from.0.index()].iter().filter(|link| skips(link)) {
                let Some(to) = self.target(from, link) else { continue };
                if numbers.is_empty() {
                    numbers.extend(reach.places.iter().copied().zip(0..));
                }
                let number = *numbers.entry(to).or_insert(reach.places.len());
                reach.places.extend((number == reach.places.len()).then_some(to));
                reach.moves.push(Move { from: next, link: *link, to: number });
            }
            next += 1;
        }
        Ok(reach)
    }

    /// Moves `strands` on by `item`. If it fits nowhere they stay, and this returns false.
    pub(super) fn step<M: Record>(
        &self,
        strands: &mut Vec<Strand<M>>,
        item: Item,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let (fitting, legend) = (&self.fitting, self.fitting.legend);
        match item {
            Item::Text(text) => {
                // An event is offered to all regions at once, so it never names the rest of a step.
                let is_event = !fitting.labels(text, Tier::Event).is_empty();
                for tier in [Tier::Label, Tier::Respelled, Tier::Event, Tier::Letter] {
                    let labels = fitting.labels(text, tier);
                    let fits = |link: &Link| {
                        link.label.is_some_and(|label| labels.binary_search(&label).is_ok())
                            && !(is_event && legend.stance(link.from) == Stance::Midway)
                    };
                    let skips = |link: &Link| fitting.skips(link, tier);
                    if !labels.is_empty() && self.advance(strands, &fits, &skips, budget)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Item::Opening(step) | Item::Scripted(step) => {
                self.enact(strands, step, item.is_step(), budget)
            }
            Item::Start(name) if legend.unseen.is_none() => {
                let is_there = |strand: &Strand<M>| legend.state(strand.place.0) == name;
                let fits = strands.iter().any(is_there);
                strands.retain(|strand| !fits || is_there(strand));
                Ok(fits)
            }
            _ => self.advance(
                strands,
                &|link| fitting.fits(item, link),
                &|link| legend.unseen == Some(link.from) && matches!(item, Item::Unlabelled),
                budget,
            ),
        }
    }

    /// Follows a script's step, or with no event of its own, what is folded into its start.
    fn enact<M: Record>(
        &self,
        strands: &mut Vec<Strand<M>>,
        step: &ScriptStep,
        has_event: bool,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let director =
            self.director.get_or_init(|| Director::new(self.network.nfa, self.fitting.legend));
        let scripted = Scripted { director, step };
        let mut spelled = step.letters.as_deref();
        for closeness in [Closeness::Same, Closeness::Within, Closeness::Compatible] {
            let mut on = strands.clone();
            let letters = spelled.take().filter(|it| !it.is_empty());
            let is_own = |link: &Link| {
                scripted.begins_with(link, Closeness::Within)
                    || scripted.folds(link, Closeness::Within)
            };
            let reads = |link: &Link, letter: Option<&str>| {
                self.fitting.legend.letter(link.label) == letter && is_own(link)
            };
            for letter in letters.into_iter().flatten() {
                if !self.advance(
                    &mut on,
                    &|link| reads(link, Some(letter)),
                    &|link| reads(link, None),
                    budget,
                )? {
                    on.clear();
                }
            }
            if has_event
                && letters.is_none()
                && !self.advance(
                    &mut on,
                    &|link| scripted.begins_with(link, closeness),
                    &|_| false,
                    budget,
                )?
            {
                continue;
            }
            let mut arrived = on.extract_if(.., |it| scripted.ends_in(it.place.0)).collect_vec();
            let folds = |link: &Link| scripted.folds(link, closeness);
            if self.advance(
                &mut on,
                &|link| folds(link) && scripted.ends_in(link.to),
                &folds,
                budget,
            )? {
                for strand in on {
                    match arrived.iter_mut().find(|it| it.place == strand.place) {
                        Some(known) => drop(known.meet(&strand, budget)?),
                        None => arrived.push(strand),
                    }
                }
            }
            if !arrived.is_empty() {
                *strands = arrived;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The memory of one of the runs once it has gone on to a final state by a shortest way, and that state.
    pub(super) fn completed<M: Record>(&self, strands: &[Strand<M>]) -> Option<(M, State)> {
        let nearest = strands.iter().min_by_key(|it| self.to_end[it.place.0.index()])?;
        let (mut record, mut at) = (nearest.record.clone(), nearest.place.0);
        while let Some(link) = self.to_final[at.index()] {
            record.take(link);
            at = link.to;
        }
        Some((record, at))
    }

    fn advance<M: Record>(
        &self,
        strands: &mut Vec<Strand<M>>,
        fits: &dyn Fn(&Link) -> bool,
        skips: &dyn Fn(&Link) -> bool,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let Reach { places, mut moves } = self.reach(strands, skips, budget)?;
        let hits = places.iter().enumerate().flat_map(|(from, &place)| {
            let links = self.leaving[place.0.index()].iter().filter(|link| fits(link));
            links.filter_map(move |&link| Some(Move { from, link, to: self.target(place, &link)? }))
        });
        let hits = hits.sorted_by_key(|hit| hit.to).collect_vec();
        if hits.is_empty() {
            return Ok(false);
        }
        keep_leading_to(&mut moves, &hits, places.len());
        let mut at: Vec<Option<Strand<M>>> =
            strands.drain(..).map(Some).pad_using(places.len(), |_| None).collect();

        // A strand is copied only where it has several ways on, or may be met again.
        let mut ways_in = at.iter().map(|it| usize::from(it.is_some())).collect_vec();
        let mut ways_on = vec![0; places.len()];
        moves.iter().for_each(|it| ways_in[it.to] += 1);
        moves
            .iter()
            .map(|it| it.from)
            .chain(hits.iter().map(|it| it.from))
            .for_each(|it| ways_on[it] += 1);
        let is_tree = ways_in.iter().all(|&ways| ways <= 1);
        let leave = |at: &mut [Option<Strand<M>>], from: usize| {
            if is_tree && ways_on[from] == 1 { at[from].take() } else { at[from].clone() }
        };
        // In a tree each move comes after the one before it, so one pass is enough.
        let mut is_changed = true;
        while std::mem::take(&mut is_changed) {
            for &Move { from, link, to } in &moves {
                budget.spend(128)?;
                let Some(moved) = leave(&mut at, from).map(|it| it.after(&link, places[to])) else {
                    continue;
                };
                is_changed |= match &mut at[to] {
                    Some(known) if ways_in[to] > 1 || moved.is_several => {
                        known.meet(&moved, budget)?
                    }
                    Some(known) => known.record.meet(&moved.record, budget)?,
                    None => !is_tree,
                };
                at[to].get_or_insert(moved);
            }
        }
        for Move { from, link, to } in hits {
            let Some(moved) = leave(&mut at, from).map(|it| it.after(&link, to)) else { continue };
            match strands.last_mut().filter(|last| last.place == to) {
                Some(known) => drop(known.meet(&moved, budget)?),
                None => strands.push(moved),
            }
        }
        Ok(true)
    }

    /// Moves the strands at a trace's end on to where the machine rests.
    pub(super) fn settle<M: Record>(
        &self,
        strands: &mut Vec<Strand<M>>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let is_passed = |state| self.fitting.is_passed(state) && !self.network.nfa.is_final(state);
        let mut passing = strands.extract_if(.., |it| is_passed(it.place.0)).collect_vec();
        if !passing.is_empty() {
            self.advance(
                &mut passing,
                &|link| !is_passed(link.to),
                &|link| is_passed(link.to),
                budget,
            )?;
        }
        strands.append(&mut passing);
        Ok(())
    }

    pub(super) fn states<M>(&self, strands: &[Strand<M>]) -> Vec<String> {
        let legend = self.fitting.legend;
        let next = |state: State| self.leaving[state.index()].iter().map(|link| link.to);
        let (unseen, seen): (Vec<_>, Vec<_>) =
            strands.iter().map(|it| it.place.0).partition(|&it| legend.unseen == Some(it));
        let states = unseen.into_iter().flat_map(next).chain(seen).map(|it| legend.state(it));
        states.sorted_unstable().dedup().map(str::to_owned).collect()
    }

    /// What could have come next.
    pub(super) fn allowed<M>(
        &self,
        strands: &[Strand<M>],
        item: Item,
        budget: &Budget,
    ) -> Result<Vec<String>, Exhausted> {
        let legend = self.fitting.legend;
        let skips =
            |link: &Link| matches!(item, Item::Text(_)) && self.fitting.skips(link, Tier::Label);
        let places = self.reach(strands, &skips, budget)?.places;
        let links = places.iter().flat_map(|&from| {
            self.leaving[from.0.index()]
                .iter()
                .filter(move |link| self.target(from, link).is_some())
        });
        let names = match item {
            Item::Start(_) | Item::Opening(_) if legend.unseen.is_none() => {
                places.iter().map(|it| legend.state(it.0)).collect_vec()
            }
            Item::Start(_) | Item::Opening(_) => links.map(|link| legend.state(link.to)).collect(),
            _ => links
                .filter_map(|link| legend.label(link.label).or(legend.letter(link.label)))
                .collect(),
        };
        Ok(names.into_iter().sorted_unstable().dedup().map(str::to_owned).collect())
    }

    /// The memory of one of the runs once it has slipped on to a final state, and that state.
    pub(super) fn accepted<M: Record>(
        &self,
        strands: &[Strand<M>],
        budget: &Budget,
    ) -> Result<Option<(M, State)>, Exhausted> {
        let Reach { places, moves } = self.reach(strands, &|_| true, budget)?;
        let Some(end) = places.iter().position(|place| self.network.nfa.is_final(place.0)) else {
            return Ok(None);
        };
        let (mut at, mut links) = (end, Vec::new());
        // The first move to a place is the one that found it.
        for &Move { from, link, to } in
            moves.iter().unique_by(|it| it.to).collect_vec().into_iter().rev()
        {
            if to == at && at >= strands.len() {
                links.push(link);
                at = from;
            }
        }
        let mut record = strands[at].record.clone();
        links.iter().rev().for_each(|link| record.take(link));
        Ok(Some((record, places[end].0)))
    }
}

/// Drops the moves from which none of `hits` can be reached.
fn keep_leading_to(moves: &mut Vec<Move<usize>>, hits: &[Move<Place>], places: usize) {
    if !moves.is_empty() {
        let mut sources = vec![Vec::new(); places];
        moves.iter().for_each(|it| sources[it.to].push((it.from, 0, ())));
        let goals = hits.iter().map(|hit| hit.from);
        let (distances, _) = shortest_paths(places, goals, |to| sources[to].iter().copied());
        moves.retain(|it| distances[it.to] < FAR);
    }
}
