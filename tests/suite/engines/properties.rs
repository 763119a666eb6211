//! Every engine against `brute`, and the basics against their definitions.

use std::cell::RefCell;
use std::collections::BTreeSet;

use itertools::Itertools;
use kesu::{
    Answer, EngineName, EngineStatus, EvidenceKind, Factorisation, Index, Instance, Limits,
    Options, Quantifier, ReadOptions, Syntax,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use crate::common::generators::{self, seeded};
use crate::common::{asking, certificate, dimacs, finite, read, verified, verified_with};

const EXISTS: &[EngineName] = &[
    EngineName::Alphabet,
    EngineName::States,
    EngineName::Counters,
    EngineName::Sat,
    EngineName::Prices,
];
const FORALL: &[EngineName] = &[EngineName::Labels, EngineName::Paths];

fn attempt(engine: EngineName, instance: &Instance) -> kesu::Report {
    let mut options = Options::default();
    options.engine = Some(engine);
    kesu::solve(instance, &options)
}

fn solved_by(engine: EngineName, instance: &Instance) -> Answer {
    let report = attempt(engine, instance);
    assert_eq!(report.status, kesu::Status::Solved, "{engine}: {:?}", report.message);
    report.answer.unwrap()
}

/// Asks the extreme index and the k on either side of it, and returns the index.
fn all_agree(json: &Value, quantifier: Quantifier) -> Index {
    let Answer::Index(index) = solved_by(EngineName::Brute, &read(json, &asking(quantifier, None)))
    else {
        panic!()
    };
    let (near, at_near, above) = match index {
        Index::Finite(arches) => (arches, true, false),
        Index::Unbounded => (7, true, true),
        Index::Empty => (0, quantifier == Quantifier::Forall, quantifier == Quantifier::Forall),
    };
    let questions = [
        (None, Answer::Index(index)),
        (Some(near), Answer::Holds(at_near)),
        (Some(near + 1), Answer::Holds(above)),
        (Some(u64::MAX), Answer::Holds(above)),
    ];
    for (place, (k, expected)) in questions.into_iter().enumerate() {
        let instance = read(json, &asking(quantifier, k));
        for &engine in if quantifier == Quantifier::Exists { EXISTS } else { FORALL } {
            assert_eq!(solved_by(engine, &instance), expected, "{engine} with k = {k:?}");
        }
        // With a beam as wide as it likes, `beam` finds every yes, and it never gives another answer.
        let by_beam = attempt(EngineName::Beam, &instance);
        if quantifier == Quantifier::Exists && matches!(index, Index::Finite(_)) {
            assert_eq!(by_beam.answer, Some(expected).filter(|&it| it == Answer::Holds(true)));
        }
        // `swaps` never ends by itself on a large no, so there it gets only a moment.
        if quantifier == Quantifier::Exists && matches!(index, Index::Finite(_)) {
            if expected == Answer::Holds(true) {
                assert_eq!(solved_by(EngineName::Swaps, &instance), expected);
            } else {
                let mut options = Options::default();
                options.engine = Some(EngineName::Swaps);
                options.limits.timeout = std::time::Duration::from_millis(3);
                let report = kesu::solve(&instance, &options);
                assert_eq!((report.status, report.answer), (kesu::Status::Undecided, None));
                assert!(report.bounds.unwrap().0 <= near);
            }
        }
        let evidence = [
            EvidenceKind::Invariant,
            EvidenceKind::Lrat,
            EvidenceKind::Tally,
            EvidenceKind::Prices,
        ][(place + near as usize) % 4];
        assert_eq!(verified_with(&instance, Some(evidence)).answer, Some(expected));
    }
    index
}

/// Runs the comparison and returns the maxima that it met, with 6 for all above 5.
fn maxima_met(cases: u32, instances: impl Strategy<Value = Value>) -> BTreeSet<String> {
    let met = RefCell::new(BTreeSet::new());
    let compare = |json| {
        all_agree(&json, Quantifier::Forall);
        let index = all_agree(&json, Quantifier::Exists);
        met.borrow_mut().insert(if let Index::Finite(6..) = index {
            "6".into()
        } else {
            index.to_string()
        });
        Ok(())
    };
    TestRunner::new(seeded(cases)).run(&instances, compare).unwrap();
    met.into_inner()
}

const EVERY_MAXIMUM: [&str; 9] = ["0", "1", "2", "3", "4", "5", "6", "empty", "unbounded"];

#[test]
fn engines_agree_with_brute_on_automata() {
    itertools::assert_equal(maxima_met(300, generators::automaton()), EVERY_MAXIMUM);
}

#[test]
fn engines_agree_with_brute_on_regexes() {
    itertools::assert_equal(maxima_met(400, generators::regex()), EVERY_MAXIMUM);
}

#[test]
fn engines_agree_with_brute_on_wide_slots() {
    let met = maxima_met(120, generators::wide_slots(6));
    assert!(EVERY_MAXIMUM[..6].iter().all(|&maximum| met.contains(maximum)), "{met:?}");
}

/// There are too many paths here for `states`.
#[test]
fn engines_and_evidence_agree_with_brute_on_long_automata_with_loops() {
    let met = RefCell::new(BTreeSet::new());
    let compare = |json| {
        let instance = read(&json, &ReadOptions::default());
        let expected = solved_by(EngineName::Brute, &instance);
        for engine in
            [EngineName::Alphabet, EngineName::Counters, EngineName::Sat, EngineName::Prices]
        {
            assert_eq!(solved_by(engine, &instance), expected, "{engine}");
        }
        let words = attempt(EngineName::Beam, &instance);
        assert_eq!(words.bounds.map(|bounds| finite(bounds.0)), Some(expected));
        for (kind, key) in [
            (EvidenceKind::Tally, "tally"),
            (EvidenceKind::Lrat, "lrat"),
            (EvidenceKind::Prices, "prices"),
        ] {
            let mut options = Options::default();
            (options.evidence, options.cross_check) = (Some(kind), std::time::Duration::ZERO);
            let report = serde_json::to_value(kesu::verify(&instance, &options)).unwrap();
            assert_eq!(
                json!([report["status"], report["max"], report["evidence"]]),
                json!(["verified", expected, ["witness", key]])
            );
        }
        met.borrow_mut().insert(expected.to_string());
        Ok(())
    };
    TestRunner::new(seeded(60)).run(&generators::layered(), compare).unwrap();
    assert!(met.borrow().len() >= 4, "{met:?}");
}

/// Here prices alone are not enough, so the evidence has pairs, and some of them name a letter.
#[test]
fn prices_agree_with_brute_on_covers() {
    let met = RefCell::new(BTreeSet::new());
    let compare = |json| {
        let instance = read(&json, &ReadOptions::default());
        let expected = solved_by(EngineName::Brute, &instance);
        assert_eq!(solved_by(EngineName::Prices, &instance), expected);
        let certificate = certificate(&instance, EvidenceKind::Prices);
        assert_eq!(certificate["claim"]["max"], json!(expected));
        let text = certificate.to_string();
        met.borrow_mut()
            .extend([r#""steps""#, r#""letter""#].into_iter().filter(|it| text.contains(it)));
        Ok(())
    };
    TestRunner::new(seeded(120)).run(&generators::covers(), compare).unwrap();
    assert_eq!(met.borrow().len(), 2);
}

#[test]
fn sat_can_count() {
    for (regex, max) in [
        ("GET /[a-z]{1,9}", 0),
        ("[A-Z][a-z]{2,30} [0-9]{1,12}", 0),
        ("[a-m]{30}[h-z]{45}", 1),
        ("([a-z]{25}|[a-m]{9}x*){7}", 6),
    ] {
        let instance = read(&json!({"regex": regex, "syntax": "bytes"}), &ReadOptions::default());
        assert_eq!(
            [EngineName::Sat, EngineName::Counters].map(|it| solved_by(it, &instance)),
            [finite(max); 2]
        );
    }
}

/// The words of `length` letters over `sigma`.
fn words<'a>(sigma: &[&'a str], length: usize) -> Vec<Vec<&'a str>> {
    std::iter::repeat_n(sigma.iter().copied(), length).multi_cartesian_product().collect()
}

