//! `kesu decode`: results that were found elsewhere.

use std::fs;

use itertools::Itertools;
use kesu::{Answer, EngineName, Instance, Limits, Options, Quantifier, Question, Status};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use crate::checking::audit::Auditor;
use crate::common::Stream::{Stderr, Stdout};
use crate::common::generators::{self, seeded};
use crate::common::{Scratch, check, dimacs, pigeons, run};

/// All four clauses over x4 and x9, one that always holds, and one with the only x7.
const SQUARE: &str = "p cnf 9 6\n4 9 0\n4 -4 0\n4 -9 0\n7 4 0\n-4 9 0\n-4 -9 0\n";

/// Its refutation by way of a new variable that is defined as x4.
const EXTENDED_DRAT: &str = "20 -4 0\n-20 4 0\n20 0\n0\n";
const EXTENDED_LRAT: &str = "7 20 -4 0 0\n8 -20 4 0 -7 0\n9 20 0 7 1 3 0\n10 0 9 8 5 6 0\n";

#[test]
fn a_proof_is_about_the_formulas_own_file() {
    let scratch = Scratch::new();
    scratch.write("a.cnf", SQUARE).write("out", "s UNSATISFIABLE\n");
    for (proof, format) in [
        (&b"c\n4 7 0\nd 4 -4 0\n4 0\n0\n"[..], 1),
        (b"a\x08\0a\0", 1),
        (b"7 4 0 2 4 1 3 0\n8 0 7 5 6 0\n", 1),
        (b"a\x0e\x08\0\x02\x06\0a\x10\0\x0e\x0a\x0c\0", 1),
        (EXTENDED_DRAT.as_bytes(), 5),
        (EXTENDED_LRAT.as_bytes(), 5),
        (b"7 -7 0 -4 1 3 0\n8 0 7 4 5 6 0\n", 5),
    ] {
        let command = "decode a.cnf --model out --proof p --cert c";
        scratch.write("p", proof).kesu(command).exits(0).says(Stdout, "unsatisfiable (verified)");
        assert!(scratch.read("c").contains(&format!("kesu-certificate/{format}")));
        scratch.kesu("check a.cnf c").exits(0);
    }
    scratch
        .write("c", scratch.read("c").replace("certificate/5", "certificate/4"))
        .kesu("check a.cnf c")
        .exits(1);
}

#[test]
fn a_result_that_does_not_hold_is_named() {
    let scratch = Scratch::new();
    scratch.write("a.cnf", pigeons(3));
    for (flag, text, status, words) in [
        ("--model", "SAT\n1 4 0", 1, "leaves clause 3 false"),
        ("--model", "s UNSATISFIABLE", 3, "takes its proof"),
        ("--model", "1 2\nthree", 2, "line 2"),
        ("--proof", "", 1, "is empty"),
        ("--proof", "c\n1 2 3 0\n1 0\n2 0\n0\n", 1, "line 3"),
        ("--proof", "23 1 2 3 0 1 0\n24 1 0 23 0\n25 0 24 0\n", 1, "line 2"),
        ("--proof", "1 2 3 0\n", 1, "empty clause"),
        ("--proof", "1 2 3 0\n1 2", 1, "cut short"),
        ("--proof", "o 1 1 2 3 0\n", 2, "FRAT"),
    ] {
        scratch
            .write("r", text)
            .kesu(&format!("decode a.cnf {flag} r --cert c"))
            .exits(status)
            .says(if status == 2 { Stderr } else { Stdout }, words);
        assert!(!scratch.path("c").exists());
    }
    scratch.kesu("decode a.cnf").exits(2).says(Stderr, "--model");
    scratch.kesu("decode --regex ab --model r").exits(2).says(Stderr, "-k");
}

#[test]
fn an_assignment_becomes_a_word_and_the_word_an_assignment() {
    let scratch = Scratch::new();
    scratch.write("a.cnf", "p cnf 9 3\n2 9 0\n-2 -9 0\n9 0\n").write("m", "v -1 -2 9 0");
    let report = scratch.kesu("decode a.cnf --model m --cert c --json").exits(0).report();
    let word = scratch.pipe(report.to_string(), "arches - --in a.cnf -k 1 --json");
    for report in
        [report, scratch.kesu("check a.cnf c --json").exits(0).report(), word.exits(0).report()]
    {
        assert_eq!(report["assignment"], json!([-2, 9]));
    }
}

#[test]
fn a_constant_formula_decodes_too() {
    let scratch = Scratch::new();
    scratch.write("yes", "s SATISFIABLE\nv 0\n").write("no", "0\n");
    scratch.kesu("decode --regex '(ab)*' -k 9 --model yes").exits(0).says(Stdout, "yes");
    scratch.kesu("decode --regex '(ab)*' -k 9 --proof no").exits(1);
    scratch.kesu("decode --regex '∅' -k 0 --proof no").exits(0).says(Stdout, "no");
    scratch.kesu("decode --regex '∅' -k 0 --model yes").exits(1);
}

