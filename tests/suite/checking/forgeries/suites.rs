//! Forged suites.

use fastrand::Rng;
use kesu::Rejection::*;
use kesu::{CheckError, Instance, Options, ReadOptions};
use serde_json::{Value, json};

use super::{Target, named, some_word, transition};
use crate::checking::mutations::mutate;
use crate::common::Stream::{Stderr, Stdout};
use crate::common::plain::{Set, Small, held_by};
use crate::common::{Scratch, check, read};

fn claim(k: u64) -> Value {
    json!({"question": "suite", "k": k})
}

/// `"0 a1 -2"` starts in state 0, reads `a` into state 1, and makes an empty move to state 2.
fn suite(runs: &[&str], blocks: Value) -> Value {
    let run = |text: &&str| {
        let (start, moves) = text.split_once(' ').unwrap_or((text, ""));
        let step = |step: &str| json!([Some(&step[..1]).filter(|&it| it != "-"), step[1..]]);
        json!({"start": start, "run": moves.split_whitespace().map(step).collect::<Value>()})
    };
    json!({"suite": {"runs": runs.iter().map(run).collect::<Value>(), "blocks": blocks}})
}

/// Its words are `a`, any number of `c`, and then `b` or nothing.
fn target() -> Target {
    Target::chain_with("ab", &[(1, Some("c"), 1), (1, None, 2)])
}

#[test]
fn the_runs_must_be_accepting() {
    let judge = |run| target().judge(&claim(1), suite(&["0 a1 c1 b2", run], json!([0, 1, 2])));
    assert!(judge("0 a1 -2").is_ok());
    for (run, flaw) in [
        ("1 b2", NotInitial(named("1"))),
        ("0 a1", NotFinal(named("1"))),
        ("0 a1 a2", NoTransition(transition(1, "a", 2))),
        ("0 a9", UnknownState(named("9"))),
        ("0 z1", UnknownLetter(named("z"))),
    ] {
        assert_eq!(judge(run), Err(BadRun(2, Box::new(flaw))));
    }
    // With no letter there is no sequence to hold, but the claim is still about the runs.
    let no_letter = Target::chain("");
    assert!(no_letter.judge(&claim(2), suite(&[], json!([0]))).is_ok());
    assert!(matches!(no_letter.judge(&claim(2), suite(&["1"], json!([0]))), Err(BadRun(1, _))));
}

#[test]
fn the_runs_must_hold_all_that_the_blocks_allow() {
    let judge = |k, runs: &[&str], blocks| target().judge(&claim(k), suite(runs, blocks));
    let missed = |letters: &str| Err(MissedSequence(letters.to_owned()));
    let (whole, blocks) = (&["0 a1 c1 c1 -2", "0 a1 c1 b2"], || json!([0, 1, 2]));
    assert!(judge(2, whole, blocks()).is_ok());
    assert_eq!(judge(2, &whole[..1], blocks()), missed("`b`"));
    assert_eq!(judge(2, &whole[1..], blocks()), missed("`c` `c`"));
    assert_eq!(judge(2, &["0 a1 c1 c1 -2", "0 a1 b2"], blocks()), missed("`c` `b`"));
    assert_eq!(judge(3, whole, blocks()), missed("`c` `c` `b`"));
    assert_eq!(judge(1, &[], blocks()), missed("`a`"));
    assert_eq!(judge(2, whole, json!([0, 0, 0])), missed("`a` `a`"));
    assert_eq!(judge(2, whole, json!([1, 0, 2])), Err(BlockOrder(transition(0, "a", 1))));
    assert_eq!(judge(2, whole, json!([0, null, 2])), Err(Unlisted(named("1"))));
    assert_eq!(judge(2, whole, json!([0, 1])), Err(StateCount(2, 3)));
}

