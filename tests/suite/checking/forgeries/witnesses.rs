//! Forged words and cycles.

use kesu::Rejection::*;
use serde_json::{Value, json};

use super::{Target, every_word, named, some_word, transition};

/// Moves that read `word` and enter `states`. A `-` is an empty move.
fn moves(word: &str, states: &[usize]) -> Value {
    itertools::zip_eq(word.chars(), states)
        .map(|(c, state)| json!([(c != '-').then_some(c), state.to_string()]))
        .collect()
}

fn word(arches: &[&str], rest: &str, start: &str, run: Value) -> Value {
    let arches: Vec<Vec<char>> = arches.iter().map(|arch| arch.chars().collect()).collect();
    json!({"witness": {"arches": arches, "rest": rest.chars().collect::<Vec<_>>(), "start": start, "run": run}})
}

#[test]
fn a_run_must_be_accepting() {
    let target = Target::chain("abab");
    let judge =
        |arches, start, run| target.judge(&some_word(1, true), word(arches, "", start, run));
    assert!(judge(&["ab", "ab"], "0", moves("abab", &[1, 2, 3, 4])).is_ok());
    assert_eq!(judge(&["ab"], "2", moves("ab", &[3, 4])), Err(NotInitial(named("2"))));
    assert_eq!(judge(&["ab"], "0", moves("ab", &[1, 2])), Err(NotFinal(named("2"))));
    assert_eq!(judge(&["ab"], "0", moves("ab", &[1, 4])), Err(NoTransition(transition(1, "b", 4))));
    assert_eq!(
        judge(&["ba", "ab"], "0", moves("baab", &[1, 2, 3, 4])),
        Err(NoTransition(transition(0, "b", 1)))
    );
    assert_eq!(
        judge(&["ab"], "0", moves("ab--", &[1, 2, 3, 4])),
        Err(NoTransition(transition(2, "", 3)))
    );
    assert_eq!(judge(&["ab"], "0", moves("ab", &[1, 9])), Err(UnknownState(named("9"))));
    assert_eq!(judge(&["az"], "0", moves("az", &[1, 2])), Err(UnknownLetter(named("z"))));
}

#[test]
fn the_arches_must_be_the_words_own() {
    let target = Target::chain("abab");
    let run = || moves("abab", &[1, 2, 3, 4]);
    assert_eq!(
        target.judge(&some_word(3, true), word(&["ab", "ab", "ab"], "", "0", run())),
        Err(OtherWord)
    );
    assert_eq!(
        target.judge(&some_word(3, true), word(&["ab", "a", "b"], "", "0", run())),
        Err(NotAnArch(2))
    );
    assert_eq!(
        target.judge(&some_word(3, true), word(&["ab", "ab", ""], "", "0", run())),
        Err(NotAnArch(3))
    );
    // Too few arches would prove a false no to k-USU.
    assert_eq!(
        target.judge(&every_word(2, false), word(&["abab"], "", "0", run())),
        Err(NotAnArch(1))
    );
    assert_eq!(
        target.judge(&every_word(2, false), word(&["aba"], "b", "0", run())),
        Err(NotAnArch(1))
    );
    assert_eq!(target.judge(&every_word(2, false), word(&["ab"], "ab", "0", run())), Err(FullRest));
}

#[test]
fn a_cycle_must_be_full_closed_and_on_an_accepting_run() {
    // State 1 loops on `a` alone, and the dead state 5 on both letters.
    let target = Target::chain_with(
        "ab",
        &[(1, Some("a"), 1), (0, Some("a"), 5), (5, Some("a"), 5), (5, Some("b"), 5)],
    );
    let judge = |start, prefix, cycle, suffix| {
        let evidence =
            json!({"cycle": {"start": start, "prefix": prefix, "cycle": cycle, "suffix": suffix}});
        target.judge(&json!({"question": "exists", "max": "unbounded"}), evidence)
    };
    let none = || json!([]);
    assert_eq!(
        judge("0", moves("a", &[5]), moves("ab", &[5, 5]), none()),
        Err(NotFinal(named("5")))
    );
    assert_eq!(judge("5", none(), moves("ab", &[5, 5]), none()), Err(NotInitial(named("5"))));
    assert_eq!(
        judge("0", moves("a", &[1]), moves("a", &[1]), moves("b", &[2])),
        Err(CycleLacks(named("b")))
    );
    assert_eq!(
        judge("0", none(), moves("ab", &[1, 2]), moves("ab", &[1, 2])),
        Err(OpenCycle(named("0"), named("2")))
    );
    assert_eq!(
        judge("0", moves("a", &[1]), moves("ab", &[1, 1]), moves("b", &[2])),
        Err(NoTransition(transition(1, "b", 1)))
    );
}