/// CaDiCaL's output and its proof.
fn solved(scratch: &Scratch, formula: &[u8], is_binary: bool) -> (Vec<u8>, Vec<u8>) {
    let spelling = if is_binary { "--binary" } else { "--no-binary" };
    let output =
        run(scratch.write("f", formula).command("cadical").args(["-q", spelling, "f", "p"]), b"");
    (output.stdout.into_bytes(), fs::read(scratch.path("p")).unwrap())
}

#[test]
#[ignore = "needs cadical and proofs/kesu-audit"]
fn the_round_trip_gives_what_plain_search_gives() {
    let (scratch, mut auditor, runner) =
        (Scratch::new(), Auditor::start(), &mut TestRunner::new(seeded(0)));
    let formulas = generators::formula().prop_map(|clauses| json!(dimacs(&clauses)));
    let instances =
        prop_oneof![generators::automaton(), generators::layered(), generators::regex(), formulas];
    let (mut brute, mut last, mut counts) = (Options::default(), (Vec::new(), Vec::new()), [0; 2]);
    brute.engine = Some(EngineName::Brute);
    for case in 0..400 {
        let json = instances.new_tree(runner).unwrap().current();
        let text = json.as_str().map_or_else(|| json.to_string(), str::to_owned);
        let Ok(read) = Instance::from_bytes("a", text.as_bytes(), &Default::default()) else {
            continue;
        };
        // Each k up to the first no, and one that is far out of reach.
        let mut has_ended = false;
        for k in (0..6).chain([1000]) {
            if has_ended && k < 1000 || json.is_string() && k != 1 {
                continue;
            }
            let instance = read.clone().with_question(Question::new(Quantifier::Exists, Some(k)));
            let Some(truth) = kesu::solve(&instance, &brute).answer else { continue };
            let mut formula = Vec::new();
            match json.is_string() && case % 3 > 0 {
                true => formula.extend(text.bytes()),
                false => kesu::encode(&instance, k, Limits::default(), &mut formula).unwrap(),
            }
            let result = solved(&scratch, &formula, case % 2 == 0);
            let decode = |(model, proof): &(Vec<u8>, Vec<u8>)| {
                kesu::decode(&instance, Some(model), Some(proof), Limits::default())
            };
            let (report, mut bytes) = (decode(&result), Vec::new());
            assert_eq!(
                (report.status, report.answer),
                (Status::Verified, Some(truth)),
                "{json} {k}: {report}"
            );
            report.certificate.unwrap().write_json(&mut bytes).unwrap();
            let certificate: Value = serde_json::from_slice(&bytes).unwrap();
            assert!(matches!(check(&instance, &certificate), Some(Ok(_))));
            assert_eq!(auditor.status(&json, &certificate), 0, "{json} {certificate}");

            let of_another = decode(&std::mem::replace(&mut last, result));
            assert!(of_another.answer.is_none_or(|answer| answer == truth), "{json} {k}");
            has_ended = truth == Answer::Holds(false);
            counts[usize::from(has_ended)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn the_proved_checker_takes_rat_steps_and_no_forged_ones() {
    let (scratch, mut auditor) = (Scratch::new(), Auditor::start());
    scratch
        .write("a.cnf", SQUARE)
        .write("p", EXTENDED_DRAT)
        .kesu("decode a.cnf --proof p --cert c")
        .exits(0);
    let honest: Value = serde_json::from_str(&scratch.read("c")).unwrap();
    let converted = scratch.kesu("convert a.cnf").exits(0).report();
    assert_eq!([json!(SQUARE), converted].map(|it| auditor.status(&it, &honest)), [0, 0]);

    for (proof, _) in crate::checking::forgeries::refutations::FORGED_RAT {
        let forged = json!({
            "format": "kesu-certificate/5", "sha256": "", "claim": {"question": "exists", "k": 1, "answer": false},
            "evidence": {"lrat": {"bound": 0, "blocks": [0, 2, 1], "proof": proof}},
        });
        assert_eq!(auditor.status(&json!({"regex": "[ab][ab]"}), &forged), 1, "{proof}");
    }
}

#[cfg(unix)]
#[test]
fn an_outside_solver_gets_the_formulas_own_clauses_and_may_add_variables() {
    let scratch = Scratch::new();
    let formula = format!("{}{}", SQUARE.replace("9 6", "9 7"), "4 9 0\n");
    scratch
        .write("a.cnf", &formula)
        .write("solver.sh", "cp \"$1\" got; cp p \"$2\"; echo s UNSATISFIABLE");
    let command = "verify a.cnf --evidence lrat --require sat --cross-check 0 --deny-warnings --cert c \
                   --sat-solver 'sh solver.sh {} {drat}'";
    scratch.write("p", EXTENDED_DRAT).kesu(command).exits(0);
    assert!(scratch.read("c").contains("kesu-certificate/5"));
    let clauses =
        |text: &str| text.lines().map(|it| it.split(' ').sorted().join(" ")).collect_vec();
    assert_eq!(clauses(&scratch.read("got")), clauses(&formula));
}
