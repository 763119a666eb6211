//! What a report says of the engines, and of a run that ends undecided.

use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{Scratch, pigeons};

/// Words of 40 letters whose sum rules out a permutation. No engine shows soon that none has an arch.
fn hard() -> String {
    let state = |length: usize, total: usize| length * 7 + total % 7;
    let moves = itertools::iproduct!(0..40, 0..7, 0..40)
        .map(|(length, total, a)| json!([state(length, total), a, state(length + 1, total + a)]));
    let nfa =
        json!({"initial": 0, "final": state(40, 781), "transitions": moves.collect::<Value>()});
    json!({"nfa": nfa}).to_string()
}

fn engines(report: &Value) -> &[Value] {
    report["engines"].as_array().unwrap()
}

#[test]
fn an_engine_that_never_ran_is_skipped_and_says_so() {
    let report =
        Scratch::new().kesu("verify --regex abba --cross-check 0 --json").exits(0).report();
    let (first, others) = engines(&report).split_first().unwrap();
    assert_eq!((&first["status"], others.len()), (&json!("agreed"), 5));
    for engine in others {
        assert_eq!((&engine["status"], &engine["seconds"]), (&json!("skipped"), &json!(0.0)));
        assert!(engine["reason"].as_str().unwrap().contains("never started"), "{engine}");
    }
}

#[test]
fn engines_have_no_more_time_together_than_the_cores_have() {
    let report = Scratch::new().pipe(hard(), "solve - --timeout 1 --json").exits(3).report();
    let had: f64 = engines(&report).iter().map(|it| it["seconds"].as_f64().unwrap()).sum();
    let cores = std::thread::available_parallelism().unwrap().get() as f64;
    // An engine may take a moment to notice that its turn is over.
    assert!(had <= (cores + 0.9) * report["seconds"].as_f64().unwrap(), "{report}");
}

#[test]
fn star_free_can_be_required_for_a_regex_alone() {
    let scratch = Scratch::new();
    for regex in ["abba", "'(a|b)*c'"] {
        let command = format!("verify --regex {regex} --require star-free --cross-check 0 --json");
        let report = scratch.kesu(&command).exits(0).report();
        let own = engines(&report).iter().find(|engine| engine["name"] == "star-free").unwrap();
        assert_eq!(own["status"], "agreed");
    }
    scratch.pipe(pigeons(2), "verify - --require star-free").exits(2).says(Stderr, "regex");
}

#[test]
fn an_undecided_run_says_that_it_wrote_no_certificate() {
    let scratch = Scratch::new();
    scratch
        .pipe(hard(), "verify - --timeout 0.2 --cert c")
        .exits(3)
        .says(Stdout, "no certificate was written");
    assert!(!scratch.path("c").exists());
}

#[test]
fn a_lack_of_memory_is_not_blamed_on_the_clock() {
    let output = Scratch::new().pipe(hard(), "solve - --memory 16M --engine alphabet");
    let output =
        output.exits(3).says(Stdout, "memory ran short for alphabet").says(Stdout, "more --memory");
    assert!(!output.stdout.contains("--timeout"), "{}", output.stdout);
}

#[cfg(unix)]
#[test]
fn a_signal_gets_the_bounds_and_the_best_word() {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::ExitStatusExt;
    use std::process::Stdio;

    const SIGTERM: i32 = 15;
    let scratch = Scratch::new();
    scratch.write("a.json", hard());
    for command in ["verify", "solve"] {
        let mut kesu = scratch.command(crate::common::KESU);
        kesu.args([command, "a.json", "--json", "-v"])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = kesu.spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(log.any(|line| line.contains("finds a word: at least 0")));
        scratch.command("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap();
        log.for_each(drop);
        let output = child.wait_with_output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(output.status.signal(), Some(SIGTERM));
        assert_eq!((&report["status"], &report["at_least"]), (&json!("undecided"), &json!(0)));
        assert_eq!(report["witness"]["rest"].as_array().map(Vec::len), Some(40), "{report}");
    }
}
