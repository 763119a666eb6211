//! The commands on one instance: reports, flags and exit statuses.

use std::process::Stdio;

use serde_json::json;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{KESU, Scratch, pigeons, run};

const A: &str = r#"{"k": 2, "expect": true, "regex": "(a|b)*ca(b|c)*"}"#;

#[test]
fn the_json_report_has_the_promised_keys() {
    let scratch = Scratch::new();
    let report = scratch.write("a.json", A).kesu("verify a.json --json --max").exits(0).report();
    assert_eq!(
        json!([report["instance"], report["status"], report["letters"], report["max"]]),
        json!(["a.json", "verified", 3, 2])
    );
    assert_eq!(
        report["witness"],
        json!({"arches": [["a", "b", "c"], ["a", "b", "c"]], "rest": []})
    );
    let engines = report["engines"].as_array().unwrap();
    itertools::assert_equal(
        engines.iter().map(|engine| &engine["name"]),
        ["alphabet", "states", "counters", "sat", "brute", "star-free", "prices"],
    );
    assert!(
        engines.iter().all(|engine| engine["status"] == "agreed" && engine["seconds"].is_number())
    );

    let unbounded =
        scratch.kesu("solve --regex 'a(ab)*b' -k 18446744073709551615 --json").exits(0).report();
    assert_eq!(
        json!([unbounded["status"], unbounded["k"], unbounded["answer"]]),
        json!(["solved", u64::MAX, true])
    );
    assert_eq!(
        unbounded["witness"],
        json!({"prefix": ["a"], "cycle": ["a", "b"], "suffix": ["b"]})
    );

    let no = scratch.kesu("verify --regex 'abab|abba|aab' --forall -k 2 --json").exits(0).report();
    assert_eq!(
        json!([no["answer"], no["witness"]["arches"], no["absent"]]),
        json!([false, [["a", "a", "b"]], ["b", "a"]])
    );
}

