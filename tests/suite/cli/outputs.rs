//! An output replaces only an empty file or one of its own kind, and a folder of results loses nothing.

use itertools::Itertools;
use serde_json::Value;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{Scratch, files};

const DOOR: &str = "stateDiagram-v2\n[*] --> A\nA --> B : open\nB --> A : close\n";

#[test]
fn an_output_replaces_only_an_empty_file_or_its_own_kind() {
    let scratch = Scratch::new();
    scratch.write("door.mmd", DOOR);
    let commands = [
        "verify door.mmd --cert",
        "verify door.mmd --junit",
        "draw door.mmd --to dot -o",
        "suite door.mmd -k 1 --script",
    ];
    for (first, second) in commands.iter().cartesian_product(commands) {
        scratch.write("out", "").kesu(&format!("{first} out")).exits(0);
        let (before, again) = (scratch.read("out"), scratch.kesu(&format!("{second} out")));
        if *first == second {
            again.exits(0);
        } else {
            assert!(
                again.exits(2).says(Stderr, "would destroy it").stdout.is_empty()
                    && scratch.read("out") == before
            );
        }
    }
}

#[test]
fn an_export_spares_someones_own_formula() {
    let scratch = Scratch::new();
    scratch.write("formula.cnf", "p cnf 1 1\n1 0\n").write("a.cnf", "p cnf 1 2\n1 0\n-1 0\n");
    scratch.kesu("verify a.cnf --evidence lrat --cert c.json").exits(0);
    scratch.kesu("check a.cnf c.json --export .").exits(2).says(Stderr, "would destroy it");
    (0..2).for_each(|_| _ = scratch.kesu("check a.cnf c.json --export out").exits(0));
}

#[test]
fn a_certificate_is_packed_if_its_name_says_so() {
    let scratch = Scratch::new();
    for command in ["verify --regex ab", "arches ab --regex ab -k 1"] {
        scratch.kesu(&format!("{command} --cert a.cert.json.gz")).exits(0);
        assert!(std::fs::read(scratch.path("a.cert.json.gz")).unwrap().starts_with(b"\x1f\x8b"));
        scratch.kesu("check --regex ab a.cert.json.gz").exits(0);
    }
}

#[test]
fn a_folder_keeps_one_certificate_for_each_question() {
    let scratch = Scratch::new();
    scratch.write("a.json", r#"{"regex": "abab"}"#);
    let commands = ["verify", "verify -k 1", "verify --min", "verify --length 3", "suite -k 1"];
    for command in commands.iter().chain(&commands) {
        scratch.kesu(&format!("{command} a.json --cert-dir out")).exits(0);
    }
    assert_eq!(files(&scratch.path("out")).len(), commands.len());
    scratch.kesu("check a.json out --max").exits(0).says(Stdout, "max = 2");
}

#[test]
#[cfg(unix)]
fn a_folder_keeps_each_failure_once() {
    let scratch = Scratch::new();
    scratch.write("door.mmd", DOOR).write("lid.mmd", DOOR.replace("A", "Shut"));
    for model in ["door", "lid", "door", "lid"] {
        scratch.kesu(&format!("suite {model}.mmd -k 1 --against false --out tests")).exits(1);
    }
    for max in [98, 99, 98, 99] {
        scratch.write("s.sh", format!("echo '{{\"max\": {max}}}'"));
        scratch.kesu("difftest --against 'sh s.sh' --cases 1 --out cases").exits(1);
    }
    assert_eq!(["tests", "cases"].map(|folder| files(&scratch.path(folder)).len()), [2, 2]);
}

#[test]
fn an_update_in_place_keeps_the_names_and_loses_no_run_unseen() {
    let scratch = Scratch::new();
    let run = |name: &str, event: &str| {
        format!(r#"{{"name": "{name}", "steps": [["A", "{event}", "B"]]}}"#)
    };
    scratch.write("door.mmd", format!("{DOOR}A --> C : break\nA --> D : melt\n"));
    scratch.write(
        "t.jsonl",
        [run("opens", "open"), run("test 3", "open"), run("gone", "kick")].join("\n"),
    );
    let update = "suite door.mmd -k 1 --keep t.jsonl --script t.jsonl";
    scratch.kesu(update).exits(2).says(Stderr, "t.jsonl:3:1").says(Stderr, "--allow dropped-run");
    scratch
        .kesu(&format!("{update} --allow dropped-run"))
        .exits(0)
        .says(Stdout, "assuming dropped-run");
    scratch.kesu("suite door.mmd -k 1 --keep t.jsonl -o t.jsonl").exits(0);
    let name = |line: &str| serde_json::from_str::<Value>(line).unwrap()["name"].take();
    assert_eq!(
        scratch.read("t.jsonl").lines().map(name).collect_vec(),
        ["opens", "test 3", "test 4", "test 5"]
    );
}
