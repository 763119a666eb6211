//! A verdict says what was proved and no more, and an audit passes no proof of another question.
#![cfg(unix)]

use std::collections::BTreeSet;

use itertools::Itertools;
use kesu::{Answer, Instance, Quantifier, Question, ReadOptions};
use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{KESU, Output, Scratch, pigeons, project, read};

fn first_line(output: Output) -> String {
    output.stdout.lines().next().unwrap_or_default().to_owned()
}

/// Asserts that `verify`, `solve` and `check` say `sentence` of a file in text and JUnit, and `narrowed` in JSON.
#[track_caller]
fn all_say(file: &str, sentence: &str, narrowed: Value) {
    let scratch = Scratch::new();
    scratch.write("in/a", file);
    let verified = scratch.kesu("verify in/a --cert certs/a --junit verify.xml").exits(0);
    assert_eq!(first_line(verified), format!("{sentence} (verified)"));
    assert_eq!(first_line(scratch.kesu("solve in/a").exits(0)), format!("{sentence} (solved)"));
    let checked = scratch.kesu("check in/a certs/a").exits(0);
    assert_eq!(first_line(checked), format!("proved: {sentence}"));
    let audited = scratch.kesu("check in certs --junit check.xml").exits(0);
    assert_eq!(first_line(audited), format!("in/a: {sentence} (verified)"));
    for report in ["verify.xml", "check.xml"] {
        assert!(scratch.read(report).contains(&format!("<system-out>{sentence}\n")), "{report}");
    }
    for command in ["verify in/a", "solve in/a", "check in/a certs/a", "check in certs"] {
        assert_eq!(scratch.kesu(&format!("{command} --json")).report()["narrowed"], narrowed);
    }
}

