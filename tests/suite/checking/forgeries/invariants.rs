//! Forged invariants.

use kesu::Rejection::{self, *};
use serde_json::{Value, json};

use super::{Target, bits, named, some_word, transition};

/// Judges the claim that no word has `k` arches, with entry i for state i.
fn judge(target: &Target, k: u64, sets: Value, entries: &[Value]) -> Result<(), Rejection> {
    let states: Vec<usize> = (0..entries.len()).collect();
    target
        .judge(
            &some_word(k, false),
            json!({"invariant": {"sets": sets, "entries": entries, "states": states}}),
        )
        .map(drop)
}

/// Entries of one vector with one deficit.
fn counting(entries: &[(u64, u32)]) -> Vec<Value> {
    entries
        .iter()
        .map(|(level, deficit)| json!({"level": level, "deficits": [[deficit]]}))
        .collect()
}

fn both() -> Value {
    json!([["a", "b"]])
}

fn singles(letters: &str) -> Value {
    letters.chars().map(|letter| json!([letter])).collect()
}

#[test]
fn an_honest_invariant_proves_its_bound_and_no_lower_one() {
    let entries = counting(&[(0, 2), (0, 1), (1, 2), (1, 1), (2, 2)]);
    assert_eq!(judge(&Target::chain("abab"), 3, both(), &entries), Ok(()));
    assert!(matches!(judge(&Target::chain("abab"), 2, both(), &entries), Err(Unproved(..))));
}

#[test]
fn every_useful_state_needs_a_vector() {
    let target = Target::chain("abab");
    let mut entries = counting(&[(0, 2), (0, 1), (1, 2), (0, 2), (0, 1)]);
    entries[2] = json!({"level": 4, "deficits": []});
    assert_eq!(judge(&target, 1, both(), &entries), Err(NoVector(2)));
    for states in [json!([0, 1, null, 0, 1]), json!([0, 1, 2, 0, 1])] {
        let invariant =
            json!({"sets": both(), "entries": counting(&[(0, 2), (0, 1)]), "states": states});
        assert_eq!(
            target.judge(&some_word(1, false), json!({"invariant": invariant})),
            Err(Unlisted(named("2")))
        );
    }
    assert_eq!(judge(&target, 1, both(), &counting(&[(0, 2), (0, 1)])), Err(StateCount(2, 5)));
}

#[test]
fn deficits_must_fit_their_sets() {
    let target = Target::chain("ababab");
    let falling = |from: u32| counting(&(0..7).map(|state| (1, from - state)).collect::<Vec<_>>());
    assert_eq!(judge(&target, 2, both(), &falling(9)), Err(DeficitTooLarge(0)));
    assert_eq!(judge(&target, 2, both(), &counting(&[(0, 3); 7])), Err(DeficitTooLarge(0)));
    assert_eq!(
        judge(&target, 2, json!([["a", "b", "a", "b", "a", "b", "a"]]), &falling(7)),
        Err(RepeatedLetter(named("a")))
    );
    for vector in [json!([]), json!([2, 1])] {
        assert_eq!(
            judge(&target, 2, both(), &vec![json!({"level": 0, "deficits": [vector]}); 7]),
            Err(VectorLength(0))
        );
    }
    assert_eq!(judge(&target, 2, json!([]), &falling(7)), Err(EmptySet));
    assert_eq!(judge(&target, 2, json!([["a"], []]), &falling(7)), Err(EmptySet));
}

#[test]
fn a_set_cannot_wait_for_a_letter_outside_sigma() {
    // `z` is read only into a dead state, and the state after `y` cannot be reached.
    let target = Target::chain_with("ab", &[(0, Some("z"), 3), (4, Some("y"), 2)]);
    for letter in ["z", "y", "x"] {
        assert_eq!(
            judge(&target, 1, json!([[letter]]), &counting(&[(0, 1); 5])),
            Err(UnknownLetter(named(letter)))
        );
    }
}

#[test]
fn levels_cannot_wrap_or_fall() {
    let target = Target::chain("aaa");
    let top = u64::MAX;
    assert_eq!(
        judge(&target, 1, singles("a"), &counting(&[(top - 2, 1), (top - 1, 1), (top, 1), (0, 1)])),
        Err(LevelTooHigh(top - 2, 4))
    );
    assert_eq!(
        judge(&target, 1, singles("a"), &counting(&[(0, 1), (1, 1), (2, 1), (0, 1)])),
        Err(LeavesInvariant(transition(2, "a", 3)))
    );
}