fn is_subsequence(needle: &[impl AsRef<str>], word: &[&str]) -> bool {
    let mut letters = word.iter();
    needle.iter().all(|wanted| letters.any(|letter| *letter == wanted.as_ref()))
}

/// Whether the automaton that `convert` prints accepts `word`.
fn accepts(nfa: &Value, word: &[String]) -> bool {
    let step = |states: &BTreeSet<String>, label: Value| -> BTreeSet<String> {
        let taken = nfa["transitions"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it[1] == label && states.contains(&it[0].to_string()));
        taken.map(|transition| transition[2].to_string()).collect()
    };
    let closed = |mut states: BTreeSet<String>| loop {
        let more = &states | &step(&states, Value::Null);
        if std::mem::replace(&mut states, more) == states {
            return states;
        }
    };
    let listed = |key: &str| nfa[key].as_array().unwrap().iter().map(Value::to_string).collect();
    !word
        .iter()
        .fold(closed(listed("initial")), |states, letter| closed(step(&states, json!(letter))))
        .is_disjoint(&listed("final"))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn arches_count_the_longest_length_whose_words_are_all_subsequences(word in vec(0..3usize, 0..22), sigma in 1..4usize) {
        let sigma = &["a", "b", "cc"][..sigma];
        let word = word.into_iter().map(|letter| sigma[letter % sigma.len()]).collect_vec();
        let parts = Factorisation::new(&word, sigma).unwrap();
        let index = (1..).take_while(|&k| words(sigma, k).iter().all(|needle| is_subsequence(needle, &word))).count();
        prop_assert_eq!(parts.arches.len(), index);
        prop_assert_eq!([parts.arches.concat(), parts.rest].concat(), word.clone());
        let absent = parts.absent.unwrap();
        prop_assert!(absent.len() == index + 1 && !is_subsequence(&absent, &word));
    }

    #[test]
    fn both_syntaxes_accept_what_the_regex_crate_matches((formal, bytes) in generators::regex_pair(3, 2)) {
        let reference = regex::Regex::new(&format!("^(?:{bytes})$")).unwrap();
        for (syntax, text) in [(Syntax::Formal, formal), (Syntax::Bytes, bytes)] {
            let mut options = ReadOptions::default();
            (options.syntax, options.allow) = (Some(syntax), vec![kesu::DoubtName::RegexDialect]);
            let converted: Value = serde_json::from_str(&Instance::from_regex(&text, &options).unwrap().to_nfa_json().unwrap()).unwrap();
            for word in (0..5).flat_map(|length| words(&["a", "b", "c"], length)) {
                let name = |letter: &&str| if syntax == Syntax::Bytes { letter.as_bytes()[0].to_string() } else { letter.to_string() };
                let names = word.iter().map(name).collect_vec();
                prop_assert_eq!(accepts(&converted["nfa"], &names), reference.is_match(&word.concat()), "{} on {:?}", text, word);
            }
        }
    }

    #[test]
    fn formulas_agree_with_their_truth_table(clauses in generators::formula()) {
        let satisfies = |holds: &dyn Fn(i32) -> bool| clauses.iter().all(|clause| clause.iter().any(|&literal| holds(literal)));
        let satisfiable = (0..128).any(|values| satisfies(&|literal| (values >> literal.abs() & 1 == 1) == (literal > 0)));
        let instance = Instance::from_bytes("a.cnf", dimacs(&clauses).as_bytes(), &ReadOptions::default()).unwrap();
        for &engine in EXISTS.iter().chain(&[EngineName::Brute]) {
            prop_assert_eq!(solved_by(engine, &instance), Answer::Holds(satisfiable));
        }
        let report = verified_with(&instance, Some(EvidenceKind::Lrat));
        prop_assert!(report.engines.iter().any(|engine| engine.name == EngineName::Direct && engine.status == EngineStatus::Agreed));
        prop_assert_eq!(report.assignment.is_some_and(|literals| satisfies(&|literal| literals.contains(&literal.into()))), satisfiable);

        // The reductions are the same automaton, so the formula's certificate holds for them.
        for json in [instance.to_reduction_json().unwrap(), instance.to_nfa_json().unwrap()] {
            let reduced = Instance::from_bytes("a.json", json.as_bytes(), &ReadOptions::default()).unwrap();
            prop_assert!(kesu::check(&reduced, report.certificate.as_ref().unwrap(), Limits::default()).is_ok());
        }
    }

    /// The `sat` engine skips every k that a path already shows, so this asks the formula itself.
    #[test]
    fn the_cnf_has_a_model_exactly_up_to_the_maximum(json in prop_oneof![generators::automaton(), generators::wide_slots(7)]) {
        let instance = read(&json, &ReadOptions::default());
        let Answer::Index(index) = solved_by(EngineName::Brute, &instance) else { panic!() };
        let top = if let Index::Finite(arches) = index { arches } else { 1 };
        for k in (0..=top + 2).chain([u64::MAX]) {
            let (mut dimacs, mut solver) = (Vec::new(), varisat::Solver::new());
            kesu::encode(&instance, k, Limits::default(), &mut dimacs).unwrap();
            solver.add_dimacs_cnf(&dimacs[..]).unwrap();
            prop_assert_eq!(solver.solve().unwrap(), index == Index::Unbounded || index != Index::Empty && k <= top, "k = {}", k);
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    /// With this many letters, tables are freed on the way and the witness needs them recomputed.
    #[test]
    fn alphabet_traces_its_witness_through_freed_tables(steps in vec(vec(0..18u8, 3), 60..120)) {
        let class = |letters: &Vec<u8>| format!("[{}]", letters.iter().map(|letter| char::from(b'a' + letter)).join(""));
        let instance = read(&json!({"regex": steps.iter().map(class).join("")}), &ReadOptions::default());
        prop_assert_eq!(solved_by(EngineName::Alphabet, &instance), solved_by(EngineName::States, &instance));
    }

    #[test]
    fn rests_of_several_words_agree(rounds in 1..4usize, detours in vec((0..130usize, 0..130usize), 0..5)) {
        let mut steps = (0..130).map(|letter| format!("<{letter}>")).collect_vec();
        detours.into_iter().for_each(|(place, letter)| steps[place] = format!("({}|<{letter}>)", steps[place]));
        let json = json!({"regex": steps.concat().repeat(rounds)});
        let expected = verified(&read(&json, &ReadOptions::default()));
        prop_assert_eq!(solved_by(EngineName::Alphabet, &read(&json, &ReadOptions::default())), expected);
        let forall = read(&json, &asking(Quantifier::Forall, None));
        prop_assert_eq!(verified(&forall), solved_by(EngineName::Paths, &forall));
    }
}
