//! What a run must do to hold some sequences: stages of visits, where the order inside a stage is free.
//!
//! A *visit* is a link that the run must take. A run *holds* a sequence if it reads its letters in order, perhaps
//! with gaps. It does so whatever the order inside each stage, if each of those letters is in a later stage than
//! the one before. A *prefix* is a needed sequence without its last letter.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::routes::Routes;
use crate::model::{Budget, Exhausted, State};
use crate::shortest::network::Link;
use crate::shortest::network::distances::{Distances, End};
use crate::testing::sequences::set::{Bit, Sequences};

/// The work of choosing a visit, and of looking at each link for it.
const VISIT_WORK: usize = 16;
const LINK_WORK: usize = 4;

/// For each sequence that a letter can follow in `like`, the place in `links` where it is first complete.
/// The result is indexed by the sequence's bit. `like` gives only the number of letters and k.
fn earliest(links: &[Link], like: &Sequences, budget: &Budget) -> Result<Vec<u32>, Exhausted> {
    let mut held = like.blank_prefixes();
    let count = u64::BITS as usize * held.size();
    budget.hold((size_of::<u32>() * count) as u64)?;
    let mut places = vec![0; count];
    if like.k() == 1 {
        return Ok(places);
    }
    for (link, place) in links.iter().zip(0..) {
        let Some(letter) = link.letter else { continue };
        budget.spend(2 * held.stride())?;
        held.new_after(letter).for_each(|Bit(bit)| places[bit] = place);
        held.append(letter);
    }
    Ok(places)
}

/// Stages of some of `links`, which hold `needed`, such that each needed sequence has its letters in
/// different stages. Going backwards, a stage lasts until some prefix could no longer be had before it.
pub(super) fn condense(
    links: &[Link],
    mut needed: Sequences,
    budget: &Budget,
) -> Result<Vec<Vec<Link>>, Exhausted> {
    let budget = &budget.fork();
    let earliest = earliest(links, &needed, budget)?;
    // `prefixes` must be held before the stage in hand, and the last of them is complete at `deadline`.
    let (mut prefixes, mut deadline) = (needed.blank_prefixes(), None);
    let (mut stages, mut stage) = (Vec::new(), Vec::new());
    for (place, link) in links.iter().enumerate().rev() {
        let Some(letter) = link.letter else { continue };
        budget.spend(needed.stride())?;
        if deadline.take_if(|deadline| place as u32 <= *deadline).is_some() {
            needed.unite(&prefixes);
            prefixes = prefixes.blank();
            stages.push(std::mem::take(&mut stage));
        }
        let must_follow = |Bit(prefix)| deadline = deadline.max(Some(earliest[prefix]));
        let is_used = needed.take_ending_in(letter, &mut prefixes, must_follow);
        stage.extend(is_used.then_some(*link));
    }
    stages.push(stage);
    stages.retain(|stage| !stage.is_empty());
    stages.reverse();
    stages.iter_mut().for_each(|stage| stage.reverse());
    Ok(stages)
}

/// Orders the visits inside each component by going to the nearest transition for a letter that is left.
pub(super) fn order_by_nearness(
    stages: &mut [Vec<Link>],
    routes: &Routes,
    distances: &mut Distances,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let (network, mut at): (_, End) = (distances.network, None);
    let sides = |link: &Link| (routes.of(link.from), routes.of(link.to));
    for visits in stages.iter_mut().flat_map(|it| it.chunk_by_mut(|a, b| sides(a) == sides(b))) {
        let (own, letters) = (sides(&visits[0]), visits.iter().filter_map(|visit| visit.letter));
        let links = letters.flat_map(|letter| &network.reading[letter as usize]);
        let mut left = links.filter(|link| sides(link) == own).copied().collect_vec();
        // A large network is searched nearby first. The last link of a state's list is the one to take.
        let mut leaving = HashMap::<State, Vec<Link>>::default();
        for link in left
            .iter()
            .filter(|_| network.is_large())
            .sorted_by_key(|link| link.from != link.to)
            .rev()
        {
            leaving.entry(link.from).or_default().push(*link);
        }
        let mut taken = HashSet::default();
        for visit in visits {
            let is_left = |link: &Link| !taken.contains(&link.letter);
            let mut next_from = |state: State| {
                let links = leaving.get_mut(&state)?;
                while links.pop_if(|link| !is_left(link)).is_some() {}
                links.last().copied()
            };
            let near = at
                .map(|at| network.nearby(at, |it| next_from(it).is_some(), budget))
                .transpose()?
                .flatten();
            if let Some(link) = near.and_then(|(state, _)| next_from(state)) {
                *visit = link;
            } else {
                left.retain(is_left);
                budget.spend(VISIT_WORK + LINK_WORK * left.len())?;
                let out = distances.gap(at, None)?.0;
                // A loop is taken before leaving its state.
                *visit = *left
                    .iter()
                    .min_by_key(|link| (out[link.from.index()], link.from != link.to))
                    .unwrap_or(visit);
            }
            taken.insert(visit.letter);
            at = Some(visit.to);
        }
    }
    Ok(())
}
