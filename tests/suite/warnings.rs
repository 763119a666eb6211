//! Legal input that people often mean otherwise gets a warning at its place, and the mend works.

use kesu::{Instance, ReadOptions, Syntax};
use serde_json::json;

use crate::common::{Scratch, finite, place_of_mark, verified};

fn regex(syntax: Option<Syntax>) -> impl Fn(&str) -> Instance {
    let mut options = ReadOptions::default();
    options.syntax = syntax;
    move |text| Instance::from_regex(text, &options).expect(text)
}

fn file(text: &str) -> Instance {
    Instance::from_bytes("a", text.as_bytes(), &ReadOptions::default()).expect(text)
}

/// Each text gets a warning at its `‸` that holds the words beside it. The text that follows its
/// advice gets none, and has the given maximum.
#[track_caller]
fn warns(read: impl Fn(&str) -> Instance, cases: &[(&str, &str, &str, u64)]) {
    for &(marked, words, mended, max) in cases {
        let (line, column) = place_of_mark(marked);
        let place = format!("line {line}, column {column}: ");
        let found = read(&marked.replace('‸', ""));
        let fits = |warning: &String| warning.starts_with(&place) && warning.contains(words);
        assert!(found.warnings().iter().any(fits), "{marked}: {:?}", found.warnings());
        is_quiet(&read, &[mended]);
        assert_eq!(verified(&read(mended)), finite(max), "{mended}");
    }
}

#[track_caller]
fn is_quiet(read: impl Fn(&str) -> Instance, texts: &[&str]) {
    for text in texts {
        assert_eq!(read(text).warnings(), [""; 0], "{text}");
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
        "a+", "(ab)+", "a+b|c", "a*?", "(a{2})?", "αβλ", "<λ>", r"\∪", "hi!", "/usr/bin", "/api/",
        "[,.;]", "[a-z,]", "&a", "USA",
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
            ("[a‸[b]]", r"`\[`", r"[a\[b]\]", 0),
            ("‸[:digit:]{10}", "POSIX", "[[:digit:]]{10}", 1),
            ("‸/(xy){4}/i", "`/i`", "(?i)(xy){4}", 2),
            ("‸/x+y/", r"`\/`", r"\/x+y/", 1),
            ("(?i)‸é{2}", "`(é|É)`", "(é|É){2}", 1),
            ("(‸ε|x)yxy", "write `()`", "(()|x)yxy", 2),
            ("e‸\u{301}", "combining", "é", 1),
        ],
    );
    let plain = ["[a-z]+x", "a+?b{2}?", "(?i:a)é", "((?i)a)é", "(?i)€", "a&b", "(!|a)", "/a/b+/"];
    is_quiet(regex(Some(Syntax::Bytes)), &plain);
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
    scratch.write("a.json", json!({"regex": "x+y"}).to_string()).write("a.cnf", "1 0");
    scratch.kesu("verify a.json --cert a.cert.json").exits(0).says("warning: a.json: line 1");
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
        assert_eq!(output.exits(2).says("warning: ").says("--deny-warnings").stdout, "");
    }
    assert!(!scratch.path("b.cert.json").exists());
    let report = scratch.kesu("verify a.json --deny-warnings --json").exits(2).report();
    assert!(report["status"] == "error" && report["warnings"][0].is_string());
    scratch.kesu("verify a.json --deny-warnings --syntax formal").exits(0);
}
