//! `--only`, `--length`, `shortest` and `why`, against a plain search that shares nothing with them.

use std::collections::{BTreeSet, HashMap, VecDeque};

use itertools::Itertools;
use kesu::{
    Answer, Core, Index, Instance, Labels, Limits, Options, Quantifier, ReadOptions, Status,
    Witness,
};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::generators::{self, seeded};
use crate::common::reading::{file, nfa, refuses_files};
use crate::common::{Scratch, asking, dimacs, finite, pigeons, read, verified};

/// More arches than this count as this many.
const MANY: u64 = 40;

/// For each number of arches over `sigma` that an accepted word has, the fewest letters of such a word.
fn search(json: &Value, sigma: &[String]) -> HashMap<u64, u64> {
    let list = |key: &str| json["nfa"][key].as_array().unwrap();
    let start = |state| ((state, 0, BTreeSet::new()), 0);
    let mut queue: VecDeque<_> = list("initial").iter().map(start).collect();
    let (mut seen, mut fewest) = (std::collections::HashSet::new(), HashMap::new());
    while let Some(((state, arches, rest), length)) = queue.pop_front() {
        if !seen.insert((state, arches, rest.clone())) {
            continue;
        }
        if list("final").contains(state) {
            fewest.entry(arches).or_insert(length);
        }
        for transition in list("transitions").iter().filter(|it| it[0] == *state) {
            let (mut arches, mut rest) = (arches, rest.clone());
            let letter = Some(&transition[1])
                .filter(|it| !it.is_null())
                .map(|it| it.to_string().replace('"', ""));
            rest.extend(sigma.iter().find(|it| Some(*it) == letter.as_ref()));
            if rest.len() == sigma.len() {
                (arches, rest) = (MANY.min(arches + 1), BTreeSet::new());
            }
            match letter {
                Some(_) => queue.push_back(((&transition[2], arches, rest), length + 1)),
                None => queue.push_front(((&transition[2], arches, rest), length)),
            }
        }
    }
    fewest
}

fn fewest_letters(json: &Value, sigma: &[String], k: u64) -> Option<u64> {
    let fewest =
        search(json, sigma).into_iter().filter(|(arches, _)| *arches >= k || sigma.is_empty());
    fewest.map(|(_, length)| length).min()
}

/// The letters of accepted words: those that some word has an arch of.
fn alphabet(json: &Value) -> Vec<String> {
    let letters =
        json["nfa"]["transitions"].as_array().unwrap().iter().filter(|it| !it[1].is_null());
    let letters = letters.map(|it| it[1].to_string().replace('"', "")).unique();
    letters.filter(|it| fewest_letters(json, std::slice::from_ref(it), 1).is_some()).collect()
}

/// The letters of Σ that `mask` picks, or with none picked, all of them and no option.
fn narrowed(json: &Value, mask: u8, options: &mut ReadOptions) -> Vec<String> {
    let sigma = alphabet(json);
    let picked = sigma.iter().zip(0..).filter(|(_, bit)| mask >> (bit % 8) & 1 == 1);
    options.only = Some(picked.map(|it| it.0.clone()).collect_vec()).filter(|it| !it.is_empty());
    options.only.clone().unwrap_or(sigma)
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn only_and_length_agree_with_plain_search(json in generators::automaton(), mask in 0..16u8, length in 0..24u64) {
        for quantifier in [Quantifier::Exists, Quantifier::Forall] {
            let mut options = asking(quantifier, None);
            options.length = Some(length);
            let sigma = narrowed(&json, mask, &mut options);
            let indices = search(&json, &sigma).into_iter().filter(|it| it.1 <= length).map(|it| it.0);
            let expected = match if quantifier == Quantifier::Exists { indices.max() } else { indices.min() } {
                None => Answer::Index(Index::Empty),
                Some(_) if sigma.is_empty() => Answer::Index(Index::Unbounded),
                Some(arches) => finite(arches),
            };
            let instance = read(&json, &options);
            let report = kesu::verify(&instance, &Options::default());
            prop_assert_eq!((report.status, report.answer, report.letters), (Status::Verified, Some(expected), Some(sigma.len())));
            let converted = file("a.json", &instance.to_nfa_json().unwrap());
            prop_assert!(kesu::check(&converted, &report.certificate.unwrap(), Limits::default()).is_ok());
            prop_assert!(report.steps.is_none_or(|steps| steps.len() as u64 <= length));
        }
    }

    #[test]
    fn shortest_agrees_with_plain_search(json in generators::automaton(), mask in 0..16u8, k in prop_oneof![3 => 0..4u64, 1 => 9..14u64], length in proptest::option::weighted(0.3, 0..20u64)) {
        let mut options = asking(Quantifier::Exists, Some(k));
        options.length = length;
        let sigma = narrowed(&json, mask, &mut options);
        let expected = fewest_letters(&json, &sigma, k).filter(|&fewest| length.is_none_or(|most| fewest <= most));
        let instance = read(&json, &options);
        let report = kesu::shortest(&instance, &Options::default());
        prop_assert_eq!((report.status, report.answer), (Status::Solved, Some(Answer::Holds(expected.is_some()))));
        prop_assert_eq!((report.length, report.length_at_least), (expected, expected));
        if let Some(Witness::Word { arches, rest, .. }) = report.witness {
            let word = [arches.concat(), rest].concat();
            let steps = report.steps.unwrap_or_else(|| word.clone());
            prop_assert_eq!(Some(steps.len() as u64), expected);
            prop_assert!(steps.iter().filter(|it| sigma.contains(it)).eq(&word));
            prop_assert!(kesu::check(&instance, &report.certificate.unwrap(), Limits::default()).is_ok());
        }
    }

    #[test]
    fn each_core_is_a_no_and_minimal(json in generators::automaton(), k in proptest::option::of(1..5u64)) {
        let report = kesu::why(&read(&json, &asking(Quantifier::Exists, k)), &Options::default());
        let holds = |sigma: &[String], k| fewest_letters(&json, sigma, k).is_some();
        let (asked, sigma) = (report.question.unwrap().k, alphabet(&json));
        prop_assert_eq!(report.answer, Some(Answer::Holds(holds(&sigma, asked.unwrap_or(MANY)))));
        prop_assert_eq!(report.witness.is_some(), report.core.is_none());
        if let (Some(Core::Letters(core)), Some(asked)) = (report.core, asked) {
            prop_assert!(report.minimal == Some(true) && !holds(&core, asked));
            prop_assert!(core.is_empty() || core.iter().cloned().combinations(core.len() - 1).all(|fewer| holds(&fewer, asked)));
            prop_assert!(k.is_some() || asked == 0 || holds(&sigma, asked - 1));
        }
    }

    #[test]
    fn a_formulas_core_is_a_minimal_unsatisfiable_set(clauses in generators::formula()) {
        let can_hold = |numbers: &[usize]| (0..128).any(|values| {
            numbers.iter().all(|number| clauses[number - 1].iter().any(|&it| (values >> it.abs() & 1 == 1) == (it > 0)))
        });
        match kesu::why(&file("a.cnf", &dimacs(&clauses)), &Options::default()).core {
            Some(Core::Clauses(core)) => {
                prop_assert!(!can_hold(&core) && core.iter().copied().combinations(core.len() - 1).all(|fewer| can_hold(&fewer)));
            }
            other => prop_assert!(other.is_none() && can_hold(&(1..=clauses.len()).collect_vec())),
        }
    }
}

