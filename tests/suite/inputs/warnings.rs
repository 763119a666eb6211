//! Legal input that people often mean otherwise gets a warning or a doubt at its place, and the mend works.

use kesu::{Automaton, Instance, ReadOptions, Syntax};
use serde_json::json;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::reading::{Told, told, told_of};
use crate::common::{Scratch, finite, place_of_mark, verified};

fn regex(syntax: Option<Syntax>) -> impl Fn(&str) -> Told {
    let mut options = ReadOptions::default();
    options.syntax = syntax;
    move |text| told(&options, |options| Instance::from_regex(text, options)).expect(text)
}

fn file(text: &str) -> Told {
    told_of("a", text, &ReadOptions::default()).expect(text)
}

/// Each text gets a warning or a doubt at its `‸` that holds the words beside it. The text that follows its
/// advice gets none, and has the given maximum.
#[track_caller]
fn warns(read: impl Fn(&str) -> Told, cases: &[(&str, &str, &str, u64)]) {
    for &(marked, words, mended, max) in cases {
        let (line, column) = place_of_mark(marked);
        let place = format!("line {line}, column {column}: ");
        let found = read(&marked.replace('‸', ""));
        let fits = |warning: &String| warning.starts_with(&place) && warning.contains(words);
        assert!(found.messages.iter().any(fits), "{marked}: {:?}", found.messages);
        is_quiet(&read, &[mended]);
        assert_eq!(verified(&read(mended).instance), finite(max), "{mended}");
    }
}

#[track_caller]
fn is_quiet(read: impl Fn(&str) -> Told, texts: &[&str]) {
    for text in texts {
        assert_eq!(read(text).messages, [""; 0], "{text}");
    }
}

#[test]
fn formal_regexes_in_another_notation() {
    warns(
        regex(None),
        &[
            ("(x‸+y)(x+y)", "--syntax textbook", "(x|y)(x|y)", 1),
            ("a*‸+b", "--syntax textbook", "a*|b", 0),
            ("(a‸∪b)a", "for union write `|`", "(a|b)a", 1),
            ("(a ‸U b)a", "for union write `|`", "(a|b)a", 1),
            ("(0‸U1)0", "for union write `|`", "(0|1)0", 1),
            ("(a‸⋃b)a", "for union write `|`", "(a|b)a", 1),
            ("(x|‸eps)yxy", "`eps`", "(x|ε)yxy", 2),
            ("(‸epsilon | x)yxy", "`epsilon`", "(ε|x)yxy", 2),
            ("ab‸&ab", "intersection", r"ab\&ab", 1),
            ("ab ‸∩ ab", "intersection", "ab", 1),
            ("(‸λ|x)yxy", "`λ`", "(ε|x)yxy", 2),
            ("(‸!|x)yxy", "empty word", "(ε|x)yxy", 2),
            ("(‸@epsilon|x)yxy", "`@epsilon`", "(ε|x)yxy", 2),
            ("a|‸Ø", "empty language", "a|∅", 1),
            ("a‸·b·a·b", "concatenation", "abab", 2),
            ("(xy){2}‸?", "lazy", "(xy){2}", 2),
            ("(xy)?‸+", "possessive", "(xy)?", 1),
            ("‸/(xy){4}/i", "`/i`", "(xy){4}", 4),
            ("[a-c‸&&b]", "`&&`", "[b]", 1),
            ("[a‸,b]{2}", "`,` in a class", "[ab]{2}", 1),
            ("‸[:digit:]{10}", "`[[:digit:]]`", "[0-9]{10}", 1),
            ("xe‸\u{301}xe\u{301}", "combining", "xéxé", 2),
        ],
    );
    let plain = [
        "a+",
        "(ab)+",
        "a+b|c",
        "a*?",
        "(a{2})?",
        "αβλ",
        "<λ>",
        r"\∪",
        "hi!",
        "/usr/bin",
        "/api/",
        "[,.;]",
        "[a-z,]",
        "&a",
        "USA",
        "getUser",
        "AUG",
        "aU*",
        "(steps|x)",
        "(eps)",
    ];
    is_quiet(regex(None), &plain);
    is_quiet(regex(Some(Syntax::Formal)), &["a+b"]);
    warns(regex(Some(Syntax::Textbook)), &[("(‸!+x)yxy", "empty word", "(λ+x)yxy", 2)]);
}

