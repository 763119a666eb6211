//! `kesu suite`, against plain search and as a command.

use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;
use kesu::{Options, ReadOptions, Traces};
use serde_json::{Value, json};

use crate::common::{Scratch, read};
use crate::plain::{Set, Small, counts, held_by, least_cost};

#[test]
fn a_suite_is_complete_and_the_least_cost_lies_between_its_bounds() {
    let (rng, mut optimal, cases) = (&mut Rng::with_seed(0), 0, 600);
    for _ in 0..cases {
        let (small, k, reset) =
            (Small::random(rng), rng.usize(1..=2), [0, 1, 1, 5][rng.usize(..4)]);
        let letters = small.transitions.iter().filter_map(|it| it.1).unique().collect_vec();
        let hidden = letters.first().copied().filter(|_| rng.u8(..4) == 0);
        let (mut flags, mut options) = (ReadOptions::default(), Options::default());
        flags.k = Some(k as u64);
        flags.length = (rng.u8(..4) == 0).then(|| rng.u64(..6));
        flags.only = hidden.map(|_| letters[1..].iter().map(char::to_string).collect());
        (options.reset_cost, options.improve) = (reset, Duration::from_millis(10));
        let (instance, json) = (read(&small.json(), &flags), small.json());
        let words = small.words(k, hidden, flags.length.unwrap_or(u64::MAX));
        let feasible: Set = words.keys().flatten().cloned().collect();
        let held = |run: kesu::TestRun| {
            let steps = run
                .steps()
                .map(|(_, label, to)| (label.map(|it| it.parse().unwrap()), to.parse().unwrap()));
            let word =
                small.accepted(run.start().parse().unwrap(), steps).expect("an accepting run");
            assert!(word.len() as u64 <= flags.length.unwrap_or(u64::MAX));
            (held_by(word.chars().filter(|&it| Some(it) != hidden), k), word.len() as u64)
        };

        // Now and then the first run of a suite is given.
        let (mut suite, mut given) = (kesu::suite(&instance, &options).unwrap(), Set::new());
        if suite.runs().len() > 0 && rng.u8(..3) == 0 {
            let first = suite.runs().next().unwrap();
            given = held(first).0;
            options.given = vec![Traces::from_bytes("given", json!(first).to_string().as_bytes())];
            suite = kesu::suite(&instance, &options).unwrap();
        }
        let (sets, lengths): (Vec<Set>, Vec<u64>) = suite.runs().map(held).unzip();
        let all: Set = sets.into_iter().flatten().chain(given.clone()).collect();
        assert_eq!(
            (&suite.feasible, counts(&all, k)),
            (&counts(&feasible, k), counts(&feasible, k)),
            "{json}"
        );
        assert_eq!(suite.cost, lengths.iter().map(|length| length + u64::from(reset)).sum::<u64>());
        let least = least_cost(&words, &(&feasible - &given), reset.into());
        assert!((suite.cost_at_least..=suite.cost).contains(&least), "{json} {flags:?} {suite:?}");
        optimal += usize::from(suite.cost == least);
    }
    assert!(10 * optimal >= 9 * cases, "{optimal}");
}

#[test]
fn longer_sequences_are_counted_as_plain_search_counts_them() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..150 {
        let (small, mut flags, mut options) =
            (Small::random(rng), ReadOptions::default(), Options::default());
        (flags.k, options.improve) = (Some(3), Duration::from_millis(2));
        let suite = kesu::suite(&read(&small.json(), &flags), &options).unwrap();
        assert_eq!(suite.feasible, counts(&small.feasible(3), 3), "{}", small.json());
    }
}

#[test]
fn every_transition_once_is_exact() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..400 {
        let (mut small, reset) = (Small::random(rng), rng.u32(..4));
        small.transitions.iter_mut().zip('a'..).for_each(|(it, letter)| it.1 = Some(letter));
        let (mut flags, mut options) = (ReadOptions::default(), Options::default());
        (flags.k, options.reset_cost, options.improve) = (Some(1), reset, Duration::ZERO);
        let suite = kesu::suite(&read(&small.json(), &flags), &options).unwrap();
        let least = least_cost(&small.words(1, None, u64::MAX), &small.feasible(1), reset.into());
        assert_eq!([suite.cost, suite.cost_at_least], [least; 2], "{}", small.json());
    }
}

const NESTED: &str = "stateDiagram\n[*] --> On : plug\nstate On {\n[*] --> A\n[*] --> B\nA --> B : go / beep\nB --> [*]\n\
    A --> Off : stop [now]\n}\nOn --> Off\nOn --> Off : stop [now]\nOff --> [*]";

