//! Whether a suite leaves most of its machine untouched.

use foldhash::HashSet;

use crate::model::{Instance, Origin, Run, Warning};
use crate::shortest::network::Network;

/// A suite gets a warning if it takes under one edge in so many, and leaves at least so many.
const SMALL_PART: usize = 3;
const FEWEST_LEFT: usize = 10;

/// Where many edges have one letter, a short run can hold every order without leaving its first states.
/// Returns a warning if `runs` take few of the edges that the user's file draws. There is none if each edge has its
/// own letters, since holding every letter then takes every edge.
pub(super) fn few_edges(instance: &Instance, network: &Network, runs: &[Run]) -> Option<Warning> {
    // With `only` or `length`, the user has asked for less than the whole machine.
    let is_whole_machine =
        matches!(instance.origin, Origin::Automaton) && instance.narrowed.is_none();
    if !is_whole_machine || instance.outline.has_letter_per_edge {
        return None;
    }
    let machine = instance.machine();
    let edge_of = |from, label: Option<_>, to| machine.edge_key(from, label?, to);
    let all: HashSet<_> =
        network.links.iter().filter_map(|it| edge_of(it.from, it.label, it.to)).collect();
    let steps = runs.iter().flat_map(Run::with_sources);
    let taken: HashSet<_> =
        steps.filter_map(|(from, step)| edge_of(from, step.label, step.to)).collect();
    let (taken, all) = (taken.len(), all.len());
    (SMALL_PART * taken < all && all - taken >= FEWEST_LEFT)
        .then_some(Warning::FewEdges { taken, all })
}
