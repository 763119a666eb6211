//! Limits that hold where the work does not look at them. Nothing here is timed: each run would go on
//! for ever, or for minutes, if its limit failed.

use std::process::Command;

use kesu::{Instance, Options, Quantifier, Status};
use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{KESU, Output, Scratch, asking, files, pigeons, run, with_enough_time};

/// A folder with `never`, a pipe that nobody writes to.
fn with_pipe() -> Scratch {
    let scratch = Scratch::new();
    assert!(Command::new("mkfifo").arg(scratch.path("never")).status().unwrap().success());
    scratch.write("a.json", r#"{"regex": "abab"}"#);
    scratch
}

#[test]
fn every_command_ends_at_the_time_limit_while_it_waits_for_input() {
    let scratch = with_pipe();
    let reporting = [
        "verify never",
        "solve never",
        "why never",
        "shortest never -k 1",
        "suite never -k 1",
        "suite a.json -k 1 --given never",
        "coverage a.json never -k 1",
        "check a.json never",
    ];
    let others = [
        "convert never",
        "encode never -k 1",
        "reduce never",
        "draw never",
        "draw a.json --traces never",
        "arches ab --in never",
    ];
    let scratch = &scratch;
    std::thread::scope(|scope| {
        for line in reporting {
            scope.spawn(move || {
                let output = scratch.kesu(&format!("{line} --json --timeout 0.1"));
                assert_eq!(
                    output.exits(3).says(Stdout, "time limit").report()["status"],
                    "undecided"
                );
            });
        }
        for line in others {
            scope.spawn(move || {
                let output = scratch.kesu(&format!("{line} --timeout 0.1"));
                assert_eq!(output.exits(3).says(Stderr, "time limit").stdout, "");
            });
        }
    });
}

#[test]
fn a_batch_that_is_cut_off_keeps_its_results_and_reports_the_rest() {
    let scratch = with_pipe();
    scratch.write("wrong.json", r#"{"regex": "abab", "expect": 7}"#);
    let output = with_enough_time(|seconds| {
        let line =
            format!("solve wrong.json never a.json --jobs 1 --timeout {seconds} --junit j.xml");
        Some(scratch.kesu(&line)).filter(|output| output.code != 3)
    });
    output.exits(1).says(Stdout, "3 instances, 1 failed, 2 undecided");
    assert!(scratch.read("j.xml").contains(r#"tests="3" failures="1""#));
    assert_eq!(scratch.read("j.xml").matches("<skipped").count(), 2);

    scratch.write("long.json", long_loop(20_000)).write("bad.json", "{");
    let output = with_enough_time(|seconds| {
        let line = format!(
            "shortest long.json bad.json -k 50000 --jobs 2 --cert-dir c --timeout {seconds}"
        );
        Some(scratch.kesu(&line)).filter(|output| output.code != 3)
    });
    output.exits(2).says(Stdout, "2 instances, 1 error, 1 undecided");
    std::fs::rename(scratch.path("never"), scratch.path("never.dot")).unwrap();
    scratch.kesu("solve . --timeout 0.1").exits(3).says(Stderr, "time limit");
}

/// A loop on one label of `length` characters, each of which JSON must escape.
fn long_loop(length: usize) -> String {
    let transitions = [json!([0, "\u{7f}".repeat(length), 0])];
    json!({"nfa": {"initial": 0, "final": 0, "transitions": transitions}}).to_string()
}

#[test]
fn writing_counts_as_time_and_a_file_is_whole_or_untouched() {
    let scratch = Scratch::new();
    scratch.write("a.json", long_loop(20_000));
    let old = r#"{"format": "kesu-certificate/1"}"#;
    scratch.write("cert", old);
    let shortest = |flags, seconds| {
        scratch
            .kesu(&format!("shortest a.json -k 50000 {flags} --json --timeout {seconds}"))
            .exits(3)
    };
    let output = with_enough_time(|seconds| {
        Some(shortest("--cert cert", seconds))
            .filter(|it| it.report()["at_least"] == 50_000 && it.stdout.contains("cut off"))
    });
    let report = output.says(Stdout, "cut off: the time limit").report();
    assert_eq!((&report["at_least"], &report["letters"]), (&json!(50_000), &json!(1)));
    assert_eq!((scratch.read("cert"), files(&scratch.path("")).len()), (old.to_owned(), 2));

    let output = with_enough_time(|seconds| {
        Some(shortest("", seconds)).filter(|it| it.stderr.contains("cut short"))
    });
    let last: Value = serde_json::from_str(output.stdout.lines().next_back().unwrap()).unwrap();
    assert_eq!(last["status"], "undecided");
}

#[cfg(target_os = "linux")]
#[test]
fn under_a_cap_on_the_address_space_there_is_a_report_and_no_abort() {
    let scratch = Scratch::new();
    scratch.write("a.cnf", pigeons(14));
    scratch.write("large.json", json!({"regex": "(a|b)".repeat(2_000_000)}).to_string());
    let capped = |line: &str| -> Output {
        let script = format!("ulimit -v 100000; exec \"$0\" {line} --json");
        run(Command::new("sh").args(["-c", &script, KESU]).current_dir(scratch.path("")), b"")
    };
    for line in [
        "verify large.json",
        "verify a.cnf --timeout 2",
        "solve --regex '[a-z]{51}' --engine brute",
        "shortest --regex '(a|b)*' -k 50000000",
        "suite --regex '[a-z]*' -k 7",
    ] {
        assert_eq!(capped(line).exits(3).report()["status"], "undecided", "{line}");
    }
    assert_eq!(capped("verify --regex abab").exits(0).report()["max"], 2);
}

#[test]
fn output_may_be_far_larger_than_the_memory_limit() {
    let scratch = Scratch::new();
    let edges: String = (0..2000).map(|state| format!("{state} -> {};", state + 1)).collect();
    let label = "x".repeat(20_000);
    scratch.write("a.dot", format!("digraph {{ __start0 -> 0; edge [label={label}]; {edges} }}"));
    assert!(scratch.kesu("convert a.dot --memory 4M").exits(0).stdout.len() > 40_000_000);
    assert!(scratch.kesu("solve a.dot --json --memory 4M").exits(0).stdout.len() > 40_000_000);
    assert!(scratch.kesu("solve a.dot").exits(0).says(Stdout, "x…>").stdout.len() < 5000);
    let report = scratch.kesu("shortest --regex '(a|b)*' -k 500000 --json --memory 50M");
    assert_eq!(report.exits(0).report()["witness"]["arches"][499_999], json!(["a", "b"]));
}

#[test]
fn the_library_spells_out_what_the_command_streams_if_that_fits() {
    let scratch = Scratch::new();
    for (flags, regex, quantifier) in [
        ("--forall", "ab(c|ca)ba", Quantifier::Forall),
        ("--exists", "c(a|b|c)*b", Quantifier::Exists),
    ] {
        let instance = Instance::from_regex(regex, &asking(quantifier, None)).unwrap();
        let report = kesu::solve(&instance, &Options::default());
        let printed = scratch.kesu(&format!("solve --regex '{regex}' {flags} --json")).report();
        assert_eq!(json!(report.witness), printed["witness"]);
        assert_eq!(json!(report.absent), printed["absent"]);
        assert_eq!(json!(report)["witness"], printed["witness"]);
    }
    let read = asking(Quantifier::Exists, Some(20_000));
    let instance = Instance::from_bytes("a.json", long_loop(1000).as_bytes(), &read).unwrap();
    let mut options = Options::default();
    options.limits.memory = 10 << 20;
    let report = kesu::shortest(&instance, &options);
    assert_eq!((report.status, report.witness), (Status::Undecided, None));
}
