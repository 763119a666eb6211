//! What each reader makes of odd input, and where and why it refuses bad input.

use kesu::{Answer, Index, InputErrorKind, Instance, Options, ReadOptions, Syntax};
use serde_json::{Value, json};

use crate::common::reading::{as_read, messages};
use crate::common::reading::{file, in_syntax, refuses, refuses_files, transitions};
use crate::common::{finite, verified};

#[test]
fn json_errors_have_a_place_and_a_cause() {
    refuses_files(
        "a.json",
        &[
            (r#"{"regex": "a", "kk‸": 1}"#, "unknown key `kk`"),
            (r#"{"k": 1, "regex": "é", "k‸": 2}"#, "repeated key `k`"),
            (r#"{"nfa": {"initial": 0, "initial‸": 0}}"#, "repeated key `initial`"),
            (r#"{"nfa": {"initial": 0, "final": 0‸}}"#, "missing key `transitions`"),
            (r#"{"nfa": {"initial": 0, "final": 0, "transitions": [[0, "a"‸]]}}"#, "three items"),
            (
                r#"{"nfa": {"initial": 0, "final": 0, "transitions": [[0, ‸1.5, 0]]}}"#,
                "a string or an integer",
            ),
            (
                r#"{"nfa": {"initial": 0, "final": 0, "transitions": []}, "regex": ‸"a"}"#,
                "exactly one",
            ),
            ("‸{}", "exactly one"),
            (r#"{"regex": "a", "k": -‸1}"#, "`k`: invalid value"),
            (r#"{"regex": "a", "expect": ‸true}"#, "`expect` is true or false with a `k`"),
            (r#"{"regex": "a", "k": 1, "expect": ‸1}"#, "`expect` is true or false with a `k`"),
            (r#"{"regex": "ab", "alphabet": ‸["a"]}"#, "lacks `b`"),
            ("{\n\"regex\": \"\\u03b5\\n\\\\*é‸)\"}", "closes nothing"),
            (r#"{"regex": "a",‸}"#, "trailing comma"),
            (r#"{"regex": "a"} ‸x"#, "trailing characters"),
            (r#"{"format‸": "kesu-certificate/1"}"#, "kesu check"),
            ("‸ \n", "empty"),
        ],
    );
}

#[test]
fn json_names_and_empty_moves_have_several_spellings() {
    let text = r#"{"nfa": {"transitions": [[7, null, -1], ["7", "", "-1"], [7, "ε", -1], [-1, 5, 8], ["-1", "5", 8]], "initial": "7", "final": [8]}}"#;
    assert_eq!(transitions(&file("a.json", text)), json!([["7", null, "-1"], ["-1", "5", "8"]]));
}

#[test]
fn formal_errors_have_a_place_and_a_cause() {
    let to_bytes =
        ["a‸.", "‸^a", "a‸$", "a‸[^b]", "‸\\d", "(‸?:a)"].map(|marked| (marked, "--syntax bytes"));
    let others = [
        ("a‸(b(c)", "never closed"),
        ("εa‸)", "closes nothing"),
        ("a|‸*", "nothing to repeat"),
        ("a‸{2,1}", "above its second"),
        ("a‸{,2}", "`{0,2}`"),
        ("a‸{2", "a repeat is"),
        ("‸<a", "never closed"),
        ("‸<>", "names no letter"),
        ("[‸c-a]", "backwards"),
        ("‸[]", "empty"),
        ("[‸<a>-c]", "named letter"),
        ("[a-‸<c>]", "named letter"),
        ("‸[a-", "never closed"),
        ("a‸\\", "nothing follows"),
        ("a\n ‸\u{200b}b", "U+200B"),
    ];
    refuses(
        |text| Instance::from_regex(text, &ReadOptions::default()),
        &[&to_bytes[..], &others].concat(),
    );
}

#[test]
fn formal_letters_can_be_named_escaped_and_ranged() {
    let letters = |regex| -> Value {
        transitions(&Instance::from_regex(regex, &ReadOptions::default()).unwrap())
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it[1].clone())
            .collect()
    };
    assert_eq!(
        letters(r"<log in> | \* | \  | <a\>b> | <x> |"),
        json!([" ", "*", "x", "a>b", "log in", null])
    );
    assert_eq!(letters(r"[b-d a-c <hi> \] *-]"), json!(["*", "-", "]", "a", "b", "c", "d", "hi"]));
    assert!(
        Instance::from_regex("a|ϵ", &ReadOptions::default())
            .unwrap_err()
            .to_string()
            .contains("U+03B5")
    );
    let real_epsilon = Instance::from_regex(r"a\ε", &ReadOptions::default()).unwrap();
    assert_eq!(kesu::solve(&real_epsilon, &Options::default()).letters, Some(2));
    assert_eq!(real_epsilon.to_nfa_json().unwrap_err().kind(), InputErrorKind::Unsupported);
}

#[test]
fn textbook_regexes_are_formal_ones_with_other_signs() {
    let read = |regex: &str| Instance::from_regex(regex, &in_syntax(Syntax::Textbook));
    for (textbook, formal) in [
        ("(a+b)*c", "(a|b)*c"),
        ("(λ + x)y(x ∪ y | Λ)ϵ", "(ε|x)y(x|y|ε)ε"),
        (r"a*+\+[+∪]\λ{2,}", r"a*|\+[+∪]<λ>{2,}"),
    ] {
        let formal = Instance::from_regex(formal, &ReadOptions::default()).unwrap();
        assert_eq!(transitions(&read(textbook).unwrap()), transitions(&formal));
    }
    let cases = ["a‸+", "(a‸+)b", "‸∪a", "a‸++b"].map(|marked| (marked, "needs two operands"));
    refuses(read, &cases);
    refuses(read, &[("[a‸λ]", "only letters")]);
}

#[test]
fn bytes_regexes_match_whole_words_of_bytes() {
    let read = |regex: &str| Instance::from_regex(regex, &in_syntax(Syntax::Bytes));
    let cases = [
        ("^ab$", 2, 1),
        ("(?i)^(a|^b)(a$|b)", 4, 0),
        (r"\Aé\xff\z", 3, 1),
        (r".*\n.*", 256, 1),
        ("é|ê|ë", 4, 0),
        (r"(?s).{3}", 256, 0),
    ];
    for (regex, letters, max) in cases {
        let instance = read(regex).unwrap();
        let report = kesu::solve(&instance, &Options::default());
        assert_eq!((report.letters, report.answer), (Some(letters), Some(finite(max))), "{regex}");
    }
    let refused = [
        (r"(a)‸\1", "not regular"),
        (r"(?<n>a)‸\k<n>", "not regular"),
        (r"(?P<n>a)‸(?P=n)", "not regular"),
        (r"a‸\033", r"`\x1b`"),
        (r"(?=a)‸\p{N}", "`[0-9]`"),
        (r"‸\P{Lu}", "`[^A-Z]`"),
        ("[a‸é]", "beside the class"),
        ("a‸(?>b)", "`(?:…)`"),
        (r"[a-‸\w]", r"`\-`"),
        (r"[‸\b]", r"`\x08`"),
        (r"a‸\Z", r"`\z`"),
        (r"‸\<a", r"`\b{start}`"),
        ("a{‸x}", r"`\{`"),
        ("‸(?=a", "unclosed"),
        ("‸(a", "unclosed"),
        ("a{‸,3}", "`{0,3}`"),
        ("(?‸u:a)", "Unicode is off"),
        ("a(?‸iu)", "Unicode is off"),
    ];
    refuses(read, &refused);
}

#[test]
fn dimacs_errors_have_a_place_and_a_cause() {
    refuses_files(
        "a.cnf",
        &[
            ("p cnf 2 1\n1 ‸x 0\n", "`x` is not a literal"),
            ("p cnf 2 1\n1 ‸99999999999999999999 0\n", "not a literal"),
            ("‸p wcnf 2 1 9\n", "WCNF"),
            ("‸h 1 2 0\n3 -1 0\n", "WCNF"),
            ("‸p edge 2 1\n", "`edge`"),
            ("p cnf 2 1\n‸x1 2 0\n", "XOR"),
            ("p cnf 2 1\n‸a 1 0\n", "QDIMACS"),
            ("p cnf 2 2\n1 2‸\n-1\n", "end each clause with 0"),
            ("‸p cnf 2\n", "p cnf VARIABLES CLAUSES"),
            ("p cnf 1 1\n1 0\n‸p cnf 1 1\n", "once"),
            ("‸c nothing\n", "neither"),
        ],
    );
}

#[test]
fn a_dimacs_comment_may_follow_a_clause() {
    let plain = transitions(&as_read("a.cnf", "1 2 0 -1 0"));
    assert_eq!(transitions(&as_read("a.cnf", "1 2 0 cfirst 3\n-1 0 c second\n")), plain);
    assert_eq!(
        transitions(&as_read("a.cnf", "p cnf 2 1\n1\n2")),
        transitions(&as_read("a.cnf", "1 2 0"))
    );
}

#[test]
fn other_formats_are_named_with_a_shape_that_reads() {
    for (text, format) in [
        ("0\t1\ta\tb\t0.5\n1 2 <eps>\n2\n", "OpenFst"),
        ("des (0, 1, 2)\n(0, \"a\", 1)\n", "Aldebaran"),
        ("HOA: v1\nStates: 1\n", "HOA"),
        ("Ops a:1 x:0\nAutomaton A\n", "Timbuk"),
        ("[0]\na,[0]->[1]\n[1]\n", ".ba"),
        ("@DFA 1\n0 a 1\n", "FAdo"),
        ("# comment\n@NFA 1 * 0\n0 a 1\n", "FAdo"),
        (r#"{"alphabet": ["a"], "states": [1], "delta": {}}"#, "another tool's JSON"),
    ] {
        let error =
            Instance::from_bytes("a.txt", text.as_bytes(), &ReadOptions::default()).unwrap_err();
        let message = error.to_string();
        assert!(
            error.kind() == InputErrorKind::Unsupported && message.contains(format),
            "{message}"
        );
        let shape = &message[message.find('{').unwrap()..=message.rfind('}').unwrap()];
        assert_eq!(verified(&file("a", shape)), finite(1));
    }
}

#[test]
fn a_dimacs_header_reserves_nothing() {
    let text = "p cnf 3 99999999999999\n-9000000000000 0 5 9000000000000\n";
    let instance = as_read("a.cnf", text);
    assert_eq!(messages("a.cnf", text).len(), 3);
    assert_eq!(
        kesu::verify(&instance, &Options::default()).assignment,
        Some(vec![5, -9000000000000])
    );
}

fn jflap(labels: &[&str]) -> String {
    let transitions: String = labels
        .iter()
        .map(|label| {
            format!("<transition><from>0</from><to>1</to><read>{label}</read></transition>")
        })
        .collect();
    format!(
        "<structure><type>fa</type><state id=\"0\" name=\"~1\"><initial/></state><state id=\"1\" name=\"end\"><final/></state>{transitions}</structure>"
    )
}

#[test]
fn jflap_labels_are_read_as_jflap_reads_them() {
    let instance = file("a.jff", &jflap(&["a,b", "[x-z]", "", "&lt;", "&#65;"]));
    let expected = [
        ["~1", "a", "~2"],
        ["~1", "<", "end"],
        ["~1", "A", "end"],
        ["~1", "x", "end"],
        ["~1", "y", "end"],
        ["~1", "z", "end"],
    ];
    let expected = expected.iter().map(|it| json!(it)).chain([
        json!(["~1", null, "end"]),
        json!(["~2", ",", "~3"]),
        json!(["~3", "b", "end"]),
    ]);
    assert_eq!(transitions(&instance), expected.collect::<Value>());
    assert!(matches!(instance.warnings(), [only] if only.contains("`a,b`")));

    let epsilon = file("a.jff", &jflap(&["ε"]));
    assert!(verified(&epsilon) == finite(1) && epsilon.warnings()[0].contains("literally"));
    let two_starts = messages("a.jff", &jflap(&[]).replace("<final/>", "<initial/>"));
    assert!(two_starts[0].contains("several"));
    assert_eq!(verified(&file("a.jff", &jflap(&[]))), Answer::Index(Index::Empty));
}

#[test]
fn jflap_regexes_have_plus_for_union_and_no_other_operator_but_the_star() {
    let jflap =
        |it: &str| format!("<structure><type>re</type><expression>{it}</expression></structure>");
    for (own, formal) in
        [("(x+y)*(!+x)λ", "(x|y)*(ε|x)ε"), ("&lt;a&gt;.\\", r"\<a\>\.\\"), ("\n  a+b\n", "a|b")]
    {
        let formal = Instance::from_regex(formal, &ReadOptions::default()).unwrap();
        assert_eq!(transitions(&file("a.jff", &jflap(own))), transitions(&formal));
    }
    let marked = [("a‸+", "two operands"), ("a‸(b", "never closed"), ("a+‸*", "nothing to repeat")];
    marked.iter().for_each(|(marked, cause)| refuses_files("a.jff", &[(&jflap(marked), cause)]));
    refuses_files("a.jff", &[(&format!("‸{}", jflap("")), "empty")]);
}

#[test]
fn jflap_errors_have_a_place_and_a_cause() {
    refuses_files(
        "a.jff",
        &[
            ("<structure>\n‸<type>pda</type></structure>", "pushdown automaton"),
            ("<structure>‸<type>turing</type></structure>", "Turing machine"),
            ("‸<structure type='editor_panel'></structure>", "JFLAP 8"),
            ("‸<html></html>", "<structure>"),
            ("<structure><type>fa</type><automaton>‸", "ends inside `automaton`"),
            ("<structure><type>fa‸</typo></structure>", "malformed XML"),
            (
                "<structure><type>fa</type>‸<transition><from>3</from></transition></structure>",
                "no state has that id",
            ),
            ("<structure><type>fa</type><state id='1'/>‸<state id='1'/></structure>", "two states"),
            (
                "<!DOCTYPE s [<!ENTITY e SYSTEM 'secret'>]><structure><type>‸&e;</type></structure>",
                "unknown entity",
            ),
        ],
    );
}
