//! `kesu suite`, against plain search and as a command.

use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;
use kesu::{Options, ReadOptions, Traces};
use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::plain::{Set, Small, counts, held_by, least_cost};
use crate::common::{Scratch, read};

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
        options.repeatable = true;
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
fn where_runs_part_for_good_the_bound_stays_below_the_least_cost_and_mostly_meets_it() {
    let (rng, mut tight) = (&mut Rng::with_seed(3), 0);
    for round in 0..300 {
        let (mut small, k) = (Small::random(rng), 2 + round % 2);
        let forward = |rng: &mut Rng, from| (from, Some(rng.char('a'..='d')), rng.u8(from + 1..5));
        small.transitions = [0, 0, 1, 1, 2, 2, 3].map(|from| forward(rng, from)).into();
        small.transitions.extend((k == 2 && rng.bool()).then_some((2, Some('a'), 2)));
        let (mut flags, mut options) = (ReadOptions::default(), Options::default());
        (flags.k, options.improve) = (Some(k as u64), Duration::from_millis(20));
        options.repeatable = true;
        let suite = kesu::suite(&read(&small.json(), &flags), &options).unwrap();
        let least = least_cost(&small.words(k, None, u64::MAX), &small.feasible(k), 1);
        assert!((suite.cost_at_least..=suite.cost).contains(&least), "{} {suite:?}", small.json());
        tight += usize::from(suite.cost_at_least == least);
    }
    assert!(tight > 150, "{tight}");
}

#[test]
fn regions_and_the_branches_of_a_fork_get_as_few_runs_as_their_events_need() {
    let regions = (0..4).map(|it| format!("[*] --> A{it}\nA{it} --> B{it} : e{it}")).join("\n--\n");
    let branches = (0..5).map(|it| format!("F --> A{it}\nA{it} --> J : e{it}")).join("\n");
    let fork = format!("state F <<fork>>\nstate J <<join>>\n[*] --> F\n{branches}\nJ --> Done");
    // Every order of three takes 6 permutations of four events, and 7 of five.
    for (chart, cost) in [(format!("[*] --> P\nstate P {{\n{regions}\n}}"), 6 * 5), (fork, 7 * 6)] {
        let text = format!("@startuml\n{chart}\n@enduml");
        let suite = Scratch::new()
            .pipe(text, "suite - --labels events -k 3 --json --timeout 600")
            .exits(0)
            .report();
        assert!(
            suite["cost"].as_u64() <= Some(cost) && suite["cost_at_least"].as_u64() >= Some(24),
            "{suite}"
        );
    }
}

#[test]
fn a_long_length_is_kept_whether_or_not_it_binds() {
    let scratch = Scratch::new();
    let suite = |regex: &str, rest: &str| {
        scratch.kesu(&format!("suite --regex '{regex}' -k 1 --json {rest}")).exits(0).report()
    };
    assert_eq!(suite("(a|b)*c", "--length 1000000000")["runs"], suite("(a|b)*c", "")["runs"]);
    assert_eq!(suite("a{1001}b|c", "--length 1000")["feasible"], json!([1]));
}

#[test]
fn runs_that_differ_only_in_their_way_out_are_copied() {
    let exits = (0..2100).map(|it| json!([0, format!("x{it}"), 1]));
    let transitions = exits.chain([json!([0, "a", 0]), json!([0, "b", 0])]).collect_vec();
    let (mut flags, mut options) = (ReadOptions::default(), Options::default());
    (flags.k, options.improve) = (Some(2), Duration::ZERO);
    let nfa = json!({"nfa": {"initial": [0], "final": [1], "transitions": transitions}});
    let suite = kesu::suite(&read(&nfa, &flags), &options).unwrap();
    assert!(suite.runs().len() == 2100 && suite.cost <= 4 * 2100 + 4, "{}", suite.cost);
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
        let coverage =
            scratch.kesu(&format!("coverage {input} runs --cert d --json")).exits(0).report();
        assert_eq!(coverage["covered"], suite["feasible"]);
        for certificate in ["c", "d"] {
            assert_eq!(
                scratch
                    .kesu(&format!("check {input} {certificate} --suite --json"))
                    .exits(0)
                    .report()["feasible"],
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
        .says(Stdout, "given:3: run 3 leaves the model at step 1")
        .says(Stdout, "1 of the given traces do not end in a final state")
        .report();
    assert_eq!(
        json!([report["length"], report["cost"], report["cost_at_least"]]),
        json!([2, 9, 9])
    );
    scratch.kesu("check --regex 'a(b|c)' c").exits(0).says(Stdout, "runs       2");
    scratch.kesu("suite --regex 'a(b|c)' -k 2 --given given -o runs --deny-warnings").exits(2);
    assert!(!scratch.path("runs").exists());
    scratch
        .kesu("suite --regex 'a(b|c)' -k 2 --given given -o given")
        .exits(2)
        .says(Stderr, "would destroy");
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
    scratch.kesu("suite --regex ab -k 0").exits(0).says(Stdout, "0 runs");
    scratch
        .kesu("suite --regex 'a|b' -k 1")
        .exits(0)
        .says(Stdout, "a cheapest suite has 2 runs and 2 steps, and costs 4")
        .says(Stdout, "test 2");
    scratch.kesu("suite --regex ab").exits(2).says(Stderr, "-k K");
    scratch.kesu("suite --regex ab -k 1 --forall").exits(2).says(Stderr, "--forall");
    for k in [9, u64::MAX] {
        scratch
            .kesu(&format!("suite --regex '[a-z]*' -k {k}"))
            .exits(3)
            .says(Stdout, "--only")
            .says(Stdout, "smaller -k");
    }
    scratch.kesu("why --regex 'a|b' -k 1").exits(0).says(Stdout, "kesu suite");

    scratch.write("d/a.json", r#"{"regex": "a|b"}"#).write("d/b.json", r#"{"regex": "("}"#);
    scratch
        .kesu("suite d -k 1 --cert-dir certs --junit report.xml")
        .exits(2)
        .says(Stdout, "2 instances, 1 verified, 1 error");
    assert!(scratch.read("report.xml").contains("a cheapest suite"));
    scratch.kesu("suite d -k 1 -o runs").exits(2).says(Stderr, "one instance");
}
