//! Forged tallies.

use kesu::Rejection::{self, *};
use kesu::{Certificate, Limits};
use serde_json::{Value, json};

use super::{Target, named, some_word, transition};

/// Judges the claim that no word has `k` arches. Each entry is a level and one vector.
fn judge_in(
    target: &Target,
    k: u64,
    sets: &[&str],
    entries: &[(u64, &[u32])],
    blocks: Value,
) -> Result<(), Rejection> {
    let sets: Vec<Vec<char>> = sets.iter().map(|set| set.chars().collect()).collect();
    let entry = |(level, vector): &(u64, &[u32])| json!({"level": level, "deficits": [vector]});
    let tally = json!({"sets": sets, "entries": entries.iter().map(entry).collect::<Value>(), "blocks": blocks});
    target.judge(&some_word(k, false), json!({"tally": tally})).map(drop)
}

/// The same, with each state a block of its own.
fn judge(
    target: &Target,
    k: u64,
    sets: &[&str],
    entries: &[(u64, &[u32])],
) -> Result<(), Rejection> {
    judge_in(target, k, sets, entries, (0..entries.len()).collect())
}

/// `a* b c c*` has one arch. An invariant over Σ alone could not show that.
fn looped() -> Target {
    Target::chain_with("bc", &[(0, Some("a"), 0), (2, Some("c"), 2)])
}

#[test]
fn an_honest_tally_proves_its_bound_and_no_lower_one() {
    let entries: [(u64, &[u32]); 3] = [(0, &[2]), (0, &[1]), (1, &[2])];
    assert_eq!(judge(&looped(), 2, &["abc"], &entries), Ok(()));
    assert!(matches!(judge(&looped(), 1, &["abc"], &entries), Err(Unproved(..))));
}

#[test]
fn a_start_cannot_skip_its_blocks_payment() {
    let target = Target::chain_with("bc", &[(0, Some("a"), 0)]);
    assert_eq!(judge(&target, 1, &["abc"], &[(0, &[3]), (0, &[2]), (0, &[1])]), Err(Unpaid(0)));
}

#[test]
fn an_end_cannot_skip_its_blocks_payment() {
    let target = Target::chain_with("ab", &[(2, Some("c"), 2)]);
    assert_eq!(
        judge(&target, 1, &["abc"], &[(0, &[3]), (0, &[2]), (0, &[1])]),
        Err(LeavesTally(1, 2))
    );
}

#[test]
fn a_block_that_closes_an_arch_pays_again() {
    // b a* b has the word baab, with two arches.
    let target = Target::chain_with("bb", &[(1, Some("a"), 1)]);
    assert_eq!(judge(&target, 2, &["ab"], &[(0, &[2]), (1, &[2]), (1, &[1])]), Err(Unpaid(1)));
    assert_eq!(
        judge(&target, 2, &["ab"], &[(0, &[2]), (1, &[1]), (1, &[1])]),
        Err(LeavesTally(1, 2))
    );
    assert_eq!(judge(&target, 3, &["ab"], &[(0, &[2]), (1, &[1]), (2, &[2])]), Ok(()));
}

#[test]
fn a_block_pays_for_each_of_its_letters() {
    let target = Target::chain_with("a", &[(1, Some("b"), 1), (1, Some("c"), 1)]);
    assert_eq!(judge(&target, 1, &["abc"], &[(0, &[3]), (0, &[1])]), Err(LeavesTally(0, 1)));
    assert_eq!(judge(&target, 2, &["abc"], &[(0, &[3]), (1, &[2])]), Err(Unpaid(1)));
}

#[test]
fn a_crossing_pays_one_to_each_set_that_it_meets() {
    let wide = Target::chain_with("a", &[(0, Some("b"), 1)]);
    assert_eq!(judge(&wide, 1, &["ab"], &[(0, &[2]), (0, &[1])]), Ok(()));
    assert_eq!(judge(&wide, 1, &["ab"], &[(0, &[2]), (0, &[2])]), Err(LeavesTally(0, 1)));
    let word = Target::chain("ab");
    let forged: [(u64, &[u32]); 3] = [(0, &[1, 2]), (0, &[0, 2]), (0, &[0, 1])];
    assert_eq!(judge(&word, 1, &["a", "ab"], &forged), Err(LeavesTally(0, 1)));
    let forged: [(u64, &[u32]); 3] = [(0, &[1, 1]), (0, &[0, 1]), (0, &[0, 1])];
    assert_eq!(judge(&word, 1, &["a", "b"], &forged), Err(LeavesTally(1, 2)));
}

