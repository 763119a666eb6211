//! Several instances at once: order, exit status, shards, certificates and JUnit.

use std::collections::BTreeSet;

use quick_xml::events::Event;
use serde_json::json;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{Scratch, files};

/// Twelve instances in three folders, with the same four names in each.
fn corpus() -> Scratch {
    let scratch = Scratch::new();
    for (place, (folder, name)) in
        itertools::iproduct!(["a", "a/deep", "b"], ["x.json", "x y.json", "y.JSON", "z"])
            .enumerate()
    {
        scratch.write(
            format!("corpus/{folder}/{name}"),
            json!({"regex": format!("(ab){{{}}}", place + 1)}).to_string(),
        );
    }
    scratch
        .write("corpus/README", "Read me.")
        .write("corpus/notes.txt", "{")
        .write("corpus/.hidden/a.json", "{");
    scratch
}

#[test]
fn folders_are_read_in_order_whatever_the_threads() {
    let scratch = corpus();
    for jobs in [1, 5] {
        let reports = scratch
            .kesu(&format!("solve corpus/b/z corpus --json --jobs {jobs}"))
            .exits(0)
            .reports();
        itertools::assert_equal(
            reports.iter().map(|report| report["max"].as_u64().unwrap()),
            [12, 6, 5, 7, 8, 2, 1, 3, 4, 10, 9, 11, 12],
        );
    }
    scratch.kesu("verify corpus").exits(0).says(Stdout, "12 instances, 12 verified");
    scratch.write("none/notes.txt", "").kesu("verify none").exits(2).says(Stderr, "holds no");
    scratch
        .write("packed/a.cnf.gz", b"\x1f\x8b")
        .kesu("verify packed")
        .exits(2)
        .says(Stderr, "cut short");
}

#[test]
fn shards_are_disjoint_and_complete_and_no_two_certificates_share_a_name() {
    let scratch = corpus();
    let shard = |number| {
        scratch
            .kesu(&format!("verify corpus --json --shard {number}/5 --cert-dir corpus/certs"))
            .exits(0)
            .reports()
    };
    let reports: Vec<_> = (1..=5).flat_map(shard).collect();
    assert_eq!(
        reports.iter().map(|report| report["instance"].to_string()).collect::<BTreeSet<_>>().len(),
        12
    );
    assert_eq!((reports.len(), files(&scratch.path("corpus/certs")).len()), (12, 12));
    for report in reports {
        scratch.kesu(&format!("check {} {}", report["instance"], report["certificate"])).exits(0);
    }
    scratch.kesu("verify corpus --shard 13/13").exits(0).says(Stdout, "0 instances");
    scratch.kesu("verify corpus --shard 0/5").exits(2).says(Stderr, "from 1 to N");
    scratch.kesu("verify corpus --cert one").exits(2).says(Stderr, "--cert-dir");
}

#[test]
fn a_batch_goes_on_and_exits_with_its_gravest_status() {
    let scratch = Scratch::new();
    let bad = if cfg!(unix) { "bad<&\"\x1b.json" } else { "bad&.json" };
    scratch
        .write("ok.json", r#"{"regex": "a"}"#)
        .write("large.json", r#"{"regex": "a{5000000}"}"#)
        .write(format!("all/{bad}"), "{");
    scratch.write("wrong.json", r#"{"regex": "a", "expect": 2}"#);
    scratch.kesu("verify large.json ok.json --memory 64M").exits(3);
    scratch
        .kesu("verify large.json missing ok.json --memory 64M")
        .exits(2)
        .says(Stderr, "missing: cannot read");
    let reports = scratch
        .kesu("verify large.json all wrong.json ok.json --memory 64M --json --junit out.xml")
        .exits(1)
        .reports();
    itertools::assert_equal(
        reports.iter().map(|report| &report["status"]),
        ["undecided", "error", "failed", "verified"],
    );
    assert!(reports[..3].iter().all(|report| report["message"].is_string()));

    let xml = scratch.read("out.xml");
    let totals = r#"name="kesu" tests="4" failures="1" errors="1" time="\d+\.\d{3}""#;
    let head = format!(r#"<testsuites {totals}>\s*<testsuite {totals} skipped="1">"#);
    assert!(regex::Regex::new(&head).unwrap().is_match(&xml) && !xml.contains('\x1b'), "{xml}");
    let mut reader = quick_xml::Reader::from_str(&xml);
    let events = std::iter::repeat_with(|| reader.read_event().unwrap())
        .take_while(|event| *event != Event::Eof);
    let marks = events.filter_map(|event| {
        let (Event::Empty(element) | Event::Start(element)) = event else { return None };
        element.try_get_attribute("message").unwrap().map(|_| element.name().0.to_owned())
    });
    itertools::assert_equal(marks, ["skipped", "error", "failure"]);
}

#[test]
fn an_instance_too_large_for_its_share_of_memory_runs_alone() {
    let scratch = Scratch::new();
    scratch.write("a.json", r#"{"regex": "a{50000}"}"#);
    scratch.kesu("solve a.json --memory 4M").exits(3);
    scratch
        .kesu("solve a.json a.json a.json a.json a.json a.json a.json a.json --memory 32M --jobs 8")
        .exits(0);
}

#[test]
fn a_certificate_that_cannot_be_written_is_an_error() {
    let scratch = Scratch::new();
    scratch
        .write("file", "")
        .kesu("verify --regex ab --cert file/a.json")
        .exits(2)
        .says(Stderr, "cannot write file/a.json");
}
