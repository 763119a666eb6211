//! `proofs/kesu-audit`, the checker that is proved in Coq, beside kesu's own.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use fastrand::Rng;
use kesu::{Answer, CheckError, EvidenceKind, Index, Options, Quantifier, ReadOptions, Rejection};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use crate::checking::mutations::{lies, mutate, neighbour};
use crate::common::Stream::{Stderr, Stdout};
use crate::common::generators::{self, seeded};
use crate::common::{
    KESU, Output, Scratch, asking, certificate, check, files, fixture_of, project, read, run,
};

fn audit(scratch: &Scratch) -> Output {
    run(scratch.command(project("proofs/kesu-audit")).args(["nfa.json", "cert.json"]), b"")
}

/// The code of `kesu-audit` in one process, which judges one pair of files after another.
pub struct Auditor {
    process: Child,
    verdicts: BufReader<ChildStdout>,
}

impl Auditor {
    pub fn start() -> Self {
        let mut command = Command::new(project("proofs/build/many"));
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let verdicts = BufReader::new(process.stdout.take().unwrap());
        Auditor { process, verdicts }
    }

    /// The exit status that `kesu-audit` has for these two.
    pub fn status(&mut self, instance: &Value, certificate: &Value) -> i32 {
        // A formula is a string, and goes over with a semicolon for each line break.
        let instance =
            instance.as_str().map_or_else(|| instance.to_string(), |it| it.replace('\n', ";"));
        let lines = format!("{instance}\n{certificate}\n");
        self.process.stdin.as_mut().unwrap().write_all(lines.as_bytes()).unwrap();
        let mut line = String::new();
        self.verdicts.read_line(&mut line).unwrap();
        line.trim().parse().unwrap_or_else(|_| panic!("it crashes on {lines}"))
    }
}

impl Drop for Auditor {
    fn drop(&mut self) {
        // This closes its input first, at which it ends.
        let _ = self.process.wait();
    }
}