/// With this many letters the bound needs prices, and the word needs the local search.
#[test]
fn shortest_agrees_with_plain_search_on_machines_with_many_letters() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..12 {
        let step = |step: u8| {
            json!([
                step / 2,
                rng.u8(..11),
                if step.is_multiple_of(2) { (step / 2 + 1) % 14 } else { rng.u8(..14) }
            ])
        };
        let json = json!({"nfa": {"initial": [0], "final": [5], "transitions": (0..28).map(step).collect_vec()}});
        let report =
            kesu::shortest(&read(&json, &asking(Quantifier::Exists, Some(2))), &Options::default());
        let instance = |length| {
            let mut options = asking(Quantifier::Exists, Some(2));
            options.length = Some(length);
            read(&json, &options)
        };
        let lengths = [report.length_at_least.unwrap() - 1, report.length.unwrap()];
        assert_eq!(
            lengths.map(|length| verified(&instance(length))),
            [false, true].map(Answer::Holds)
        );
    }
}

const DOOR: &str = r#"digraph { __start0 -> shut
    shut -> open [label="push / creak"]; open -> shut [label="pull /"]
    open -> open [label="push / nothing"]; shut -> broken [label="kick, hard / crack"] }"#;

#[test]
fn steps_are_the_whole_labels_and_a_cycle_goes_round_once() {
    let mut options = asking(Quantifier::Exists, Some(2));
    (options.labels, options.only) = (Some(Labels::Outputs), Some(vec!["creak".into()]));
    let instance = Instance::from_bytes("a.dot", DOOR.as_bytes(), &options).unwrap();
    assert_eq!(
        kesu::verify(&instance, &Options::default()).steps.unwrap(),
        ["push/creak", "pull/"]
    );
    let best = kesu::shortest(&instance, &Options::default());
    assert_eq!(
        (best.length, best.steps.unwrap().join(" ")),
        (Some(2), "push/creak pull/ push/creak".into())
    );
    assert_eq!(kesu::verify(&file("a.dot", DOOR), &Options::default()).steps, None);
}

