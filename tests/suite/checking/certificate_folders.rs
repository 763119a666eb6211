//! `kesu check` on a batch against a folder of certificates.

use std::fs;

use serde_json::json;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{Scratch, files};

/// Three instances in `in`, with their certificates in `proofs` under names that say nothing.
fn certified() -> Scratch {
    let scratch = Scratch::new();
    for (name, regex) in [("a", "ab"), ("b", "abab"), ("c", "(a|b)*")] {
        scratch.write(format!("in/{name}.json"), json!({"regex": regex}).to_string());
    }
    scratch.kesu("verify in --cert-dir proofs").exits(0);
    for (place, path) in files(&scratch.path("proofs")).iter().enumerate() {
        fs::rename(path, scratch.path(format!("proofs/{}.json", 9 - place))).unwrap();
    }
    scratch
}

#[test]
fn certificates_are_paired_by_digest() {
    let scratch = certified();
    scratch
        .kesu("check in proofs")
        .exits(0)
        .says(Stdout, "in/b.json: max = 2 (verified)")
        .says(Stdout, "3 instances, 3 verified\n");
    let reports = scratch
        .kesu("check in/a.json in/b.json proofs --json -k 2")
        .exits(0)
        .says(Stderr, "1 certificate fits no instance")
        .reports();
    let keys =
        |place: usize| json!(["status", "answer", "certificate"].map(|it| &reports[place][it]));
    assert_eq!(
        [keys(0), keys(1)],
        [json!(["verified", false, "proofs/9.json"]), json!(["verified", true, "proofs/8.json"])]
    );
    scratch
        .kesu("check in proofs --shard 1/3 --junit r.xml")
        .exits(0)
        .says(Stdout, "2 certificates fit no instance of this shard");
    assert!(scratch.read("r.xml").contains(r#"tests="1" failures="0""#));
    scratch.kesu("check --regex ab proofs").exits(0);
    // One folder may hold both.
    scratch
        .kesu("check . . --deny-warnings")
        .exits(2)
        .says(Stderr, "r.xml")
        .says(Stdout, "3 instances, 3 verified");
    fs::remove_file(scratch.path("r.xml")).unwrap();
    scratch.kesu("check . . --deny-warnings").exits(0);
}

#[test]
fn a_changed_instance_and_a_forged_or_missing_certificate_each_fail_by_name() {
    type Change = fn(&Scratch);
    let changes: [(Change, &str); 5] = [
        (|it| _ = it.write("in/b.json", r#"{"regex": "ababa"}"#), "no certificate in proofs"),
        (|it| fs::remove_file(it.path("proofs/8.json")).unwrap(), "no certificate in proofs"),
        (
            |it| _ = it.write("proofs/8.json", &it.read("proofs/8.json")[..150]),
            "passed over proofs/8.json:1:",
        ),
        (
            |it| {
                _ = it.write(
                    "proofs/8.json",
                    it.read("proofs/8.json").replace("\"max\":2", "\"max\":3"),
                )
            },
            "proofs/8.json: the claim",
        ),
        // A sound certificate beside it does not excuse a forged one.
        (
            |it| {
                _ = it.write("proofs/x", it.read("proofs/8.json").replace("\"max\":2", "\"max\":3"))
            },
            "proofs/x: the claim",
        ),
    ];
    for (change, says) in changes {
        let scratch = certified();
        change(&scratch);
        let stream = if says.starts_with("passed over") { Stderr } else { Stdout };
        let output = scratch.kesu("check in proofs").exits(1).says(stream, says);
        output
            .says(Stdout, "in/b.json: not proved (failed)")
            .says(Stdout, "3 instances, 2 verified, 1 failed");
    }
}

#[test]
fn stray_files_and_other_questions_stop_nothing() {
    let scratch = certified();
    scratch
        .write("proofs/README", "Certificates.")
        .write("proofs/deep/a.json", "{}")
        .write("proofs/empty", "");
    scratch.kesu("check in proofs --forall").exits(1).says(Stdout, "does not answer the question");
    scratch.kesu("check in proofs --suite").exits(1);
    scratch.kesu("verify in --forall --cert-dir proofs").exits(0);
    scratch.kesu("suite in -k 1 --cert-dir proofs/suites").exits(0);
    let output = scratch.kesu("check in proofs").exits(0).says(Stdout, "in/a.json: max = 1");
    output
        .says(Stderr, "proofs/README:1:1: this is not a certificate")
        .says(Stdout, "3 files could not be read");
    scratch.kesu("check in proofs --forall").exits(0).says(Stdout, "in/c.json: min = 0");
    scratch.kesu("check in proofs --suite").exits(0).says(Stdout, "in/c.json: the runs hold");
    scratch
        .kesu("check in/a.json in/b.json proofs/9.json")
        .exits(2)
        .says(Stderr, "a folder of certificates");
}