#[test]
fn runs_have_the_files_own_states_and_read_back_as_full_coverage() {
    let scratch = Scratch::new();
    scratch.write("a.mmd", NESTED).write("b.mmd", "stateDiagram\n[*] --> A\n[*] --> B\nB --> C");
    for (file, labels, k) in
        itertools::iproduct!(["a.mmd", "b.mmd"], ["pairs", "events", "transitions", "states"], 1..4)
    {
        let input = format!("{file} --labels {labels} -k {k}");
        let suite = scratch
            .kesu(&format!("suite {input} -o runs --cert c --improve 0.01 --json"))
            .exits(0)
            .report();
        let lines: Value = scratch
            .read("runs")
            .lines()
            .map(|it| serde_json::from_str::<Value>(it).unwrap())
            .collect();
        assert_eq!((&suite["status"], &suite["runs"]), (&json!("verified"), &lines));
        for step in
            lines.as_array().unwrap().iter().flat_map(|run| run["steps"].as_array().unwrap())
        {
            let states = ["[*]", "On", "A", "B", "C", "Off"];
            assert!(
                [0, 2].iter().all(|&end| states.contains(&step[end].as_str().unwrap())),
                "{step}"
            );
        }
        let coverage = scratch
            .kesu(&format!("coverage {input} runs --fail-under 100 --cert d --json"))
            .exits(0)
            .report();
        assert_eq!(coverage["covered"], suite["feasible"]);
        for certificate in ["c", "d"] {
            assert_eq!(
                scratch.kesu(&format!("check {input} {certificate} --json")).exits(0).report()["feasible"],
                suite["feasible"]
            );
        }
    }
    let suite = scratch.kesu("suite a.mmd -k 1 --only go/beep --json").report();
    assert_eq!(
        suite["runs"],
        json!([{"steps": [["[*]", "plug", "On"], ["On", null, "A"], ["A", "go/beep", "B"]]}])
    );
}

#[test]
fn given_runs_count_first_if_they_are_accepted() {
    let scratch = Scratch::new();
    scratch.write("given", "[\"a\", \"b\"]\n[\"a\"]\n[\"c\"]\n");
    let output =
        scratch.kesu("suite --regex 'a(b|c)' -k 2 --given given --cert c --reset-cost 7 --json");
    let report = output
        .exits(0)
        .says("given:3: run 3 leaves the model at step 1")
        .says("1 of the given traces stop")
        .report();
    assert_eq!(
        json!([report["length"], report["cost"], report["cost_at_least"]]),
        json!([2, 9, 9])
    );
    scratch.kesu("check --regex 'a(b|c)' c").exits(0).says("runs       2");
    scratch.kesu("suite --regex 'a(b|c)' -k 2 --given given -o runs --deny-warnings").exits(2);
    assert!(!scratch.path("runs").exists());
    scratch
        .kesu("suite --regex 'a(b|c)' -k 2 --given given -o given")
        .exits(2)
        .says("would destroy");
}

#[test]
fn the_command_says_what_it_can_and_cannot_do() {
    let scratch = Scratch::new();
    for (regex, feasible) in [("∅", [0, 0]), ("ε", [0, 0])] {
        let report = scratch.kesu(&format!("suite --regex {regex} -k 2 --json")).exits(0).report();
        assert_eq!(
            json!([report["runs"], report["cost"], report["feasible"]]),
            json!([[], 0, feasible])
        );
    }
    scratch.kesu("suite --regex ab -k 0").exits(0).says("0 runs");
    scratch
        .kesu("suite --regex 'a|b' -k 1")
        .exits(0)
        .says("a cheapest suite has 2 runs and 2 steps, and costs 4")
        .says("test 2");
    scratch.kesu("suite --regex ab").exits(2).says("-k K");
    scratch.kesu("suite --regex ab -k 1 --forall").exits(2).says("--forall");
    for k in [9, u64::MAX] {
        scratch
            .kesu(&format!("suite --regex '[a-z]*' -k {k}"))
            .exits(3)
            .says("--only")
            .says("smaller -k");
    }
    scratch.kesu("why --regex 'a|b' -k 1").exits(0).says("kesu suite");

    scratch.write("d/a.json", r#"{"regex": "a|b"}"#).write("d/b.json", r#"{"regex": "("}"#);
    scratch
        .kesu("suite d -k 1 --cert-dir certs --junit report.xml")
        .exits(2)
        .says("2 instances, 1 verified, 1 error");
    assert!(scratch.read("report.xml").contains("a cheapest suite"));
    scratch.kesu("suite d -k 1 -o runs").exits(2).says("one instance");
}
