//! Cuts one arch of the certified encoding down to a window of nodes, and proves that step.
//!
//! If the arch before has not ended before the window, and this arch ends by the window's last
//! node, then nothing outside supplies a letter. That follows along binary clauses alone: from a term
//! to its guard, to a variable end(j, v), and along those to the window's edge. So each letter's clause
//! can be shortened to its terms inside the window and those two conditions.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::steps::push_step;
use crate::certificate::encoding::{Encoding, TRUE};
use crate::model::Literal;

/// The variables end(j, v) of one arch, and the clauses that lead from each to the next.
#[derive(Clone, Copy)]
pub(super) struct Chain<'a> {
    pub(super) encoding: &'a Encoding,
    pub(super) arch: usize,
}

impl Chain<'_> {
    fn has_variables(self) -> bool {
        (1..self.encoding.arches.len()).contains(&self.arch)
    }

    /// The literal or constant end(j, `node`).
    pub(super) fn end(self, node: usize) -> Literal {
        match self.arch {
            0 => TRUE,
            _ if node == 0 || !self.has_variables() => -TRUE,
            arch => self.encoding.arches[arch - 1].base + node as Literal,
        }
    }

    /// The node whose variable `literal` is, if it is one of these.
    fn node(self, literal: Literal) -> Option<usize> {
        let base = self.has_variables().then(|| self.encoding.arches[self.arch - 1].base)?;
        usize::try_from(literal - base)
            .ok()
            .filter(|node| (1..self.encoding.nodes.len()).contains(node))
    }

    /// The places of the clauses (¬end(j, v − 1) end(j, v)) for v among `nodes`.
    pub(super) fn clauses(
        self,
        nodes: RangeInclusive<usize>,
    ) -> impl DoubleEndedIterator<Item = usize> {
        // Node 1 has no such clause, and after the first arch each node has a second one.
        nodes.filter(move |&node| node > 1 && self.has_variables()).map(move |node| {
            let start = self.encoding.arches[self.arch - 1].parts[0].start;
            start + if self.arch == 1 { node - 2 } else { 2 * node - 3 }
        })
    }
}

pub(super) struct Window<'a> {
    encoding: &'a Encoding,
    before: Chain<'a>,
    own: Chain<'a>,
    nodes: RangeInclusive<usize>,
    base: Literal,
    /// For each of the arch's variables that is false outside the window, the clause that says so.
    reasons: Vec<Option<u32>>,
}

impl<'a> Window<'a> {
    pub(super) fn new(encoding: &'a Encoding, arch: usize, nodes: RangeInclusive<usize>) -> Self {
        let layout = &encoding.arches[arch - 1];
        let last =
            encoding.arches.get(arch).map_or(encoding.cnf.variables as Literal, |next| next.base);
        let [before, own] = [arch - 1, arch].map(|arch| Chain { encoding, arch });
        let reasons = vec![None; (last - layout.base) as usize + 1];
        let mut window = Window { encoding, before, own, nodes, base: layout.base, reasons };
        // A guard comes before its picks, but the rungs of a ladder lead the other way.
        let supplies = layout.parts[1].clone();
        let has_choices =
            supplies.clone().fold(false, |found, place| window.propagate(place) | found);
        supplies.rev().take_while(|_| has_choices).for_each(|place| _ = window.propagate(place));
        window
    }

    /// Returns whether the clause at `place` is longer than two, as that of a choice is.
    fn propagate(&mut self, place: usize) -> bool {
        let clause = self.encoding.cnf.clause(place);
        let &[a, b] = clause else { return clause.len() > 2 };
        for (forced, other) in [(b, a), (a, b)] {
            if -forced > self.base && self.own.node(-forced).is_none() && self.is_false(other) {
                self.reasons[(-forced - self.base) as usize].get_or_insert(place as u32);
            }
        }
        false
    }

    fn reason(&self, literal: Literal) -> Option<usize> {
        self.reasons.get(usize::try_from(literal - self.base).ok()?)?.map(|place| place as usize)
    }