#[test]
fn bytes_regexes_of_another_engine() {
    warns(
        regex(Some(Syntax::Bytes)),
        &[
            ("(xy)?‸+", "possessive", "(xy)?", 1),
            ("[x‸&&y]{6}", "`&&`", r"[x\&\&y]{6}", 2),
            ("[xy‸--y]", "`--`", r"[xy\-\-y]{3}", 1),
            ("[a-c‸-[b]]{2}", "`-[`", "[ac]{2}", 1),
            ("[a‸|b]{2}", "`|` in a class", "[ab]{2}", 1),
            ("[a‸[b]]", r"`\[`", r"[a\[b]\]", 0),
            ("‸[:digit:]{10}", "POSIX", "[[:digit:]]{10}", 1),
            ("‸/(xy){4}/i", "`/i`", "(?i)(xy){4}", 2),
            ("‸/x+y/", r"`\/`", r"\/x+y/", 1),
            ("(?i)‸é{2}", "`(é|É)`", "(é|É){2}", 1),
            ("(‸ε|x)yxy", "write `()`", "(()|x)yxy", 2),
            ("e‸\u{301}", "combining", "é", 1),
        ],
    );
    let plain = [
        "[a-z]+x",
        "a+?b{2}?",
        "(?i:a)é",
        "((?i)a)é",
        "(?i)€",
        "a&b",
        "(!|a)",
        "/a/b+/",
        "(png|eps)",
    ];
    is_quiet(regex(Some(Syntax::Bytes)), &plain);
}

/// The path through `labels` as a JSON instance.
fn json_path(labels: &str) -> Told {
    let steps = labels.split(';').zip(0..).map(|(label, from)| json!([from, label, from + 1]));
    let steps: Vec<_> = steps.collect();
    file(&json!({"nfa": {"initial": 0, "final": steps.len(), "transitions": steps}}).to_string())
}

fn mata_path(labels: &str) -> Told {
    let steps =
        labels.split(';').zip(0..).map(|(it, from)| format!("{from} \"{it}\" {}\n", from + 1));
    let steps: Vec<_> = steps.collect();
    file(&format!("@NFA\n%Initial 0\n%Final {}\n{}", steps.len(), steps.concat()))
}

fn built_path(labels: &str) -> Told {
    let mut automaton = Automaton::new();
    for (label, from) in labels.split(';').zip(0..) {
        automaton.transition(from.to_string(), label, (from + 1).to_string());
    }
    automaton.initial_state("0").final_state(labels.split(';').count().to_string());
    told(&ReadOptions::default(), |options| Instance::from_automaton(&automaton, options)).unwrap()
}

fn regex_path(labels: &str) -> Told {
    let escaped = labels.replace('<', "\\<").replace('>', "\\>");
    regex(None)(&format!("<{}>", escaped.replace(';', "><")))
}

#[test]
fn odd_letters_are_found_in_every_format() {
    let odd = [
        ("a;<eps>", "empty move"),
        ("a;EPSILON", "empty move"),
        ("a;eps/eps", "empty move"),
        ("a;<eps>:<eps>", "empty move"),
        ("0,1;0", "list"),
        ("open | close", "list"),
        ("open|close;open;close", "list"),
        ("a|b", "list"),
        ("a/x, b/y", "list"),
        ("a,b/x", "list"),
        ("[a-c]", "class"),
        ("0-9", "class"),
        ("a-zA-Z", "class"),
        ("[0-9]/y", "class"),
        ("48..57", "class"),
        ("'a'..'c'", "class"),
        ("é;e\u{301}", "composition"),
        ("open;\u{43e}pen", "look alike"),
        ("log in;log  in", "white space"),
        ("go;go\u{200b}", "invisible"),
    ];
    let plain = "l;1;I;rn;m;a;A;α;f(a,b);x/y,z;A|BC;x-ray;[log-in];,;|;[a];-;step;q/None;/;:;eps/x;...;..;wait..";
    for read in [json_path, mata_path, built_path, regex_path] {
        for (labels, words) in odd {
            let found = read(labels);
            let count = found.messages.iter().filter(|it| it.contains(words)).count();
            assert_eq!((count, found.messages.len()), (1, 1), "{labels}: {:?}", found.messages);
        }
        is_quiet(read, &[plain, "0,0;0,1;1,0"]);
    }
    is_quiet(regex(None), &["[a-zа-я]"]);
}