/// Asserts that both checkers accept the certificate and say the same of it, the proved one with the usual stack.
/// Returns which file that one has read.
pub fn both_accept(instance: &Path, flags: &[&str], certificate: &Path) -> String {
    let audit = project("proofs/kesu-audit");
    let limited =
        ["sh", "-c", r#"ulimit -s 8192; exec "$0" "$@""#, audit.to_str().unwrap(), "{source}"];
    let mut check = Command::new(KESU);
    check.arg("check").args([instance, certificate]).args(flags);
    check.args(["--json", "--timeout=600", "--second-checker", &shell_words::join(limited)]);
    let report = run(&mut check, b"").exits(0).report();
    report["second_checker_read"].as_str().unwrap().to_owned()
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn stored_certificates_pass() {
    for path in files(&project("certs")) {
        both_accept(&fixture_of(&path), &[], &path);
    }
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn a_suite_of_no_runs_passes_where_there_is_no_sequence_to_hold() {
    for (regex, k) in [("ε", 2), ("∅", 2), ("a|b", 0)] {
        let scratch = Scratch::new();
        scratch.write("a.json", json!({"regex": regex}).to_string());
        let report = scratch.kesu(&format!("suite a.json -k {k} --cert cert --json")).exits(0);
        assert_eq!(report.report()["runs"], json!([]));
        both_accept(&scratch.path("a.json"), &[], &scratch.path("cert"));
    }
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn malformed_files_are_refused_with_place_and_cause() {
    let nfa = r#"{"nfa":{"initial":0,"final":["1"],"transitions":[[0,"a",2],["2","ε",1]]}}"#;
    let instance = read(&serde_json::from_str(nfa).unwrap(), &ReadOptions::default());
    let honest = certificate(&instance, EvidenceKind::Lrat).to_string();
    let scratch = Scratch::new();
    audit(&scratch).exits(2).says(Stderr, r#"cannot read "nfa.json""#);
    audit(scratch.write("nfa.json", nfa).write("cert.json", &honest))
        .exits(0)
        .says(Stdout, "max = 1");
    let deep = r#"{"a":"#.repeat(1_000_000);
    for (old, new, says) in [
        (nfa, "", "expected a JSON object"),
        (nfa, "digraph {}", "kesu convert"),
        (nfa, &deep, "nested too deeply"),
        ("]]}}", "]]}} {}", "not JSON"),
        (nfa, r#"{"regex":"a","syntax":"bytes"}"#, "at .syntax: only formal regexes"),
        (nfa, r#"{"regex":"(a"}"#, "at .regex: the parentheses"),
        (nfa, "p cnf 2 2\n1 2 0\n", "truncated"),
        (nfa, "p cnf 2 1\n1 2", "truncated"),
        (nfa, "p cnf 2 1\n1 x 0\n", "at line 2"),
        (nfa, "p cnf 1 1\n1 0\nc x\r-1 0\n", "a carriage return"),
        (r#"{"nfa""#, r#"{"\u001b":0,"nfa""#, r#"unknown key "\027""#),
        (r#"{"nfa""#, "{null", "double quotes"),
        (r#""final""#, r#"/**/"final""#, "JSON has no '/'"),
        (r#""final""#, r#""initial":1,"final""#, r#"at .nfa: repeated key "initial""#),
        (r#"{"nfa""#, r#"{"alphabet":["b"],"nfa""#, "`alphabet` lacks a letter"),
        (r#"{"nfa""#, r#"{"k":NaN,"nfa""#, "JSON has no 'N'"),
        ("ε", "\x1b", "must be escaped"),
        ("ε", r"\udc00", "not Unicode"),
        ("[0,", "[-0,", "expected a name"),
        ("[0,", "[0.0,", "at .nfa.transitions[0]: expected a name"),
        (r#""ε","#, "", "at .nfa.transitions[1]: expected [from, letter, to]"),
        ("certificate/1", "certificate/6", "at .format: unknown format"),
        (r#""max":1"#, r#""min":1"#, "at .claim: a claim has"),
        (r#""max":1"#, r#""max":-1"#, "at .claim.max: expected a whole number"),
        (r#""max":1"#, r#""max":46116860184273879041"#, "from 0 to 2^64 - 1"),
        (r#""lrat""#, r#""tally""#, "needs kesu-certificate/2"),
        (r#""lrat""#, r#""prices""#, "needs kesu-certificate/4"),
    ] {
        scratch
            .write("nfa.json", nfa.replace(old, new))
            .write("cert.json", honest.replace(old, new));
        audit(&scratch).exits(2).says(Stderr, says);
    }
    // Cut to 63 bits, this state would be the final one.
    let apart = nfa.replace(",1]", ",46116860184273879041]");
    audit(scratch.write("nfa.json", apart).write("cert.json", &honest)).exits(1);
    let escaped = nfa.replace("ε", r"\u03b5").replace("]]", r#"],["é€😀","a",0]]"#);
    audit(scratch.write("nfa.json", escaped)).exits(0);
    let (before, after) = nfa.split_once("ε").unwrap();
    for bytes in [&b"\xe9"[..], b"\xc0\x80", b"\x80\x80", b"\xf4\x90\x80\x80", b"\xe2\x82"] {
        let text = [before.as_bytes(), bytes, after.as_bytes()].concat();
        audit(scratch.write("nfa.json", text)).exits(2).says(Stderr, "not Unicode");
    }
    scratch.write("nfa.json", nfa).write("cert.json", honest.replace(r#"f":""#, r#"f":"9 1\n"#));
    audit(&scratch).exits(1).says(Stdout, "in the proof, line 1: a 0 is missing");
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn the_proved_checker_accepts_a_mutated_suite_just_if_it_is_true() {
    let (scratch, mut auditor) = (Scratch::new(), Auditor::start());
    crate::checking::forgeries::suites::mutated(10_000, |small, forged, is_true, is_accepted| {
        let theirs = auditor.status(&small.json(), forged);
        let is_right = match theirs {
            0 => is_true,
            1 => !is_true,
            code => code == 2 && !is_accepted,
        };
        assert!(is_right, "{} {forged}: {theirs:?}", small.json());
    });

    scratch
        .write("nfa.json", scratch.kesu("convert --regex 'a|b'").stdout)
        .kesu("suite nfa.json -k 1 --cert cert.json")
        .exits(0);
    audit(&scratch).exits(0).says(Stdout, "runs       2");
    let honest = scratch.read("cert.json");
    audit(scratch.write("cert.json", honest.replace("/3", "/2")))
        .exits(2)
        .says(Stderr, "kesu-certificate/3");
    for k in ["40", "18446744073709551615"] {
        audit(scratch.write("cert.json", honest.replace(r#""k":1"#, &format!(r#""k":{k}"#))))
            .exits(3)
            .says(Stderr, "too many");
    }
}

/// Why the proved checker may accept evidence of this kind that kesu's refuses. Soundness needs
/// none of these checks, and `docs/audit.md` lists them.
fn needless(kind: &str, piece: &Value, rejection: &Rejection) -> Option<&'static str> {
    use Rejection::*;
    Some(match (kind, rejection) {
        ("witness", OtherWord | NotAnArch(_) | FullRest) => "arches are counted from the run",
        ("witness" | "cycle", _) => return None,
        (_, UnknownLetter(_) | RepeatedLetter(_) | EmptySet) => "only a set's letters in Σ count",
        (_, StateCount(..) | LevelTooHigh(..) | Unlisted(_)) => "an absent entry has a default",
        (_, NoVector(_) | VectorLength(_) | DeficitTooLarge(_) | BadTable(_) | BadLabel(_))
        | ("tally", Unpaid(_)) => "one vector that covers a new arch is enough",
        ("invariant", LeavesInvariant(_)) => "a table covers by its smaller vectors too",
        ("tally", BlockOrder(_) | LeavesTally(..)) => "a tally goes by transitions, in any order",
        ("prices", BlockOrder(_) | NoSearch(_) | ListLength(..) | BadPair(..)) => {
            "prices need only what the steps from an entry use"
        }
        ("prices", &UncoveredStart(level))
            if !piece["levels"].as_array().unwrap().contains(&json!(level)) =>
        {
            "a level with no block needs no search"
        }
        (
            "lrat",
            ProofSyntax(_) | IdOrder(_) | NoEmptyClause | UnknownClause(..) | DeletedClause(..),
        ) => "a proof needs only its derivation",
        ("lrat", NoConflict(_)) => "every format may have RAT steps",
        _ => return None,
    })
}

/// A certificate of the index, with no time spent on a cross-check.
fn certified(json: &Value, (quantifier, evidence, as_vectors): Source) -> Option<(Index, Value)> {
    let mut options = Options::default();
    (options.evidence, options.cross_check) = (evidence, Duration::ZERO);
    let report = kesu::verify(&read(json, &asking(quantifier, None)), &options);
    let mut bytes = Vec::new();
    report.certificate?.write_json(&mut bytes).unwrap();
    let Some(Answer::Index(index)) = report.answer else { panic!() };
    let mut certificate: Value = serde_json::from_slice(&bytes).unwrap();
    if as_vectors && let Some(invariant) = certificate["evidence"].get_mut("invariant") {
        list_vectors(invariant);
    }
    Some((index, certificate))
}

/// Spells out the tables of an invariant, which small automata would otherwise nearly always get.
fn list_vectors(invariant: &mut Value) {
    let sets = invariant["sets"].as_array().unwrap().len();
    for entry in invariant["entries"].as_array_mut().unwrap() {
        let Some(table) = entry.as_object_mut().unwrap().remove("table") else { continue };
        let bytes = STANDARD.decode(table.as_str().unwrap()).unwrap();
        let listed = (0..1usize << sets).filter(|paid| bytes[paid / 8] >> (paid % 8) & 1 == 1);
        let vector = |paid: usize| (0..sets).map(|set| !paid >> set & 1).collect::<Value>();
        entry["deficits"] = listed.map(vector).collect();
    }
}

/// A question, its evidence, and whether tables are spelled out as vectors.
type Source = (Quantifier, Option<EvidenceKind>, bool);

const SOURCES: [Source; 5] = [
    (Quantifier::Exists, Some(EvidenceKind::Invariant), false),
    (Quantifier::Exists, Some(EvidenceKind::Invariant), true),
    (Quantifier::Exists, Some(EvidenceKind::Tally), false),
    (Quantifier::Exists, Some(EvidenceKind::Lrat), false),
    (Quantifier::Forall, None, false),
];

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn mutated_certificates_prove_nothing_false_to_either_checker() {
    let automata = prop_oneof![9 => generators::automaton(), 1 => generators::layered()];
    let kinds = compare_on_mutations(automata, &SOURCES, |_| true);
    let all = ["cycle", "invariant", "labels", "lrat", "table", "tally", "witness"];
    assert!(all.iter().all(|kind| kinds.get(*kind) >= Some(&300)), "{kinds:?}");
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn nor_do_mutated_prices() {
    let automata =
        prop_oneof![generators::automaton(), generators::layered(), generators::covers()];
    let source = (Quantifier::Exists, Some(EvidenceKind::Prices), false);
    let kinds = compare_on_mutations(automata, &[source], |kind| kind == "prices");
    assert!(kinds["prices"] >= 10_000, "{kinds:?}");
}

/// Each of 10,000 mutations is tried under the true claim, to compare verdicts, and alone under a
/// false one. Returns how many there were of each kind of evidence.
fn compare_on_mutations(
    automata: impl Strategy<Value = Value>,
    sources: &[Source],
    is_mutated: fn(&str) -> bool,
) -> BTreeMap<String, u32> {
    let (mut auditor, rng) = (Auditor::start(), &mut Rng::with_seed(1));
    let runner = &mut TestRunner::new(seeded(0));
    let (mut kinds, mut verdicts) = (BTreeMap::<String, u32>::new(), BTreeMap::<&str, u32>::new());
    while kinds.values().sum::<u32>() < 10_000 {
        let json = automata.new_tree(runner).unwrap().current();
        let instance = read(&json, &ReadOptions::default());
        let mut judge = |forged: &Value| {
            let theirs = auditor.status(&json, forged);
            assert!((0..=2).contains(&theirs), "{theirs}: {json} {forged}");
            (check(&instance, forged), theirs == 0)
        };
        for &source in sources {
            let Some((truth, honest)) = certified(&json, source) else { continue };
            assert!(matches!(judge(&honest), (Some(Ok(_)), true)), "{json} {honest}");
            let near = certified(&neighbour(&json, rng), source).map_or(honest.clone(), |it| it.1);
            for (donor, changes) in [(&honest, 1), (&honest, 1), (&honest, 3), (&near, 1)] {
                let pieces = donor["evidence"].as_object().unwrap().clone();
                // Witnesses come with nearly all other evidence, so they are taken less often.
                let is_taken = |(key, _): &(String, Value)| {
                    is_mutated(key) && (key != "witness" || changes > 1)
                };
                for (key, mut piece) in pieces.into_iter().filter(is_taken) {
                    let kind = if piece.to_string().contains("table") { "table" } else { &key };
                    *kinds.entry(kind.to_owned()).or_default() += 1;
                    (0..changes).for_each(|_| mutate(&mut piece, rng));

                    let mut forged = honest.clone();
                    forged["evidence"][&key] = piece.clone();
                    let verdict = match judge(&forged) {
                        (Some(Ok(_)), true) => Ok("both accept"),
                        (None | Some(Err(_)), false) => Ok("both refuse"),
                        (Some(Err(CheckError::Rejected(why))), true) => {
                            needless(&key, &piece, &why).ok_or(why.to_string())
                        }
                        other => Err(format!("{other:?}")),
                    };
                    let verdict = verdict.unwrap_or_else(|why| panic!("{why}: {json} {forged}"));
                    *verdicts.entry(verdict).or_default() += 1;

                    forged["evidence"] = json!({key: piece});
                    forged["claim"] = rng.choice(lies(source.0, truth)).unwrap();
                    assert!(
                        matches!(judge(&forged), (None | Some(Err(_)), false)),
                        "{json} {forged}"
                    );
                }
            }
        }
    }
    println!("{kinds:#?}\n{verdicts:#?}");
    kinds
}
