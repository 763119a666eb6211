//! `kesu-audit` on formulas, regexes and narrowed instances themselves, beside kesu's own readers.

use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;
use kesu::{Answer, EvidenceKind, Instance, Options, ReadOptions};
use serde_json::{Value, json};

use crate::checking::audit::{Auditor, both_accept};
use crate::common::Stream::Stdout;
use crate::common::{KESU, Scratch, dimacs, pigeons, project, run};

const KINDS: [Option<EvidenceKind>; 5] = [
    None,
    Some(EvidenceKind::Invariant),
    Some(EvidenceKind::Lrat),
    Some(EvidenceKind::Tally),
    Some(EvidenceKind::Prices),
];

/// The answer and its certificate, if kesu reads the instance. A formula is a string.
fn certified(instance: &Value, evidence: Option<EvidenceKind>) -> Option<(Answer, Value)> {
    let text = instance.as_str().map_or_else(|| instance.to_string(), str::to_owned);
    let instance = Instance::from_bytes("a", text.as_bytes(), &ReadOptions::default()).ok()?;
    let mut options = Options::default();
    (options.evidence, options.cross_check) = (evidence, Duration::ZERO);
    let (report, mut bytes) = (kesu::verify(&instance, &options), Vec::new());
    report.certificate.unwrap().write_json(&mut bytes).unwrap();
    Some((report.answer?, serde_json::from_slice(&bytes).unwrap()))
}

/// Each certificate must pass for its own instance, and fail for a neighbour that has another answer.
fn compare(cases: usize, pair: impl Fn(&mut Rng) -> [Value; 2]) {
    let (mut auditor, rng, mut apart) = (Auditor::start(), &mut Rng::with_seed(7), 0);
    for evidence in KINDS.into_iter().cycle().take(cases) {
        let [own, near] = pair(rng);
        let Some((answer, certificate)) = certified(&own, evidence) else { continue };
        assert_eq!(auditor.status(&own, &certificate), 0, "{own} {certificate}");
        if certified(&near, None).is_some_and(|other| other.0 != answer) {
            assert_eq!(auditor.status(&near, &certificate), 1, "{near} {certificate}");
            apart += 1;
        }
    }
    assert!(apart > cases / 50, "{apart}");
}