#[test]
fn letters_and_states_have_their_place_and_mend() {
    let nfa = |steps: &str| {
        format!(
            r#"{{"nfa": {{"initial": ["start"], "final": ["end"], "transitions": [{steps}]}}}}"#
        )
    };
    let via = |there: &str, letter: &str, back: &str| {
        nfa(&format!(r#"["start", "a", {there}], [{back}, {letter}, "end"]"#))
    };
    let good = via("1", "null", "1");
    let also_directly = |text: String| text.replace("]]", r#"], ["start", "a", "end"]]"#);
    let mata = |finals: &str| format!("@NFA\n%Initial q0\n%Final {finals}\nq0 a q1\nq1 b q2\n");
    let bits = |label: &str| format!("@NFA-bits\n%Initial p\n%Final r\np a0 q\nq {label} r\n");
    let jflap =
        |it: &str| format!("<structure><type>re</type><expression>{it}</expression></structure>");
    warns(
        file,
        &[
            (&via("1", r#"‸"\u03bb""#, "1"), "write null", &good, 1),
            (&via("1", "null", "‸2"), "empty: nothing leads to `2`", &good, 1),
            (&via(r#""m""#, "null", r#"‸"m ""#), "white space", &good, 1),
            (&also_directly(via(r#"‸"Q1""#, "null", r#""q1""#)), "`q1` is meant", &good, 1),
            (&also_directly(via("1", "null", r#"‸"strat""#)), "`start` is meant", &good, 1),
            (
                "@NFA\n%Initial p\n%Final r\np a q\nq ‸ε r\n",
                "`%Epsilon`",
                "@NFA\n%Initial p\n%Final r\n%Epsilon ε\np a q\nq ε r\n",
                1,
            ),
            (&mata("‸q1, q2"), "`q1` is meant", &mata("q1 q2"), 1),
            (&mata("q0 ‸q1,q2"), "`q1` is meant", &mata("q0 q1 q2"), 1),
            (&mata("!q0 & !‸Q2"), "`q2` is meant", &mata("!q0 & !q2 & !q7"), 1),
            (&bits("‸~a0"), "one variable", &bits("!a0"), 1),
            (&bits("‸a0∧a1"), "one variable", &bits("!a0&a1"), 0),
            (&bits("‸True"), "one variable", &bits(r"\true"), 1),
            (&bits("‸4294967295"), "no empty move", &bits("\"4294967295\""), 0),
            (&bits("‸eps"), "no empty move", &bits("a0"), 2),
            (&bits("!‸\u{430}0"), "look alike", &bits("!a0"), 1),
            (&jflap("(a‸|b)a"), "for union write `+`", &jflap("(a+b)a"), 1),
            (&jflap("(‸ε+b)a"), "write `!`", &jflap("(!+b)a"), 1),
            (&jflap("a‸ + b"), "white space", &jflap("a+b"), 0),
        ],
    );
    is_quiet(file, &[&via("1", "null", "2").replace(r#"{"nfa"#, r#"{"expect": "empty", "nfa"#)]);
}

#[test]
fn labels_and_initial_apply_to_any_automaton() {
    let scratch = Scratch::new();
    let steps = json!([["p", "a, b", "q"], ["q", "a", "r"], ["r", "b,ε", "s"]]);
    let nfa = json!({"initial": "p", "final": "s", "transitions": steps});
    scratch.write("a.json", json!({"nfa": nfa, "expect": 1}).to_string());
    let solve = |flags: &str| scratch.allowing("", &format!("solve a.json {flags}"));
    solve("").exits(0).says(Stdout, "letters    3").says(Stderr, "pass `--labels list`");
    solve("--labels list").exits(0).says(Stdout, "letters    2").says(Stderr, "change the labels");
    solve("--labels list --initial r").exits(0).says(Stdout, "letters    1");
    solve("--initial P").exits(2).says(Stderr, "no state `P`; the nearest is `p`");
    solve("--labels outputs").exits(2).says(Stderr, "no label has a `/`");
    solve("--labels classes").exits(0).says(Stderr, "`--labels classes` does not apply");

    let jflap = "<structure><type>fa</type><state id='0'><initial/></state><state id='1'><final/></state>\
        <transition><from>0</from><to>1</to><read>0, 1</read></transition></structure>";
    scratch
        .pipe(jflap, "solve -")
        .says(Stdout, "letters    4")
        .says(Stderr, "pass `--labels list`");
    scratch.pipe(jflap, "solve - --labels list --deny-warnings").exits(0).says(Stdout, "max = 0");
}

#[test]
fn labels_are_cut_only_where_that_is_likely_meant() {
    let scratch = Scratch::new();
    let solve = |labels: &[&str], flags: &str| {
        let edge = |(from, label)| format!("{from} -> {} [label=\"{label}\"]; ", from + 1);
        let edges: String = labels.iter().enumerate().map(edge).collect();
        scratch
            .allowing(format!("digraph {{ __start0 -> 0; {edges} }}"), &format!("solve - {flags}"))
    };
    for (labels, flags, words) in [
        (&["send(x,y), recv(x,y)"][..], "", "pass `--split ,`"),
        (&["a,b", "f(x,y)"], "", "pass `--split ,`"),
        (&["a,b/x"], "", "write one transition for each"),
        (&["','", "'x', 'y'"], "", "pass `--split ,`"),
        (&["0,0", "read,write"], "", "`read,write` is read as one letter"),
        (
            &["x/1, y/2"],
            "--labels inputs",
            "one label; if it is a list of several, pass `--split ,`",
        ),
        (&["send(x,y), recv(x,y)"], "--labels list", "cut at every comma"),
        (&["a,b/out"], "--labels list", "cut at every comma"),
        (&["x,y", r"x\ny"], "--labels list", r"pass `--split '\n'`"),
        (&["api/users / 200", "quit / 200"], "--labels inputs", "first `/`"),
        (&["GET /a/200", "quit/200"], "--labels outputs", "first `/`"),
        (&[r"b-\uffff"], "", "class"),
    ] {
        solve(labels, flags).exits(0).says(Stderr, words);
    }
    for (labels, flags) in [
        (&["a/x, b/y, ε", "f(x), g(y)"][..], "--labels list"),
        (&["hello/alert / closed", "data/none"], "--labels outputs"),
        (&["get / text/html"], "--labels outputs"),
    ] {
        solve(labels, &format!("{flags} --deny-warnings")).exits(0);
    }
}

#[test]
fn a_warning_in_a_json_string_has_its_place_in_the_file() {
    let (marked, mended) =
        ("{\n\"regex\": \"\\u00e9‸+y\"}", r#"{"regex": "x+y", "syntax": "textbook"}"#);
    warns(file, &[(marked, "textbook", mended, 0)]);
}

#[test]
fn denied_warnings_are_bad_input_for_every_command() {
    let scratch = Scratch::new();
    scratch.write("a.json", json!({"regex": "x+y"}).to_string()).write("a.cnf", "1 0\n");
    scratch
        .kesu("verify a.json --cert a.cert.json")
        .exits(0)
        .says(Stderr, "warning: a.json: line 1");
    for command in [
        "verify a.json --cert b.cert.json",
        "solve a.json",
        "check a.json a.cert.json",
        "arches xy --in a.json",
        "encode a.json -k 1",
        "convert a.json",
        "draw a.json",
        "reduce a.cnf",
    ] {
        let output = scratch.kesu(&format!("{command} --deny-warnings"));
        assert_eq!(
            output.exits(2).says(Stderr, "warning: ").says(Stderr, "--deny-warnings").stdout,
            ""
        );
    }
    assert!(!scratch.path("b.cert.json").exists());
    let report = scratch.kesu("verify a.json --deny-warnings --json").exits(2).report();
    assert!(report["status"] == "error" && report["warnings"][0].is_string());
    scratch.kesu("verify a.json --deny-warnings --syntax formal").exits(0);
}
