//! The sequences that some accepted word holds.

use itertools::Itertools;

use super::set::Sequences;
use crate::graph::{Component, Components};
use crate::model::{Budget, Exhausted, Letter, Nfa};

/// Goes through the components in order. Each has the sequences of fewer than k letters that can
/// come before its end, and hands them on. `places` gives each letter's place in Σ.
/// `all` comes in empty, and is returned with every sequence of up to k letters that some accepted word has in
/// order, perhaps with gaps. Inside a component its letters can be read in any order and any number of times.
pub(crate) fn feasible(
    nfa: &Nfa,
    components: &Components,
    places: &[u32],
    mut all: Sequences,
    budget: &Budget,
) -> Result<Sequences, Exhausted> {
    let (none, place) = (all.blank_prefixes(), |letter: &Letter| places[letter.index()]);
    // For each component, what has been handed to it so far. `live` counts those sets.
    let (mut before, mut live) = (vec![None; components.count() + 1], 0);
    for component in (1..=components.count()).map(Component::new) {
        let edges = components.members(component).iter().flat_map(|&state| nfa.edges_from(state));
        let edges = edges.filter_map(|edge| Some((components.of(edge.to)?, edge.letters)));
        let (inner, leaving): (Vec<_>, Vec<_>) =
            edges.partition(|&(target, _)| target == component);
        let inner = inner
            .iter()
            .flat_map(|&(_, letters)| letters)
            .map(place)
            .sorted_unstable()
            .dedup()
            .collect_vec();

        live -= u64::from(before[component.index()].is_some());
        let mut own: Sequences = before[component.index()].take().unwrap_or_else(|| none.clone());
        own.close_under(&inner, budget)?;
        for &letter in &inner {
            budget.spend(all.stride())?;
            all.add_after(&own, letter);
        }
        for (target, letters) in leaving {
            live += u64::from(before[target.index()].is_none());
            budget.hold(live.saturating_mul(size_of::<Sequences>() as u64 + none.own_bytes()))?;
            budget.spend((1 + letters.len()) * all.stride())?;
            let next = before[target.index()].get_or_insert_with(|| none.clone());
            next.unite(&own);
            for letter in letters.iter().map(place) {
                next.add_after(&own, letter);
                all.add_after(&own, letter);
            }
        }
    }
    Ok(all)
}
