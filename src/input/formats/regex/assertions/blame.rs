//! Which assertion made a product too large: the one whose own part differs most between its states.

use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::quality::FixedState;

use super::piece::AssertionId;
use super::product::{Configuration, Product};

/// So many states are compared, and of each one's demand so many nodes.
const STATES_SAMPLED: usize = 500;
const NODES_SAMPLED: usize = 2000;

pub(super) fn culprit(product: &Product) -> AssertionId {
    let mut parts: Vec<HashSet<u64>> = vec![HashSet::default(); product.pieces.bodies.len()];
    let stride = 1 + product.configurations.len() / STATES_SAMPLED;
    for &configuration in product.configurations.iter().step_by(stride) {
        let mut fingerprints = foldhash::HashMap::default();
        for (assertion, state) in states_in_play(product, configuration) {
            *fingerprints.entry(assertion).or_insert(0) ^= FixedState::default().hash_one(state);
        }
        for (assertion, fingerprint) in fingerprints {
            parts[assertion.index()].insert(fingerprint);
        }
    }
    // Where they tie, as when work stopped at the start, the largest body is the likeliest.
    let weight =
        |&place: &usize| (parts[place].len(), product.pieces.bodies[place].piece.state_count());
    AssertionId::new((0..parts.len()).max_by_key(weight).expect("there is an assertion"))
}

/// The states of bodies that a configuration keeps track of.
fn states_in_play(
    product: &Product,
    configuration: Configuration,
) -> HashSet<(AssertionId, usize)> {
    let positions = &product.positions;
    let threads = positions.threads(configuration.past);
    let mut in_play: HashSet<_> =
        threads.iter().map(|&(id, state, _)| (id, state.index())).collect();
    let conditions = threads.iter().map(|&(.., condition)| condition);
    let mut pending: Vec<_> = conditions.chain([configuration.demand]).collect();
    let mut seen = HashSet::default();
    while let Some(condition) = pending.pop().filter(|_| seen.len() < NODES_SAMPLED) {
        if seen.insert(condition)
            && let Some((variable, branches)) = positions.conditions().split(condition)
        {
            in_play.insert((positions.owner(variable), variable));
            pending.extend(branches);
        }
    }
    in_play
}