#[test]
fn each_transition_must_keep_the_invariant() {
    let leaves = |from, letter, to| Err(LeavesInvariant(transition(from, letter, to)));
    let target = Target::chain("ab");
    assert_eq!(judge(&target, 1, both(), &counting(&[(0, 2), (0, 2), (0, 1)])), leaves(0, "a", 1));
    assert_eq!(judge(&target, 1, both(), &counting(&[(0, 2), (0, 1), (0, 0)])), leaves(1, "b", 2));
    // A second letter between the same states, an empty move, and one entry for two pairs of states.
    let forked = Target::chain_with("ab", &[(1, Some("a"), 2)]);
    let vectors = |entries: &[&[[u32; 2]]]| {
        entries.iter().map(|it| json!({"level": 0, "deficits": it})).collect::<Vec<_>>()
    };
    assert_eq!(
        judge(&forked, 1, singles("ab"), &vectors(&[&[[1, 1]], &[[0, 1]], &[[0, 1]]])),
        leaves(1, "b", 2)
    );
    assert_eq!(
        judge(&forked, 1, singles("ab"), &vectors(&[&[[1, 1]], &[[1, 0], [1, 1]], &[[0, 1]]])),
        leaves(0, "a", 1)
    );
    let skipping = Target::chain_with("ab", &[(2, None, 0)]);
    assert_eq!(judge(&skipping, 2, both(), &counting(&[(0, 2), (0, 1), (1, 2)])), leaves(2, "", 0));
    // Only the second vector closes an arch.
    assert_eq!(
        judge(
            &target,
            1,
            singles("ab"),
            &vectors(&[&[[1, 1]], &[[1, 0], [0, 1]], &[[1, 0], [0, 1]]])
        ),
        leaves(1, "b", 2)
    );
}

#[test]
fn the_bound_is_the_highest_level_of_a_final_state() {
    let transitions = json!([[0, "a", 1], [1, "a", 2]]);
    let target =
        Target::new(json!({"nfa": {"initial": 0, "final": [1, 2], "transitions": transitions}}));
    assert!(matches!(
        judge(&target, 2, singles("a"), &counting(&[(0, 1), (1, 1), (2, 1)])),
        Err(Unproved(..))
    ));
}

/// A table of `letters` letters that holds just `rests`.
fn table(letters: usize, rests: &[usize]) -> Value {
    let mut words = vec![0; (1usize << letters).div_ceil(64)];
    rests.iter().for_each(|rest| words[rest / 64] |= 1 << (rest % 64));
    json!({"level": 0, "table": bits(&words)})
}

#[test]
fn tables_must_be_well_formed() {
    let target = Target::chain("ab");
    let with_first =
        |sets, first: Value| judge(&target, 1, sets, &[first, table(2, &[1]), table(2, &[1])]);
    for words in [&[0][..], &[], &[1, 1], &[0x11]] {
        assert_eq!(
            with_first(singles("ab"), json!({"level": 0, "table": bits(words)})),
            Err(BadTable(0))
        );
    }
    assert_eq!(with_first(json!([["a", "b"], ["a"]]), table(2, &[0])), Err(BadTable(0)));
    assert_eq!(with_first(singles(&"ab".repeat(32)), table(2, &[0])), Err(BadTable(0)));
    assert_eq!(
        with_first(singles("ab"), json!({"level": 0, "table": bits(&[1]), "deficits": [[1, 1]]})),
        Err(BadTable(0))
    );
}

#[test]
fn a_table_must_hold_each_rest_that_reaches_it() {
    for word in ["ab", "cab", "abcdefgh", "hgfedcba", "gbhdafce"] {
        let (target, sets) = (Target::chain(word), singles(&"abcdefgh"[..word.len()]));
        let rest_at = |state: usize| {
            word.bytes().take(state).map(|letter| 1 << (letter - b'a')).sum::<usize>()
        };
        let listed = |rest: usize| json!({"level": 0, "deficits": [(0..word.len()).map(|set| 1 - (rest >> set & 1)).collect::<Vec<_>>()]});
        let mut honest: Vec<Value> =
            (0..=word.len()).map(|state| table(word.len(), &[rest_at(state)])).collect();
        let leaves = |state: usize| {
            Err(LeavesInvariant(transition(state - 1, &word[state - 1..state], state)))
        };
        // The last table holds the full set, which must close an arch instead.
        assert_eq!(judge(&target, 1, sets.clone(), &honest), leaves(word.len()));
        honest[word.len()]["level"] = json!(1);
        assert_eq!(judge(&target, 2, sets.clone(), &honest), Ok(()));

        for state in 1..word.len() {
            let others: Vec<usize> =
                (0..1 << word.len()).filter(|&rest| rest != rest_at(state)).collect();
            let mut forged = honest.clone();
            forged[state] = table(word.len(), &others);
            assert_eq!(judge(&target, 2, sets.clone(), &forged), leaves(state));
            (0..state).for_each(|before| forged[before] = listed(rest_at(before)));
            assert_eq!(judge(&target, 2, sets.clone(), &forged), leaves(state));
            forged[state] = honest[state].clone();
            assert_eq!(judge(&target, 2, sets.clone(), &forged), Ok(()));
            (forged[state - 1], forged[state]) = (honest[state - 1].clone(), listed(0));
            assert_eq!(judge(&target, 2, sets.clone(), &forged), leaves(state));
        }
    }
}

#[test]
fn a_table_keeps_rests_that_already_hold_the_letter() {
    for (word, rest) in [("aab", 1), ("ggabcdef", 1 << 6)] {
        let letters = word.len() - 1;
        // Beside the rest without the letter too, since both lead to the same one.
        for before in [&[rest][..], &[0, rest]] {
            let mut entries =
                vec![table(letters, &[0]), table(letters, before), table(letters, &[0, 2])];
            entries.resize(word.len() + 1, json!({"level": 0, "deficits": [vec![1; letters]]}));
            let verdict = judge(&Target::chain(word), 1, singles(&"abcdefg"[..letters]), &entries);
            assert_eq!(verdict, Err(LeavesInvariant(transition(1, &word[..1], 2))));
        }
    }
}
