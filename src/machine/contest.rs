//! Picks one of some rivals by their guards, and notes what that assumes of the unknown ones.

use std::rc::Rc;

use itertools::Itertools;

use super::chart::EdgeId;
use super::execute::Microstep;
use super::rivals::{Assumed, Contest, Way};
use super::statement::Guard;
use super::uncertainty::Uncertainty;

/// The number of an edge or the place of a branch, and its guard.
type Rival<'g> = (usize, Option<&'g Guard>);

fn all_unknown(ways: &[Way]) -> bool {
    ways.iter().all(|way| way.unknown.is_some())
}

impl Microstep<'_> {
    /// Picks a place among the ways of a contest. One past the open ways is to take none. Unless an earlier try has,
    /// `judge` works out those ways, and whether none may be taken.
    fn contest(&mut self, judge: impl FnOnce(&Self) -> (Vec<Way>, bool)) -> (Rc<Contest>, usize) {
        let contest = self.choices.recall().unwrap_or_else(|| {
            let (machine, (open, may_refuse)) = (self.machine, judge(self));
            let unknown = open.iter().filter_map(|way| way.unknown).collect_vec();
            let count = unknown.len();
            let unknown =
                (count > 0).then(|| (machine.rivals.number(unknown, &machine.chart.words), count));
            self.choices.remember(Contest { open, may_refuse, unknown })
        });
        let place = self.choices.pick(contest.open.len() + usize::from(contest.may_refuse));
        (contest, place)
    }

    fn not_false<'g>(&self, rivals: impl Iterator<Item = Rival<'g>>) -> impl Iterator<Item = Way> {
        rivals.filter_map(|(number, guard)| match self.truth(guard) {
            Some(holds) => holds.then_some(Way { number, unknown: None }),
            None => Some(Way { number, unknown: guard.map(|guard| guard.text) }),
        })
    }

    /// The first of the `rivals` whose guard holds. It assumes that the unknown guards before it fail.
    pub(super) fn first_of<'g, R: Iterator<Item = Rival<'g>>>(
        &mut self,
        rivals: impl FnOnce(&Self) -> R,
    ) -> Option<usize> {
        let (contest, place) = self.contest(|step| {
            let open = step
                .not_false(rivals(step))
                .take_while_inclusive(|way| way.unknown.is_some())
                .collect_vec();
            let may_refuse = all_unknown(&open);
            (open, may_refuse)
        });
        let picked = contest.open.get(place);
        let (own, earlier) =
            (picked.and_then(|way| way.unknown), contest.unknown.filter(|_| place > 0));
        self.effect.assumed.extend(earlier.map(|(rivals, _)| Assumed::Fail {
            rivals,
            count: place,
            spared: None,
        }));
        self.effect.assumed.extend(own.map(|guard| Assumed::Is(guard, true)));
        self.effect.assumed_count += place + usize::from(own.is_some());
        picked.map(|way| way.number)
    }

    /// One of `edges` whose guard is not false. None is picked only if none must be.
    /// With `is_choice` the edges leave a choice, so one is taken if any can be. Elsewhere, if all that remain have
    /// unknown guards, taking none is a way too.
    pub(super) fn any_of<E: Iterator<Item = EdgeId>>(
        &mut self,
        edges: impl FnOnce() -> E,
        is_choice: bool,
    ) -> Option<EdgeId> {
        let (contest, place) = self.contest(|step| {
            let open = step.open_among(edges(), is_choice);
            let may_refuse = open.is_empty() || !is_choice && all_unknown(&open);
            (open, may_refuse)
        });
        let picked = contest.open.get(place);

        // What a test must arrange: the unknown guard of this edge holds, and those of the others do not.
        let own = picked.and_then(|way| way.unknown);
        self.effect.assumed.extend(own.map(|guard| Assumed::Is(guard, true)));
        if let Some((rivals, count)) = contest.unknown {
            self.effect.assumed.push(Assumed::Fail { rivals, count, spared: own });
            self.effect.assumed_count += count;
        }
        let picked = EdgeId::new(picked?.number);
        let edge = self.machine.chart.edge(picked);
        let is_labelled_way = is_choice && edge.guard.is_none() && contest.open.len() > 1;
        if let Some(label) = edge.label.filter(|_| is_labelled_way) {
            self.effect.assumed.push(Assumed::Is(label, true));
            self.effect.assumed_count += 1;
        }
        Some(picked)
    }

    /// Those of `edges` that may be taken. An `else` edge is ruled out only by another guard that is known to hold.
    fn open_among(&self, edges: impl Iterator<Item = EdgeId>, is_choice: bool) -> Vec<Way> {
        let chart = &self.machine.chart;
        let edge = |way: &Way| chart.edge(EdgeId::new(way.number));
        let is_else =
            |way: &Way| edge(way).guard.as_ref().is_some_and(|guard| guard.test.is_none());
        let mut open = self
            .not_false(edges.map(|it| (it.index(), chart.edge(it).guard.as_ref())))
            .collect_vec();
        let is_decided = open
            .iter()
            .any(|way| way.unknown.is_none() && edge(way).guard.is_some() && !is_else(way));
        open.retain(|way| !(is_decided && is_else(way)));
        if is_choice && is_decided {
            for way in
                open.iter().filter(|way| edge(way).guard.is_none() && edge(way).events.is_empty())
            {
                let bare = Uncertainty::BareDefault(EdgeId::new(way.number));
                self.machine.uncertainties.note(edge(way).offset, bare);
            }
        }
        open
    }
}
