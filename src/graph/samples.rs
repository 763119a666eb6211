//! Small random instances for unit tests, and their answers by plain search.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::crossings::{Graph, Shape};
use crate::model::Instance;

/// A regex with choices, optional parts, classes and loops, whose largest index is finite.
pub(crate) fn bounded(rng: &mut fastrand::Rng) -> Instance {
    fn part(rng: &mut fastrand::Rng, depth: u32) -> String {
        let parts = |rng: &mut fastrand::Rng, between| {
            (0..rng.usize(2..4)).map(|_| part(rng, depth - 1)).join(between)
        };
        let letter = |rng: &mut fastrand::Rng| rng.char('a'..='f');
        match if depth == 0 { rng.usize(..10) } else { rng.usize(9..20) } {
            0 => format!("{}*", letter(rng)),
            1 => format!("[{}{}]", letter(rng), letter(rng)),
            2..10 => letter(rng).to_string(),
            10 => format!("({})?", parts(rng, "")),
            11..15 => format!("({})", parts(rng, "|")),
            _ => parts(rng, ""),
        }
    }
    loop {
        let regex: String = (0..rng.usize(1..5)).map(|_| part(rng, 2)).collect();
        let instance = Instance::from_regex(&regex, &Default::default()).unwrap();
        if Graph::new(&instance).shape == Shape::Bounded {
            return instance;
        }
    }
}

/// The largest index of a bounded language, from all pairs of a state and a rest.
pub(crate) fn maximum(instance: &Instance) -> u64 {
    let (nfa, sigma) = (&instance.nfa, Graph::new(instance).sigma.len());
    let mut pending = nfa.initial.iter().map(|&state| (state, 0, 0u64)).collect_vec();
    let (mut seen, mut most) = (BTreeSet::new(), 0);
    while let Some((state, arches, rest)) = pending.pop() {
        if !seen.insert((state, arches, rest)) {
            continue;
        }
        if nfa.is_final(state) {
            most = most.max(arches);
        }
        for edge in nfa.edges_from(state) {
            for label in edge.labels() {
                let rest = rest | label.map_or(0, |letter| 1 << letter.index());
                let is_arch = rest.count_ones() as usize == sigma;
                pending.push(if is_arch {
                    (edge.to, arches + 1, 0)
                } else {
                    (edge.to, arches, rest)
                });
            }
        }
    }
    most
}
