//! The second encoding: does a path through a region hold an arch? It serves no evidence.
//!
//! Resolution cannot count, so wide crossings pick no letter. A path must instead offer each of some
//! sets as many letters as the set has, which a counter along the path lets unit propagation work
//! out. Every path with an arch meets all this, so "unsatisfiable" stands by itself. By Hall's theorem
//! a model without an arch names one more set to count.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::region::{Link, Region};
use crate::certificate::clauses::{Clauses, TRUE};
use crate::graph::{CrossingId, Graph, SetId};
use crate::model::{Assignment, Budget, Cnf, Exhausted, Letter, Literal};

/// A crossing of up to this many letters picks one.
pub(super) const NARROW: usize = 4;

pub(super) struct Counting<'a> {
    graph: &'a Graph,
    region: &'a Region,
    clauses: Clauses,
    roots: Vec<usize>,
    /// For each node and each link, whether the path has it.
    at: Vec<Literal>,
    taken: Vec<Literal>,
    budget: Budget,
}

impl<'a> Counting<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        region: &'a Region,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let (at, taken, clauses) = Default::default();
        let mut encoding = Counting {
            graph,
            region,
            clauses,
            roots: region.roots(),
            at,
            taken,
            budget: budget.fork(),
        };
        encoding.budget.spend(256 * region.links.len())?;
        encoding.path();
        encoding.letters()?;
        Ok(encoding)
    }

    pub(super) fn cnf(&self) -> &Cnf {
        &self.clauses.cnf
    }

    /// One path from a root to a leaf.
    fn path(&mut self) {
        let (region, clauses) = (self.region, &mut self.clauses);
        let mut entering = vec![Vec::new(); region.nodes.len()];
        for (&root, chosen) in self.roots.iter().zip(clauses.choose(TRUE, self.roots.len())) {
            entering[root].push(chosen);
        }
        // A node is on every path if no root, link or leaf lets one avoid it.
        let mut furthest = self.roots.last().copied().unwrap_or(0);
        for node in 0..region.nodes.len() {
            let entries = std::mem::take(&mut entering[node]);
            let here = match entries[..] {
                [only] => only,
                _ if furthest <= node => TRUE,
                _ => clauses.fresh(),
            };
            clauses.add(entries.iter().copied().chain([-here]));
            entries.iter().for_each(|&entry| clauses.add([-entry, here]));
            self.at.push(here);
            let leaving = &region.links[region.leaving(node)];
            furthest = furthest.max(leaving.last().map_or(usize::MAX, |link| link.to));
            for (link, choice) in leaving.iter().zip(clauses.choose(here, leaving.len())) {
                entering[link.to].push(choice);
                self.taken.push(choice);
            }
        }
    }

    /// Each letter comes from somewhere. Letters that occur in just the same places share one clause.
    fn letters(&mut self) -> Result<(), Exhausted> {
        let graph = self.graph;
        let mut terms: HashMap<Letter, Vec<Literal>> = HashMap::default();
        let mut offering: Vec<(SetId, Literal)> = Vec::new();
        for (link, &taken) in self.region.links.iter().zip(&self.taken) {
            match graph.crossing_letters(link.crossing) {
                letters if letters.len() > NARROW => {
                    offering.push((graph.crossing(link.crossing).letters, taken))
                }
                letters => {
                    let picks = letters.iter().zip(self.clauses.choose(taken, letters.len()));
                    picks.for_each(|(&letter, pick)| terms.entry(letter).or_default().push(pick));
                }
            }
        }
        offering.extend(
            self.region.nodes.iter().map(|&node| graph.loop_set(node)).zip(self.at.iter().copied()),
        );
        offering.sort_unstable();

        // One term stands for all the places that offer the same set.
        for places in
            offering.chunk_by(|a, b| a.0 == b.0).filter(|it| !graph.set(it[0].0).is_empty())
        {
            let letters = graph.set(places[0].0);
            self.budget.spend(16 * letters.len())?;
            let term = if places.len() == 1 { places[0].1 } else { self.clauses.fresh() };
            self.clauses.add(places.iter().map(|place| place.1).chain([-term]));
            letters.iter().for_each(|&letter| terms.entry(letter).or_default().push(term));
        }
        self.budget.spend(32 * graph.sigma.len())?;
        let clauses =
            graph.sigma.iter().map(|letter| terms.get(letter).map_or(&[][..], Vec::as_slice));
        clauses.unique().for_each(|clause| self.clauses.add(clause.iter().copied()));
        self.budget.hold(self.clauses.cnf.bytes())
    }

    /// Demands as many letters as `set` has: one from a crossing that meets it, and from a loop those it holds.
    pub(super) fn count(&mut self, set: &[Letter]) -> Result<(), Exhausted> {
        let (graph, region, needed) = (self.graph, self.region, set.len() as i64);
        let members: HashSet<Letter> = set.iter().copied().collect();
        let mut known: HashMap<SetId, i64> = HashMap::default();
        let mut shared = |set: SetId| {
            *known.entry(set).or_insert_with(|| {
                graph.set(set).iter().filter(|a| members.contains(a)).count() as i64
            })
        };
        let held = region.nodes.iter().map(|&node| shared(graph.loop_set(node))).collect_vec();
        let gain =
            |link: &Link| shared(graph.crossing(link.crossing).letters).min(1) + held[link.to];
        let gains = region.links.iter().map(gain).collect_vec();

        // For each node, the least and the most that a path on from it needs to have by then.
        let mut needs: Vec<Option<(i64, i64)>> = vec![None; region.nodes.len()];
        for (link, gain) in region.links.iter().zip(&gains).rev() {
            let (least, most) = needs[link.to].unwrap_or((needed, needed));
            let (low, high) = needs[link.from].unwrap_or((i64::MAX, i64::MIN));
            needs[link.from] = Some((low.min(least - gain), high.max(most - gain)));
        }
        let span = |node: usize| {
            needs[node].map_or(needed..needed + 1, |(least, most)| least.max(1)..most + 1)
        };
        let size: usize = region.links.iter().map(|link| 1 + span(link.to).count()).sum();
        self.budget.foresee(500 * size as u64)?;
        self.budget.hold(self.clauses.cnf.bytes() + 64 * size as u64)?;

        // has(v, t) says that the path has t letters of the set by node v.
        let mut first = vec![0; region.nodes.len()];
        for (node, first) in first.iter_mut().enumerate() {
            *first = self.clauses.cnf.variables as Literal + 1;
            self.clauses.cnf.variables += span(node).count();
        }
        let has = |node: usize, count: i64| match count {
            ..=0 => TRUE,
            _ => first[node] + (count - span(node).start) as Literal,
        };
        for &root in &self.roots {
            span(root)
                .filter(|&count| count > held[root])
                .for_each(|count| self.clauses.add([-has(root, count)]));
        }
        let entering =
            (0..region.links.len()).sorted_by_key(|&place| region.links[place].to).collect_vec();
        for places in entering.chunk_by(|&a, &b| region.links[a].to == region.links[b].to) {
            let node = region.links[places[0]].to;
            for count in span(node) {
                self.budget.spend(64 * places.len())?;
                let before = |&place: &usize| has(region.links[place].from, count - gains[place]);
                // This needs no choice of path, so a shortage on all paths at once propagates.
                self.clauses.add(places.iter().map(before).chain([-has(node, count)]));
                for place in places.iter().filter(|_| places.len() > 1) {
                    self.clauses.add([-has(node, count), -self.taken[*place], before(place)]);
                }
            }
        }
        for leaf in (0..region.nodes.len()).filter(|&node| needs[node].is_none()) {
            self.clauses.add([-self.at[leaf], has(leaf, needed)]);
        }
        Ok(())
    }

    /// The path that a model takes. Where a wrong model takes none, any will show it up.
    pub(super) fn path_of(&self, model: &Assignment) -> Vec<CrossingId> {
        let holds = |literal: Literal| literal == TRUE || model.holds(literal);
        let pick = |node| self.region.leaving(node).max_by_key(|&place| holds(self.taken[place]));
        let root = self.roots.iter().copied().max_by_key(|&root| holds(self.at[root]));
        root.map_or(Vec::new(), |root| self.region.follow(root, pick))
    }
}
