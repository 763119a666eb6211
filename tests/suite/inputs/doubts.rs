//! With default flags, exit status 0 is only for what the file means. Anything else is a doubt, with a mend that works.
//!
//! The rows of `doubts.jsonl` are model-labelled. `wrong` is the first line that kesu's own reading gives.

use std::fs;

use itertools::Itertools;
use kesu::{
    CheckError, DoubtName, InputErrorKind, Instance, Quantifier, Question, ReadOptions, Status,
};
use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::reading::scxml;
use crate::common::{KESU, Output, Scratch, project, run, texts};
use crate::machines::explorer::Explored;

fn first_line(output: &Output) -> &str {
    output.stdout.lines().next().unwrap_or_default()
}

/// Runs a row's command, with `more` arguments, among its files.
fn try_row(row: &Value, more: &[&str]) -> (Scratch, Output) {
    let scratch = Scratch::new();
    let label = row["encoding"].as_str().unwrap_or("utf-8");
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
    for (name, text) in row["files"].as_object().unwrap() {
        scratch.write(name, encoding.encode(text.as_str().unwrap()).0);
    }
    let output = run(scratch.command(KESU).args(texts(&row["args"])).args(more), b"");
    (scratch, output)
}

/// Whether the row's instance accepts and rejects the words that the row lists.
fn has_language(row: &Value, scratch: &Scratch) -> bool {
    let file = texts(&row["args"])[1];
    let machine = Explored::new(&scratch.kesu(&format!("convert {file}")).exits(0).report()["nfa"]);
    let is_bytes = scratch.read(file).contains("\"bytes\"");
    let accepts = |word: &str| {
        let letter = |c: char| if is_bytes { u32::from(c).to_string() } else { c.to_string() };
        machine.accepts(word.chars().map(letter).collect_vec().iter().map(String::as_str))
    };
    texts(&row["accepts"]).into_iter().all(accepts)
        && !texts(&row["rejects"]).into_iter().any(accepts)
}

#[test]
#[cfg(unix)]
fn each_row_is_right_or_refused_and_its_allowance_gives_kesus_own_reading() {
    for line in include_str!("doubts.jsonl").lines() {
        let row: Value = serde_json::from_str(line).unwrap();
        let (scratch, output) = try_row(&row, &[]);
        let about = format!("{}: {output:?}", row["name"]);
        if row["keeps"] == true {
            let mut files = row["files"].as_object().unwrap().iter();
            assert!(files.all(|(name, text)| scratch.read(name) == *text), "{about}");
        } else if output.code == 0 && row["accepts"].is_array() {
            assert!(has_language(&row, &scratch), "{about}");
        } else if output.code == 0 || row["must_read"] == true {
            assert_eq!(
                json!({"exit": output.code, "line": first_line(&output)}),
                row["right"],
                "{about}"
            );
        }
        assert!(row["names"].as_str().is_none_or(|text| output.stderr.contains(text)), "{about}");
        if let Some((names, wrong)) = output.allowance().zip(row["wrong"].as_str()) {
            let (_, allowed) = try_row(&row, &["--allow", names]);
            let assuming = format!("; assuming {}", names.replace(',', ", "));
            assert_eq!(first_line(&allowed).replace(&assuming, ""), wrong, "{about}");
            assert!(output.code == 2 && first_line(&allowed).contains(&assuming), "{about}");
        }
    }
}

fn chart(body: &str) -> String {
    format!("stateDiagram-v2\n[*] --> A\n{body}\n")
}

fn dot(body: &str) -> String {
    format!("digraph {{ __start0 -> p; {body} }}")
}

fn nfa(transitions: Value) -> String {
    json!({"nfa": {"initial": "p", "final": "q", "transitions": transitions}}).to_string()
}

fn regex(text: &str) -> String {
    json!({"regex": text}).to_string()
}

