//! Forged prices.

use kesu::Rejection::{self, *};
use kesu::{Certificate, CheckError, Limits};
use serde_json::{Value, json};

use super::{Target, bits, named, some_word, transition};

/// Choices in a row, each between some letters. State i is before choice i.
fn choices(all: &[&str]) -> Target {
    let offer = |(state, letters): (usize, &&str)| {
        letters.chars().map(|letter| json!([state, letter, state + 1])).collect::<Vec<_>>()
    };
    let transitions: Value = all.iter().enumerate().flat_map(offer).collect();
    Target::new(json!({"nfa": {"initial": 0, "final": all.len(), "transitions": transitions}}))
}

/// Judges the claim that no word has `k` arches. Each state is a block, with the level in `levels`.
fn judge(target: &Target, k: u64, levels: &[u32], searches: Value) -> Result<(), Rejection> {
    let blocks: Value = (0..levels.len()).collect();
    let prices = json!({"blocks": blocks, "levels": levels, "searches": searches});
    target.judge(&some_word(k, false), json!({"prices": prices})).map(drop)
}

fn search(lists: Value, pairs: Value, starts: &[u32]) -> Value {
    json!({"lists": lists, "pairs": pairs, "starts": starts})
}

/// A search whose one start is killed by `list`.
fn priced(list: &[u32]) -> Value {
    search(json!([list]), json!([]), &[0])
}

fn pair(block: u32, missing: u64, steps: &[u32]) -> Value {
    json!({"block": block, "missing": bits(&[missing]), "steps": steps})
}

fn with_letter(mut pair: Value, letter: &str) -> Value {
    pair["letter"] = json!(letter);
    pair
}

/// Judges one level with one list, whose start is its first pair.
fn searched(all: &[&str], list: &[u32], pairs: Value) -> Result<(), Rejection> {
    let levels = vec![0; all.len() + 1];
    judge(&choices(all), 1, &levels, json!([search(json!([list]), pairs, &[1])]))
}

#[test]
fn a_list_must_make_the_missing_letters_dearer_than_every_path() {
    let with = |all: &[&str], list| judge(&choices(all), 1, &[0; 3], json!([priced(list)]));
    assert_eq!(with(&["abc", "abc"], &[1, 1, 1]), Ok(()));
    assert_eq!(with(&["abc", "abc"], &[2, 1, 1]), Err(TooCheap(0, 0)));
    assert_eq!(with(&["abc", "abc"], &[0, 0, 0]), Err(TooCheap(0, 0)));
    assert_eq!(with(&["ab", "ab"], &[1, 1]), Err(TooCheap(0, 0)));
    assert_eq!(with(&["ab", "ab"], &[1, 1, 1]), Err(ListLength(0, 0)));
    assert_eq!(with(&["abc", "abc"], &[1, 1]), Err(ListLength(0, 0)));
}

#[test]
fn huge_prices_do_not_wrap() {
    let with = |all: &[&str], list| judge(&choices(all), 1, &[0; 3], json!([priced(list)]));
    assert_eq!(with(&["abc", "abc"], &[u32::MAX; 3]), Ok(()));
    // In 32 bits, the dearest path would cost 0.
    assert_eq!(with(&["ab", "ab"], &[1 << 31, 1]), Err(TooCheap(0, 0)));
}

#[test]
fn loops_and_forced_steps_count_on_a_path() {
    let looped = Target::chain_with("a", &[(0, Some("b"), 0), (1, Some("c"), 1)]);
    for list in [[1, 0, 0], [0, 1, 0], [0, 0, 1]] {
        assert_eq!(judge(&looped, 1, &[0; 2], json!([priced(&list)])), Err(TooCheap(0, 0)));
    }
    // A leg counts each of its letters once.
    assert_eq!(judge(&choices(&["bc", "a", "a"]), 1, &[0; 4], json!([priced(&[1; 3])])), Ok(()));
}

#[test]
fn every_entry_of_every_level_is_searched_and_levels_never_fall() {
    let (word, flat) = (Target::chain("abab"), || priced(&[1, 1]));
    let thrice = || json!([flat(), flat(), flat()]);
    assert_eq!(judge(&word, 3, &[0, 0, 1, 1, 2], thrice()), Ok(()));
    assert!(matches!(judge(&word, 2, &[0, 0, 1, 1, 2], thrice()), Err(Unproved(..))));
    assert_eq!(judge(&word, 2, &[0, 0, 1, 1, 1], json!([flat(), flat()])), Err(TooCheap(1, 0)));
    assert_eq!(judge(&word, 2, &[0, 0, 1, 1, 1], json!([flat()])), Err(NoSearch(1)));
    assert_eq!(judge(&word, 1, &[0, 0, 1, 1, 0], thrice()), Err(LevelFalls(3, 4)));
    for starts in [&[][..], &[1], &[0, 0]] {
        let searches = json!([flat(), search(json!([[1, 1]]), json!([]), starts)]);
        assert_eq!(judge(&word, 2, &[0, 0, 1, 1, 1], searches), Err(UncoveredStart(1)));
    }
}

