//! Mata's automata: explicit letters, formulas over states, and formulas over bits.

use std::collections::{BTreeMap, BTreeSet};

use kesu::{DoubtName, InputErrorKind, Instance, Labels, Options, ReadOptions};
use serde_json::{Value, json};

use crate::common::reading::{as_read, messages};
use crate::common::reading::{file, nfa, refuses_files, transitions};

#[test]
fn mata_errors_have_a_place_and_a_cause() {
    refuses_files(
        "a.mata",
        &[
            ("# ranges\n‸@NFA-intervals\n", "`@NFA-intervals` sections are not supported"),
            ("‸@AFA-explicit\n", "`@AFA-explicit`"),
            ("@NFA\n‸@NFA\n", "a second"),
            ("‸%Initial q\n", "begins with the line"),
            ("@NFA\nq a r\n‸q a\n", "two names"),
            ("@NFA\nq a r\nq a r ‸r\n", "more"),
            ("@NFA\nq ‸\"a r\n", "not closed"),
            ("@NFA\n‸%Final q0 & q1\n", "not a set of states"),
            ("@NFA\n‸%Initial q0 & !q1\n", "not a set of states"),
            ("@NFA\n‸%Final !q0 !q1\n", "not a set of states"),
            ("@NFA\n%Final !q0\n‸%Final !q1\n", "not a set of states"),
            ("@NFA\n%Final ‸(q0\n", "never closed"),
            ("@NFA\n%Final !q0 ‸&\n", "no operand follows"),
            ("@NFA\n%Final q0‸)\n", "closes nothing"),
            ("@NFA\n%Final ‸\\all\n", "neither"),
            ("@NFA-bits\n‸q r\n", "source formula target"),
            ("@NFA-bits\nq a0 ‸a1 r\n", "needs `&` or `|`"),
            ("@NFA-bits\nq a0 & (r | s‸)\n", "source formula target"),
            ("@NFA-bits\nq (a0 & ‸r | a1) s\nr a0 s", "`r` is a state"),
            ("@NFA-bits\nq a0 ‸| a1 & s\n", "parentheses"),
            ("@NFA-bits\nq a0 ‸\\true\n", "alternating"),
            ("@NFA-bits\n‸%Epsilon a0\n", "not supported"),
            ("@NFA\nq ‸() r\n", "%Epsilon"),
            ("@NFA\nq a ‸r|s\n", "formula"),
            ("@NFA\nq ‸(a) r\n", "formula"),
            ("@NFA\nq a r‸\u{feff}\n", "U+FEFF"),
        ],
    );
}

#[test]
fn mata_keys_may_repeat_and_come_late() {
    let text = "# a comment \\\n@NFA\n%Initial p\n%Final\np\te q # why\nq \"#\" \\ \n \"r \\\"s\"\n%Final \\\n\n# these\nq | p# too\n%Epsilon e\n%Colour red\n%Alphabet-enum e x \"#\"\n";
    let instance = file("a.mata", text);
    assert_eq!(transitions(&instance), json!([["p", null, "q"], ["q", "#", "r \"s"]]));
    assert_eq!(
        instance.warnings(),
        [
            "line 13, column 1: the key `%Colour` is not known and was ignored; if it is a slip, correct it"
        ]
    );
    let mut options = ReadOptions::default();
    options.declared_alphabet = true;
    assert_eq!(
        kesu::solve(
            &Instance::from_bytes("a", text.as_bytes(), &options).unwrap(),
            &Options::default()
        )
        .letters,
        Some(2)
    );
}

/// Tabs keep a line from the word-at-a-time path, so both spellings must read alike.
#[test]
fn the_fast_path_for_mata_lines_changes_nothing() {
    let names = [
        "q", "0", "@NFA", "a\\", "\\", "()", "a|", "a#", "#", "%Final", "1234567", "12345678", "é",
        "\"q\"", "\"()\"", "\"@NFA\"",
    ];
    let head = "@NFA\n%Initial q \"@NFA\" \"a\\\\\" \"\\\\\" 0 1234567\n%Final 0\n%Alphabet q 0 \"()\" \"a|\" \"a#\" \"a\\\\\" \"#\" 1234567\n";
    for (from, letter, to) in itertools::iproduct!(names, names, names) {
        let [fast, slow] = [' ', '\t'].map(|space| {
            let text = format!("{head}{from}{space}{letter}{space}{to}\nq q 0\n# padding\n");
            Instance::from_bytes("a.mata", text.as_bytes(), &ReadOptions::default())
                .map(|instance| instance.to_nfa_json())
        });
        assert_eq!(fast, slow, "{from} {letter} {to}");
    }
}

#[test]
fn initial_and_final_states_may_be_formulas() {
    for (formula, states) in [
        ("(p|q) r", json!(["p", "q", "r"])),
        ("!p & !q", json!(["r", "s t"])),
        ("!(p|\"s t\")&!\"q\"", json!(["r"])),
        ("!r", json!(["p", "q", "s t"])),
        (r"\true", json!(["p", "q", "r", "s t"])),
        (r"\false | q", json!(["q"])),
        (r"\false", json!([])),
    ] {
        let text = format!("@NFA\n%Initial {formula}\n%Final {formula}\np a q\nr a \"s t\"\n");
        let nfa = nfa(&as_read("a.mata", &text));
        assert_eq!([&nfa["initial"], &nfa["final"]], [&states; 2], "{formula}");
    }
    let warning = |keys: &str| messages("a.mata", &format!("@NFA\n{keys}\np a q")).remove(0);
    assert!(warning("%Initial p\n%Final true").contains(r"write `\true`"));
    assert!(warning("%Initial !q\n%Final q").contains("list the initial states"));
}