#[test]
fn the_construction_keeps_its_names() {
    let transitions =
        json!([["p", "a", "p"], ["p", null, "q"], ["q", "b", "r"], ["q", "b", "dead"]]);
    let json = json!({"nfa": {"initial": "p", "final": "r", "transitions": transitions}, "only": ["a"], "length": 1});
    let expected = json!([
        ["p@0", "a", "p@1"],
        ["p@0", null, "q@0"],
        ["p@1", null, "q@1"],
        ["q@0", null, "r@1"]
    ]);
    assert_eq!(
        nfa(&read(&json, &ReadOptions::default())),
        json!({"initial": ["p@0"], "final": ["r@1"], "transitions": expected})
    );
    refuses_files(
        "a.json",
        &[(r#"{"regex": "<open>", "only": ‸["opne"]}"#, "the nearest is `open`")],
    );
}

#[test]
fn the_commands_take_batches_and_say_what_is_wrong() {
    let scratch = Scratch::new();
    scratch.write("in/door.dot", DOOR).write("in/b.json", r#"{"regex": "a*b(c|d)", "expect": 0}"#);
    scratch.kesu("shortest in").exits(2).says(Stderr, "needs a k");
    scratch.kesu("draw in/b.json --shortest").exits(2).says(Stderr, "needs a k");
    for command in ["shortest", "why"] {
        scratch
            .kesu(&format!("{command} in -k 1 --forall"))
            .exits(2)
            .says(Stderr, "leave out --forall");
    }
    let reports = scratch.kesu("shortest in -k 1 --json --cert-dir out").exits(0).reports();
    for (report, length) in reports.iter().zip([json!(null), json!(4)]) {
        assert_eq!(
            json!([report["status"], report["length"], report["length_at_least"]]),
            json!(["solved", length, length])
        );
        let [instance, certificate] =
            ["instance", "certificate"].map(|key| report[key].as_str().unwrap());
        let checked = scratch.kesu(&format!("check {instance} {certificate} -k 1")).exits(0);
        assert_eq!(checked.stdout.contains("so all are"), instance.ends_with(".dot"));
    }
    scratch
        .kesu("draw in/door.dot -k 1 --shortest")
        .exits(0)
        .says(Stdout, "a shortest 1-universal word has 4 letters");
    scratch.kesu("shortest in/door.dot -k 1 --improve 0").exits(0).says(Stdout, "word");
    scratch.kesu("shortest --regex 'a*' -k 99999999999999").exits(3).says(Stdout, "memory limit");
    scratch.kesu("shortest --regex 'aa*' --only '' -k 3").exits(0).says(Stdout, "has 1 letter");
    scratch
        .kesu("verify --regex a --only '' --deny-warnings")
        .exits(2)
        .says(Stderr, "names no letter");
    scratch.kesu("why in/b.json").exits(0).says(Stdout, "no word holds both `c` and `d`");
    scratch.kesu("why --regex '∅' -k 2").exits(0).says(Stdout, "the language is empty");
    scratch
        .kesu("why --regex '(a|b)*' --length 1")
        .exits(0)
        .says(Stdout, "no word of at most 1 letter holds both");
    scratch
        .kesu("why --regex aaa --length 2")
        .exits(0)
        .says(Stdout, "there is no word of at most 2 letters");
    let narrowed = scratch
        .pipe("p cnf 2 3\n1 2 0\n1 0\n-1 0\n", "why - --only c2,c3 --json")
        .exits(0)
        .report();
    assert_eq!(narrowed["core"], json!([2, 3]));

    scratch
        .kesu("solve --regex '(ab)*' --length 18446744073709551615")
        .exits(2)
        .says(Stderr, "100 million");
    scratch
        .kesu("verify --regex abab --length 18446744073709551615")
        .exits(0)
        .says(Stdout, "max = 2");
    scratch.kesu("solve --regex ab --syntax bytes --only a").exits(2).says(Stderr, "`97`");
    scratch
        .kesu("solve in/door.dot --labels inputs --only 'kick, hard'")
        .exits(2)
        .says(Stderr, r"`\,`");
}

#[test]
fn the_command_that_why_prints_proves_the_no() {
    let scratch = Scratch::new();
    scratch.write("my door.dot", DOOR).write("a.cnf", pigeons(2) + "1 2 3 0\n");
    for arguments in [
        "'my door.dot' --labels inputs -k 2",
        "'my door.dot' --length 3 --initial open",
        "--regex 'a b+-c' --syntax textbook --alphabet a,b,c,-,z",
        "a.cnf",
    ] {
        let report = scratch.kesu(&format!("why {arguments} --json")).exits(0).report();
        let command = report["command"].as_str().unwrap().strip_prefix("kesu ").unwrap();
        let proof = scratch.kesu(&format!("{command} --json")).exits(0).report();
        assert_eq!(
            json!([proof["status"], proof["answer"], proof["k"], proof["letters"]]),
            json!([
                "verified",
                report["answer"],
                report["k"],
                report["core"].as_array().unwrap().len()
            ])
        );
    }
}

#[test]
fn text_reports_are_for_people() {
    let scratch = Scratch::new();
    scratch
        .kesu(r"verify --regex 'GET /a\r\n\(\xff' --syntax bytes")
        .exits(0)
        .says(Stdout, r"(GET /a\r\n\(\xff)");
    scratch
        .kesu("verify --regex 'a(bab)*' -k 3")
        .exits(0)
        .says(Stdout, "word       (ab)(ab)(ba)·b");
    let undecided = scratch
        .pipe(pigeons(14), "solve - --timeout 0.2")
        .exits(3)
        .says(Stdout, "a longer --timeout");
    assert!(
        undecided.stdout.starts_with("at least 0, at most ") && !undecided.stdout.contains("sat: ")
    );
}