#[test]
fn flags_override_keys_and_then_expect_is_not_checked() {
    let scratch = Scratch::new();
    scratch.write("a.json", A).write("wrong.json", A.replace("true", "false"));
    scratch.kesu("verify wrong.json").exits(1).says(Stdout, "expects no, but the answer is yes");
    scratch.kesu("solve wrong.json -k 2 --alphabet c,b,a").exits(1);
    for (flags, key, value) in [
        ("-k 3", "answer", json!(false)),
        ("--max", "max", json!(2)),
        ("--min", "min", json!(0)),
        ("--forall", "answer", json!(false)),
        ("--alphabet a,b,c,d", "answer", json!(false)),
    ] {
        let output = scratch.kesu(&format!("verify a.json --json {flags}")).exits(0);
        assert_eq!(output.report()[key], value);
        assert!(
            output.stderr.contains(output.report()["warnings"][0].as_str().unwrap())
                && output.stderr.contains("`expect` is not checked")
        );
    }
    scratch.kesu("verify a.json --alphabet a,b").exits(2).says(Stderr, "lacks `c`");
    scratch.kesu("verify a.json --alphabet a,b,c,ε").exits(2).says(Stderr, "empty move");
    scratch
        .pipe(r#"{"regex": "a a", "expect": 2}"#, "verify - --syntax bytes")
        .exits(0)
        .says(Stderr, "`expect` is not checked");
    scratch.write("a.mata", "@NFA\n%Alphabet a b\n%Initial p\n%Final q\np a q\n");
    scratch
        .kesu("verify a.mata")
        .exits(0)
        .says(Stdout, "max = 1")
        .says(Stdout, "the file declares 2");
    scratch.kesu("verify a.mata --declared-alphabet").exits(0).says(Stdout, "max = 0");
}

#[test]
fn engines_can_be_chosen_and_required() {
    let scratch = Scratch::new();
    let report = scratch.kesu("solve --regex abab --engine states --json").exits(0).report();
    assert_eq!(
        report["engines"]
            .as_array()
            .unwrap()
            .iter()
            .map(|engine| &engine["name"])
            .collect::<Vec<_>>(),
        ["states"]
    );
    scratch
        .kesu("solve --regex ab --engine labels")
        .exits(2)
        .says(Stderr, "those that can are alphabet");
    scratch
        .kesu("verify --regex ab --forall --require sat")
        .exits(2)
        .says(Stderr, "labels, paths, brute");
    scratch
        .kesu("verify --regex abab --cross-check 0 --require sat,brute")
        .exits(0)
        .says(Stdout, "alphabet, sat, brute agreed; states, counters, prices skipped");
    scratch
        .kesu("verify --regex '[A-Za-z]{103}' --require alphabet --timeout 0.5")
        .exits(3)
        .says(Stdout, "the required engine alphabet did not finish");
    for flags in ["-k 2", "--forall", "--max", "--alphabet a"] {
        scratch.pipe(pigeons(2), &format!("verify - {flags}")).exits(2).says(Stderr, "k = 1");
    }
}

#[test]
fn check_judges_saved_certificates_and_exports_strict_lrat() {
    let scratch = Scratch::new();
    scratch.write("a.json", A).write("b.cnf", pigeons(4));
    scratch.kesu("verify a.json --max --cert out/a").exits(0);
    scratch
        .kesu("check a.json out/a")
        .exits(0)
        .says(Stdout, "proved: max = 2")
        .says(Stdout, "yes, some word is 2-universal");
    scratch.kesu("check --regex '(a|b)*ca(b|c)*' out/a").exits(0);
    assert_eq!(scratch.kesu("check a.json out/a -k 3 --json").exits(0).report()["answer"], false);
    scratch.kesu("check a.json out/a --forall").exits(1).says(Stdout, "does not answer");
    assert_eq!(
        scratch.kesu("check --regex abc out/a --json").exits(1).report()["status"],
        "failed"
    );
    scratch.kesu("check a.json a.json").exits(2);
    scratch.kesu("check a.json b.cnf").exits(2).says(Stderr, "b.cnf:1:1");
    scratch.kesu("check a.json out/a --export lrat").exits(2).says(Stderr, "--evidence lrat");
    scratch.kesu("verify a.json -k 1 --cert one").exits(0);
    scratch.kesu("check a.json one").exits(1).says(Stdout, "pass `--exists -k 1`");
    scratch.pipe(scratch.kesu("convert a.json").stdout, "check - out/a").exits(0);
    scratch.kesu("verify a.json --cert a.json").exits(2).says(Stderr, "destroy");
    assert_eq!(scratch.read("a.json"), A);

    scratch.kesu("verify b.cnf --evidence lrat --cert b --cross-check 0").exits(0);
    scratch.kesu("check b.cnf b --export lrat").exits(0);
    let formula = scratch.read("lrat/formula.cnf");
    // The reduction encodes to the formula again, though a variable may stand for its negation.
    assert_eq!(formula.replace('-', ""), pigeons(4).replace('-', ""));
    let proof = scratch.read("lrat/proof.lrat");
    let mut last = formula.lines().count() as u64 - 1;
    for line in proof.lines() {
        let numbers: Vec<u64> =
            line.split([' ', '-']).filter_map(|token| token.parse().ok()).collect();
        last += u64::from(!line.contains('d'));
        assert!(numbers[0] == last && numbers.iter().all(|&number| number <= last), "{line}");
    }
    assert!(proof.lines().last().unwrap().starts_with(&format!("{last} 0 ")));
}

#[test]
fn arches_factorises_a_word() {
    let scratch = Scratch::new();
    scratch
        .kesu("arches baaababb")
        .exits(0)
        .says(Stdout, "index = 3")
        .says(Stdout, "(ba)(aab)(ab)·b")
        .says(Stdout, "abba");
    let report =
        scratch.write("a.json", A).kesu("arches 'ab c<a>' --in a.json --json").exits(0).report();
    assert_eq!(
        report,
        json!({"index": 1, "letters": 3, "arches": [["a", "b", "c"]], "rest": ["a"], "absent": ["c", "b"], "accepted": true, "notes": []})
    );
    scratch
        .kesu("arches ab --in a.json")
        .exits(0)
        .says(Stdout, "index = 0")
        .says(Stdout, "accepted   no");
    scratch
        .pipe(r#"{"regex": "ab", "syntax": "bytes"}"#, "arches ab --in -")
        .exits(0)
        .says(Stdout, "arches     (ab)");
    scratch.kesu("arches ''").exits(0).says(Stdout, "index = unbounded");
    scratch.kesu("arches abz --alphabet a,b").exits(2).says(Stderr, "`z` at position 3");
}

#[test]
fn encode_and_reduce_print_what_other_tools_read() {
    let scratch = Scratch::new();
    for (k, answer) in [("2", true), ("3", false), ("1000000000000000000", false)] {
        let formula = scratch.pipe(A, &format!("encode - -k {k}")).exits(0).stdout;
        assert_eq!(scratch.pipe(formula, "solve - --json").exits(0).report()["answer"], answer);
    }
    scratch.kesu("encode --regex ab").exits(2).says(Stderr, "-k");
    for (flags, key) in [("", "regex"), ("--to nfa", "nfa")] {
        let reduced = scratch.pipe("p cnf 2 2\n1 2 0\n0\n", &format!("reduce - {flags}")).exits(0);
        assert!(
            reduced.report().get(key).is_some()
                && reduced.report()["alphabet"] == json!(["c1", "c2"])
        );
        scratch.pipe(reduced.stdout, "verify -").exits(0).says(Stdout, "no word is 1-universal");
    }
}

#[test]
fn drawings_colour_arches_abridge_slots_and_keep_names_as_text() {
    let scratch = Scratch::new();
    let dot = scratch.kesu("draw --regex 'ab(ab|ba)a'").exits(0).stdout;
    assert!(
        ["#0072b2", "#d55e00", "arch 2", "rest", "doublecircle"]
            .iter()
            .all(|part| dot.contains(part)),
        "{dot}"
    );
    scratch.kesu("draw --regex '[^x]x' --syntax bytes").exits(0).says(Stdout, "1–119, 121–255");
    let hostile = json!({"nfa": {"initial": "\"];x[\\N", "final": "&lt;", "transitions": [["\"];x[\\N", "</td>\n", "&lt;"]]}});
    scratch
        .pipe(hostile.to_string(), "draw -")
        .exits(0)
        .says(Stdout, r#"label="\"];x[\\N""#)
        .says(Stdout, r#""&amp;lt;""#)
        .says(Stdout, r"&lt;\\&lt;/td\\&gt;\\n&gt;");
    run(scratch.command(KESU).args(["draw", "--regex", "a", "-o", "a.svg"]).env("PATH", ""), b"")
        .exits(2)
        .says(Stderr, "install Graphviz");
    assert!(!scratch.path("a.svg").exists());
}

#[test]
fn terminals_get_no_escapes_from_input_and_colour_only_on_request() {
    let scratch = Scratch::new();
    let hostile =
        json!({"nfa": {"initial": 0, "final": 1, "transitions": [[0, "\x1b[2J", 1]]}}).to_string();
    let coloured = |no_colour: &str| {
        run(
            scratch
                .command(KESU)
                .args(["verify", "-"])
                .env("CLICOLOR_FORCE", "1")
                .env("NO_COLOR", no_colour),
            hostile.as_bytes(),
        )
        .exits(0)
        .stdout
    };
    assert!(
        coloured("").contains("\x1b[32m")
            && !coloured("").contains("\x1b[2J")
            && coloured("").contains(r"\u{1b}[2J")
    );
    assert!(
        !coloured("1").contains('\x1b')
            && !scratch.pipe(&hostile, "verify -").stdout.contains('\x1b')
    );
    assert!(
        scratch
            .kesu("solve --regex '(ab){9000}'")
            .exits(0)
            .says(Stdout, "18000 letters")
            .stdout
            .len()
            < 300
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    for arguments in [
        "convert --regex a{90000}",
        "solve --regex a{90000} --json",
        "verify --regex a",
        "completions zsh",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = Scratch::new()
            .command(KESU)
            .args(arguments.split(' '))
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}: {output:?}");
    }
}

#[test]
fn every_command_has_help_with_an_example_and_completes() {
    let scratch = Scratch::new();
    let completions = scratch.kesu("completions bash").exits(0).stdout;
    for command in [
        "verify",
        "solve",
        "check",
        "arches",
        "encode",
        "decode",
        "reduce",
        "convert",
        "draw",
        "difftest",
        "completions",
    ] {
        scratch.kesu(&format!("{command} --help")).exits(0).says(Stdout, "Example");
        assert!(completions.contains(command));
    }
    for arguments in [
        "",
        "verify",
        "verify a --regex a",
        "verify --regex a -k -1",
        "verify --regex a --timeout soon",
        "verify - -",
    ] {
        scratch.kesu(arguments).exits(2);
    }
}

#[test]
fn difftest_passes_and_repeats_whatever_the_threads() {
    let scratch = Scratch::new();
    let summary =
        |flags| scratch.kesu(&format!("difftest --cases 300 --json {flags}")).exits(0).report();
    let first = summary("--seed 5 --jobs 1");
    assert_eq!(first, summary("--seed 5 --jobs 3"));
    assert_ne!(first["coverage"], summary("--seed 6")["coverage"]);
    for max in ["empty", "0", "1", "2", "3", "4", "unbounded"] {
        assert!(first["coverage"]["max"][max].as_u64() > Some(0), "{max}: {first}");
    }
    assert!(!scratch.path("kesu-failures").exists());
}

#[test]
fn no_output_carries_a_raw_control_or_direction_character() {
    let (scratch, odd) = (Scratch::new(), "\x1b[2J\u{9b}\u{202e}\x7f");
    let nfa = json!({"initial": odd, "final": 1, "transitions": [[odd, odd, 1]]});
    scratch.write("a.json", json!({"name": odd, "nfa": nfa}).to_string());
    let commands = ["verify a.json --json --cert c", "convert a.json", "arches '<@>' --json"];
    let mistakes =
        ["@", "verify --@", "verify a.json -k @", "verify a.json --syntax @", "check @ c --json"];
    for arguments in commands.iter().chain(&mistakes) {
        let mut command = scratch.command(KESU);
        let words = shell_words::split(arguments).unwrap();
        command.args(words.iter().map(|word| word.replace('@', odd))).env("CLICOLOR_FORCE", "1");
        let output = run(&mut command, b"");
        let printed = output.stdout + &output.stderr + &scratch.read("c");
        assert!(
            !printed.contains("\x1b[2J") && !printed.contains(['\u{9b}', '\u{202e}', '\x7f']),
            "{printed:?}"
        );
    }
    let report = scratch.kesu("verify a.json --json").exits(0).report();
    assert_eq!([&report["name"], &report["witness"]["arches"][0][0]], [odd; 2]);
}

#[test]
fn short_help_is_one_page_of_the_commands_own_flags() {
    let scratch = Scratch::new();
    let overview = scratch.kesu("-h").exits(0).stdout;
    let listed =
        overview.split("Commands:\n").nth(1).unwrap().lines().take_while(|it| !it.is_empty());
    for command in
        listed.filter_map(|it| it.split_whitespace().next()).filter(|&it| it != "help").chain([""])
    {
        let help = scratch.kesu(&format!("{command} -h")).exits(0).stdout;
        assert!(help.lines().count() <= 35, "{help}");
    }
    for command in ["suite", "coverage", "shortest", "why", "encode"] {
        let help = scratch.kesu(&format!("{command} --help")).exits(0).stdout;
        assert!(
            !help.contains("  --forall")
                && !help.contains("Is some word")
                && help.contains("--deny-warnings")
        );
    }
    scratch.kesu("check -h").exits(0).says(Stdout, "Demand a proof of the largest index");
    scratch.kesu("suite --help").exits(0).says(Stdout, "The part before the first `/`");
    // A hidden flag is still taken.
    scratch.kesu("suite --regex ab -k 1 --forall").exits(2).says(Stderr, "leave out --forall");
}

#[test]
fn verbose_runs_name_their_engines_and_phases() {
    let scratch = Scratch::new();
    assert_eq!(scratch.kesu("verify --regex ab").exits(0).stderr, "");
    scratch.kesu("verify --regex ab -v").exits(0).says(Stderr, "log: engine alphabet says 1");
    scratch
        .kesu("-v suite --regex 'a(b|c)*' -k 2")
        .exits(0)
        .says(Stderr, "log: phase first tours: the cost is");
}

#[test]
fn the_library_advises_no_flags() {
    let instance = kesu::Instance::from_regex("ab", &Default::default()).unwrap();
    assert_eq!(
        kesu::suite(&instance, &Default::default()).unwrap_err().to_string(),
        "suite needs a k"
    );
    assert_eq!(
        kesu::shortest(&instance, &Default::default()).message.unwrap(),
        "shortest needs a k"
    );
    let missing = kesu::Instance::from_path("(a|b)*", &Default::default()).unwrap_err();
    assert!(!missing.to_string().contains("--"));
}