#[test]
fn the_first_line_has_the_terms_of_the_claim() {
    all_say(r#"{"regex":"(a|b)*","k":2}"#, "yes, some word is 2-universal", Value::Null);
    all_say(
        r#"{"regex":"(a|b)*","k":2,"length":3}"#,
        "no, no word of at most 3 letters is 2-universal",
        json!({"length": 3}),
    );
    all_say(
        r#"{"regex":"aab|c","only":["a"]}"#,
        "max = 2 when only the letter `a` counts",
        json!({"only": ["a"]}),
    );
    all_say(
        r#"{"regex":"(a|b)*","k":1,"alphabet":["a","b","c"]}"#,
        "no, no word is 1-universal; the alphabet has a letter that no accepted word uses: `c`",
        json!({"unused": ["c"]}),
    );
    all_say(
        r#"{"regex":"a∅","k":5,"question":"forall"}"#,
        "yes, every word is 5-universal; the language is empty",
        Value::Null,
    );
    all_say(
        r#"{"regex":"aaa","k":1,"length":2}"#,
        "no, no word of at most 2 letters is 1-universal; the language is empty up to that length",
        json!({"length": 2}),
    );
    all_say(&pigeons(2), "no, no word is 1-universal; the formula is unsatisfiable", Value::Null);
    all_say(
        "p cnf 1 1\n1 0\n",
        "yes, some word is 1-universal; the formula is satisfiable",
        Value::Null,
    );
}

#[test]
fn a_narrowed_formula_is_called_satisfiable_or_not_only_if_that_follows() {
    let verdict = |formula: &str, flags: &str| {
        first_line(Scratch::new().pipe(formula, &format!("verify - {flags}")).exits(0))
    };
    let (contradiction, easy) = ("p cnf 2 3\n1 0\n-1 0\n2 0\n", "p cnf 2 2\n1 0\n2 0\n");
    assert!(!verdict(contradiction, "--only c1,c3").contains("satisfiable"));
    assert!(verdict(contradiction, "--only c1,c2").contains("is unsatisfiable"));
    assert!(!verdict(easy, "--length 1").contains("satisfiable"));
    assert!(verdict(easy, "--length 2").contains("is satisfiable"));
}

#[test]
fn the_other_commands_give_the_terms_too() {
    let scratch = Scratch::new();
    scratch.write("runs.jsonl", r#"["a"]"#);
    for (command, length) in [
        ("shortest -k 1", 4),
        ("why -k 3", 4),
        ("suite -k 1", 4),
        ("suite -k 1", 5000),
        ("coverage runs.jsonl -k 1", 4),
    ] {
        let command = format!("{command} --regex '(a|b|c)*' --only a,b --length {length}");
        let line = first_line(scratch.kesu(&command).exits(0));
        assert!(line.contains(&format!("of at most {length} letters")), "{line}");
        assert!(line.contains("only the letters `a`, `b` count"), "{line}");
        let report = scratch.kesu(&format!("{command} --json")).report();
        assert_eq!(report["narrowed"], json!({"length": length, "only": ["a", "b"]}), "{command}");
    }
}

#[test]
fn engines_that_share_one_test_are_one_opinion() {
    let scratch = Scratch::new();
    let command = "verify --regex '(ab)*' --require sat --sat-solver false";
    let line = "a quick test for an unbounded language, brute, star-free agreed";
    let text = scratch.kesu(&format!("{command} --junit a.xml")).exits(0).says(Stdout, line).stdout;
    assert!(!text.contains("sat") && scratch.read("a.xml").contains(line), "{text}");

    let sharing = |command: &str| {
        let report = scratch.kesu(&format!("{command} --json")).exits(0).report();
        let engines = report["engines"].as_array().unwrap().iter();
        let shared =
            engines.filter(|engine| engine["shared"] == true && engine["status"] == "agreed");
        shared.map(|engine| engine["name"].as_str().unwrap().to_owned()).join(" ")
    };
    assert_eq!(sharing(command), "alphabet states counters sat prices");
    assert_eq!(sharing("verify --regex 'a∅' --forall"), "labels paths");
    assert_eq!(sharing("verify --regex 'ab'"), "");
}

#[test]
fn the_size_is_that_of_the_trimmed_automaton() {
    let transitions =
        json!([[0, "a", 1], [0, "b", 1], [1, null, 0], [1, "a", 2], [1, "c", 3], [4, "a", 0]]);
    let file = json!({"nfa": {"initial": 0, "final": 2, "transitions": transitions}});
    let report = Scratch::new().pipe(file.to_string(), "solve - --json").exits(0).report();
    assert_eq!(report["size"], json!({"states": 3, "transitions": 4, "components": 2}));
}

/// A folder `in` with one instance, and a folder `certs` with what `command` proves of it.
fn audit_of(file: &str, command: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in/a", file).kesu(&format!("{command} in/a --cert certs/a")).exits(0);
    scratch
}

#[test]
fn a_suite_answers_no_question_about_words() {
    let scratch = audit_of(r#"{"regex":"a|b"}"#, "suite -k 1");
    for flags in ["--exists -k 1", "--exists", "--forall -k 1", "--max", "--min", "-k 1"] {
        scratch.kesu(&format!("check in/a certs/a {flags}")).exits(1).says(Stdout, "about a suite");
        let audit = scratch.kesu(&format!("check in certs --json --junit a.xml {flags}")).exits(1);
        assert_eq!(audit.report()["status"], "failed");
        assert!(scratch.read("a.xml").contains("<failure"));
    }
    for flags in ["--suite", "--suite -k 1"] {
        scratch.kesu(&format!("check in certs --deny-warnings {flags}")).exits(0);
    }
    scratch.kesu("check in certs --suite -k 2").exits(1);
}

#[test]
fn a_suite_leaves_the_files_own_question_open() {
    for file in [
        r#"{"regex":"a|b","question":"exists","k":1}"#,
        r#"{"regex":"a|b","k":1,"expect":false}"#,
        "p cnf 1 2\n1 0\n-1 0\n",
    ] {
        let scratch = audit_of(file, "suite");
        for check in ["check in/a certs/a", "check in certs --junit a.xml"] {
            scratch.kesu(check).exits(1).says(Stdout, "pass `--suite`");
            scratch.kesu(&format!("{check} --suite --deny-warnings")).exits(0);
        }
        // Beside a proof of the file's question, the suite does no harm, and is not what is shown.
        scratch.kesu("verify in/a --cert certs/b").exits(0);
        scratch
            .kesu("check in certs --deny-warnings")
            .exits(0)
            .says(Stdout, "no word is 1-universal");
    }
}

#[test]
fn a_folder_audit_warns_if_nothing_was_asked_and_little_was_proved() {
    let scratch = audit_of(r#"{"regex":"a|b"}"#, "verify -k 0");
    scratch
        .kesu("check in certs")
        .exits(0)
        .says(Stderr, "\"yes, some word is 0-universal\"; pass `--max`");
    let audit = scratch.kesu("check in certs --deny-warnings --json --junit a.xml").exits(2);
    assert_eq!(audit.report()["warnings"].as_array().unwrap().len(), 1);
    assert!(scratch.read("a.xml").contains("states no question"));
    scratch.kesu("check in certs --max").exits(1);
    scratch.kesu("check in certs --exists -k 0 --deny-warnings").exits(0);
    scratch.kesu("verify in/a --cert certs/b").exits(0);
    scratch.kesu("check in certs --deny-warnings").exits(0).says(Stdout, "max = 0");
}

#[test]
fn an_audit_tells_of_what_it_did_not_read() {
    let scratch = audit_of("p cnf 1 1\n1 0\n%\n0\n", "verify");
    scratch.kesu("check in certs --exists --deny-warnings").exits(0);
    scratch.write("in/chart.mmd", "stateDiagram-v2\n[*] --> A\n");
    scratch.kesu("check in certs").exits(2).says(Stderr, "in/chart.mmd");
    scratch
        .kesu("check in certs --json --allow unread-file")
        .exits(0)
        .says(Stderr, "1 file passed over");
    scratch.write("in/a", "p cnf 1 1\n1 0\n% note\n-1 0\n");
    scratch.kesu("check in certs --exists").exits(2).says(Stderr, "in/a:4:1");
}

#[test]
fn a_second_checker_must_succeed_and_print_the_same_claim() {
    let scratch = Scratch::new();
    scratch.write("in/a", r#"{"regex":"(ab)*","length":4}"#);
    scratch.kesu("verify in/a --cert a").exits(0);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut packed, scratch.read("a").as_bytes()).unwrap();
    scratch.write("certs/a.gz", packed.finish().unwrap());

    let with = |script: &str, code: i32| {
        scratch.write("second.sh", script);
        let flag = "--second-checker 'sh second.sh'";
        scratch.kesu(&format!("check in/a certs/a.gz {flag}")).exits(code);
        scratch.kesu(&format!("check in certs --junit a.xml {flag}")).exits(code)
    };
    with(
        &format!("cp \"$1\" seen.json; cp \"$2\" seen.cert; exec '{KESU}' check \"$1\" \"$2\""),
        0,
    )
    .says(Stdout, "confirmed  by sh second.sh");
    assert_eq!(scratch.read("seen.json"), scratch.kesu("convert in/a").stdout);
    assert_eq!(scratch.read("seen.cert"), scratch.read("a"));

    with("", 1).says(Stdout, "prints nothing");
    with("echo 'proved: max = 21'", 1).says(Stdout, "and not `proved: max = 2`");
    with("echo 'proved: max = 2'; exit 4", 1).says(Stdout, "does not accept");
    with("echo 'proved: max = 2'; echo '  letters    3'", 1).says(Stdout, "counts 3 letters");
    assert!(scratch.read("a.xml").contains("<failure"));
    scratch
        .kesu("check in certs --second-checker no-such-checker")
        .exits(2)
        .says(Stderr, "not found");
    scratch.write("second.sh", "sleep 60");
    scratch.kesu("check in certs --timeout 0.3 --second-checker 'sh second.sh'").exits(3);
}

#[test]
#[ignore = "needs proofs/kesu-audit"]
fn the_proved_checker_confirms_a_folder_of_every_format() {
    let scratch = Scratch::new();
    let [formats, checker] =
        ["fixtures/formats", "proofs/kesu-audit"].map(|it| project(it).display().to_string());
    scratch.kesu(&format!("verify '{formats}' --cert-dir certs")).exits(0);
    let audit = format!("check '{formats}' certs --json --second-checker \"'{checker}'\"");
    let reports = scratch.kesu(&audit).exits(0).reports();
    assert!(reports.len() > 10 && reports.iter().all(|it| it["second_checker"].is_string()));
}

#[test]
fn arches_judges_someone_elses_witness() {
    let scratch = Scratch::new();
    scratch.write("a.json", r#"{"regex":"c(a|b)*c"}"#);
    let judge =
        |word: &str, k: u64| scratch.kesu(&format!("arches {word} --in a.json -k {k} --cert c"));
    judge("cababc", 3).exits(1).says(Stdout, "has 2 arches where 3");
    judge("cabab", 1).exits(1).says(Stdout, "not accepted");
    judge("caxc", 0).exits(1).says(Stdout, "no run reads `x` at position 3");
    assert!(!scratch.path("c").exists());
    judge("cababc", 2).exits(0).says(Stdout, "proved: yes, some word is 2-universal");
    scratch.kesu("check a.json c --exists -k 2").exits(0);
    scratch.kesu("arches cabab --in a.json").exits(0).says(Stdout, "accepted   no");
    scratch.kesu("arches cabab -k 1").exits(2).says(Stderr, "--in");

    let piped = |input: &str| scratch.pipe(input, "arches - --in a.json -k 1 --json");
    let own = scratch.kesu("solve a.json --json").stdout;
    for input in ["cabc\n", "\u{feff}cabc\r\n", r#"["c","a","b","c"]"#, &own] {
        assert_eq!(piped(input).exits(0).report()["status"], "verified");
    }
    let report = piped(r#"{"witness": ["c", "a", "b"]}"#).exits(1).report();
    assert_eq!(
        json!([report["status"], report["accepted"], report["index"]]),
        json!(["failed", false, 1])
    );
    for malformed in
        [r#"["c","a""#, r#"{"max": 2}"#, r#"[["c"]]"#, r#"{"witness": {"arches": []}}"#]
    {
        piped(malformed).exits(2);
    }
    scratch.kesu("arches cabc --in a.json -k 1 --cert a.json").exits(2).says(Stderr, "is an input");
}

#[test]
fn arches_takes_cycles_bytes_and_narrowed_instances() {
    let scratch = Scratch::new();
    for flags in ["--regex 'c(abc)*'", "--regex '(\\[1,2\\])+' --syntax bytes"] {
        let report = scratch.kesu(&format!("solve {flags} --json")).stdout;
        scratch.pipe(&report, &format!("arches - {flags} -k 50")).exits(0);
        scratch.pipe(&report, &format!("arches - {flags} -k {}", u64::MAX)).exits(3);
    }
    let narrowed = |word: &str| {
        scratch.kesu(&format!("arches {word} --regex '(abc)*' --only a,c --length 6 -k 2"))
    };
    narrowed("acac").exits(0).says(Stdout, "of at most 6 letters");
    narrowed("abcabc").exits(0);
    narrowed("abcac").exits(1);
    narrowed("acacac").exits(1);
    narrowed("abcabcabc").exits(1).says(Stdout, "at most 6 letters");
}

#[test]
fn a_flat_automaton_is_shown_kesus_form_in_one_line() {
    let flat =
        r#"{"states": ["p"], "initial": "p", "final": ["p"], "transitions": [["p", "a", "p"]]}"#;
    let error = Scratch::new().pipe(flat, "verify -").exits(2).stderr;
    let (start, end) = (error.find('{').unwrap(), error.rfind('}').unwrap());
    assert_eq!(error.lines().count(), 1);
    Scratch::new().pipe(&error[start..=end], "verify -").exits(0);
}

#[test]
fn a_formula_can_be_asked_another_question() {
    let formula = b"p cnf 2 1\n1 2 0\n";
    let instance = Instance::from_bytes("a.cnf", formula, &ReadOptions::default()).unwrap();
    let asked = instance.with_question(Question::new(Quantifier::Exists, None));
    let text = kesu::verify(&asked, &Default::default()).to_string();
    assert!(text.starts_with("max = 2; the formula is satisfiable (verified)"), "{text}");
}

/// What a first line says, read back from its words alone.
struct Said {
    length: Option<usize>,
    only: Option<BTreeSet<char>>,
    unused: BTreeSet<char>,
    is_empty: bool,
}

impl Said {
    fn new(line: &str) -> Self {
        let after =
            |mark: &str| line.split_once(mark).map(|(_, rest)| rest.split(';').next().unwrap());
        let letters =
            |text: &str| text.split('`').skip(1).step_by(2).flat_map(str::chars).collect();
        Said {
            length: after("of at most ")
                .map(|rest| rest.split(' ').next().unwrap().parse().unwrap()),
            only: after(" when ").map(letters),
            unused: after("no accepted word uses").map(letters).unwrap_or_default(),
            is_empty: line.contains("empty"),
        }
    }
}

fn index(word: &str, sigma: &BTreeSet<char>) -> u64 {
    let (mut arches, mut rest) = (0, BTreeSet::new());
    for letter in word.chars().filter(|letter| sigma.contains(letter)) {
        rest.insert(letter);
        if rest == *sigma {
            (arches, rest) = (arches + 1, BTreeSet::new());
        }
    }
    arches
}

/// The language is a list of words. Plain search on that list, told only what the sentence says, must find its claim.
#[test]
fn the_first_line_is_true_of_the_files_own_language() {
    let (rng, mut kinds) = (&mut fastrand::Rng::with_seed(8), BTreeSet::new());
    for _ in 0..600 {
        let word =
            |rng: &mut fastrand::Rng| (0..rng.usize(1..9)).map(|_| rng.char('a'..='c')).collect();
        let words: Vec<String> = (0..rng.usize(1..5)).map(|_| word(rng)).collect();
        let used: BTreeSet<char> = words.iter().flat_map(|word| word.chars()).collect();
        let (k, is_forall) = (rng.bool().then(|| rng.u64(..4)), rng.bool());
        let question = if is_forall { "forall" } else { "exists" };
        let mut file = json!({"regex": words.join("|"), "question": question});
        let mut given = used.clone();
        if rng.u8(..3) == 0 {
            given.insert(rng.char('a'..='e'));
            file["alphabet"] = json!(given);
        }
        if rng.u8(..3) == 0 {
            let count = rng.usize(1..3);
            file["only"] = json!(rng.choose_multiple(given, count));
        }
        if rng.bool() {
            file["length"] = json!(rng.usize(..9));
        }
        k.into_iter().for_each(|k| file["k"] = json!(k));

        let instance = read(&file, &ReadOptions::default());
        let report = kesu::verify(&instance, &Default::default());
        let text = report.to_string();
        let line = text.lines().next().unwrap().strip_suffix(" (verified)").unwrap();
        let claim =
            kesu::check(&instance, report.certificate.as_ref().unwrap(), Default::default());
        assert_eq!(instance.describe(claim.unwrap()), line);

        let said = Said::new(line);
        assert!(said.unused.is_disjoint(&used), "{file}: {line}");
        let sigma = said.only.clone().unwrap_or_else(|| &used | &said.unused);
        let counted = words.iter().filter(|word| said.length.is_none_or(|most| word.len() <= most));
        let indices = counted.map(|word| index(word, &sigma));
        let extreme = if is_forall { indices.min() } else { indices.max() };
        let expected = match (k, extreme) {
            (None, _) => {
                let value = extreme.map_or("empty".to_owned(), |it| it.to_string());
                format!("{} = {value}", if is_forall { "min" } else { "max" })
            }
            (Some(k), _) => Answer::Holds(extreme.map_or(is_forall, |it| it >= k)).to_string(),
        };
        assert!(line.starts_with(&expected), "{file}: {line}");
        assert_eq!(said.is_empty, extreme.is_none(), "{file}: {line}");
        kinds.insert([said.length.is_some(), said.only.is_some(), !said.unused.is_empty()]);
    }
    assert_eq!(kinds.len(), 8);
}