#[test]
fn matas_own_empty_move_and_numbers() {
    let letters = |key: &str| -> Value {
        let text = format!("@NFA-explicit\np 07 q\np 7 q\np 00 q\np 0x q\np 4294967295 q\n{key}");
        transitions(&as_read("a.mata", &text))
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it[1].clone())
            .collect()
    };
    assert_eq!(letters("%Alphabet-auto"), json!(["7", "00", "07", "0x", null]));
    assert_eq!(letters("%Alphabet-numbers"), json!(["0", "7", "0x", null]));
    assert_eq!(letters("%Alphabet-numbers\n%Epsilon 007"), json!(["0", "0x", null]));
}

#[test]
fn an_empty_move_may_be_a_part_of_a_label() {
    for (label, labels, expected) in [
        ("a,e", Labels::List, json!([["p", "a", "q"], ["p", null, "q"]])),
        ("a/e", Labels::Outputs, json!([["p", null, "q"]])),
        ("a/e", Labels::Inputs, json!([["p", "a", "q"]])),
        ("a/e", Labels::Pairs, json!([["p", "a/e", "q"]])),
    ] {
        let mut options = ReadOptions::default();
        options.labels = Some(labels);
        let text = format!("@NFA\n%Initial\n%Final\n%Epsilon e\np {label} q\n");
        let instance = Instance::from_bytes("a.mata", text.as_bytes(), &options).unwrap();
        assert_eq!(transitions(&instance), expected, "{label}");
    }
}

fn bits(text: &str, labels: Labels) -> Result<Instance, kesu::InputError> {
    let mut options = ReadOptions::default();
    options.labels = Some(labels);
    // Most of these texts are only transitions.
    options.allow = vec![DoubtName::UnclearStart, DoubtName::UnclearFinal];
    Instance::from_bytes("a.mata", format!("@NFA-bits\n{text}").as_bytes(), &options)
}

#[test]
fn a_vector_reads_from_the_highest_variable_down() {
    let text =
        "%Initial p\n%Final !p & !q\np a10&!a9 q\nq !a9 & r\ns false true\nr \\false \\true\n";
    let read = nfa(&bits(text, Labels::Vectors).unwrap());
    assert_eq!(read["transitions"], json!([["p", "10", "q"], ["q", "00", "r"], ["q", "10", "r"]]));
    assert_eq!(read["final"], json!(["r", "s"]));
}

/// A formula over four variables, and the set of the 16 vectors that satisfy it.
fn random_formula(rng: &mut fastrand::Rng, depth: u32) -> (String, u16) {
    let variable = rng.usize(..4);
    if depth == 0 {
        return (format!("a{variable}"), [0xaaaa, 0xcccc, 0xf0f0, 0xff00][variable]);
    }
    let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| {
        let depth = rng.u32(..depth);
        random_formula(rng, depth)
    });
    match rng.u8(..5) {
        0 => (format!("!{a}"), !x),
        1 => (format!("({a}&{b} & \\true)"), x & y),
        2 => (format!("({a} | {b} & {c})"), x | y & z),
        3 => (format!("(!{a} & {b}|{c})"), !x & y | z),
        _ => (format!("({a} | false)"), x),
    }
}

#[test]
fn vectors_and_classes_agree_with_truth_tables() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut formulas: Vec<_> =
            (0..rng.usize(..5)).map(|_| random_formula(&mut rng, 3)).collect();
        formulas.push(("a0 & a1 & a2 & a3".into(), 0x8000));
        let text: String =
            formulas.iter().zip(0..).map(|(it, to)| format!("p {} q{to}\n", it.0)).collect();
        let holders =
            |vector: u16| formulas.iter().map(|it| it.1 >> vector & 1 == 1).collect::<Vec<_>>();
        let least: BTreeMap<_, _> = (0..16).rev().map(|vector| (holders(vector), vector)).collect();
        for labels in [Labels::Vectors, Labels::Classes] {
            let expected = itertools::iproduct!(0..16, 0..formulas.len())
                .filter(|&(vector, to)| holders(vector)[to])
                .map(|(vector, to)| match labels {
                    Labels::Vectors => json!(["p", format!("{vector:04b}"), format!("q{to}")]),
                    _ => {
                        json!(["p", format!("[{:04b}]", least[&holders(vector)]), format!("q{to}")])
                    }
                });
            let found = transitions(&bits(&text, labels).unwrap());
            let found: BTreeSet<String> =
                found.as_array().unwrap().iter().map(Value::to_string).collect();
            assert_eq!(found, expected.map(|it| it.to_string()).collect(), "{text}");
        }
    }
}

#[test]
fn wide_vectors_are_refused_but_their_classes_are_read() {
    let cube = |width: usize| (0..width).map(|bit| format!("a{bit}")).collect::<Vec<_>>().join("&");
    let wide = format!("p {} q\nq \\true r\n", cube(1000));
    let error = bits(&wide, Labels::Vectors).unwrap_err();
    assert!(
        error.kind() == InputErrorKind::Limit && error.to_string().contains("--labels classes")
    );
    assert_eq!(transitions(&bits(&wide, Labels::Classes).unwrap()).as_array().unwrap().len(), 3);
    for (formula, limit) in
        [(cube(1001), "1,000 variables"), ("(".repeat(100_000), "nesting limit")]
    {
        let error = bits(&format!("p {formula} q"), Labels::Classes).unwrap_err();
        assert!(error.to_string().contains(limit), "{error}");
    }
    let negations = format!("p {}a q", "!".repeat(100_001));
    assert_eq!(transitions(&bits(&negations, Labels::Vectors).unwrap()), json!([["p", "0", "q"]]));
}
