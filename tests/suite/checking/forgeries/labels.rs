//! Forged k-USU labels.

use kesu::Rejection::{self, *};
use serde_json::{Value, json};

use super::{Target, bits, every_word, named, transition};

const A: u64 = 1;
const B: u64 = 2;

/// Judges the claim that every word has `k` arches, with label i for state i.
fn judge_wide(target: &Target, k: u64, labels: &[(u64, Vec<u64>)]) -> Result<(), Rejection> {
    let entries: Value = labels
        .iter()
        .map(|(level, missing)| json!({"level": level, "missing": bits(missing)}))
        .collect();
    let states: Vec<usize> = (0..labels.len()).collect();
    target
        .judge(&every_word(k, true), json!({"labels": {"entries": entries, "states": states}}))
        .map(drop)
}

fn judge(target: &Target, k: u64, labels: &[(u64, u64)]) -> Result<(), Rejection> {
    judge_wide(
        target,
        k,
        &labels.iter().map(|&(level, missing)| (level, vec![missing])).collect::<Vec<_>>(),
    )
}

#[test]
fn labels_must_start_fresh_and_be_sets_of_letters() {
    let target = Target::chain("aab");
    assert_eq!(judge(&target, 1, &[(0, A | B), (0, B), (0, B), (1, A | B)]), Ok(()));
    assert!(matches!(
        judge(&target, 2, &[(0, A | B), (0, B), (0, B), (1, A | B)]),
        Err(Unproved(..))
    ));
    assert_eq!(
        judge(&target, 2, &[(1, A | B), (1, B), (1, B), (2, A | B)]),
        Err(InitialLabel(named("0")))
    );
    assert_eq!(
        judge(&target, 2, &[(0, A), (1, A | B), (1, B), (2, A | B)]),
        Err(InitialLabel(named("0")))
    );
    assert_eq!(judge(&target, 2, &[(0, A | 4), (1, A | B), (1, B), (2, A | B)]), Err(BadLabel(0)));
    assert_eq!(judge(&target, 2, &[(0, A | B), (0, 0), (1, A | B), (1, A)]), Err(BadLabel(1)));
    assert_eq!(
        judge(&target, 2, &[(0, A | B), (u64::MAX, B), (0, B), (1, A | B)]),
        Err(LevelTooHigh(u64::MAX, 4))
    );
    assert_eq!(judge(&target, 2, &[(0, A | B)]), Err(StateCount(1, 4)));
}

#[test]
fn each_transition_must_keep_the_labels() {
    let leaves = |from, letter, to| Err(LeavesLabels(transition(from, letter, to)));
    let target = Target::chain("aab");
    assert_eq!(judge(&target, 2, &[(0, A | B), (0, A), (1, A | B), (1, A)]), leaves(0, "a", 1));
    assert_eq!(judge(&target, 2, &[(0, A | B), (1, A | B), (1, B), (2, A | B)]), leaves(0, "a", 1));
    assert_eq!(judge(&target, 2, &[(0, A | B), (0, B), (0, B), (2, A | B)]), leaves(2, "b", 3));
    assert_eq!(judge(&target, 1, &[(0, A | B), (0, B), (0, B), (1, B)]), leaves(2, "b", 3));
    let honest = [(0, A | B), (0, B), (0, B), (1, A | B)];
    assert_eq!(judge(&Target::chain_with("aab", &[(2, None, 3)]), 1, &honest), leaves(2, "", 3));
    assert_eq!(
        judge(&Target::chain_with("aab", &[(0, Some("b"), 1)]), 1, &honest),
        leaves(0, "b", 1)
    );
}

#[test]
fn the_bound_is_the_lowest_level_of_a_final_state() {
    let target = Target::new(
        json!({"nfa": {"initial": 0, "final": [1, 2], "transitions": [[0, "a", 1], [1, "a", 2]]}}),
    );
    assert!(matches!(judge(&target, 2, &[(0, A), (1, A), (2, A)]), Err(Unproved(..))));
}

#[test]
fn a_letter_strikes_only_itself_among_several_words() {
    let target = Target::new(
        json!({"alphabet": (0..128).collect::<Vec<_>>(), "nfa": {"initial": 0, "final": 1, "transitions": [[0, 65, 1]]}}),
    );
    let after =
        |missing: [u64; 2]| judge_wide(&target, 0, &[(0, vec![u64::MAX; 2]), (0, missing.into())]);
    assert_eq!(after([u64::MAX, !2]), Ok(()));
    for wrong in [[!2, u64::MAX], [!2, !2], [u64::MAX, !3], [u64::MAX, !4]] {
        assert_eq!(after(wrong), Err(LeavesLabels(transition(0, "65", 1))));
    }
}