#[test]
fn every_leg_of_a_pair_has_a_reason_that_fits() {
    let (no, flat) = (["abc", "ab"], [1; 3]);
    assert_eq!(searched(&no, &flat, json!([pair(0, 7, &[0, 0, 0])])), Ok(()));
    for steps in [&[0, 0][..], &[0, 0, 0, 0], &[0, 0, 2], &[0, 0, 1]] {
        assert_eq!(searched(&no, &flat, json!([pair(0, 7, steps)])), Err(UncoveredStep(0, 0)));
    }
    // After `a`, the letters b and c are missing, and after `c`, a and b.
    let after = |steps, missing| json!([pair(0, 7, steps), pair(1, missing, &[0, 0])]);
    assert_eq!(searched(&no, &flat, after(&[2, 2, 0], 4)), Ok(()));
    assert_eq!(searched(&no, &flat, after(&[2, 2, 2], 4)), Err(UncoveredStep(0, 0)));
    assert_eq!(searched(&no, &flat, after(&[2, 0, 0], 2)), Err(TooCheap(0, 0)));
    assert_eq!(searched(&no, &flat, json!([pair(1, 7, &[0, 0])])), Err(UncoveredStart(0)));
}

#[test]
fn a_pair_is_a_stop_with_some_letters() {
    let yes = ["ab", "ab"];
    for missing in [0, 4] {
        let pairs = json!([pair(0, 3, &[2, 2]), pair(1, missing, &[0, 0])]);
        assert_eq!(searched(&yes, &[1, 1], pairs), Err(BadPair(0, 1)));
    }
    // Nothing follows the last block, so a pair there would need no steps.
    for block in [2, 9] {
        let pairs = json!([pair(0, 3, &[0, 0]), pair(block, 1, &[])]);
        assert_eq!(searched(&yes, &[1, 1], pairs), Err(BadPair(0, 1)));
    }
}

#[test]
fn one_letter_comes_first_only_where_all_choices_are_equal() {
    let first = |letter, missing, steps| json!([with_letter(pair(0, missing, steps), letter)]);
    assert_eq!(searched(&["abc", "abc"], &[1; 3], first("c", 7, &[0])), Ok(()));
    assert_eq!(searched(&["abc", "abc"], &[1; 3], first("c", 7, &[])), Err(UncoveredStep(0, 0)));
    assert_eq!(searched(&["abc", "abc"], &[1; 3], first("c", 3, &[0])), Err(NoRepeat(0, 0)));
    let unknown = Err(UnknownLetter(named("z")));
    assert_eq!(searched(&["abc", "abc"], &[1; 3], first("z", 7, &[])), unknown);
    // Each of these has a word, in which `c` is not first.
    for all in [&["ab", "ac", "ab"][..], &["ab", "ab", "bc"], &["ab", "ab", "c"]] {
        assert_eq!(searched(all, &[1; 3], first("c", 7, &[])), Err(NoRepeat(0, 0)));
    }
    // Equal letters are not enough if they lead to different stops.
    let transitions =
        json!([[0, "a", 1], [0, "b", 2], [1, "a", 3], [1, "b", 3], [2, "ca", 3], [2, "a", 3]]);
    let fork = Target::new(json!({"nfa": {"initial": 0, "final": 3, "transitions": transitions}}));
    let searches = json!([search(json!([[1, 1, 1]]), first("ca", 6, &[]), &[1])]);
    assert_eq!(judge(&fork, 1, &[0; 4], searches), Err(NoRepeat(0, 0)));
}

#[test]
fn prices_must_be_well_formed_and_fit_the_limits() {
    let word = Target::chain("ab");
    let evidence = |blocks| json!({"prices": {"blocks": blocks, "levels": [0, 0, 0], "searches": [priced(&[1, 1])]}});
    let with_blocks = |blocks| word.judge(&some_word(1, false), evidence(blocks)).map(drop);
    assert_eq!(with_blocks(json!([1, 0, 2])), Err(BlockOrder(transition(0, "a", 1))));
    assert_eq!(with_blocks(json!([0, 1, 3])), Err(Unlisted(named("2"))));
    assert_eq!(with_blocks(json!([0, 0, 0])), Err(FullBlock(0)));
    assert_eq!(with_blocks(json!([0, 1])), Err(StateCount(2, 3)));

    let read = |version: u32, evidence: &Value, limits| {
        let format = format!("kesu-certificate/{version}");
        let file = json!({"format": format, "claim": some_word(1, false), "sha256": word.sha256, "evidence": evidence});
        Certificate::from_bytes("a", file.to_string().as_bytes(), limits)
    };
    let mut evidence = evidence(json!([0, 1, 2]));
    let error = read(3, &evidence, Limits::default()).unwrap_err().to_string();
    assert!(error.contains("`prices` needs the format `kesu-certificate/4`"), "{error}");
    let mut small = Limits::default();
    small.memory = 1 << 20;
    evidence["prices"]["searches"][0]["pairs"] = json!([pair(0, 3, &vec![0; 200_000])]);
    assert!(read(4, &evidence, small).unwrap_err().to_string().contains("memory limit"));
    let verdict =
        kesu::check(&word.instance, &read(4, &evidence, Limits::default()).unwrap(), small);
    assert!(matches!(verdict, Err(CheckError::Undecided(_))), "{verdict:?}");
    evidence["prices"]["searches"][0]["lists"] = json!([[1u64 << 32, 1]]);
    assert!(read(4, &evidence, Limits::default()).is_err());
}
