//! Past a limit, a refusal that names it. Below, an answer. Speed is the benchmark's business.

use std::fs::File;

use serde_json::json;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{Scratch, dimacs, pigeons, with_enough_time};

fn nested(depth: usize, open: &str, close: &str) -> String {
    format!("{}a{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn bounds_that_have_met_with_no_certificate_say_so() {
    // Counting settles this at once, but a refutation in the CNF is a pigeonhole problem.
    let command = "verify --regex '[a-z]{25}' --syntax bytes --evidence lrat";
    for question in ["", "-k 1"] {
        let once_met = |flags| {
            with_enough_time(|seconds| {
                let output = Scratch::new()
                    .kesu(&format!("{command} {question} {flags} --timeout {seconds}"));
                Some(output.exits(3)).filter(|it| it.stdout.contains("the bounds have met"))
            })
        };
        once_met("").says(Stdout, "`kesu solve`");
        assert!(
            once_met("--json").report()["message"]
                .as_str()
                .unwrap()
                .starts_with("the bounds have met")
        );
    }
}

#[test]
fn inputs_past_a_limit_are_refused_by_its_name() {
    let scratch = Scratch::new();
    for syntax in ["formal", "bytes"] {
        let verify = |regex: String| {
            scratch
                .pipe(json!({"regex": regex, "syntax": syntax}).to_string(), "verify - --memory 1G")
        };
        verify(nested(1000, "(b|c", ")*")).exits(0);
        verify(nested(1001, "(", ")")).exits(2).says(Stderr, "nesting limit");
        verify(nested(100_000, "(", ")")).exits(2).says(Stderr, "nesting limit");
        verify("((a{2000}){2000}){2000}".into()).exits(2).says(Stderr, "100 million");
        verify(nested(20, "(", "){4000000000}")).exits(2).says(Stderr, "100 million");
    }
    scratch
        .kesu("verify --regex 'a{99999999999999999999999,}'")
        .exits(2)
        .says(Stderr, "100 million");
    for key in ["nfa", "regex", "alphabet", "name"] {
        scratch
            .pipe(
                format!(r#"{{"{key}": {}{}}}"#, "[".repeat(1_000_000), "]".repeat(1_000_000)),
                "verify -",
            )
            .exits(2);
    }
    File::create(scratch.path("huge.mata")).unwrap().set_len((2 << 30) + 1).unwrap();
    scratch.kesu("verify huge.mata").exits(2).says(Stderr, "2 GiB");
}

#[test]
fn long_and_deep_inputs_below_the_limits_are_verified() {
    let scratch = Scratch::new();
    let verify = |input: String, flags: &str| {
        scratch
            .allowing(
                input,
                &format!("verify - --json --memory 1G --timeout 600 --cross-check 0.1 {flags}"),
            )
            .exits(0)
            .report()
    };
    let chain = |last: usize| {
        (0..100_000).map(|state| json!([state, state % 2, (state + 1) % last])).collect::<Vec<_>>()
    };
    let line = json!({"nfa": {"initial": 0, "final": 100_000, "transitions": chain(usize::MAX)}})
        .to_string();
    assert_eq!(verify(line.clone(), "")["max"], 50_000);
    assert_eq!(verify(line, "--forall")["min"], 50_000);
    assert_eq!(
        verify(
            json!({"nfa": {"initial": 0, "final": 7, "transitions": chain(100_000)}}).to_string(),
            ""
        )["max"],
        "unbounded"
    );
    assert_eq!(verify(json!({"regex": "(a|b)".repeat(100_000)}).to_string(), "")["max"], 50_000);
    assert_eq!(
        verify(json!({"regex": format!("a{}b", "*".repeat(100_000))}).to_string(), "")["max"],
        1
    );

    let letters: Vec<String> = (0..20_000).map(|letter| format!("<{letter}><x>")).collect();
    assert_eq!(
        verify(json!({"regex": format!("({})*<end>", letters.join("|"))}).to_string(), "")["max"],
        1
    );
    assert_eq!(verify(json!({"regex": letters.concat() + "|ε"}).to_string(), "--forall")["min"], 0);
    let implications: Vec<Vec<i32>> =
        (1..20_000).map(|variable| vec![-variable, variable + 1]).chain([vec![1]]).collect();
    assert_eq!(verify(dimacs(&implications), "")["assignment"][19_999], 20_000);
    let elements =
        format!("<structure><type>fa</type>{}</structure>", nested(100_000, "<a>", "</a>"));
    assert_eq!(verify(elements, "")["max"], "empty");
}

#[test]
fn running_out_is_undecided_and_says_what_is_known() {
    let scratch = Scratch::new();
    for command in [
        "verify",
        "solve",
        "solve --engine sat",
        "solve --engine counters",
        "solve --engine alphabet",
    ] {
        let report = scratch
            .pipe(pigeons(14), &format!("{command} - --json --timeout 0.5"))
            .exits(3)
            .report();
        assert_eq!((&report["status"], &report["at_least"]), (&json!("undecided"), &json!(0)));
        assert!(report.get("answer").is_none() && report.get("at_most").is_some(), "{report}");
    }
    let many_ranges = json!({"regex": "[!-\u{10ffff}]".repeat(400)}).to_string();
    scratch.pipe(many_ranges, "solve - --timeout 0.1").exits(3).says(Stdout, "time limit");
    scratch
        .pipe(
            json!({"regex": "1", "alphabet": vec![1; 500_000]}).to_string(),
            "solve - --memory 8M",
        )
        .exits(3);
    scratch.kesu("verify --regex '[ab][bc]' --evidence lrat --cert a").exits(0);
    let mut slow: serde_json::Value = serde_json::from_str(&scratch.read("a")).unwrap();
    slow["evidence"]["lrat"]["proof"] =
        json!(format!("4 {}0 1 0\n5 0 {}0\n", "1 ".repeat(300_000), "4 ".repeat(300_000)));
    scratch
        .pipe(slow.to_string(), "check --regex '[ab][bc]' - --timeout 0.5")
        .exits(3)
        .says(Stdout, "time limit");
    scratch.kesu("verify --regex 'a{1000000}' --memory 1M").exits(3).says(Stdout, "memory limit");
    scratch
        .kesu("solve --regex '[a-z]{51}' --engine alphabet --memory 4M")
        .exits(3)
        .says(Stdout, "memory limit");
    scratch
        .kesu("solve --regex '[a-z]{51}' --engine brute --memory 4M")
        .exits(3)
        .says(Stdout, "memory limit");
    scratch
        .pipe(pigeons(14), "solve - --engine sat --memory 4M")
        .exits(3)
        .says(Stdout, "memory limit");
    scratch
        .kesu("encode --regex '[a-z]{9000}' -k 300 --memory 100M")
        .exits(3)
        .says(Stderr, "memory limit");
}