    fn is_false(&self, literal: Literal) -> bool {
        self.reason(literal).is_some()
            || self.before.node(literal).is_some_and(|node| node < *self.nodes.start())
            || self.own.node(-literal).is_some_and(|node| node >= *self.nodes.end())
    }

    /// The places of the clauses about what supplies letters inside the window.
    pub(super) fn supplies(&self) -> impl Iterator<Item = usize> {
        let is_inside =
            |&place: &usize| self.encoding.cnf.clause(place).iter().all(|&it| !self.is_false(-it));
        self.encoding.arches[self.own.arch - 1].parts[1].clone().filter(is_inside)
    }

    /// The literals that are false under the two conditions. One that is a constant needs no mention.
    fn guards(&self) -> [Literal; 2] {
        [self.before.end(self.nodes.start().saturating_sub(1)), -self.own.end(*self.nodes.end())]
    }

    /// The letter's clause at `place`, shortened.
    pub(super) fn shortened(&self, place: usize) -> Vec<Literal> {
        let inside =
            self.encoding.cnf.clause(place).iter().copied().filter(|&it| !self.is_false(it));
        inside.chain(self.guards().into_iter().filter(|guard| guard.abs() != TRUE)).collect()
    }

    /// The reasons why `term` is false, last first, and the end(j, v) literal that they start from.
    fn trace(&self, mut term: Literal) -> (Vec<usize>, Literal) {
        let mut reasons = Vec::new();
        while let Some(place) = self.reason(term) {
            reasons.push(place);
            let clause = self.encoding.cnf.clause(place);
            term = if clause[0] == -term { clause[1] } else { clause[0] };
        }
        (reasons, term)
    }

    /// Appends the steps that derive the shortened clauses at `places`, and returns their ids.
    pub(super) fn derive(
        &self,
        places: &[usize],
        next_id: &mut usize,
        text: &mut String,
    ) -> Vec<usize> {
        let mut step = |literals: &[Literal], hints: &mut dyn Iterator<Item = usize>| {
            push_step(text, *next_id, literals.iter().copied(), hints);
            *next_id += 1;
            *next_id - 1
        };
        let outside = |&place: &usize| {
            let terms = self.encoding.cnf.clause(place).iter().filter(|&&term| self.is_false(term));
            terms.map(|&term| self.trace(term)).collect_vec()
        };
        let traces = places.iter().map(outside).collect_vec();

        // Each start gets a lemma that ties it to its guard, by way of the start before it.
        // Both kinds of start sort with the one nearest to the window last.
        let [early_guard, late_guard] = self.guards();
        let mut ties: BTreeMap<Literal, Option<usize>> =
            traces.iter().flatten().map(|trace| (trace.1, None)).collect();
        let mut nearer = [(early_guard, None), (late_guard, None)];
        for (&start, tie) in
            ties.iter_mut().rev().filter(|it| ![early_guard, late_guard].contains(it.0))
        {
            let (guard, (near, its_tie)) =
                if start > 0 { (early_guard, nearer[0]) } else { (late_guard, nearer[1]) };
            let chain = if start > 0 { self.before } else { self.own };
            let [from, to] =
                [start, near].map(|it| chain.node(it.abs()).expect("a trace starts on a chain"));
            let mut links =
                chain.clauses(from.min(to) + 1..=from.max(to)).map(|place| place + 1).collect_vec();
            if start < 0 {
                links.reverse();
            }
            *tie = Some(step(&[guard, -start], &mut links.into_iter().chain(its_tie)));
            nearer[usize::from(start < 0)] = (start, *tie);
        }

        let derive = |(&place, traces): (&usize, &Vec<(Vec<usize>, Literal)>)| {
            let hints = traces.iter().flat_map(|(reasons, start)| {
                ties[start].into_iter().chain(reasons.iter().rev().map(|place| place + 1))
            });
            step(&self.shortened(place), &mut hints.unique().chain([place + 1]))
        };
        places.iter().zip(&traces).map(derive).collect()
    }
}