#[test]
fn no_block_holds_all_letters_or_clears_a_full_vector() {
    let word = Target::chain("abab");
    assert_eq!(
        judge_in(&word, 1, &["ab"], &[(0, &[1])], json!([0, 0, 0, 0, 0])),
        Err(FullBlock(0))
    );
    // The only set is inside the loop, so no vector that is paid up can owe anything.
    let entries = |deficit: &'static [u32]| [(0, deficit); 3];
    assert_eq!(judge(&looped(), 1, &["a"], &entries(&[0])), Err(NothingOwed(0)));
    assert_eq!(judge(&looped(), 1, &["a"], &entries(&[1])), Err(Unpaid(0)));
    assert_eq!(judge(&Target::chain("ab"), 1, &["ab"], &entries(&[0])), Err(NothingOwed(0)));
}

#[test]
fn levels_never_fall_and_every_final_block_counts() {
    let word = Target::chain("aba");
    let fallen: [(u64, &[u32]); 4] = [(0, &[2]), (0, &[1]), (1, &[2]), (0, &[1])];
    assert_eq!(judge(&word, 1, &["ab"], &fallen), Err(LeavesTally(2, 3)));
    let nfa = json!({"initial": 0, "final": [2, 3], "transitions": [[0, "a", 1], [1, "b", 2], [0, "a", 3]]});
    assert!(matches!(
        judge(&Target::new(json!({"nfa": nfa})), 1, &["ab"], &fallen),
        Err(Unproved(..))
    ));
}

#[test]
fn every_vector_is_followed() {
    let entries = json!([
        {"level": 0, "deficits": [[1, 1]]},
        {"level": 0, "deficits": [[1, 0], [0, 1]]},
        {"level": 0, "deficits": [[1, 0]]},
    ]);
    let tally = json!({"sets": [["a"], ["b"]], "entries": entries, "blocks": [0, 1, 2]});
    let verdict = Target::chain("ab").judge(&some_word(1, false), json!({"tally": tally}));
    assert_eq!(verdict, Err(LeavesTally(1, 2)));
}

#[test]
fn a_tally_must_be_well_formed() {
    let (word, entry): (_, (u64, &[u32])) = (Target::chain("ab"), (0, &[1]));
    let with_blocks = |blocks| judge_in(&word, 1, &["ab"], &[entry; 3], blocks);
    assert_eq!(with_blocks(json!([1, 0, 2])), Err(BlockOrder(transition(0, "a", 1))));
    assert_eq!(with_blocks(json!([0, 1, 3])), Err(Unlisted(named("2"))));
    assert_eq!(with_blocks(json!([0, null, 2])), Err(Unlisted(named("1"))));
    assert_eq!(judge(&word, 1, &[], &[(0, &[]), (0, &[]), (0, &[])]), Err(EmptySet));
    assert_eq!(
        judge(&word, 1, &["aba"], &[(0, &[3]), (0, &[2]), entry]),
        Err(RepeatedLetter(named("a")))
    );
    assert_eq!(
        judge(&word, 1, &["abz"], &[(0, &[3]), (0, &[2]), entry]),
        Err(UnknownLetter(named("z")))
    );
    assert_eq!(judge(&word, 1, &["ab"], &[(0, &[2, 1]), entry, entry]), Err(VectorLength(0)));
    assert_eq!(judge(&word, 1, &["ab"], &[(0, &[3]), (0, &[2]), entry]), Err(DeficitTooLarge(0)));
    assert_eq!(
        judge(&word, 1, &["ab"], &[entry, entry, (u64::MAX, &[1])]),
        Err(LevelTooHigh(u64::MAX, 3))
    );
    let entries = json!([{"level": 0, "deficits": []}]);
    let empty = json!({"tally": {"sets": [["a"]], "entries": entries, "blocks": [0, 0, 0]}});
    assert_eq!(word.judge(&some_word(1, false), empty.clone()), Err(NoVector(0)));

    let old = json!({"format": "kesu-certificate/1", "claim": some_word(1, false), "sha256": "", "evidence": empty});
    let error =
        Certificate::from_bytes("a", old.to_string().as_bytes(), Limits::default()).unwrap_err();
    assert!(error.to_string().contains("needs the format `kesu-certificate/2`"), "{error}");
}