#[test]
fn a_suite_stands_in_for_no_other_claim() {
    let (target, honest) = (target(), || suite(&["0 a1 c1 b2"], json!([0, 1, 2])));
    assert_eq!(target.judge(&some_word(0, true), honest()), Err(MisplacedSuite));
    assert_eq!(target.judge(&claim(0), json!({})), Err(MisplacedSuite));
    assert_eq!(
        target
            .judge(&claim(1), honest())
            .unwrap()
            .answer_to(kesu::Question::new(kesu::Quantifier::Exists, Some(1))),
        None
    );

    let scratch = Scratch::new();
    scratch
        .write("a.json", r#"{"regex": "a|b", "k": 1, "expect": true}"#)
        .kesu("suite a.json --cert c")
        .exits(0);
    scratch.kesu("check a.json c").exits(1).says(Stdout, "about a suite").says(Stdout, "--suite");
    let [instance, certificate] = ["a.json", "c"].map(|name| scratch.path(name));
    let instance = kesu::Instance::from_path(instance, &Default::default()).unwrap();
    let certificate = kesu::Certificate::from_path(certificate, Default::default()).unwrap();
    let rejection = kesu::Rejection::SuiteForExpect(kesu::Answer::Holds(true));
    assert_eq!(kesu::check(&instance, &certificate, Default::default()), Err(rejection.into()));
    scratch
        .kesu("check a.json c --suite")
        .exits(0)
        .says(Stdout, "proved: the runs hold every feasible sequence of up to 1 letter\n");
    scratch.kesu("check a.json c -k 2").exits(1).says(Stdout, "about a suite");
    scratch.kesu("check a.json c --suite -k 2").exits(1);
    scratch
        .write("old", scratch.read("c").replace("/3", "/2"))
        .kesu("check a.json old --suite")
        .exits(2)
        .says(Stderr, "/3");
    for k in ["40", "18446744073709551615"] {
        let vast = scratch.read("c").replace(r#""k":1"#, &format!(r#""k":{k}"#));
        scratch
            .write("vast", vast)
            .kesu("check a.json vast --suite")
            .exits(3)
            .says(Stdout, "memory limit");
    }
    scratch.kesu("verify --regex 'a|b' --cert d").exits(0);
    scratch.kesu("check --regex 'a|b' d --suite").exits(1).says(Stdout, "not about a suite");
}

/// Whether plain search upholds what `certificate` says, if it has the shape to say anything.
fn is_true(small: &Small, certificate: &Value) -> Option<bool> {
    let k = certificate["claim"]["k"].as_u64()?.min(4) as usize;
    let state = |name: &Value| name.as_str()?.parse::<u8>().ok();
    let mut held = held_by([], k);
    for run in certificate["evidence"]["suite"]["runs"].as_array()? {
        let step = |step: &Value| {
            Some((step[0].as_str().map(str::parse).transpose().ok()?, state(&step[1])?))
        };
        let steps: Vec<_> = run["run"].as_array()?.iter().map(step).collect::<Option<_>>()?;
        held.extend(held_by(small.accepted(state(&run["start"])?, steps)?.chars(), k));
    }
    Some(Set::is_subset(&small.feasible(k), &held))
}

/// Hands `judge` honest and mutated certificates, each with whether it is true and whether kesu accepts it.
pub fn mutated(count: usize, mut judge: impl FnMut(&Small, &Value, bool, bool)) {
    let (rng, mut options, mut flags) =
        (&mut Rng::with_seed(3), Options::default(), ReadOptions::default());
    options.improve = std::time::Duration::from_millis(1);
    for _ in 0..count / 25 {
        let (small, mut bytes) = (Small::random(rng), Vec::new());
        flags.k = Some(rng.u64(1..=2));
        kesu::suite(&read(&small.json(), &flags), &options)
            .unwrap()
            .certificate
            .write_json(&mut bytes)
            .unwrap();
        let honest: Value = serde_json::from_slice(&bytes).unwrap();
        let instance: Instance = read(&small.json(), &ReadOptions::default());
        for changes in [0].into_iter().chain((0..25).map(|turn| 1 + turn % 3)) {
            let mut forged = honest.clone();
            for _ in 0..changes {
                match rng.u8(..8) {
                    0 => forged["claim"]["k"] = json!(rng.u8(..4)),
                    1 => mutate(&mut forged["evidence"]["suite"]["blocks"], rng),
                    _ => mutate(&mut forged["evidence"]["suite"]["runs"], rng),
                }
            }
            let verdict = check(&instance, &forged);
            assert!(
                !matches!(verdict, Some(Err(CheckError::Undecided(_))))
                    && (changes > 0 || matches!(verdict, Some(Ok(_))))
            );
            judge(
                &small,
                &forged,
                is_true(&small, &forged) == Some(true),
                matches!(verdict, Some(Ok(_))),
            );
        }
    }
}

#[test]
fn no_mutated_suite_proves_a_false_claim() {
    let mut false_claims = 0;
    mutated(10_000, |small, forged, is_true, is_accepted| {
        assert!(is_true || !is_accepted, "{} {forged}", small.json());
        false_claims += usize::from(!is_true);
    });
    assert!(false_claims > 3000, "{false_claims}");
}
