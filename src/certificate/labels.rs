//! Evidence that every word has at least so many arches: a level and missing letters for each state.
//!
//! A prefix that reaches a state has more arches than its level, or as many and a rest that lacks
//! only letters among the missing ones.

use super::format::{Floor, Labelling};
use super::rejection::{CheckError, Rejection, require};
use super::scope::{Scope, describe};
use crate::model::{Budget, State, quoted};

/// Returns the fewest arches that an accepted word can have.
pub(super) fn check(scope: &Scope, labels: &Labelling, budget: &Budget) -> Result<u64, CheckError> {
    let sigma = scope.sigma.len();
    for (place, entry) in labels.entries.iter().enumerate() {
        scope.check_level(entry.level)?;
        require(entry.missing.is_nonempty_of_length(sigma), || Rejection::BadLabel(place))?;
    }
    let places = scope.per_state(&labels.states, labels.entries.len())?;
    let label_of = |state: State| {
        &labels.entries[places[state.index()].expect("a useful state has an entry") as usize]
    };
    for state in scope.useful_among(&scope.nfa.initial) {
        budget.spend(16 + sigma / 64)?;
        let fresh = label_of(state).level == 0 && label_of(state).missing.count() == sigma;
        require(fresh, || Rejection::InitialLabel(quoted(scope.nfa.state_name(state))))?;
    }
    for edge in scope.edges() {
        for label in edge.labels() {
            budget.spend(16 + sigma / 64)?;
            let read = label.map(|letter| scope.sigma.partition_point(|&other| other < letter));
            require(covers(label_of(edge.from), read, label_of(edge.to), sigma), || {
                Rejection::LeavesLabels(describe(scope.nfa, edge.from, label, edge.to))
            })?;
        }
    }
    let levels = scope.useful_among(&scope.nfa.finals).map(|state| label_of(state).level);
    Ok(levels.min().expect("the language is not empty"))
}

/// Whether `to` covers `from` after the letter at place `read` of Σ, or after an empty move.
fn covers(from: &Floor, read: Option<usize>, to: &Floor, sigma: usize) -> bool {
    // No `missing` is empty, so only its one letter can close an arch.
    let closes_arch =
        read.is_some_and(|letter| from.missing.count() == 1 && from.missing.get(letter));
    if closes_arch {
        to.level <= from.level || to.level == from.level + 1 && to.missing.count() == sigma
    } else {
        to.level < from.level || to.level == from.level && from.missing.is_within(&to.missing, read)
    }
}