/// With every form of the syntax, and white space here and there.
fn regex(rng: &mut Rng, depth: u8) -> String {
    const ATOMS: [&str; 14] =
        ["a", "b", "c", "a", "b", "ε", "∅", "[a-c]", "[ b<go>]", "[a-]", "<go>", "é", r"\*", "()"];
    const REPEATS: [&str; 10] =
        ["*", "+", "?", "{2}", "{0}", "{1}", "{ 1, 3 }", "{2,}", "{0,2}", "{1,}"];
    let parts = |rng: &mut Rng| (0..rng.usize(1..4)).map(|_| regex(rng, depth - 1)).collect_vec();
    match if depth == 0 { 0 } else { rng.u8(..6) } {
        0 => rng.choice(ATOMS).unwrap().to_owned(),
        1 | 2 => parts(rng).join(rng.choice(["", "\u{a0}"]).unwrap()),
        3 | 4 => format!("({})", parts(rng).join("|")),
        _ => format!("({}){}", regex(rng, depth - 1), rng.choice(REPEATS).unwrap()),
    }
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn a_regex_is_not_mistaken_for_one_with_another_star() {
    compare(2000, |rng| {
        let (before, after) = (regex(rng, 2), regex(rng, 2));
        let question = rng.choice(["exists", "exists", "forall"]);
        let mut pair = ["", "*"].map(|star| {
            json!({"regex": format!("({before}){star}{after}"), "syntax": "formal", "question": question})
        });
        rng.shuffle(&mut pair);
        pair
    });
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn a_length_is_not_mistaken_for_the_next() {
    compare(2000, |rng| {
        let state = |rng: &mut Rng| rng.choice(["p", "q", "r@1", "10", "9"]);
        let transition = |_| json!([state(rng), rng.choice(["a", "b", "c", ""]), state(rng)]);
        let transitions: Value = (0..8).map(transition).collect();
        let mut instance = match rng.bool() {
            true => json!({"regex": format!("({})(a|b)*", regex(rng, 2)), "syntax": "formal"}),
            false => {
                json!({"nfa": {"initial": "p", "final": ["q", "9"], "transitions": transitions}})
            }
        };
        if rng.bool() {
            instance["only"] = json!(["a", "b"]);
        }
        let (length, is_bounded) = (rng.u8(..12), rng.u8(..5) > 0);
        [is_bounded.then_some(length), Some(length + 1)].map(|length| {
            let mut instance = instance.clone();
            length.into_iter().for_each(|length| instance["length"] = json!(length));
            instance
        })
    });
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn a_formula_is_not_mistaken_for_one_with_another_clause() {
    compare(2000, |rng| {
        let literal =
            |rng: &mut Rng| rng.choice([1, 2, 3, 5, 8, 40]).unwrap() * rng.choice([1, -1]).unwrap();
        let count = rng.usize(1..16);
        let clause = |_| (0..rng.usize(1..4)).map(|_| literal(rng)).collect_vec();
        let clauses = (0..count).map(clause).collect_vec();
        let mut pair = [&clauses[..], &clauses[1..]].map(|it| json!(dimacs(it)));
        rng.shuffle(&mut pair);
        pair
    });
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn the_file_itself_is_read_unless_a_flag_or_its_syntax_forbids_it() {
    let regex = r#"{"regex": "(a|b)*c", "length": 4}"#;
    for (text, flags, read) in [
        (&*pigeons(3), "", "source"),
        ("c\np cnf 3 2\n1 -3 0 2\n3 0\n%\n0\n", "", "source"),
        ("p cnf 3 2\n1 -3 0\n", "--allow cut-formula", "converted"),
        ("p cnf 2 2\n1 2 0\n-1\n", "", "converted"),
        (r#"{"regex": "[α-ε]"}"#, "", "source"),
        (regex, "", "source"),
        (regex, "--only a,c", "converted"),
        (r#"{"regex": "a[bc]", "syntax": "bytes"}"#, "", "converted"),
        ("digraph { __start0 -> p; p -> p [label=a] }", "", "converted"),
    ] {
        let scratch = Scratch::new();
        scratch.write("a", text).kesu(&format!("verify a --cert c {flags}")).exits(0);
        let flags = flags.split_whitespace().collect_vec();
        assert_eq!(both_accept(&scratch.path("a"), &flags, &scratch.path("c")), read, "{text}");
    }
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn a_formula_gets_a_line_of_its_own() {
    for (formula, line) in [(&*pigeons(2), "unsatisfiable"), ("p cnf 1 1\n1 0\n", "satisfiable")] {
        let scratch = Scratch::new();
        scratch.write("a", formula).kesu("verify a --cert c").exits(0);
        let audit = run(scratch.command(project("proofs/kesu-audit")).args(["a", "c"]), b"");
        audit.exits(0).says(Stdout, &format!("\n  formula    {line}\n"));
    }
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn a_long_chain_needs_no_deep_stack() {
    const STATES: usize = 20_000;
    let transitions: Value = (0..STATES).map(|state| json!([state, state, state + 1])).collect();
    let scratch = Scratch::new();
    scratch.write(
        "a",
        json!({"nfa": {"initial": 0, "final": STATES, "transitions": transitions}}).to_string(),
    );
    for flags in ["", "--evidence lrat"] {
        scratch.kesu(&format!("verify a --cross-check 0 --cert c {flags}")).exits(0);
        let mut audit = scratch.command("sh");
        audit.args(["-c", r#"ulimit -s 128; exec "$0" a c"#]).arg(project("proofs/kesu-audit"));
        run(&mut audit, b"").exits(0);
    }
}

#[cfg(unix)]
#[test]
fn a_second_checker_that_cannot_tell_rejects_nothing() {
    let scratch = Scratch::new();
    scratch.write("a", pigeons(2)).write("unsure.sh", "exit 3").kesu("verify a --cert c").exits(0);
    scratch.kesu("check a c --second-checker 'sh unsure.sh'").exits(3).says(Stdout, "undecided");
    scratch.write("same.sh", format!("cmp \"$1\" a && exec '{KESU}' check a \"$2\""));
    let report =
        scratch.kesu("check a c --json --second-checker 'sh same.sh {source}'").exits(0).report();
    assert_eq!(report["second_checker_read"], "source");
}