/// Each is the doubt's name, a file, a piece of the message, and then the edit or flags that it advises with the answer.
#[test]
fn each_mend_gives_the_right_answer() {
    enum Mend {
        Flags(&'static str),
        Edit(&'static str, &'static str),
    }
    use Mend::{Edit, Flags};
    let bytes = |text: &str| json!({"regex": text, "syntax": "bytes"}).to_string();
    let counter = chart("A --> A : try [n < 2] / n++");
    let counted = |body: &str| chart(&format!("%% kesu: --var n=0\n{body}"));
    let cases = [
        (
            "plus-as-union",
            regex("(a+b)(a+b)"),
            "--syntax textbook",
            Flags("--syntax textbook"),
            "max = 1",
        ),
        ("symbol-as-letter", regex("(a or b)a"), "write `|`", Edit(" or ", "|"), "max = 1"),
        ("symbol-as-letter", regex("(a|b)²"), "`²`", Edit("²", "{2}"), "max = 1"),
        ("symbol-as-letter", regex("(a∪b)a"), "write `|`", Edit("∪", "|"), "max = 1"),
        (
            "symbol-as-letter",
            nfa(json!([["p", "a", "r"], ["r", "eps", "s"], ["s", "a", "q"]])),
            "null",
            Edit("\"eps\"", "null"),
            "max = 2",
        ),
        ("regex-dialect", bytes("(?x)[ a]{2}"), r"\x20", Edit("[ ", r"[\\x20"), "max = 1"),
        ("regex-dialect", bytes("\u{8}aa"), r"\\b", Edit(r"\b", r"\\b"), "max = 2"),
        ("regex-dialect", bytes("a(?R)"), "put it first", Edit("a(?R)", "(?R)a"), "max = 1"),
        (
            "list-as-letter",
            dot("p -> q [label=\"0+1\"]; q -> r [label=1]"),
            "--split '+'",
            Flags("--split '+'"),
            "max = 1",
        ),
        (
            "list-as-letter",
            dot("p -> q [label=\"{a,b}\"]"),
            "one transition for each",
            Edit("\"{a,b}\"]", "a]; p -> q [label=b]"),
            "max = 0",
        ),
        (
            "look-alike",
            nfa(json!([["p", "a", "r"], ["r", "а", "q"]])),
            "spell them alike",
            Edit("а", "a"),
            "max = 2",
        ),
        (
            "likely-typo",
            nfa(json!([["p", "a", "p,q"], ["p", "a", "q"]])),
            "one transition for each",
            Edit("p,q", "p"),
            "max = unbounded",
        ),
        (
            "likely-typo",
            counted("A --> A : t [tries < 2] / treis++; n++")
                .replace("n=0", "tries=0")
                .replace("; n++", ""),
            "correct it",
            Edit("treis", "tries"),
            "max = 2",
        ),
        (
            "unclear-start",
            "@NFA\n%Final q\np a q\n".into(),
            "--initial",
            Flags("--initial p"),
            "max = 1",
        ),
        (
            "unclear-final",
            "@NFA\n%Initial p\np a q\n".into(),
            "%Final",
            Flags("--final q"),
            "max = 1",
        ),
        (
            "unclear-drawing",
            dot("p -> q [label=a, dir=both]"),
            "its own direction",
            Edit(", dir=both]", "]; q -> p [label=a]"),
            "max = unbounded",
        ),
        (
            "passed-over",
            chart("A : tick / beep\nA --> B : go"),
            "--internal",
            Flags("--internal"),
            "max = 1",
        ),
        (
            "passed-over",
            "@NFA\n%Initial p\n%Final p\n%Finals q\np a q\n".into(),
            "correct it",
            Edit("Finals", "Final"),
            "max = 1",
        ),
        ("unfollowed-variable", counter.clone(), "--var n=0", Flags("--var n=0"), "max = 2"),
        ("unfollowed-variable", counter, "--free n", Flags("--free n"), "max = unbounded"),
        (
            "unknown-code",
            counted("A --> A : t [n / 1 < 2]"),
            "use only variables",
            Edit("n / 1 < 2]", "n < 2] / n++"),
            "max = 2",
        ),
        (
            "bare-guard",
            counted(
                "%% kesu: --labels events\nstate c <<choice>>\nA --> c : a\nc --> B : [n == 0]\nc --> A",
            ),
            "[else]",
            Edit("c --> A", "c --> A : [else]"),
            "max = 1",
        ),
        (
            "chosen-range",
            counted("A --> A : inc / n++"),
            "--var n=0:-18..18",
            Flags("--var n=0:-18..18"),
            "max = 18",
        ),
        (
            "delayed-send",
            scxml(
                "<state id='a'><onentry><send event='e' delay='1s'/></onentry><transition event='e' target='b'/></state><state id='b'/>",
            ),
            "--events e",
            Flags("--events e"),
            "max = 1",
        ),
        (
            "may-fail",
            scxml(
                "<state id='a'><onentry><send event='x' target='baz'/><raise event='e'/></onentry><transition event='e'/></state>",
            ),
            "`baz`",
            Edit("baz", "#_parent"),
            "max = 1",
        ),
        (
            "may-fail",
            scxml(
                "<state id='a'><onentry><send event='e' namelist='n'/></onentry><transition event='e'/></state>",
            ),
            "`n`",
            Edit(" namelist='n'", ""),
            "max = 1",
        ),
        ("cut-formula", "p cnf 12 2\n-1 0\n1".into(), "cut short", Edit("0\n1", "0\n12 0"), "yes"),
        (
            "cut-formula",
            "p cnf 1 1\n1 0\n% x\n-1 0\n".into(),
            "start it with `c`",
            Edit("%", "c"),
            "no",
        ),
    ];
    for (name, text, advice, mend, answer) in cases {
        let scratch = Scratch::new();
        let refused = scratch
            .write("a", &text)
            .kesu("verify a --json --cert c.json")
            .exits(2)
            .says(Stdout, advice);
        assert_eq!(refused.allowance(), Some(name), "{text}");
        assert!(refused.report()["doubts"][0]["name"] == name && !scratch.path("c.json").exists());
        let mended = match mend {
            Flags(flags) => scratch.kesu(&format!("verify a {flags}")),
            Edit(old, new) => scratch.write("a", text.replace(old, new)).kesu("verify a"),
        };
        assert!(
            first_line(&mended).starts_with(answer) && !mended.stdout.contains("assuming"),
            "{text}: {mended:?}"
        );
    }
}

#[test]
fn what_changes_no_answer_or_is_most_likely_meant_is_no_doubt() {
    let plantuml = |lines: &str| format!("@startuml\n{lines}\n[*] --> A\nA --> B : go\n@enduml");
    for text in [
        regex("a*b+a"),
        regex("(a+b+)*"),
        chart("A --> B : card is read, door opens"),
        chart("A --> B : go; stop"),
        dot("p -> q [label=\"{a,b}\"]; q -> p [label=\"{}\"]"),
        dot("p -> q [label=\"Ctrl+C\"]"),
        plantuml("!include shared/style.iuml\n!include <office/Servers>"),
        plantuml("!define INK #333\n!ifdef DARK\nskinparam backgroundColor INK\n!endif"),
        scxml(
            "<script src='log.js'/><state id='a' name='A'><invoke src='x'/><transition event='e'/></state>",
        ),
        "@NFA\n%Author me\n%Initial p\n%Final p\np a p\n".into(),
        "p cnf 1 1\n1 0\n2 0\n".into(),
        "p cnf 2 2\n1 0\n2\n".into(),
    ] {
        let read = Instance::from_bytes("a", text.as_bytes(), &ReadOptions::default());
        assert!(read.is_ok(), "{text}: {read:?}");
    }
    let used = plantuml("!define B A");
    let error = Instance::from_bytes("a", used.as_bytes(), &ReadOptions::default()).unwrap_err();
    assert_eq!(error.doubts()[0].name, DoubtName::PassedOver);
}

#[test]
fn all_doubts_are_told_at_once_and_can_be_allowed_in_three_places() {
    let scratch = Scratch::new();
    let refused = scratch
        .write("a.json", regex("(a+b)∪c"))
        .kesu("solve a.json --allow plus-as-union")
        .exits(2);
    assert_eq!(refused.allowance(), Some("plus-as-union,symbol-as-letter"));
    assert_eq!(scratch.kesu("solve a.json --json").report()["doubts"].as_array().unwrap().len(), 2);
    scratch.write("b.json", r#"{"regex": "(a+b)", "allow": ["plus-as-union", "cut-formula"]}"#);
    let report = scratch.kesu("verify b.json --json --deny-warnings").exits(0).report();
    assert_eq!((&report["assumed"], &report["warnings"]), (&json!(["plus-as-union"]), &json!([])));
    scratch.write("c.mmd", chart("%% kesu: --allow list-as-letter\nA --> B : a,b"));
    scratch.kesu("suite c.mmd -k 1").exits(0).says(Stdout, "; assuming list-as-letter (verified)");
    scratch.kesu("verify b.json --allow all").exits(2).says(Stderr, "no doubt is named `all`");
    scratch
        .write("b.json", r#"{"regex": "a", "allow": ["plus"]}"#)
        .kesu("verify b.json")
        .exits(2)
        .says(Stderr, "`plus`");
    for command in
        ["convert", "encode -k 1", "draw", "why", "shortest -k 1", "difftest", "arches a --in"]
    {
        assert!(
            scratch.kesu(&format!("{command} a.json")).exits(2).allowance().is_some(),
            "{command}"
        );
    }
    scratch.write("d.cnf", "p cnf 1 2\n1 0\n").kesu("reduce d.cnf").exits(2);
    scratch.kesu("reduce d.cnf --allow cut-formula").exits(0).says(Stderr, "assuming cut-formula");
    let batch = scratch.kesu("verify a.json d.cnf").exits(2);
    assert_eq!(batch.allowance(), Some("plus-as-union,symbol-as-letter,cut-formula"));
}

#[test]
fn every_word_is_in_doubt_where_an_end_is_not_the_only_final_state() {
    let (scratch, text) = (Scratch::new(), chart("A --> [*] : a"));
    scratch.write("a.mmd", &text).kesu("verify a.mmd --min").exits(2).says(Stderr, "--final '[*]'");
    scratch.kesu("verify a.mmd --min --final '[*]'").exits(0).says(Stdout, "min = 1");
    scratch.kesu("verify a.mmd --min --all-final --cert c.json").exits(0).says(Stdout, "min = 0");
    assert_eq!(scratch.kesu("check a.mmd c.json").allowance(), Some("unclear-final"));

    let instance = Instance::from_bytes("a", text.as_bytes(), &ReadOptions::default()).unwrap();
    let certificate =
        kesu::Certificate::from_path(scratch.path("c.json"), Default::default()).unwrap();
    let checked = kesu::check(&instance, &certificate, Default::default());
    assert!(
        matches!(checked, Err(CheckError::Doubt(error)) if error.kind() == InputErrorKind::Doubt)
    );
    let asked = instance.with_question(Question::new(Quantifier::Forall, None));
    assert_eq!(
        [kesu::verify, kesu::solve].map(|it| it(&asked, &Default::default()).status),
        [Status::Error; 2]
    );
}

#[test]
fn a_log_is_in_doubt_only_where_its_order_or_its_rows_are() {
    let scratch = Scratch::new();
    let measure = |log: &str, flags: &str| {
        scratch.write("l.csv", log).kesu(&format!("coverage --regex ab l.csv -k 2 {flags}"))
    };
    let log = "case,event,born,created\n1,b,2000-01-01,2024-01-02\n1,a,2000-01-01,2024-01-01\n";
    assert_eq!(measure(log, "").says(Stderr, "`created`").allowance(), Some("unsorted-log"));
    measure(log, "--time created").exits(0).says(Stdout, "100% covered");
    measure("case,event,created\n1,a,2024-01-01\n1,b,2024-01-02\n", "").exits(0);
    let stages = "case,event,lifecycle\n1,a,begin\n1,a,done\n1,b,done\n";
    assert_eq!(measure(stages, "").allowance(), Some("unclear-lifecycle"));
    measure(stages, "--lifecycle done").exits(0).says(Stdout, "100% covered");
}

#[test]
fn what_kesu_writes_reads_back_with_no_doubt() {
    let scratch = Scratch::new();
    scratch.write("a.mmd", chart("A --> B : a,b\nB --> C : eps"));
    let converted = scratch.kesu("convert a.mmd --labels pairs --allow symbol-as-letter").exits(0);
    scratch
        .write("a.json", converted.stdout)
        .kesu("verify a.json")
        .exits(0)
        .says(Stdout, "max = 1");
    scratch.kesu("difftest --cases 60 --seed 1 --save-cases cases").exits(0);
    scratch.kesu("solve cases").exits(0).says(Stdout, "assuming");
}

#[test]
fn nothing_is_not_a_pass() {
    let scratch = Scratch::new();
    scratch
        .kesu("verify --regex ε")
        .exits(0)
        .says(Stdout, "max = unbounded; the language has only the empty word");
    scratch.write("t.jsonl", "[]\n").kesu("coverage --regex ε t.jsonl -k 1").exits(0);
    scratch
        .kesu("coverage --regex ε t.jsonl -k 1 --fail-under 50")
        .exits(1)
        .says(Stdout, "nothing was measured");
    scratch.kesu("difftest --cases 0").exits(3).says(Stdout, "no answer was compared");
}

#[test]
#[cfg(unix)]
fn junit_skips_a_timeout_and_has_a_failures_text_as_its_body() {
    let scratch = Scratch::new();
    scratch.write("a.json", regex("a")).write("b.json", r#"{"regex": "a", "expect": 2}"#);
    scratch.kesu("difftest a.json --against 'sleep 9' --stream --timeout 1 --allow-timeouts --junit j.xml").exits(3);
    assert!(scratch.read("j.xml").contains("<skipped message=\"the solver ran out of time\"/>"));
    scratch.kesu("verify b.json --junit j.xml").exits(1);
    let report = scratch.read("j.xml");
    assert!(
        report
            .split_once("<failure")
            .unwrap()
            .1
            .split_once("</failure>")
            .unwrap()
            .0
            .contains("\nmax = 1")
    );
}

#[test]
fn an_audit_passes_an_instances_own_terms_only_if_the_flags_repeat_them() {
    let counter = chart("%% kesu: --var n=0:0..3\nA --> A : inc / n++");
    for (name, text, flags) in [
        ("a.json", r#"{"regex": "(ab)*", "length": 3}"#, "--length 3"),
        ("a.json", r#"{"regex": "a*b", "only": ["a"]}"#, "--only a"),
        ("a.json", r#"{"regex": "a*", "alphabet": ["a", "b"]}"#, "--alphabet a,b"),
        ("a.json", r#"{"regex": "(a+b)", "allow": ["plus-as-union"]}"#, "--allow plus-as-union"),
        ("a.json", r#"{"regex": "a*", "length": 1, "allow": ["own-terms"]}"#, "--allow own-terms"),
        ("a.mmd", &counter, "--var n=0:0..3"),
    ] {
        let scratch = Scratch::new();
        scratch.write(name, text).kesu(&format!("verify {name} --cert c.json")).exits(0);
        scratch.kesu(&format!("check {name} c.json")).exits(0);
        assert!(
            scratch
                .kesu(&format!("check {name} c.json --max"))
                .exits(2)
                .stderr
                .ends_with("own-terms\n"),
            "{text}"
        );
        scratch.kesu(&format!("check {name} c.json --max {flags}")).exits(0);
    }
}

#[test]
fn a_clause_that_solvers_take_for_a_comment_is_refused() {
    let scratch = Scratch::new();
    scratch.write("a.cnf", "p cnf 1 1\nc x\r-1 0\n1 0\n");
    scratch.kesu("verify a.cnf").exits(2).says(Stderr, "a.cnf:3:1: this clause follows a comment");
    scratch.write("a.cnf", "p cnf 1 2\rc x\r-1 0\r1 0\r");
    scratch.kesu("verify a.cnf").exits(0).says(Stdout, "unsatisfiable");
}

#[test]
fn an_audit_of_a_folder_leaves_out_no_instance() {
    let scratch = Scratch::new();
    scratch
        .write("in/a.json", regex("ab"))
        .write("in/README.md", "# Notes")
        .write("in/.editor/x.json", "{\"a\": 1}");
    scratch.kesu("verify in --cert-dir out").exits(0);
    scratch.kesu("draw in/a.json -o in/a.dot").exits(0);
    scratch.kesu("check in out --max").exits(0);
    for name in ["in/.b.json", "in/.more/b.json", "in/b.txt", "in/b.cert.json"] {
        let refused =
            scratch.write(name, regex("ab")).kesu("check in out --max").exits(2).says(Stderr, name);
        assert_eq!(refused.allowance(), Some("unread-file"));
        scratch.kesu(&format!("check in {name} out --max")).exits(0).says(Stdout, "2 verified");
        fs::remove_file(scratch.path(name)).unwrap();
    }
    for (padding, text) in [("c\n", "p cnf 1 1\n1 0\n"), (" ", r#"{"regex": "a"}"#)] {
        scratch.write("in/long", padding.repeat(100_000) + text);
        assert_eq!(scratch.kesu("check in out --max").allowance(), Some("unread-file"));
        fs::remove_file(scratch.path("in/long")).unwrap();
    }
    assert_eq!(
        scratch.write("b.cnf", regex("ab")).kesu("check b.cnf out --max").allowance(),
        Some("wrong-extension")
    );
    scratch.kesu("check b.cnf out --max --format json").exits(0);
}

#[test]
fn a_claim_that_contradicts_expect_fails_whatever_is_asked() {
    let scratch = Scratch::new();
    scratch.kesu("verify --regex abab --cert max.json").exits(0);
    scratch.kesu("verify --regex abab --forall -k 2 --cert all.json").exits(0);
    for (keys, arguments, code) in [
        (r#""k": 3, "expect": true"#, "max.json --max", 1),
        (r#""k": 2, "expect": true"#, "max.json --max --deny-warnings", 0),
        (r#""expect": 1"#, "all.json --forall -k 2", 1),
        (r#""expect": "empty""#, "max.json --exists -k 1", 1),
        (r#""expect": 2"#, "all.json --forall -k 2", 0),
    ] {
        scratch.write("a.json", format!(r#"{{"regex": "abab", {keys}}}"#));
        scratch.kesu(&format!("check a.json {arguments}")).exits(code);
    }
}

#[test]
fn the_manual_and_the_schema_list_every_name() {
    let read = |path| fs::read_to_string(project(path)).unwrap();
    let (source, manual) = (read("src/model/doubt.rs"), read("docs/doubts.md"));
    let names = source.lines().filter_map(|line| line.split_once(" = \"")?.1.strip_suffix("\","));
    let names = names.filter(|name| name.parse::<DoubtName>().is_ok()).collect_vec();
    let listed =
        manual.lines().filter_map(|line| Some(line.strip_prefix("| `")?.split_once('`')?.0));
    assert_eq!(listed.collect_vec(), names);
    let schema: Value = serde_json::from_str(&read("docs/instance.schema.json")).unwrap();
    assert_eq!(texts(&schema["properties"]["allow"]["items"]["enum"]), names);
}
